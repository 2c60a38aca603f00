"""One file's bytes to a report's pages, whatever its format."""

from dataclasses import dataclass

from pensionlens.errors import InputError
from pensionlens.filings.sources.formats import decoded, format_of, submission_as_html
from pensionlens.filings.sources.limits import GET_IT_AGAIN, check_length
from pensionlens.filings.sources.pages import Document, Wanted
from pensionlens.filings.sources.text import text_pages
from pensionlens.xbrl.facts import Fact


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
    text = decoded(content)
    submission = submission_as_html(text)
    form = "html" if submission else format_of(name, text)
    if form == "html":
        from pensionlens.filings.sources.html import html_pages

        pages, facts = html_pages(submission or text, wanted)
        return Opened(Document(name, pages), facts)
    if form == "markdown":
        from pensionlens.filings.sources.markdown import markdown_pages

        return Opened(Document(name, markdown_pages(text, wanted)))
    if name.lower().endswith(".pdf"):
        raise InputError("The file is named as a PDF, but is not one.", GET_IT_AGAIN)
    check_length(len(text))
    return Opened(Document(name, text_pages(text, wanted)))
