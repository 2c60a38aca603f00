"""Lines whose cells have places, to tables: each figure in its column, under that column's headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from math import inf
from typing import NamedTuple

from pensionlens.filings.layout.cells import NIL, Cell, figures_in, plain
from pensionlens.filings.layout.mending import mended
from pensionlens.filings.layout.spans import Extent, headings_over, overlap
from pensionlens.filings.sources.pages import Line, Piece

_MOST_COLUMNS, _MOST_HEADINGS, _LONGEST_CELL, _SHORTEST_WRAPPED = 40, 12, 90, 10
# A table without headings goes on from one that ends this few lines above it.
_CONTINUES_WITHIN = 6
# Figures that are set a little apart are in one column if the gap is under this share of the columns' spacing.
_SAME_COLUMN = 0.3
_AMOUNT = re.compile(r"[£$€] ?\(?(?!0 ?00)\d|\d ?(?:%|per ?cent|m\b|million)")
_UNIT = re.compile(r"[£$€]|million|thousand|^%$", re.IGNORECASE)
_NOTES = re.compile(r"notes?", re.IGNORECASE)
_PERCENT = re.compile(r"(?:^|[ (])% ?(?:p\.?a\.?)?\)?$")


class TableLine(NamedTuple):
    """A row, a line of headings, or with neither, a title among the rows."""

    label: str
    cells: tuple[Cell, ...] = ()
    is_heading: bool = False
    lines_above: int = 0  # That the row's cells wrap from. Each of them is given as an empty title.


@dataclass
class _Table:
    """Indices of lines. `stacked` tables follow another with no break."""

    stacked: bool = False
    headings: list[int] = field(default_factory=list)
    body: list[int] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)


_Figures = dict[Piece, tuple[Cell, ...]]


def placed_rows(lines: Sequence[Line]) -> dict[int, TableLine]:
    """By index, the lines that are in tables. A row whose cells fit no columns is left out, to be read as text."""
    found: dict[int, TableLine] = {}
    before: tuple[int, list[tuple[str, ...]]] = (0, [])
    lines, starts = mended(lines)
    for run in _runs(lines):
        figures = _figures(lines, run)
        for table in _tables(lines, run, figures):
            body = [lines[at] for at in table.body]
            edge = _figures_start(body, figures)
            values = [_values(line, edge, figures) for line in body]
            columns = _columns(values, figures, ruled=bool(body[0].table))
            over = [lines[at].pieces for at in table.headings[-_MOST_HEADINGS:]]
            if not 0 < len(columns) <= _MOST_COLUMNS:
                continue
            headings = headings_over(over, columns, _stub(body, values, edge), ruled=bool(body[0].table))
            # More columns than a row has cells, or than have headings, show figures that do not line up.
            if (
                not body[0].table
                and len(columns) > max(map(len, values))
                and len({*headings} - {()}) < len(columns)
            ):
                continue
            if len(before[1]) == len(columns) and _goes_on(table, headings, *before):
                headings = [old + new for old, new in zip(before[1], headings, strict=True)]
            before = table.body[-1], [heading[-_MOST_HEADINGS:] for heading in headings]
            rows = _rows(values, columns, headings, figures)
            found |= {
                at: TableLine("", is_heading=True) for at in table.headings if len(lines[at].pieces) > 1
            }
            found |= {at: TableLine(_joined(lines[at].pieces)) for at in table.titles}
            for at, pieces, cells in zip(table.body, values, rows, strict=True):
                if cells:
                    stub = lines[at].pieces[: len(lines[at].pieces) - len(pieces)]
                    found |= dict.fromkeys(range(starts.get(at, at), at), TableLine(""))
                    found[at] = TableLine(_joined(stub), cells, lines_above=at - starts.get(at, at))
    return found


def _figures(lines: Sequence[Line], run: list[int]) -> _Figures:
    """What each cell holds. A figure that stands under the start of a label is the end of that label."""
    figures = {piece: figures_in(piece.text) for at in run for piece in lines[at].pieces}
    for above, at in pairwise(run):
        label, first = lines[above].pieces[0], lines[at].pieces[0]
        is_a_label = len(label.text) > _SHORTEST_WRAPPED and not figures[label] and not lines[at].table
        if is_a_label and abs(first.left - label.left) < (label.right - label.left) / 8:
            figures[first] = ()
    return figures


def _joined(pieces: Sequence[Piece]) -> str:
    return " ".join(" ".join(dict.fromkeys(plain(piece.text) for piece in pieces)).split())


def _runs(lines: Sequence[Line]) -> Iterator[list[int]]:
    """Unbroken stretches of one ruled table, or of placed lines, in which some line has several cells."""
    run: list[int] = []
    for at, line in enumerate([*lines, Line("end", 0)]):
        if not line.text.strip():
            continue
        if run and (not line.pieces or line.table != lines[run[-1]].table):
            if any(len(lines[member].pieces) > 1 for member in run):
                yield run
            run = []
        if line.pieces:
            run.append(at)


def _tables(lines: Sequence[Line], run: list[int], figures: _Figures) -> Iterator[_Table]:
    """A table ends at new headings, at a line of text that runs across its figures, or with its column of text."""
    table = _Table()
    for place, at in enumerate(run):
        line, below = lines[at], [lines[later] for later in run[place + 1 : place + _MOST_HEADINGS]]
        if table.body and not line.table and _is_elsewhere(line, [lines[row] for row in table.body[-3:]]):
            yield table
            table = _Table(stacked=True)
        if _is_row(line, table, below, figures):
            table.body.append(at)
            continue
        rows = (near for near in below if any(figures[piece] for piece in near.pieces[1:]))
        near = [lines[row] for row in table.body[-3:]] or list(islice(rows, 2)) or below[:4]
        edge = _figures_start(near, figures)
        margin = min(other.pieces[0].left for other in (line, *near))
        in_stub = (
            len({piece.text for piece in line.pieces}) == 1 and line.pieces[0].left < (margin + edge) / 2
        )
        if in_stub and (line.table or line.pieces[0].right <= edge):
            table.titles += [at] * bool(table.body or line.table)
            continue
        is_text = in_stub or (
            not line.table and max(len(piece.text) for piece in line.pieces) > _LONGEST_CELL
        )
        if table.body:
            yield table
            table = _Table(stacked=not is_text)
        if is_text:
            table = _Table()
        else:
            table.headings.append(at)
    if table.body:
        yield table


def _is_elsewhere(line: Line, rows: list[Line]) -> bool:
    reach = Extent(min(row.pieces[0].left for row in rows), max(row.pieces[-1].right for row in rows))
    return (
        overlap(Extent(line.pieces[0].left, line.pieces[-1].right), reach) < 0
        and len(line.pieces[0].text) > 12
    )


def _figures_start(lines: Sequence[Line], figures: _Figures) -> float:
    """Where the labels end and the columns begin."""
    after_first = [piece for line in lines for piece in line.pieces[1:]]
    return min(
        (piece.left for piece in [piece for piece in after_first if figures[piece]] or after_first),
        default=inf,
    )


def _is_row(line: Line, table: _Table, below: list[Line], figures: _Figures) -> bool:
    first, *rest = line.pieces
    printed = [cell for piece in line.pieces for cell in figures[piece]]
    if any(figures[piece] for piece in rest):
        # Steps such as +1% and -1% can head columns.
        signs = {piece.text.lstrip()[:1] for piece in line.pieces if figures[piece]}
        unlabelled = bool(figures[first] or _UNIT.search(first.text))
        return not (unlabelled and "+" in signs and all(cell.percent for cell in printed))
    if printed:
        # A figure alone is a page's number, unless it is in a column of the rows above.
        return not rest and bool(table.body) and (bool(line.table) or not first.text.isdigit())
    if not any(_AMOUNT.search(piece.text) and len(piece.text) < _LONGEST_CELL for piece in rest):
        return False
    over_figures = any(figures[piece] for later in below[:2] for piece in later.pieces[1:])
    return bool(table.body) or (not over_figures and bool(table.headings or not _UNIT.search(first.text)))


def _values(line: Line, edge: float, figures: _Figures) -> tuple[Piece, ...]:
    """The row's pieces without those of its label."""
    for place, piece in enumerate(line.pieces):
        if piece.right > edge and (place or figures[piece] or piece.left >= edge):
            return line.pieces[place:]
    return ()


