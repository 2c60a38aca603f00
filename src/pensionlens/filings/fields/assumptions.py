"""The rows of a note's tables of assumptions, and which of their cells are the country's."""

import re
from dataclasses import dataclass

from pensionlens.filings.fields.declared import FIELDS
from pensionlens.filings.layout.cells import Cell, with_ranges
from pensionlens.filings.layout.grid import Row, lead, turned
from pensionlens.filings.scope.columns import Column, Headings, last_sentence
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.wording import last_said, prints, says, squash

DISCOUNT = FIELDS["discount_rate"]
NEIGHBOURS = 9
_STEPS_PCT = (0.1, 0.25, 0.5, 1.0)
_HAS_A_STEP = re.compile(r"\d ?%|\d\.\d")


@dataclass(frozen=True)
class Rate:
    """One row's figures for the country's schemes, by how many years back they lie."""

    index: int
    cells: dict[int, list[Cell]]
    scope: Scope
    dated: bool
    beside_abroad: bool
    of_other_plans: dict[int, list[Cell]]

    def value(self, lag: int) -> float | None:
        """The rate, if the schemes have just one."""
        values = {
            value
            for cell in self.cells.get(lag, [])
            for value in (cell.value, cell.second)
            if value is not None
        }
        return values.pop() if len(values) == 1 else None


def with_assumptions_as_rows(rows: list[Row]) -> list[Row]:
    """Some tables have a row for each year or scheme, and the assumptions across the top. Those are turned."""
    result: list[Row] = []
    start = 0
    while start < len(rows):
        end = start + 1
        if _has_the_discount_rate_over_it(rows[start]):
            while end < len(rows) and _is_another_year(rows[end], rows[start]):
                end += 1
            result += _turned_assumptions(rows[start:end]) or rows[start:end]
        else:
            result.append(rows[start])
        start = end
    return result


def _has_the_discount_rate_over_it(row: Row) -> bool:
    if len(row.cells) < 2 or not row.above or DISCOUNT.is_in(row.key):
        return False
    over = [" ".join(cell.heading or ()) for cell in row.cells] + [one.text for one in row.heading_lines[-4:]]
    return DISCOUNT.is_in(squash(" ".join(over)))


def _is_another_year(row: Row, first: Row) -> bool:
    is_in_the_table = len(row.cells) == len(first.cells) and len(row.above) < 2 and not row.after_prose
    return is_in_the_table and not (DISCOUNT.is_in(row.key) or says("assumption", row.key))


def _turned_assumptions(rows: list[Row]) -> list[Row]:
    columns = [] if any(says("a_change", row.key) for row in rows) else turned(rows)
    rates = [row for row in columns if DISCOUNT.names(row.key)]
    others = [row for row in columns if not DISCOUNT.is_in(row.key)]
    return columns if rates and others and all(_rate_cells(row.cells) for row in rates) else []


def discount_rows(headings: Headings) -> list[Rate]:
    """The rows that give an accounting discount rate for pension liabilities, of any country."""
    rows = headings.rows
    found = (rate_in(headings, index) for index in range(len(rows)) if _is_discount_row(headings, index))
    return [rate for rate in found if rate is not None]


def full_key(rows: list[Row], index: int) -> str:
    """The label, led by the title of its sub-rows if it is one: "Discount rate", then "UK" and "US"."""
    own = rows[index].key
    if not _names_an_assumption(own) and _names_an_assumption(title := squash(lead(rows, index))):
        return title + own
    for row in reversed(rows[max(index - 3, 0) : index + 1]):
        if _names_an_assumption(row.key) or len(row.key) > 32:
            break
        if row.above:
            title = squash(row.above[-1].text)
            is_title = not (row.above[-1].prose or row.above[-1].heads_columns)
            return title + own if is_title and _names_an_assumption(title) else own
    return own


def _names_an_assumption(key: str) -> bool:
    return DISCOUNT.is_in(key) or (says("assumption", key) and key not in ("rpi", "cpi"))


