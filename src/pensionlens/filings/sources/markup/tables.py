"""A table's cells to the pieces of its rows: which columns each covers, and which cells are one figure."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from pensionlens.filings.sources.pages import Line, Piece

_DASHES = r"\-\u2010-\u2014\u2212"
_CURRENCY = r"(?:[A-Z]{0,3}[$£€¥])"
_OPENER = re.compile(rf"{_CURRENCY} ?\(?|\( ?{_CURRENCY}?")
_CLOSER = re.compile(r"\) ?%?|% ?\)?")
_FIGURE = re.compile(
    rf"(?!(?:19|20)\d\d$)[(+{_DASHES} ]{{0,2}}{_CURRENCY}?[( {_DASHES}]{{0,2}}"
    rf"(?:\.?\d[\d,.]{{0,20}}|[{_DASHES}]|(?i:n/?[am]|nil))[ )%]{{0,4}}"
)
_RANGE_MARKS = {*"-\u2010\u2011\u2012\u2013\u2014\u2212", "to"}
_RANGE_MARK = re.compile(r" ?to ?|(?<=[\d%)]) ?[-\u2013] ?")
_SPLIT_FIGURE = re.compile(r" (?:(?<=[\d)] )(?=[)%](?!\w))|(?<=[($£€] )(?=\(?\d))")
_MOST_COLUMNS, _MOST_ROWS = 1_000, 65_534  # That a cell can span, as in browsers.
_LONGEST_CELL = 600  # Paragraphs with more text than this lay out a page.
_LONGEST_INNER_TABLE = 60


class Cell(NamedTuple):
    left: int
    right: int
    rows: int
    lines: Sequence[Line]


class Table:
    """Columns are given out as in the HTML standard's table model."""

    def __init__(self, number: int) -> None:
        self.number, self.row = number, 0
        self._column = 0
        self._above: list[tuple[Piece, int]] = []  # The cells that reach down into this row, and their last.
        self._taken: list[Piece] = []  # Those that this row has yet to pass, leftmost last.

    def start_rows(self) -> None:
        """No cell reaches out of its head, body or foot."""
        self._above = []

    def start_row(self) -> int:
        """Returns how many cells reach into the row."""
        self.row += 1
        self._column = 0
        if self._above or self._taken:
            self._above = [(piece, last) for piece, last in self._above if last >= self.row]
            self._taken = sorted((piece for piece, _ in self._above), key=lambda piece: -piece.left)
        return len(self._above)

    def place(self, colspan: str | None, rowspan: str | None) -> tuple[int, int, int]:
        """The next cell's first column, the one after its last, and how many rows it covers."""
        while self._taken and self._taken[-1].left <= self._column:
            self._column = max(self._column, int(self._taken.pop().right))
        left = self._column
        self._column += min(_span(colspan) or 1, _MOST_COLUMNS) if colspan else 1
        return left, self._column, (_span(rowspan) or _MOST_ROWS) if rowspan else 1

    def rows_of(self, cells: Sequence[Cell], count: int) -> list[list[Piece]] | None:
        """The row's pieces, or several rows' if its cells stack them. None if the row only lays out a page.

        `count` includes the empty cells.
        """
        carried = [piece for piece, _ in self._above if piece.text]
        filled = [cell for cell in cells if cell.lines]
        is_layout = any(map(_lays_out, filled)) or (count == 1 and not carried and _is_prose(filled))
        for cell in cells:
            if cell.rows > 1:
                piece = _piece(cell, () if is_layout else cell.lines)
                self._above.append((piece._replace(carried=True), self.row + cell.rows - 1))
        if is_layout or not filled:
            return None
        if _is_stacked(filled):
            depth = len(filled[0].lines)
            rows = [[_piece(cell, cell.lines[at : at + 1]) for cell in filled] for at in range(depth)]
        else:
            rows = [[_piece(cell, cell.lines) for cell in filled]]
        if carried:
            rows = [sorted(row + carried, key=lambda piece: piece.left) for row in rows]
        return [_whole_figures(row) for row in rows]


@lru_cache(256)
def _span(value: str) -> int:
    digits = re.match(r"\s*\+?(\d{1,9})", value)
    return int(digits[1]) if digits else 1