def _stub(body: list[Line], values: list[tuple[Piece, ...]], edge: float) -> Extent:
    """How far the rows' labels reach."""
    labels = [
        piece for line, own in zip(body, values, strict=True) for piece in line.pieces if piece not in own
    ]
    return Extent(
        min((piece.left for piece in labels), default=-inf),
        min(max((piece.right for piece in labels), default=-inf), edge),
    )


def _columns(values: list[tuple[Piece, ...]], figures: _Figures, ruled: bool) -> list[Extent]:
    """The fullest row's cells, widened by the other rows', with a column for any figure that lies apart."""
    columns: list[Extent] = []
    for pieces in sorted(values, key=len, reverse=True):
        if len(columns) > _MOST_COLUMNS:
            break
        spacing = min((b.right - a.right for a, b in pairwise(columns)), default=0.0)
        slack = 0.0 if ruled else _SAME_COLUMN * spacing
        added = []
        for piece in pieces:
            met = [place for place, column in enumerate(columns) if overlap(piece, column) > 0]
            met = met or [place for place, column in enumerate(columns) if overlap(piece, column) > -slack]
            if not met:
                added.append(Extent(piece.left, piece.right))
            elif len(met) == 1 and figures[piece]:
                column = columns[met[0]]
                columns[met[0]] = Extent(min(column.left, piece.left), max(column.right, piece.right))
        columns = sorted(columns + added)
    return columns