def _is_discount_row(headings: Headings, index: int) -> bool:
    rows = headings.rows
    key = full_key(rows, index)
    if not DISCOUNT.is_in(key) or DISCOUNT.unless.search(_last_label(rows[index], key)):
        return False
    if has_a_step(rows[index]):
        return False
    introduction = squash(headings.introduction(index))
    sentence = squash(last_sentence(headings.introduction(index)))
    near = [
        row
        for row in rows[max(index - NEIGHBOURS, 0) : index + NEIGHBOURS]
        if abs(row.line - rows[index].line) < 25
    ]
    beside = "".join(
        row.key for row in rows[max(index - 2, 0) : index + 3] if abs(row.line - rows[index].line) < 6
    )
    if says("other_discounting", sentence + beside) or is_for_the_cost(headings, index):
        return False
    if says("sensitivity", sentence):
        first, title = rows[index].cells[0].value, squash(_title(rows, index))
        dated = bool(headings.years_named(index))
        if first in _STEPS_PCT or not dated or any(cell.value < 0 for cell in rows[index].cells):
            return False
        if says("sensitivity", sentence[-90:]) and ("assumptions" not in title or says("sensitivity", title)):
            return False
    if says("funding_basis", sentence) and not says("accounting_basis", sentence):
        return False
    return (
        any(says("assumption", row.key) for row in near)
        or says("note", introduction)
        or "assumption" in introduction
    )


def has_a_step(row: Row) -> bool:
    """A label such as "Inflation +0.1%" is a sensitivity's."""
    return bool(_HAS_A_STEP.search(row.label[-40:])) or any(
        cell.text.startswith(("+", "±")) for cell in row.cells
    )


def is_for_the_cost(headings: Headings, index: int) -> bool:
    """Whether the row is among the assumptions for the year's cost, and not the year-end's."""
    sentence, title = (
        squash(last_sentence(headings.introduction(index))),
        squash(_title(headings.rows, index)),
    )
    titled = says("cost_basis", title)
    if titled and "assumptions" in title and not says("obligation_basis", title):
        return True
    if last_said("cost_basis", sentence) <= last_said("obligation_basis", sentence):
        return False
    own = says("obligation_basis", full_key(headings.rows, index))
    return not says("obligation_basis", sentence) or (titled and not own)


def _last_label(row: Row, key: str) -> str:
    """Where two columns of text are interleaved, only the end of a long label belongs to the row."""
    return key[[*DISCOUNT.words.finditer(key)][-1].start() :] if len(row.label) > 90 else key


def _title(rows: list[Row], index: int) -> str:
    return next((_last_title(row) for row in reversed(rows[max(index - 4, 0) : index + 1]) if row.above), "")


def _last_title(row: Row) -> str:
    wraps = row.above[-1].text[0].islower() and len(row.above) > 1
    return " ".join(words.text for words in row.above[-1 - wraps :])


def rate_in(headings: Headings, index: int, for_the_cost: bool = False) -> Rate | None:
    """Where the year's cost and the obligation have columns of their own, only those of one are taken."""
    row = headings.rows[index]
    of_cost = [says("cost_heading", squash(" ".join(cell.heading or ()))) for cell in row.cells]
    kept = (
        cell
        for cell, cost in zip(row.cells, of_cost, strict=True)
        if cost == for_the_cost or len({*of_cost}) == 1
    )
    cells = _rate_cells(tuple(kept))
    if not cells or all(cell.nil for cell in cells):
        return None
    named = len(headings.years_named(index))
    ranged = cells if row.is_placed else with_ranges(cells)
    if (
        ranged != cells
        and len(cells) != named
        and (len(ranged) == named or _narrower_neighbour(headings, index, cells))
    ):
        cells = ranged
    return home_cells(headings, index, cells)


