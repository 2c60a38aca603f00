"""One file's bytes to a report's text, whatever its format."""

import codecs
import json
import re
from dataclasses import dataclass

from pensionlens.errors import InputError
from pensionlens.filings.sources.limits import GET_IT_AGAIN, check_length
from pensionlens.filings.sources.pages import Document, Line, Page, Wanted
from pensionlens.filings.sources.text import text_pages
from pensionlens.filings.xbrl_facts import Fact

_HEAD_BYTES = 4096
_MARKUP = re.compile(r"<(?:!doctype html|(?:\w{1,9}:)?html|body|table)[\s>]", re.IGNORECASE)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\ufffd]")


@dataclass(frozen=True)
class Opened:
    document: Document
    facts: tuple[Fact, ...] = ()  # Of inline XBRL.


def open_report(name: str, content: bytes, wanted: Wanted) -> Opened:
    """The content decides the format, not the name. Raises `InputError` for a file that cannot be read."""
    if not content or content.isspace():
        raise InputError("The file is empty.", GET_IT_AGAIN)
    if b"%PDF-" in content[:1024]:
        from pensionlens.filings.sources.pdf import pdf_pages

        return Opened(Document(name, pdf_pages(content, wanted)))
    text = _decoded(content)
    if _MARKUP.search(text, 0, _HEAD_BYTES) or name.lower().endswith((".htm", ".html", ".xhtml")):
        from pensionlens.filings.sources.html import html_text

        text, facts = html_text(text)
        pages = [
            Page([Line(line, at) for at, line in enumerate(page.split("\n"), 1)], number=number)
            for number, page in enumerate(text.split("\f"), 1)
        ]
    elif name.lower().endswith(".pdf"):
        raise InputError("The file is named as a PDF, but is not one.", GET_IT_AGAIN)
    else:
        pages, facts = text_pages(text, wanted), ()
    check_length(len(text))
    return Opened(Document(name, pages), facts)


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
