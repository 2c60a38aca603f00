"""Paragraphs, rows and placed words in the order of the file, and the pages that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count, groupby

from pensionlens.filings.sources.limits import check_length
from pensionlens.filings.sources.markup.boxes import Placed
from pensionlens.filings.sources.markup.paging import Entry, page_parts
from pensionlens.filings.sources.markup.tables import Cell, Table, with_ranges
from pensionlens.filings.sources.pages import Line, Page, Piece, Wanted

_LONGEST_ROW = 200  # In lines. A row with more lays out a page.
_CARRYING = 10  # What a spanning cell costs in each row, in characters.


@dataclass
class _OpenTable:
    table: Table
    rows: list[int] = field(default_factory=list)  # Their entries.
    row_start: int | None = None
    cells: list[tuple[int, int, int, int]] = field(default_factory=list)  # Table.place's, and first entry.


class Flow:
    """A cell's paragraphs are entered like any others. When its row ends, the row takes their place."""

    def __init__(self) -> None:
        self.page, self.sheet, self.characters = 1, 0, 0
        self._entries: list[Entry] = []
        self._open: list[_OpenTable] = []
        self._tables = self._placed = 0

    @property
    def number(self) -> int:
        """Of the page that has been reached."""
        return self.sheet if self.sheet and self._goes_by_sheet() else self.page

    def _goes_by_sheet(self) -> bool:
        """In a report of flowing text, a box of a page's size is only a chart."""
        return self.sheet > 0 and self._placed >= self.characters / 4

    def add(self, line: Line, words: Sequence[Placed], typed: str) -> None:
        self._entries.append(Entry(line, words, typed, self.page, self.sheet))
        self._charge(len(typed or line.text))
        self._placed += len(line.text) if words else 0

    def break_page(self, stated: str = "") -> None:
        if stated.isdecimal() and len(stated) < 6:
            self.page = int(stated)
        else:
            self.page += bool(self._entries) and self._entries[-1].page == self.page

    def start_table(self) -> None:
        self._tables += 1
        self._open.append(_OpenTable(Table(self._tables)))

    def start_rows(self) -> None:
        self.end_row()
        if self._open:
            self._open[-1].table.start_rows()

    def start_row(self) -> None:
        self.end_row()
        if not self._open:
            self.start_table()
        current = self._open[-1]
        if carried := current.table.start_row():
            self._charge(_CARRYING * carried)
        current.row_start = len(self._entries)

    def start_cell(self, colspan: str | None, rowspan: str | None) -> None:
        if not self._open or self._open[-1].row_start is None:
            self.start_row()
        current = self._open[-1]
        current.cells.append((*current.table.place(colspan, rowspan), len(self._entries)))

    def end_row(self) -> None:
        if not self._open or (start := (current := self._open[-1]).row_start) is None:
            return
        places, entries = current.cells, self._entries
        current.row_start, current.cells = None, []
        if not places:
            return
        if len(entries) == places[0][3] and all(place[2] == 1 for place in places):
            return
        start, ends = places[0][3], [*(place[3] for place in places[1:]), len(entries)]
        is_long = len(entries) - start > _LONGEST_ROW + len(places)
        cells = [
            Cell(left, right, rows, [] if is_long else [entry.line for entry in entries[first:end]])
            for (left, right, rows, first), end in zip(places, ends, strict=True)
            if end > first or rows > 1
        ]
        if (rows := current.table.rows_of(cells, len(places))) is None:
            return
        first = entries[start]
        del entries[start:]
        for pieces in rows:
            current.rows.append(len(entries))
            own = [piece.line for piece in pieces if not piece.carried]
            if len(own) < len(pieces):
                self._charge(sum(len(piece.text) for piece in pieces if piece.carried))
            number = own[0] if own else first.line.number
            title = first.line.title and len(pieces) == 1
            line = Line("", number, tuple(pieces), current.table.number, current.table.row, title)
            entries.append(Entry(line, (), "", first.page, first.sheet))

    def end_table(self) -> None:
        self.end_row()
        if not self._open:
            return
        entries, places = self._entries, self._open.pop().rows
        for at, pieces in zip(places, with_ranges([entries[at].line.pieces for at in places]), strict=True):
            entries[at] = entries[at]._replace(line=_row(entries[at].line, pieces))

    def pages(self, wanted: Wanted) -> list[Page]:
        """A page that has both placed words and lines comes as several of one number."""
        while self._open:
            self.end_table()
        entries = self._entries
        by_sheet = self._goes_by_sheet()
        has_pages = by_sheet or (bool(entries) and entries[-1].page > 1)
        pages: list[Page] = []
        tables = count(self._tables + 1)
        for number, group in groupby(entries, lambda entry: max(entry.sheet, 1) if by_sheet else entry.page):
            pages += page_parts(list(group), number if has_pages else None, wanted, tables)
        return pages

    def _charge(self, characters: int) -> None:
        self.characters += characters
        check_length(self.characters)


def _row(line: Line, pieces: Sequence[Piece]) -> Line:
    _, number, _, table, row, title = line
    own = [
        Piece(text, left, right, None, 0 if at == number else at, carried)
        for text, left, right, _, at, carried in pieces
    ]
    return Line(" ".join([piece.text for piece in own]), number, tuple(own), table, row, title)
