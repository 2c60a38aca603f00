"""The discount rate and the rates beside it, as cited figures."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pensionlens.filings.fields.assumptions import (
    DISCOUNT,
    NEIGHBOURS,
    Rate,
    full_key,
    has_a_step,
    is_for_the_cost,
    rate_in,
)
from pensionlens.filings.fields.declared import Field, fields_of
from pensionlens.filings.fields.indices import in_order, of_index, with_its_index
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.layout.grid import Row
from pensionlens.filings.layout.statements import Statement
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import WEIGHTED, Figure
from pensionlens.filings.scope.choice import Choice, first_is_main
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.scope.weights import weights
from pensionlens.filings.wording import says, squash

_RANKS = [(Scope.HOME,), (Scope.UNSTATED, Scope.SCHEME), (Scope.PARENT,), (Scope.UNCLEAR,), (Scope.OTHER,)]
_Source = tuple[Row, Cell]


def read_rates(text: Text, notes: list[Note], choice: Choice | None, lag: int) -> list[Figure]:
    """A year's rates from the first note that has them in a table, or else the discount rate in a sentence."""
    for note in notes:
        if best := _surest(note.headings, note.rates, lag):
            return [
                *_discount_rate(text, note, choice, best, lag),
                *in_order(list(_companions(text, note, choice, best, lag))),
            ]
    stated = (_stated(text, note, DISCOUNT, lag) for note in notes)
    return [figure for figure in stated if figure][:1]


def _surest(headings: Headings, found: list[Rate], lag: int) -> list[Rate]:
    """The rows that best name the country and the year."""
    candidates = [rate for rate in found if lag in rate.cells and (rate.dated or not lag)]
    best = next((ranked for scopes in _RANKS if (ranked := [r for r in candidates if r.scope in scopes])), [])
    best = [rate for rate in best if rate.dated] or best
    # A provision for a shared scheme's deficit has a discount rate too, but no pension increases or inflation.
    return [rate for rate in best if _has_inflation_beside(headings, rate.index)] or best


def _has_inflation_beside(headings: Headings, index: int) -> bool:
    near = headings.rows[max(index - 5, 0) : index + 6]
    return any(says("indexation", row.key) for row in near if abs(row.line - headings.rows[index].line) < 12)


def _discount_rate(text: Text, note: Note, choice: Choice | None, best: list[Rate], lag: int) -> list[Figure]:
    rate, rows = best[0], note.headings.rows
    sources = [(rows[one.index], cell) for one in best for cell in one.cells[lag]]
    if choice and any(scheme.scope in (Scope.OTHER, Scope.UNFUNDED) for scheme in choice.schemes):
        sources += [(rows[rate.index], cell) for cell in rate.of_other_plans.get(lag, [])]
    checks = ["in the table of assumptions"]
    checks += ["headed by its year"] * rate.dated + ["headed by its country"] * (rate.scope is Scope.HOME)
    figure = _one_value(text, note, choice, DISCOUNT, sources, lag, tuple(checks))
    if rate.scope is Scope.UNCLEAR and WEIGHTED in figure.checks:
        figure = replace(figure, doubt="The table's headings do not show which columns are the country's.")
    in_parts = says(
        "part_of_liabilities", sources[0][0].key + squash(note.headings.introduction(rate.index, 0))
    )
    has_main = sources[0][1].second is None and not in_parts and first_is_main(note.balances, lag)
    if figure.doubt and has_main and rate.scope is not Scope.UNCLEAR:
        return [
            replace(figure, checks=(*checks, "of the scheme with nearly all of the obligation"), doubt="")
        ]
    ends = sorted(
        (
            (value, row, cell)
            for row, cell in sources
            for value in (cell.value, cell.second)
            if value is not None
        ),
        key=lambda end: end[0],
    )
    # A run takes a bare range's midpoint, so it must be of whole liabilities, at home, from one table.
    is_at_home = rate.scope is Scope.HOME or Scope.ABROAD not in note.places
    in_one_table = len({note.headings.table_start(one.index) for one in best}) == 1
    is_sure = is_at_home and in_one_table and not any(says("before_or_after", row.key) for row, _ in sources)
    if ends[0][0] == ends[-1][0] or rate.scope is Scope.UNCLEAR or (figure.doubt and not is_sure):
        return [figure]
    span = [
        text.cite(column, value, row.span, checks=("of the several rates that the note gives",), cell=cell)
        for column, (value, row, cell) in (("discount_rate_low", ends[0]), ("discount_rate_high", ends[-1]))
    ]
    return [figure, *span]