def _goes_on(
    table: _Table, headings: list[tuple[str, ...]], last_line: int, old: list[tuple[str, ...]]
) -> bool:
    """Whether the headings of the table before still hold: this has none, or only a new year or unit."""
    if any(headings):
        return table.stacked and max(map(len, headings)) == 1 and len(set(headings)) < len(set(old))
    return table.body[0] - last_line <= _CONTINUES_WITHIN and len(headings) > 2


def _rows(
    values: list[tuple[Piece, ...]], columns: list[Extent], headings: list[tuple[str, ...]], figures: _Figures
) -> list[tuple[Cell, ...]]:
    """A cell for each column in each row, or none for a row that does not fit."""
    rows = [_fitted(pieces, columns, figures) for pieces in values]
    full = [row for row in rows if row]
    headed = [bool(heading and _PERCENT.search(heading[-1])) for heading in headings]
    in_percent = [
        (headed[place] and not all(headed)) or (any(cell.percent for cell in column) and _all_percent(column))
        for place, column in enumerate(zip(*full, strict=True))
    ]
    return [
        tuple(
            replace(cell, heading=heading, percent=cell.percent or percent)
            for cell, heading, percent in zip(row, headings, in_percent, strict=False)
            if not (heading and _NOTES.fullmatch(heading[-1]))
        )
        for row in rows
    ]


def _all_percent(column: Sequence[Cell]) -> bool:
    return all(cell.percent or cell.nil for cell in column)


def _fitted(pieces: tuple[Piece, ...], columns: list[Extent], figures: _Figures) -> list[Cell]:
    cells = [NIL] * len(columns)
    for piece in pieces:
        place = max(range(len(columns)), key=lambda place: overlap(piece, columns[place]))
        if cells[place] is not NIL or len(figures[piece]) > 1:
            return []
        cells[place] = replace(figures[piece][0] if figures[piece] else NIL, piece=piece)
    return cells if pieces else []
