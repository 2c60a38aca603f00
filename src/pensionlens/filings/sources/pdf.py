"""A PDF's pages as text, a table's row to a line."""

import re
from contextlib import closing
from dataclasses import dataclass

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pensionlens.errors import InputError
from pensionlens.filings.sources.limits import GET_IT_AGAIN, MOST_PAGES, SPLIT_IT, check_length
from pensionlens.filings.sources.pages import Line, Page, Wanted

OCR_IT = "Add a text layer with OCR software, or type its figures in corrections.csv."

_TAIL_BYTES = 65_536
_FEWEST_CHARACTERS_A_PAGE = 40
_FEWEST_LOOSE_CELLS = 4
_LONGEST_LABEL = 90
_MOST_LINES_APART = 5
_CELL = re.compile(
    r"[(£$€\u2212-]{0,3} ?\d[\d,.]{0,14} ?[%)m]{0,2}|[\u2013\u2014%-]|n/a|[£$€][\u2019']?(?:m|000)"
)
_HEADING_CELL = re.compile(r"(?:19|20)\d\d|%|[£$€][\u2019']?(?:m|000)")


def pdf_pages(content: bytes, wanted: Wanted) -> list[Page]:
    # PDFium would mend a file that is cut short, and lose pages without a word.
    if b"%%EOF" not in content[-_TAIL_BYTES:] or b"endobj" in content[content.rfind(b"%%EOF") :]:
        raise InputError("The PDF is cut short.", GET_IT_AGAIN)
    try:
        with closing(pdfium.PdfDocument(content)) as pdf:
            pages = _pages(pdf, wanted)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError("The PDF is encrypted.", "Save a copy without the password.") from None
        raise InputError("The PDF is damaged.", GET_IT_AGAIN) from None
    if sum(len(page.strip()) for page in pages) < _FEWEST_CHARACTERS_A_PAGE * len(pages):
        raise InputError("The PDF is a scan: its pages hold no text.", OCR_IT)
    return [
        Page([Line(line, at) for at, line in enumerate(page.split("\n"), 1)], number=number)
        for number, page in enumerate(pages, 1)
    ]


def _pages(pdf: pdfium.PdfDocument, wanted: Wanted) -> list[str]:
    if len(pdf) > MOST_PAGES:
        raise InputError(f"The PDF has more pages than the limit of {MOST_PAGES:,}.", SPLIT_IT)
    pages, characters = [], 0
    for page in pdf:
        with closing(page), closing(page.get_textpage()) as glyphs:
            text = glyphs.get_text_range()
            check_length(characters := characters + len(text))
            if wanted(text):
                text = _with_rows_rebuilt(text, glyphs)
        # PDFium ends lines with CR LF, so a lone line feed is the file's. U+FFFE is a hyphen that ended a line.
        text = text.replace("\n", " ").replace("\r ", "\n")
        pages.append(text.replace("\ufffe", "-").replace("\f", " "))
    return pages


@dataclass(eq=False)
class _Line:
    text: str
    left: float = 0.0
    right: float = 0.0
    middle: float = 0.0
    height: float = 0.0  # Zero where the line is not level, or has no place.


def _with_rows_rebuilt(text: str, glyphs: pdfium.PdfTextPage) -> str:
    """A table that was drawn a column at a time comes out a cell to a line. Join each to the row on its left.

    All else keeps the order of drawing, which holds columns of prose and facing pages apart.
    """
    texts = text.split("\r\n")
    loose = {at for at, line in enumerate(texts) if len(line) < 24 and _CELL.fullmatch(line.strip())}
    if sum(not _HEADING_CELL.fullmatch(texts[at].strip()) for at in loose) < _FEWEST_LOOSE_CELLS:
        return text
    lines, start = [], 0
    for line in texts:
        lines.append(_placed(line, start, glyphs))
        start += len(line) + 2
    cells = sorted((lines[at] for at in sorted(loose) if lines[at].height), key=lambda line: line.left)
    rows = []
    for cell in cells:
        beside = [
            line
            for line in lines
            if line.height and line.right <= cell.left and abs(line.middle - cell.middle) < cell.height / 3
        ]
        if (row := max(beside, key=lambda line: line.right, default=None)) and _belongs(cell, row):
            row.text, row.right = f"{row.text.rstrip()} {cell.text.strip()}", cell.right
            cell.text, cell.height = "", 0.0
            rows.append(row)
    labelled = [row for row in rows if row not in cells]
    for unlabelled in sorted((cell for cell in cells if cell.text), key=lambda line: -line.middle):
        _move_to_its_table(unlabelled, labelled, lines)
    return "\r\n".join(line.text for line in lines if line.text)


def _move_to_its_table(line: _Line, rows: list[_Line], lines: list[_Line]) -> None:
    """Headings go before the row under them, and a total with no label after the row over it."""
    is_heading = bool(_HEADING_CELL.fullmatch(line.text.split()[0]))
    gaps = {
        row: (line.middle - row.middle) * (1 if is_heading else -1) / line.height
        for row in rows
        if row.left < line.right and line.left < row.right
    }
    if near := [row for row, gap in gaps.items() if 0 < gap < _MOST_LINES_APART]:
        lines.remove(line)
        lines.insert(lines.index(min(near, key=gaps.__getitem__)) + (not is_heading), line)


def _belongs(cell: _Line, row: _Line) -> bool:
    if _HEADING_CELL.fullmatch(cell.text.strip()):
        return bool(_HEADING_CELL.fullmatch(row.text.split()[-1]))
    return sum(map(str.isalpha, row.text)) <= _LONGEST_LABEL


def _placed(text: str, start: int, glyphs: pdfium.PdfTextPage) -> _Line:
    ends = (start + len(text) - len(text.lstrip()), start + len(text.rstrip()) - 1)
    indices = [raw.FPDFText_GetCharIndexFromTextIndex(glyphs, end) for end in ends]
    if not text.strip() or min(indices) < 0 or raw.FPDFText_GetCharAngle(glyphs, indices[0]):
        return _Line(text)
    (left, *_), (_, bottom, right, top) = (glyphs.get_charbox(index, loose=True) for index in indices)
    return _Line(text, left, right, (bottom + top) / 2, top - bottom)