def _one_value(
    text: Text,
    note: Note,
    choice: Choice | None,
    field: Field,
    sources: list[_Source],
    lag: int,
    checks: tuple[str, ...],
) -> Figure:
    """The value that all the cells have, or their average by the obligations that they are for, or a doubt."""
    row, cell = sources[0]
    first = text.cite(field.column, cell.value, row.span, checks=checks, cell=cell)
    if all(other.value == cell.value and other.second in (None, cell.value) for _, other in sources):
        return first
    found = weights(note.headings, choice, sources, lag) if choice and not choice.doubt else None
    if found is None or any(other.second is not None for _, other in sources):
        return replace(
            first,
            doubt=f"The note gives several figures for the {field.title}, and not the obligation at each.",
        )
    values = [other.value for _, other in sources]
    spans, checks = (
        [*(other.span for other, _ in sources), *found.spans],
        (*checks, WEIGHTED, found.working(values)),
    )
    return text.cite(field.column, found.mean(values), *spans, checks=checks, cell=cell)


def _companions(
    text: Text, note: Note, choice: Choice | None, best: list[Rate], lag: int
) -> Iterator[Figure]:
    """The other assumptions, from the tables of the `best` rows of the discount rate."""
    rows, discount = note.headings.rows, best[0]
    for field in (field for field in fields_of("assumptions") if field is not DISCOUNT):
        if not (sources := _beside(note, best, field, lag)):
            # CPI is often given in a sentence below a table that has RPI.
            yield from filter(None, [field.index == "cpi" and _stated(text, note, field, lag)])
            continue
        figure = _one_value(text, note, choice, field, sources, lag, ("beside the discount rate",))
        of_first = {cell.value for row, cell in sources if abs(row.line - rows[discount.index].line) < 15}
        if len(best) > 1 and of_first == {figure.value} and first_is_main(note.balances, lag):
            figure = replace(figure, doubt="")
        if _has_lost_a_cell(sources[0][0], discount, rows[discount.index]):
            figure = replace(figure, doubt="Its row lacks a cell, and the text does not show which year's.")
        yield figure
    for field in fields_of("cost_assumptions"):
        if note.headings.country in field.countries:
            yield from _for_the_cost(text, note, choice, field, lag)


def _beside(note: Note, best: list[Rate], field: Field, lag: int) -> list[_Source]:
    """The field's cells in the discount rate's own tables, or failing that, in those next to them."""
    headings, rows = note.headings, note.headings.rows
    near = list(dict.fromkeys(index for rate in best for index in _same_table(headings, rate.index)))
    found: list[tuple[int, str, Cell]] = []
    for index in near:
        key = with_its_index(note, index, near)
        rate = rate_in(headings, index) if field.names(key) and not has_a_step(rows[index]) else None
        if rate and rate.scope is best[0].scope:
            cells = (of_index(field, key, cell) for cell in rate.cells.get(lag, []))
            found += [(index, key, cell) for cell in cells if cell and field.allows(cell.value)]
    starts = {headings.table_start(rate.index) for rate in best}
    found = [one for one in found if headings.table_start(one[0]) in starts] or found
    found = [one for one in found if field.prefer.search(one[1])] or found
    return [(rows[index], cell) for index, _, cell in found]


