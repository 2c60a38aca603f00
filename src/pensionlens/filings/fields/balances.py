"""Every pair of an obligation and plan assets in a passage that the note's own arithmetic bears out."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from pensionlens.filings.fields.declared import FIELDS
from pensionlens.filings.fields.movements import Movement
from pensionlens.filings.layout.cells import NIL, Cell, with_split_digits
from pensionlens.filings.layout.grid import Row
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.plans import PLACES, Scope
from pensionlens.filings.scope.units import Unit
from pensionlens.filings.wording import says, squash

Span = tuple[int, int]
Cells = tuple[Cell, ...]
_Reading = Callable[[Cells], Cells]
_READINGS: tuple[_Reading, ...] = (tuple, with_split_digits)
_REACH = 7
NET_STATED = "assets less obligation equals the stated surplus or deficit"
ROLLS_FORWARD = "opening balance and movements sum to it"


@dataclass(frozen=True)
class Balance:
    """One column's obligation and assets, as printed. `step` is the last printed digit's worth."""

    obligation: float
    assets: float
    step: float
    unit: Unit | None
    lag: int
    scope: Scope
    firm_scope: bool
    index: int
    obligation_spans: tuple[Span, ...]
    asset_spans: tuple[Span, ...]
    checks: tuple[str, ...]
    dated: bool = True
    funded_only: float | None = None
    by_column: bool = False
    label: str = ""
    is_total: bool = False
    place: int = 0
    tables: int = 1
    cells: tuple[Cell, Cell] = (NIL, NIL)

    @property
    def scale(self) -> float:
        return self.unit.scale if self.unit else 1.0


@dataclass(frozen=True)
class Pair:
    """A row of obligations over a row of assets. `matched` says which of their columns reconcile."""

    owed: Cells
    held: Cells
    owed_rows: tuple[int, ...]
    held_row: int
    matched: list[bool]
    funded: Cells | None = None
    year_before: int | None = None


def is_obligation(key: str) -> bool:
    key = key[-90:]
    return (
        FIELDS["obligation"].is_in(key)
        and not says("not_a_balance", key)
        and not says("opening", key)
        and not is_assets(key)
    )


def is_assets(key: str) -> bool:
    key = "marketvalue" if key.endswith("totalmarketvalue") else key[-90:]
    return (
        FIELDS["plan_assets"].is_in(key)
        and not says("not_a_balance", key)
        and not says("opening", key)
        and "liabilit" not in key
    )


def close(left: float, right: float, step: float) -> bool:
    """Equal but for rounding in the last printed digit."""
    return abs(left - right) <= step * 1.01


def step_of(cells: Sequence[Cell]) -> float:
    return 10.0 ** -max((cell.decimals for cell in cells), default=0)


def total_columns(*rows: Sequence[float], step: float) -> list[int]:
    """The columns that are the sum of those before them, in every row."""
    totals: list[int] = []
    for place in range(2, len(rows[0])):
        last = totals[-1] if totals else -1
        for start in range(max(last, 0), place - 1):
            if rows[0][place] and all(close(sum(row[start:place]), row[place], step) for row in rows):
                totals.append(place)
                break
    return totals


def stated_balances(headings: Headings) -> Iterator[Balance]:
    """From tables with a row of assets, a row of obligations and a row for their difference."""
    rows = headings.rows
    for index in range(len(rows)):
        if not _is_obligation_row(rows, index):
            continue
        found = [
            (pair, reading)
            for reading in _READINGS[: 1 if rows[index].is_placed else 2]
            if (pair := _reconciled(rows, index, reading))
        ]
        if not found:
            continue
        pair, reading = max(found, key=lambda item: sum(item[0].matched) / len(item[0].matched))
        if (extra := _unfunded_beside(rows, pair, reading)) is not None:
            unfunded = reading(rows[extra].amounts)
            matched = [ok and not cell.worded for ok, cell in zip(pair.matched, unfunded, strict=True)]
            owed = _summed(pair.owed, unfunded)
            pair = replace(pair, owed=owed, funded=pair.owed, owed_rows=(index, extra), matched=matched)
        yield from balances_of(headings, pair, (NET_STATED,))


def _is_obligation_row(rows: list[Row], index: int) -> bool:
    row = rows[index]
    if is_obligation(row.key):
        return not says("unfunded", row.key) or says("funded", row.key) or not _funded_near(rows, index)
    # "Present value of obligations" can be a title over "Funded" and "Unfunded".
    if says("funded", row.key) and len(row.key) < 40 and not says("not_a_balance", row.key):
        return any(
            is_obligation(squash(words.text))
            for near in rows[max(index - 1, 0) : index + 1]
            for words in near.above[-1:]
        )
    return False


def _funded_near(rows: list[Row], index: int) -> bool:
    return any(says("funded", row.key) for row in rows[max(index - 4, 0) : index + 3])


def _nearby(rows: list[Row], index: int, before: int, after: int) -> list[int]:
    """Other rows by their distance from this one."""
    near = [
        other for other in range(max(index - before, 0), min(index + after + 1, len(rows))) if other != index
    ]
    return sorted(
        (other for other in near if abs(rows[other].line - rows[index].line) < 40),
        key=lambda other: abs(other - index),
    )


def _summed(first: Cells, second: Cells) -> Cells:
    return tuple(
        replace(a, value=a.size + b.size, decimals=max(a.decimals, b.decimals), nil=a.nil and b.nil)
        for a, b in zip(first, second, strict=True)
    )


def _unfunded_beside(rows: list[Row], pair: Pair, reading: _Reading) -> int | None:
    """The row of unfunded pensions that goes with a row of funded ones."""
    index = pair.owed_rows[0]
    if says("unfunded", rows[index].key) or (
        rows[index].key.startswith("total") and not says("funded", rows[index].key)
    ):
        return None
    for other in _nearby(rows, index, 1, max(pair.held_row - index, 0) + 3):
        row = rows[other]
        if other < index and not says("funded", rows[index].key):
            continue
        unfunded = (
            says("unfunded", row.key)
            and not says("funded", row.key)
            and not says("not_unfunded_pensions", row.key)
        )
        if unfunded and not row.after_prose and len(reading(row.amounts)) == len(pair.owed):
            # An analysis of the obligation into funded and unfunded adds nothing to it.
            parts = sum(cell.size for part in rows[other - 1 : other + 1] for cell in part.amounts[:1])
            analysed = other - 1 > index and says("funded", rows[other - 1].key)
            return None if analysed and close(parts, pair.owed[0].size, step_of(pair.owed)) else other
    return None


def _reconciled(rows: list[Row], index: int, reading: _Reading) -> Pair | None:
    """The row's obligations with the nearby assets that reconcile in the most columns."""
    owed = reading(rows[index].amounts)
    if len({cell.value < 0 for cell in owed if cell.value and cell.size > 200}) > 1 and len(owed) == 2:
        return None
    best, best_score = None, 0
    for other in _nearby(rows, index, _REACH, 2 * _REACH):
        key = rows[other].key
        named = is_assets(key)
        unnamed = key in ("", "total") and -4 < other - index < 2 and not says("net_balance", rows[index].key)
        if not (named or unnamed) or not (
            says("pension_row", key + rows[index].key) or _has_pension_net(rows, index)
        ):
            continue
        last = max(index, other)
        nets = [
            reading(rows[net].amounts)
            for net in _nearby(rows, last, 0, 5)
            if not says("not_a_net", rows[net].key)
        ]
        between = [
            reading(rows[row].amounts)
            for row in range(min(index, other) - 1, last + 5)
            if 0 <= row < len(rows) and row not in (index, other)
        ]
        for held in _aligned(reading(rows[other].amounts), owed):
            matched = [
                _net_is_stated(place, owed, held, nets, between if named or other < index else [])
                for place in range(len(owed))
            ]
            score = sum(ok and not held[place].nil for place, ok in enumerate(matched))
            if score > best_score and 2 * sum(matched) >= min(len(owed), 4):
                best, best_score = Pair(owed, held, (index,), other, matched), score
    return best


