"""A page's placed words to lines in the order of reading."""

from collections.abc import Sequence

from pensionlens.filings.sources.pages import Line, Page


def lines_of(page: Page) -> Sequence[Line]:
    return page.lines
