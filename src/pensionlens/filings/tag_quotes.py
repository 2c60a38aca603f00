"""Where a tagged fact stands in its report, and the words around it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile

from pensionlens.filings.records import Figure
from pensionlens.filings.sources.pages import Document, Line, Page, Piece
from pensionlens.xbrl.facts import Fact

TAGGED = "tagged"
_LONGEST_QUOTE = 300
_AROUND_A_FIGURE = "()[]$£€% "


class Quotes:
    """A filing is often one long line, so a fact is found by its page, its own text and the text before it."""

    def __init__(self, document: Document) -> None:
        self._has_pages = any(page.number for page in document.pages)
        self._pages: dict[int | None, list[Page]] = defaultdict(list)
        self._cells: dict[tuple[int | None, int, str], list[tuple[Line, Piece]]] = defaultdict(list)
        for page in document.pages:
            self._pages[page.number].append(page)
            for line in page.lines:
                for piece in line.pieces:
                    key = page.number, piece.line or line.number, piece.text.strip(_AROUND_A_FIGURE)
                    self._cells[key].append((line, piece))

    def rank(self, fact: Fact) -> tuple[bool, bool]:
        """A table's row makes a better quotation than a paragraph, and a hidden fact makes none."""
        return not fact.line, (self._page(fact), fact.line, fact.shown) not in self._cells

    def cite(
        self,
        column: str,
        value: float | str,
        facts: Sequence[Fact],
        checks: tuple[str, ...] = (),
        aspect: str = "",
    ) -> Figure:
        first = facts[0]
        quotes = dict.fromkeys(self._quote(fact) for fact in facts if fact.line)
        members = dict.fromkeys(member for fact in facts for _, member in sorted(fact.members))
        quote = " ".join([*quotes, f"[{aspect}{', '.join([first.concept, *members])}]"])
        line, piece = self._cell(first) or (None, None)
        cell = (
            f"table {line.table}, row {line.row}, column {piece.left + 1:.0f}"
            if line and piece and line.table
            else ""
        )
        return Figure(
            column, value, self._page(first), first.line or None, quote, (TAGGED, *checks), cell=cell
        )

    def _page(self, fact: Fact) -> int | None:
        return fact.page if self._has_pages and fact.page else None

    def _cell(self, fact: Fact) -> tuple[Line, Piece] | None:
        cells = self._cells.get((self._page(fact), fact.line, fact.shown), [])
        return max(cells, key=lambda cell: _fit(fact, _before(cell[0], cell[1], fact.shown)), default=None)

    def _quote(self, fact: Fact) -> str:
        if cell := self._cell(fact):
            return cell[0].text[:_LONGEST_QUOTE]
        shown = re.compile(rf"(?<![\d.,]){re.escape(fact.shown)}(?![.,]?\d)")
        pages = self._pages.get(self._page(fact), [])
        lines = (line for page in pages for line in page.lines if line.number <= fact.line)
        spots = [
            (
                _fit(fact, line.text[max(found.start() - _LONGEST_QUOTE, 0) : found.start()]),
                line.number,
                line.text,
                found.start(),
            )
            for line in lines
            for found in shown.finditer(line.text)
        ]
        if spots:
            *_, text, at = max(spots, key=lambda spot: spot[:2])
            start = text.rfind(" ", 0, max(at - _LONGEST_QUOTE * 2 // 3, 0)) + 1
            return text[max(start, at - _LONGEST_QUOTE) : at + len(fact.shown) + _LONGEST_QUOTE // 3]
        for page in pages:
            for word in page.words:
                if word.line == fact.line and shown.search(word.text):
                    middle = (word.top + word.bottom) / 2
                    level = sorted(
                        (one.left, one.text) for one in page.words if one.top < middle < one.bottom
                    )
                    return " ".join(text for _, text in level)[:_LONGEST_QUOTE] or fact.shown
        return fact.shown


def _before(line: Line, piece: Piece, shown: str) -> str:
    return "".join(one.text for one in line.pieces if one.left < piece.left) + piece.text.partition(shown)[0]


def _fit(fact: Fact, before: str) -> int:
    """For how many characters the text `before` a place is that before the fact."""
    pairs = zip(reversed("".join(before.split())), reversed(fact.preceded_by), strict=False)
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
