"""The discount rate, inflation and salary growth, from the note's table of assumptions or its sentences."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pensionlens.filings.layout.cells import Cell, with_ranges
from pensionlens.filings.layout.grid import Row
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Figure
from pensionlens.filings.scope.columns import Column, Headings, last_sentence
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.wording import last_said, prints, says, squash

# Wide enough for any market: this only tells a rate from an amount or a page number.
_HIGHEST_RATE_PCT = 20
_NEIGHBOURS = 9
_STEPS_PCT = (0.1, 0.25, 0.5, 1.0)


@dataclass(frozen=True)
class Rate:
    """One row's figures for the country's schemes, by how many years back they lie."""

    index: int
    cells: dict[int, list[Cell]]
    scope: Scope
    dated: bool
    beside_abroad: bool

    def value(self, lag: int) -> float | None:
        """The rate, if the schemes have just one."""
        values = {
            value
            for cell in self.cells.get(lag, [])
            for value in (cell.value, cell.second)
            if value is not None
        }
        return values.pop() if len(values) == 1 else None


def discount_rows(headings: Headings) -> list[Rate]:
    """The rows that give an accounting discount rate for pension liabilities, of any country."""
    rows = headings.rows
    found = (_rate(headings, index) for index in range(len(rows)) if _is_discount_row(headings, index))
    return [rate for rate in found if rate is not None]


def _full_key(rows: list[Row], index: int) -> str:
    """The label, led by the title of its sub-rows if it is one: "Discount rate", then "UK" and "US"."""
    for earlier in range(index, max(index - 4, -1), -1):
        row = rows[earlier]
        if says("discount_rate", row.key) or (says("assumption", row.key) and not _is_index_only(row.key)):
            break
        if len(row.key) > 32 or (
            earlier < index and says("assumption", rows[index].key) and not _is_index_only(rows[index].key)
        ):
            break
        if row.above:
            title = squash(row.above[-1].text)
            named = says("discount_rate", title) or says("assumption", title)
            return title + rows[index].key if named and not row.above[-1].prose else rows[index].key
    return rows[index].key


def _is_index_only(key: str) -> bool:
    return key in ("rpi", "cpi")


def _is_discount_row(headings: Headings, index: int) -> bool:
    rows = headings.rows
    key = _full_key(rows, index)
    if not says("discount_rate", key) or says("not_an_assumption", _last_label(rows[index], key)):
        return False
    if re.search(r"\d ?%|\d\.\d", rows[index].label[-40:]):
        return False
    introduction = squash(headings.introduction(index))
    sentence = squash(last_sentence(headings.introduction(index)))
    near = [
        row
        for row in rows[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS]
        if abs(row.line - rows[index].line) < 25
    ]
    beside = "".join(
        row.key for row in rows[max(index - 2, 0) : index + 3] if abs(row.line - rows[index].line) < 6
    )
    if says("other_discounting", sentence + beside):
        return False
    title = squash(_title(rows, index))
    if last_said("cost_basis", sentence) > last_said("obligation_basis", sentence):
        names_both = says("obligation_basis", sentence)
        if not names_both or (says("cost_basis", title) and not says("obligation_basis", key)):
            return False
    if says("sensitivity", sentence):
        first = rows[index].cells[0].value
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


def _last_label(row: Row, key: str) -> str:
    """Where two columns of text are interleaved, only the end of a long label belongs to the row."""
    return key[last_said("discount_rate", key) :] if len(row.label) > 90 else key


def _title(rows: list[Row], index: int) -> str:
    return next(
        (row.above[-1].text for row in reversed(rows[max(index - 4, 0) : index + 1]) if row.above), ""
    )


def _rate(headings: Headings, index: int) -> Rate | None:
    row = headings.rows[index]
    cells = _rate_cells(row.cells)
    if not cells or all(cell.nil for cell in cells):
        return None
    named = len(headings.years_named(index))
    ranged = with_ranges(cells)
    if (
        ranged != cells
        and len(cells) != named
        and (len(ranged) == named or _narrower_neighbour(headings, index, cells))
    ):
        cells = ranged
    return home_cells(headings, index, cells)


def home_cells(headings: Headings, index: int, cells: tuple[Cell, ...]) -> Rate | None:
    """Those of a row's cells that are the country's."""
    columns = headings.columns(index, len(cells))
    if columns is None:
        return None
    scope, chosen = _home_columns(columns)
    if scope in (Scope.UNSTATED, Scope.SCHEME):
        places, close = headings.context(index)
        if places == {Scope.HEALTH} and (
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
    for cell, column in zip(cells, columns, strict=True):
        if column.scope in chosen and not cell.nil:
            by_lag.setdefault(column.lag, []).append(cell)
    return Rate(
        index, by_lag, scope, columns[0].dated, any(column.scope is Scope.ABROAD for column in columns)
    )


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

    if not all(bare(cell) or cell.nil for cell in cells):
        cells = cells[1:] if bare(cells[0]) else cells
        cells = cells[:-1] if bare(cells[-1]) and cells[-1].value > 9 else cells
    elif not all(cell.nil for cell in cells):
        return ()
    return cells if all(-2 < cell.value < _HIGHEST_RATE_PCT for cell in cells) else ()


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


def read_rates(
    text: Text, headings: Headings, found: list[Rate], lag: int, first_is_main: bool
) -> list[Figure]:
    """The year's discount rate from the rows that best name the country, with its table's other rates.

    If `first_is_main`, the first scheme in the note has nearly all of the obligation, and its rate stands.
    """
    candidates = [rate for rate in found if lag in rate.cells and (rate.dated or not lag)]
    ranks = [(Scope.HOME,), (Scope.UNSTATED, Scope.SCHEME), (Scope.PARENT,), (Scope.UNCLEAR,), (Scope.OTHER,)]
    best = next((ranked for scopes in ranks if (ranked := [r for r in candidates if r.scope in scopes])), [])
    best = [rate for rate in best if rate.dated] or best
    # A provision for a shared scheme's deficit has a discount rate too, but no pension increases or inflation.
    best = [rate for rate in best if _has_inflation_beside(headings, rate.index)] or best
    if not best:
        return []
    rate = best[0]
    row, cell = headings.rows[rate.index], rate.cells[lag][0]
    checks = ["in the table of assumptions"]
    checks += ["headed by its year"] * rate.dated + ["headed by its country"] * (rate.scope is Scope.HOME)
    doubt = ""
    if any(other.value(lag) != cell.value for other in best):
        in_parts = says("part_of_liabilities", row.key + squash(headings.introduction(rate.index, 0)))
        if first_is_main and cell.second is None and not in_parts and rate.scope is not Scope.UNCLEAR:
            checks.append("of the scheme with nearly all of the obligation")
        else:
            doubt = "The note gives more than one rate for the country's schemes."
    figure = text.cite("discount_rate", cell.value, row.span, checks=tuple(checks), doubt=doubt)
    return [figure, *_companions(text, headings, rate, lag)]


def _has_inflation_beside(headings: Headings, index: int) -> bool:
    near = headings.rows[max(index - 5, 0) : index + 6]
    return any(says("indexation", row.key) for row in near if abs(row.line - headings.rows[index].line) < 12)


def _companions(text: Text, headings: Headings, discount: Rate, lag: int) -> Iterator[Figure]:
    rows = headings.rows
    inflation: list[tuple[bool, float | None, Row]] = []
    salaries: list[tuple[bool, float | None, Row]] = []
    for index in _same_table(headings, discount.index):
        key = _full_key(rows, index)
        key = key[-60:] if len(rows[index].label) > 90 else key
        is_inflation = says("inflation", key) and not says("not_inflation", key)
        is_salary = says("salary_growth", key) and not says("not_salary_growth", key)
        rate = _rate(headings, index) if is_inflation or is_salary else None
        if rate is None or lag not in rate.cells or rate.scope is not discount.scope:
            continue
        if is_salary:
            salaries.append((False, rate.value(lag), rows[index]))
        elif says("rpi", key) and says("cpi", key):
            cell = rate.cells[lag][0]
            first = last_said("rpi", key) < last_said("cpi", key)
            inflation.append(
                (True, (cell.value if first else cell.second) if cell.pair else None, rows[index])
            )
        elif not says("cpi", key):
            inflation.append((says("rpi", key), rate.value(lag), rows[index]))
    for column, found in (("inflation_rate", inflation), ("salary_growth_rate", salaries)):
        found = [item for item in found if item[0]] or found
        if len({value for _, value, _ in found}) == 1 and (value := found[0][1]) is not None:
            yield text.cite(column, value, found[0][2].span, checks=("beside the discount rate",))


def _same_table(headings: Headings, index: int) -> list[int]:
    """The rows round a discount rate, short of any that are for the year's cost."""
    rows = headings.rows
    near = range(max(index - _NEIGHBOURS - 3, 0), min(index + _NEIGHBOURS + 3, len(rows)))
    titles = [other for other in near if rows[other].above]
    for_cost = [other for other in titles if says("cost_basis", squash(rows[other].above[-1].text))]
    stop = next((other for other in for_cost if other > index), near.stop)
    start = (
        max(other for other in titles if other <= index) if for_cost and for_cost[0] < index else near.start
    )
    return [other for other in range(start, stop) if abs(rows[other].line - rows[index].line) < 30]


