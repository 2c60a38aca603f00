"""A report as numbered lines, to search and to cite."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from pensionlens.filings.layout.cells import Cell, plain
from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.records import SCANNED, Figure
from pensionlens.filings.sources.pages import Document, Line, Page, Piece

LONGEST_LINE = 4000
_LONGEST_QUOTE = 300
_IGNORED = " \t\xa0\u2009\u202f\xad'-"


class Text:
    """The lines in plain letters and dashes, and `packed`: all of them in lower case without spaces, to search."""

    def __init__(self, document: Document) -> None:
        pages = [lines_of(page) for page in document.pages]
        self._pages, self.source = document.pages, [line for page in pages for line in page]
        self._page_starts = [0, *accumulate(map(len, pages[:-1]))]
        self._printed = [line.text for line in self.source]
        text = plain("\n".join(self._printed))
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
        cell: Cell | None = None,
    ) -> Figure:
        """The figure with the words of each span of lines, placed at the first, or at its `cell` there."""
        quotes = (
            " ".join(" ".join(self._printed[first : last + 1]).split())
            for first, last in dict.fromkeys(spans)
        )
        quote = " … ".join(_excerpt(quote, value) for quote in quotes)
        first, last = spans[0]
        piece = cell.piece if cell else None
        at = next((at for at in range(first, last + 1) if piece in self.source[at].pieces), first)
        line, page = self.source[at], self.page_of(at)
        pieces = [piece] if piece else [one for near in self.source[first : last + 1] for one in near.pieces]
        number = (piece.line if piece else 0) or line.number
        checks += (SCANNED,) * page.scanned
        return Figure(
            column, value, page.number, number, quote, checks, doubt, _box(pieces), _cell(line, piece)
        )

    def page_of(self, line: int) -> Page:
        return self._pages[bisect_right(self._page_starts, line) - 1]


def _box(pieces: list[Piece]) -> str:
    boxes = [piece.box for piece in pieces if piece.box]
    if not boxes:
        return ""
    left, top, right, bottom = zip(*boxes, strict=True)
    return " ".join(f"{edge:.4f}" for edge in (min(left), min(top), max(right), max(bottom)))


def _cell(line: Line, piece: Piece | None) -> str:
    if not line.table:
        return ""
    return f"table {line.table}, row {line.row}" + (f", column {piece.left + 1:.0f}" if piece else "")


def _excerpt(quote: str, value: float | str) -> str:
    if len(quote) <= _LONGEST_QUOTE:
        return quote
    printed = value if isinstance(value, str) else f"{value:g}"
    found = re.search(rf"(?<![\d.]){re.escape(printed)}", quote)
    start = max(0, min(found.start() - _LONGEST_QUOTE * 2 // 3, len(quote) - _LONGEST_QUOTE)) if found else 0
    return quote[start : start + _LONGEST_QUOTE].strip()