def _piece(cell: Cell, lines: Sequence[Line]) -> Piece:
    text = closed_up(" ".join([line.text for line in lines]))
    return Piece(text, cell.left, cell.right, None, lines[0].number if lines else 0)


def closed_up(text: str) -> str:
    """Without the spaces that part a figure from its sign or brackets."""
    if " )" in text or " %" in text or "( " in text or "$ " in text or "£ " in text or "€ " in text:
        return _SPLIT_FIGURE.sub("", text)
    return text


def _lays_out(cell: Cell) -> bool:
    """Whether a cell holds a table or a page of its own. A table of one short row only aligns a figure."""
    lines = cell.lines
    if len(lines) == 1:
        return bool(lines[0].table) and len(lines[0].text) > _LONGEST_INNER_TABLE
    return any(len(line.pieces) > 1 for line in lines) or sum(len(one.text) for one in lines) > _LONGEST_CELL


def _is_prose(filled: Sequence[Cell]) -> bool:
    return any(len(cell.lines) > 2 or cell.lines[0].table for cell in filled)


def _is_stacked(cells: Sequence[Cell]) -> bool:
    """Labels one above another in the first cell, and as many figures in each of the others."""
    depth = len(cells[0].lines)
    return (
        depth > 1
        and len(cells) > 1
        and all(len(cell.lines) == depth for cell in cells)
        and not any(line.text[0].islower() for line in cells[0].lines)
        and all(_FIGURE.fullmatch(line.text) for cell in cells[1:] for line in cell.lines)
    )


def _joined(first: Piece, text: str, last: Piece) -> Piece:
    return Piece(text, first.left, last.right, line=first.line, carried=first.carried and last.carried)


def _whole_figures(row: list[Piece]) -> list[Piece]:
    """Filers give a currency sign, a bracket or a percent sign a cell of its own."""
    whole = row[:1]
    for piece in row[1:]:
        before = whole[-1]
        if piece.left - before.right > 1:
            whole.append(piece)
        elif _CLOSER.fullmatch(piece.text) and _takes(before.text, piece.text):
            whole[-1] = _joined(before, before.text + piece.text.replace(" ", ""), piece)
        elif before.left and _OPENER.fullmatch(before.text) and _FIGURE.fullmatch(piece.text):
            whole[-1] = _joined(before._replace(line=piece.line), before.text + piece.text, piece)
        else:
            whole.append(piece)
    return whole


def _takes(text: str, closer: str) -> bool:
    if len(text) > _LONGEST_CELL:
        return False
    if closer[0] == ")":
        return text.count("(") > text.count(")")
    return "%" not in text[-2:] and all(_FIGURE.fullmatch(end) for end in _RANGE_MARK.split(text) if end)


def with_ranges(rows: Sequence[Sequence[Piece]]) -> Iterator[Sequence[Piece]]:
    """A figure, a dash and a figure are one range if a heading covers them and no heading parts them.

    Elsewhere the dash is a nil, as it is in any column that holds a figure in another row.
    """
    if not any(piece.text in _RANGE_MARKS for row in rows for piece in row[1:-1]):
        yield from rows
        return
    columns = {(piece.left, piece.right) for row in rows for piece in row if _is_figure(piece.text)}
    headings: set[tuple[float, float]] = set()
    reach: dict[int, float] = {}  # For each column, where the first of the headings over it ends.
    for row in rows:
        whole: list[Piece] = []
        for piece in row:
            whole.append(piece)
            if len(whole) > 2 and whole[-2].text in _RANGE_MARKS:
                low, mark, high = whole[-3:]
                is_one = (mark.left, mark.right) not in columns and reach.get(
                    int(low.right) - 1, 0
                ) > high.left
                if (is_one or mark.text == "to") and _is_figure(low.text) and _is_figure(high.text):
                    whole[-3:] = [_joined(low, f"{low.text} {mark.text} {high.text}", high)]
        if not any(_is_figure(piece.text) for piece in row):
            for left, right in {piece[1:3] for piece in row} - headings:
                headings.add((left, right))
                for column in range(int(left), int(right)):
                    reach[column] = min(right, reach.get(column, right))
        yield whole


def _is_figure(text: str) -> bool:
    return text not in _RANGE_MARKS and bool(_FIGURE.fullmatch(text))
