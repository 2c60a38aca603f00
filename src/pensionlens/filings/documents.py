"""One file's bytes to a report's text, whatever its format."""

import codecs
import json
import re
from dataclasses import dataclass

from pensionlens.errors import InputError
from pensionlens.filings.records import Document
from pensionlens.filings.xbrl_facts import Fact

# Each is several times what the largest real report needs.
MOST_BYTES, MOST_PAGES, MOST_CHARACTERS, MOST_SECONDS = 300_000_000, 3_000, 20_000_000, 120
SPLIT_IT = "Save the accounts and their notes as a file of their own."
GET_IT_AGAIN = "Download or copy it again."

_HEAD_BYTES = 4096
_MARKUP = re.compile(r"<(?:!doctype html|(?:\w{1,9}:)?html|body|table)[\s>]", re.IGNORECASE)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\ufffd]")
_LONGEST_PAGE = 30_000


@dataclass(frozen=True)
class Opened:
    document: Document
    facts: tuple[Fact, ...] = ()  # Of inline XBRL.
    pages_without_text: int = 0


def open_report(name: str, content: bytes) -> Opened:
    """The content decides the format, not the name. Raises `InputError` for a file that cannot be read."""
    if not content or content.isspace():
        raise InputError("The file is empty.", GET_IT_AGAIN)
    if b"%PDF-" in content[:1024]:
        from pensionlens.filings.documents_pdf import pdf_pages

        pages = pdf_pages(content)
        return Opened(Document(name, "\f".join(pages) + "\f"), (), sum(not page.strip() for page in pages))
    text = _decoded(content)
    if _MARKUP.search(text, 0, _HEAD_BYTES) or name.lower().endswith((".htm", ".html", ".xhtml")):
        from pensionlens.filings.documents_html import html_text

        text, facts = html_text(text)
    elif name.lower().endswith(".pdf"):
        raise InputError("The file is named as a PDF, but is not one.", GET_IT_AGAIN)
    else:
        text, facts = _plain(text), ()
    check_length(len(text))
    return Opened(Document(name, text), facts)


def check_length(characters: int) -> None:
    if characters > MOST_CHARACTERS:
        raise InputError(f"The text is longer than the limit of {MOST_CHARACTERS:,} characters.", SPLIT_IT)


def _decoded(content: bytes) -> str:
    head = content[:_HEAD_BYTES]
    # Text from a PDF holds the odd zero byte, but UTF-16 is half zeros.
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or head.count(0) > len(head) / 3
    text = content.decode(json.detect_encoding(head) if is_wide else "utf-8-sig", "replace")
    damaged = 0 if is_wide else text.count("\ufffd")
    # UTF-8 with a few damaged bytes still has more characters beyond ASCII that are whole.
    if damaged and damaged > (len(text) - len(text.encode("ascii", "ignore"))) / 2:
        text = content.decode("cp1252", "replace")
    sample = text[: 16 * _HEAD_BYTES]
    if len(_CONTROLS.findall(sample)) > len(sample) / 12:
        raise InputError("The file is not PDF, HTML or text.", "Save it as one of those.")
    return text


def _plain(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # A few stray form feeds are not the ends of pages, and would spoil the line numbers.
    return text.replace("\f", " ") if len(text) > _LONGEST_PAGE * (text.count("\f") + 1) else text