def _has_lost_a_cell(row: Row, discount: Rate, beside: Row) -> bool:
    return not row.is_placed and len(row.cells) < min(len(discount.cells), len(beside.cells), 2)


def _same_table(headings: Headings, index: int) -> list[int]:
    """The rows round a discount rate, short of any that are for the year's cost or show a sensitivity."""
    rows = headings.rows

    def is_apart(other: int) -> bool:
        over = squash(" ".join(words.text for words in rows[other].above[-6:]))
        title = squash(rows[other].above[-1].text) if rows[other].above else ""
        return (
            says("cost_basis", title)
            or says("sensitivity", over)
            or (bool(title) and is_for_the_cost(headings, other))
        )

    near = range(max(index - NEIGHBOURS - 3, 0), min(index + NEIGHBOURS + 3, len(rows)))
    apart = [other for other in near if rows[other].above and is_apart(other)]
    stop = next((other for other in apart if other > index), near.stop)
    titles = [other for other in range(near.start, index + 1) if rows[other].above]
    start = titles[-1] if apart and apart[0] <= index else near.start
    return [other for other in range(start, stop) if abs(rows[other].line - rows[index].line) < 30]


def _for_the_cost(text: Text, note: Note, choice: Choice | None, field: Field, lag: int) -> Iterator[Figure]:
    headings, rows = note.headings, note.headings.rows
    named = (
        index
        for index in range(len(rows))
        if field.names(full_key(rows, index)) and not has_a_step(rows[index])
    )
    found = [
        rate
        for index in named
        if (rate := rate_in(headings, index, for_the_cost=True)) and _has_percent(rows[index])
    ]
    best = _surest(headings, [rate for rate in found if is_for_the_cost(headings, rate.index)] or found, lag)
    if best:
        sources = [(rows[best[0].index], cell) for cell in best[0].cells[lag]]
        yield _one_value(text, note, choice, field, sources, lag, ("in the table of assumptions",))


def _has_percent(row: Row) -> bool:
    """A table of costs has the expected return too, as an amount taken off."""
    return all(cell.value >= 0 for cell in row.cells) and any(
        cell.percent or cell.decimals for cell in row.cells
    )


_STATED = re.compile(
    r"(?P<rate>\d{1,2}\.\d{1,3}) ?(?:%|per ?cent)(?: ?p\.?a\.?| per annum)?"
    r" ?\((?:[^():]{0,24})\d\d ?[:,-]? ?(?P<before>\d{1,2}\.\d{1,3}) ?(?:%|per ?cent)",
    re.IGNORECASE,
)


def _stated(text: Text, note: Note, field: Field, lag: int) -> Figure | None:
    """From a sentence such as "a discount rate of 3.5% (2013: 4.4%)", if the note has just one such rate."""
    found: list[tuple[re.Match[str], Statement]] = []
    is_named = any(field.is_in(line) for line in text.packed_lines[note.passage.start : note.passage.stop])
    for statement in note.statements if is_named else ():
        for match in _STATED.finditer(statement.text):
            before = squash(re.split(r"[.%\d]", statement.text[: match.start()])[-1][-110:])
            named = [*field.words.finditer(before)]
            if not named or field.unless.search(before[named[-1].start() if field is DISCOUNT else 0 :]):
                continue
            after = squash(statement.text[match.end() :][:40])
            if field.index and (says("rpi", before[named[-1].end() :]) or says("relative", after + before)):
                continue
            around = text.passage(statement.first_line - 2, statement.line)[-600:]
            key, places = squash(around), note.headings.places_in(around)
            if says("other_discounting", key) or says("funding_basis", key) or places - {Scope.HOME}:
                continue
            if says("note", key) or "pension" in key or field.index:
                found.append((match, statement))
    if len({match["rate"] for match, _ in found}) != 1:
        return None
    match, statement = found[0]
    value = float(match[("rate", "before")[lag]])
    return text.cite(field.column, value, statement.span, checks=("stated in the note with last year's",))