_STATED = re.compile(
    r"discount ?rate(?P<between>[^.%\d]{0,90}?)(?P<rate>\d{1,2}\.\d{1,3}) ?(?:%|per ?cent)(?: ?p\.?a\.?| per annum)?"
    r"(?: ?\((?:[^():]{0,24})\d\d ?[:,-]? ?(?P<before>\d{1,2}\.\d{1,3}) ?(?:%|per ?cent))?",
    re.IGNORECASE,
)


def stated_rates(text: Text, headings: Headings, passage: range) -> list[Figure]:
    """This year's rate and last year's from a sentence such as "a discount rate of 3.5% (2013: 4.4%)"."""
    found: list[tuple[re.Match[str], int]] = []
    for line in passage:
        if "discount" not in text.packed_lines[line]:
            continue
        match = _STATED.search(text.passage(line, line + 1))
        if match is None or match["before"] is None or says("not_an_assumption", squash(match["between"])):
            continue
        around = text.passage(line - 3, line + 1)
        key = squash(around)
        places = headings.places_in(around)
        if says("other_discounting", key) or says("funding_basis", key) or places - {Scope.HOME}:
            continue
        if says("note", key) or "pension" in key:
            found.append((match, line))
    if len({match["rate"] for match, _ in found}) != 1:
        return []
    match, line = found[0]
    checks = ("stated in the note with last year's",)
    return [
        text.cite("discount_rate", float(match[name]), (line, line + 1), checks=checks)
        for name in ("rate", "before")
    ]