def _has_pension_net(rows: list[Row], index: int) -> bool:
    return any(
        word in row.key
        for row in rows[index : index + 3]
        for word in ("deficit", "surplus", "pension", "scheme")
    )


def _aligned(cells: Cells, owed: Cells) -> Iterator[Cells]:
    """Ways to set a row under another: it may have columns of percentages, or lack empty cells."""
    spare = len(cells) - len(owed)
    by_heading = {cell.heading: cell for cell in cells if cell.heading}
    if spare and len(by_heading) == len(cells) and by_heading.keys() <= {cell.heading or () for cell in owed}:
        yield tuple(by_heading.get(cell.heading or (), NIL) for cell in owed)
    elif spare <= 0:
        yield cells + (NIL,) * -spare
    elif spare == len(owed) > 1:
        yield from (cells[::2], cells[1::2], cells[: len(owed)], cells[spare:])
    elif spare == 2 * len(owed):
        yield from (cells[2::3], cells[1::3], cells[::3])
    else:
        yield from (cells[: len(owed)], cells[spare:])


def _net_is_stated(place: int, owed: Cells, held: Cells, nets: list[Cells], between: list[Cells]) -> bool:
    """Whether a row below gives the difference, alone or with one or two adjustments such as an asset ceiling."""
    if not owed[place].size:
        return False
    step = step_of((owed[place], held[place]))
    gap = held[place].size - owed[place].size
    if any(
        len(net) > place and close(net[place].size, abs(gap), step) and (net[place].size or not gap)
        for net in nets
    ):
        return held[place].size > 0 or len(held) > 1
    if not held[place].size or owed[place].size < 100 * step:
        return False
    others = [row[place].value for row in between if len(row) == len(owed) and row[place].value]
    for count in (1, 2):
        for chosen in combinations(range(len(others)), count):
            adjustment = sum(others[row] for row in chosen)
            for result in (abs(gap + adjustment), abs(gap - adjustment)):
                if result < step / 2 or any(
                    close(abs(net), result, 0.01 * step) for net in others[chosen[-1] + 1 :]
                ):
                    return True
    return False