def home_cells(headings: Headings, index: int, cells: tuple[Cell, ...]) -> Rate | None:
    """Those of a row's cells that are the country's."""
    columns = headings.columns(index, cells)
    if columns is None:
        return None
    scope, chosen = _home_columns(columns)
    if _has_an_average(cells, columns, chosen):
        chosen = {Scope.TOTAL}
    if scope in (Scope.UNSTATED, Scope.SCHEME):
        places, close = headings.context(index)
        # Words of a heading that wraps can seem to name a place, which the whole heading does not.
        whole = " ".join(" ".join(cell.heading or ()) for cell in cells)
        wrapped = {line for cell in cells for line in cell.heading or ()}
        places -= {place for line in wrapped for place in headings.places_in(line)} - headings.places_in(
            whole
        )
        if len(columns) == len({column.lag for column in columns}) and headings.is_of_a_medical_plan(index):
            scope = Scope.HEALTH
        elif places == {Scope.HEALTH} and (
            Scope.SCHEME in headings.scopes_in(last_sentence(headings.introduction(index)))
            or len(columns) > len({column.lag for column in columns})
        ):
            pass
        elif not close and places - {Scope.HOME} and _has_signs_of_home(headings, index):
            scope = Scope.UNSTATED
        elif places == {Scope.PARENT}:
            scope = Scope.PARENT
        elif places and Scope.HOME not in places:
            scope = Scope.ABROAD if close else Scope.OTHER
        elif places == {Scope.HOME} and (close or _has_signs_of_home(headings, index)):
            scope = Scope.HOME
    by_lag: dict[int, list[Cell]] = {}
    others: dict[int, list[Cell]] = {}
    for cell, column in zip(cells, columns, strict=True):
        if column.scope in (*chosen, Scope.OTHER, Scope.UNFUNDED) and not cell.nil:
            (by_lag if column.scope in chosen else others).setdefault(column.lag, []).append(cell)
    return Rate(
        index,
        by_lag,
        scope,
        columns[0].dated,
        any(column.scope is Scope.ABROAD for column in columns),
        others,
    )


def _has_an_average(cells: tuple[Cell, ...], columns: list[Column], chosen: set[Scope]) -> bool:
    """Whether a column of totals averages the country's schemes and no others, and so is the note's own weighting."""
    this_year = [
        (cell.value, one.scope) for cell, one in zip(cells, columns, strict=True) if not (one.lag or cell.nil)
    ]
    totals = [value for value, scope in this_year if scope is Scope.TOTAL]
    parts = [value for value, scope in this_year if scope in chosen]
    is_whole = len(totals) == 1 < len(parts) == len(this_year) - 1
    return is_whole and min(parts) <= totals[0] <= max(parts)


def _has_signs_of_home(headings: Headings, index: int) -> bool:
    near = [
        row
        for row in headings.rows[max(index - 6, 0) : index + 7]
        if abs(row.line - headings.rows[index].line) < 15
    ]
    return any(prints(f"{headings.country}_signs", row.label) for row in near)


def _rate_cells(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """The cells without a footnote's mark before them or a page number after; none if they are not rates."""

    def bare(cell: Cell) -> bool:
        return not (cell.decimals or cell.percent or cell.nil)

    if cells[0].heading is not None:
        cells = (
            cells if any(not bare(cell) and not cell.nil for cell in cells) or _headed_percent(cells) else ()
        )
    elif not all(bare(cell) or cell.nil for cell in cells):
        cells = cells[1:] if bare(cells[0]) else cells
        cells = cells[:-1] if bare(cells[-1]) and cells[-1].value > 9 else cells
    elif not all(cell.nil for cell in cells):
        return ()
    return cells if all(DISCOUNT.allows(cell.value) for cell in cells) else ()


def _headed_percent(cells: tuple[Cell, ...]) -> bool:
    return all("%" in "".join(cell.heading or ()) for cell in cells)


def _narrower_neighbour(headings: Headings, index: int, cells: tuple[Cell, ...]) -> bool:
    near = headings.rows[max(index - 3, 0) : index + 4]
    return not any(len(row.cells) == len(cells) and with_ranges(row.cells) == row.cells for row in near)


def _home_columns(columns: list[Column]) -> tuple[Scope, set[Scope]]:
    """What the country's columns are known as, and the names that they go by."""
    named = {column.scope for column in columns}
    if Scope.HOME in named:
        return Scope.HOME, {Scope.HOME}
    for scope in (Scope.UNSTATED, Scope.SCHEME, Scope.GROUP, Scope.UNCLEAR):
        if scope in named:
            return Scope.SCHEME if scope is Scope.GROUP else scope, {scope}
    if Scope.ABROAD in named or named == {Scope.HEALTH}:
        return Scope.ABROAD, named
    return Scope.SCHEME, named - {Scope.HEALTH}
