"""Plain text as pages of lines."""

from pensionlens.filings.sources.pages import Line, Page, Wanted

_LONGEST_PAGE = 30_000


def text_pages(text: str, wanted: Wanted) -> list[Page]:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # A few stray form feeds are not the ends of pages.
    if len(text) > _LONGEST_PAGE * (text.count("\f") + 1):
        text = text.replace("\f", " ")
    pages, first = [], 1
    for number, page in enumerate(text.split("\f"), 1):
        lines = [Line(line, at) for at, line in enumerate(page.split("\n"), first)]
        pages.append(Page(lines, number=number if "\f" in text else None))
        first += len(lines) - 1
    return pages
