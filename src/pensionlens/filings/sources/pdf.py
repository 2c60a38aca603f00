"""A PDF's pages: placed words where a page is wanted, and elsewhere lines in the order of drawing."""

from contextlib import closing

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pensionlens.errors import InputError
from pensionlens.filings.sources.glyphs import placed_page
from pensionlens.filings.sources.limits import GET_IT_AGAIN, MOST_PAGES, SPLIT_IT, check_length
from pensionlens.filings.sources.pages import Page, Wanted
from pensionlens.filings.sources.text import plain_lines

_TAIL_BYTES = 65_536


def pdf_pages(content: bytes, wanted: Wanted) -> list[Page]:
    # PDFium would mend a file that is cut short, and lose pages without a word.
    if b"%%EOF" not in content[-_TAIL_BYTES:] or b"endobj" in content[content.rfind(b"%%EOF") :]:
        raise InputError("The PDF is cut short.", GET_IT_AGAIN)
    try:
        with closing(pdfium.PdfDocument(content)) as pdf:
            return _pages(pdf, wanted)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError("The PDF is encrypted.", "Save a copy without the password.") from None
        raise InputError("The PDF is damaged.", GET_IT_AGAIN) from None


def _pages(pdf: pdfium.PdfDocument, wanted: Wanted) -> list[Page]:
    if len(pdf) > MOST_PAGES:
        raise InputError(f"The PDF has more pages than the limit of {MOST_PAGES:,}.", SPLIT_IT)
    pages, characters = [], 0
    for number, page in enumerate(pdf, 1):
        with closing(page), closing(page.get_textpage()) as glyphs:
            text = glyphs.get_text_range()
            check_length(characters := characters + len(text.strip()))
            pages.append(placed_page(page, glyphs, text, number) if wanted(text) else _as_drawn(text, number))
    return pages


def _as_drawn(text: str, number: int) -> Page:
    # PDFium ends lines with CR LF, so a lone line feed is the file's. U+FFFE is a hyphen that ended a line.
    text = text.replace("\n", " ").replace("\ufffe", "-").replace("\f", " ")
    return Page(plain_lines(text.split("\r "), 1), number=number)