def balances_of(headings: Headings, pair: Pair, checks: tuple[str, ...]) -> Iterator[Balance]:
    """A balance for each column that reconciles, named by its headings."""
    owed, held, matched, index = pair.owed, pair.held, pair.matched, pair.owed_rows[0]
    step = step_of(owed + held)
    # A page number can follow a row.
    width = len(owed) - (
        owed[0].heading is None
        and not matched[-1]
        and not owed[-1].nil
        and len(owed) == len(headings.years_named(index)) + 1 > 2
    )
    totals = total_columns([cell.size for cell in owed], [cell.size for cell in held], step=step)
    columns = headings.columns(
        index, owed[:width], totals, pair.year_before if (pair.year_before or width) < width else None
    )
    if columns is None:
        return
    places, firm = headings.context(index)
    medical = headings.is_of_a_medical_plan(index)
    net = " ".join(row.label for row in headings.rows[index + 1 : index + 3] if says("net_movement", row.key))
    if not firm and headings.places_in(net) == {Scope.HOME}:
        places, firm = {Scope.HOME}, True
    unit = headings.unit(index)
    by_column = any(column.scope in (*PLACES, Scope.UNCLEAR) for column in columns)
    for place, column in enumerate(columns):
        is_unfunded = column.scope is Scope.UNFUNDED or (column.scope is Scope.HOME and owed[place].heading)
        if not owed[place].size or not (
            matched[place] or (not held[place].size and not held[place].worded and (totals or is_unfunded))
        ):
            continue
        scope, firm_scope = column.scope, True
        if scope in (Scope.UNSTATED, Scope.SCHEME, Scope.TOTAL) and not by_column:
            places = places - {Scope.HEALTH} if held[place].size else places
            if medical and len(columns) == len({column.lag for column in columns}):
                scope = Scope.HEALTH
            elif len(places) == 1:
                scope, firm_scope = next(iter(places)), firm
        funded_only = pair.funded[place].size if pair.funded else None
        yield Balance(
            owed[place].size,
            held[place].size,
            step,
            unit,
            column.lag,
            scope,
            firm_scope,
            index,
            tuple(headings.rows[row].span for row in pair.owed_rows),
            (headings.rows[pair.held_row].span,),
            checks,
            column.dated,
            funded_only,
            by_column,
            re.sub(r"\d", "", headings.rows[index].key),
            place in totals,
            place,
            cells=(owed[place], held[place]),
        )


def rolled_balances(headings: Headings, movements: list[Movement], printed: set[float]) -> Iterator[Balance]:
    """From the closing rows of two tables of movements, if their difference is printed in the note."""
    rows = headings.rows
    for owed in (movement for movement in movements if movement.kind == "obligation"):
        if says("opening", rows[owed.closing].key):
            continue
        cells = rows[owed.closing].amounts
        step = step_of(cells)
        partners = [
            other
            for other in movements
            if other.kind == "assets" and len(rows[other.closing].amounts) <= len(cells)
        ]
        for held in sorted(partners, key=lambda other: abs(other.closing - owed.closing))[:4]:
            held_cells = next(_aligned(rows[held.closing].amounts, cells))
            matched = [
                bool(a.size and b.size)
                and any(
                    round(abs(a.size - b.size) + slack, 4) in printed
                    for slack in (0, step, -step)[: 3 if abs(a.size - b.size) > 500 * step else 1]
                )
                for a, b in zip(cells, held_cells, strict=True)
            ]
            first = next((place for place, cell in enumerate(cells) if not cell.nil), 0)
            stated = 2 * sum(matched) >= sum(bool(cell.size) for cell in held_cells) and matched[first]
            # A note that limits a surplus to nothing need not print it. Its only two roll-forwards then stand alone.
            alone = (
                len(movements) == 2
                and owed.sums
                and held.sums
                and len(cells) == len(rows[held.closing].amounts)
            )
            if stated or alone:
                matched = matched if stated else [bool(cell.size) for cell in cells]
                opened = rows[owed.opening].amounts[0].size
                before = next(
                    (place for place, cell in enumerate(cells) if place and cell.size == opened), None
                )
                pair = Pair(cells, held_cells, (owed.closing,), held.closing, matched, year_before=before)
                yield from balances_of(headings, pair, (*[NET_STATED] * stated, ROLLS_FORWARD))
                break
