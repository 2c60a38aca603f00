"""A report as numbered lines, and the stretches of them that are about pensions."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.records import Figure
from pensionlens.filings.sources.pages import Document
from pensionlens.filings.wording import WORDING

LONGEST_LINE = 4000
_LONGEST_QUOTE = 300
_LIGATURES = {"ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff", "ﬃ": "ffi", "ﬄ": "ffl"}
_PLAIN = (
    _LIGATURES
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
)
_IGNORED = " \t\xa0\u2009\u202f\xad'-"
# A note's words lie no further apart than this, and its tables no further than this from them.
_GAP_LINES, MARGIN_LINES = 170, 60


class Text:
    """The lines in plain letters and dashes, and `packed`: all of them in lower case without spaces, to search."""

    def __init__(self, document: Document) -> None:
        pages = [lines_of(page) for page in document.pages]
        self._pages, self.source = document.pages, [line for page in pages for line in page]
        self._page_starts = [0, *accumulate(map(len, pages[:-1]))]
        self._printed = [line.text for line in self.source]
        text = "\n".join(self._printed)
        for typeset, plain in _PLAIN.items():
            text = text.replace(typeset, plain)
        self.lines = text.split("\n")
        packed = text.lower()
        for character in _IGNORED:
            packed = packed.replace(character, "")
        self.packed = packed
        self.packed_lines = packed.split("\n")
        self._line_starts = [0, *accumulate(len(line) + 1 for line in self.packed_lines)]

    def line_at(self, offset: int) -> int:
        """The index of the line that holds an offset into `packed`."""
        return bisect_right(self._line_starts, offset) - 1

    def lines_with(self, *phrases: str) -> list[int]:
        return sorted({self.line_at(offset) for phrase in phrases for offset in self._offsets(phrase)})

    def _offsets(self, phrase: str) -> Iterator[int]:
        offset = self.packed.find(phrase)
        while offset >= 0:
            yield offset
            offset = self.packed.find(phrase, offset + len(phrase))

    def passage(self, first: int, last: int) -> str:
        """Lines `first` to `last` as one, singly spaced."""
        return " ".join(
            " ".join(line[:LONGEST_LINE] for line in self.lines[max(first, 0) : last + 1]).split()
        )

    def cite(
        self,
        column: str,
        value: float | str,
        *spans: tuple[int, int],
        checks: tuple[str, ...] = (),
        doubt: str = "",
    ) -> Figure:
        """The figure with the words of each span of lines, placed at the first."""
        quotes = (
            " ".join(" ".join(self._printed[first : last + 1]).split())
            for first, last in dict.fromkeys(spans)
        )
        quote = " … ".join(_excerpt(quote, value) for quote in quotes)
        first = spans[0][0]
        page = self._pages[bisect_right(self._page_starts, first) - 1]
        return Figure(column, value, page.number, self.source[first].number, quote, checks, doubt)


def _excerpt(quote: str, value: float | str) -> str:
    if len(quote) <= _LONGEST_QUOTE:
        return quote
    printed = value if isinstance(value, str) else f"{value:g}"
    found = re.search(rf"(?<![\d.]){re.escape(printed)}", quote)
    start = max(0, min(found.start() - _LONGEST_QUOTE * 2 // 3, len(quote) - _LONGEST_QUOTE)) if found else 0
    return quote[start : start + _LONGEST_QUOTE].strip()


def pension_passages(text: Text) -> list[tuple[range, int]]:
    """Runs of lines that use a pension note's words, each with how many of its lines do, richest first."""
    marks = text.lines_with(*WORDING["squashed"]["note"])
    runs: list[list[int]] = []
    for mark in marks:
        if runs and mark - runs[-1][-1] <= _GAP_LINES:
            runs[-1].append(mark)
        else:
            runs.append([mark])
    runs = sorted((run for run in runs if len(run) > 1), key=len, reverse=True)
    last = len(text.lines)
    return [
        (range(max(run[0] - MARGIN_LINES, 0), min(run[-1] + MARGIN_LINES, last)), len(run)) for run in runs
    ]
