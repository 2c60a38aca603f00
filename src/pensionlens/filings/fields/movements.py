"""Tables that roll the obligation or the assets forward from one year-end to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pensionlens.filings.fields.declared import FIELDS, Field
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.layout.grid import Row, lead
from pensionlens.filings.wording import says, squash

_MOST_ROWS = 24


@dataclass(frozen=True)
class Movement:
    """The indices of the opening and closing rows, and whether the first column `sums` to the last digit."""

    kind: Literal["obligation", "assets"]
    opening: int
    closing: int
    sums: bool


def find_movements(rows: list[Row]) -> list[Movement]:
    """Runs of rows whose first column sums to its last row, and that pay benefits or name themselves."""
    found = []
    for opening, row in enumerate(rows):
        if not row.amounts or not (
            says("opening", row.key)
            or says("closing", row.key)
            or FIELDS["obligation"].is_in(row.key)
            or FIELDS["plan_assets"].is_in(row.key)
        ):
            continue
        closing = _closing_row(rows, opening)
        if closing is None:
            continue
        keys = [between.key for between in rows[opening + 1 : closing]]
        owed = any(says("obligation_movement", key) for key in keys)
        held = any(says("asset_movement", key) for key in keys)
        ends = row.key + rows[closing].key
        if owed and held and any(FIELDS["benefits_paid"].is_in(key) for key in keys) and "net" not in ends:
            # Expenses can be charged to the assets as a service cost, and an employer can pay unfunded pensions.
            owed, held = "assets" not in ends and "obligation" in ends, "assets" in ends
        title = squash(" ".join(words.text for words in row.above[-5:]))
        if (
            owed != held
            and not says("net_movement", ends)
            and (
                owed
                or "assets" in ends
                or says("scheme_assets", title)
                or any(FIELDS["benefits_paid"].is_in(key) for key in keys)
            )
        ):
            found.append(
                Movement(
                    "obligation" if owed else "assets", opening, closing, _sums(rows[opening : closing + 1])
                )
            )
    return found


def _closing_row(rows: list[Row], opening: int) -> int | None:
    total = rows[opening].amounts[0].value
    for index in range(opening + 1, min(opening + _MOST_ROWS, len(rows))):
        row = rows[index]
        if not row.amounts:
            continue
        cell = row.amounts[0]
        is_a_flow = FIELDS["benefits_paid"].is_in(row.key) or "contribution" in row.key
        is_a_subtotal = not row.key and any(
            says("closing", later.key) for later in rows[index + 1 : index + 4]
        )
        if (
            index > opening + 2
            and not (is_a_flow or is_a_subtotal)
            and cell.value
            and abs(cell.value - total) <= 2.01 * 10.0**-cell.decimals
        ):
            return index
        if index > opening + 2 and (says("closing", row.key) or (cell.nil and says("year_end", row.key))):
            return index if says("opening", rows[opening].key) else None
        if says("opening", row.key):
            return None
        if row.key:
            total += cell.value
    return None


def flow(field: Field, rows: list[Row], movements: list[Movement], balance: float) -> list[tuple[Row, Cell]]:
    """The field's cells in the column that rolls forward to this balance."""
    for opening, closing, place in _roll_forwards(rows, movements, balance):
        keys = {index: rows[index].key for index in range(opening + 1, closing)}
        named = [
            index
            for index, key in keys.items()
            if not field.unless.search(key)
            and (field.is_in(key) or field.names(squash(lead(rows, index)) + key))
        ]
        named = [index for index in named if field.prefer.search(keys[index])] or named
        if not named or (len(named) > 1 and not field.summed):
            continue
        # Bare text loses empty cells, so only a full row, or the column's sum, shows where a figure stands.
        full = all(len(rows[index].amounts) == len(rows[closing].amounts) for index in named)
        if not full and (
            place or not all(rows[index].amounts for index in named) or not _sums(rows[opening : closing + 1])
        ):
            continue
        found = [(rows[index], rows[index].amounts[place]) for index in named]
        if any(cell.worded for _, cell in found) or _includes_members(rows, keys, named):
            continue
        whole = sum(cell.size for _, cell in found) / 2
        totals = [one for one in found if len(found) > 2 and abs(one[1].size - whole) < 1e-6]
        return totals[:1] or found
    return []


def _roll_forwards(
    rows: list[Row], movements: list[Movement], balance: float
) -> Iterator[tuple[int, int, int]]:
    """The opening row, the closing row and the column of each roll-forward that ends at the balance."""
    openings = {movement.closing: movement.opening for movement in movements}
    for closing, row in enumerate(rows):
        if not (closing in openings or says("closing", row.key)) or not balance:
            continue
        place = next(
            (place for place, cell in enumerate(row.amounts) if abs(cell.size - balance) < 1e-6), None
        )
        if place is None:
            continue
        above = range(closing - 2, max(closing - 2 * _MOST_ROWS, -1), -1)
        starts = (
            index for index in above if says("opening", rows[index].key) or says("closing", rows[index].key)
        )
        if (opening := openings.get(closing, next(starts, None))) is not None:
            yield opening, closing, place


def _sums(rows: list[Row]) -> bool:
    cells = [row.amounts[0] for row in rows if row.amounts and row.key]
    return abs(sum(cell.value for cell in cells[:-1]) - cells[-1].value) <= 10.0 ** -cells[-1].decimals * 1.01


def _includes_members(rows: list[Row], keys: dict[int, str], named: list[int]) -> bool:
    """A row called just "Contributions" has the members' in it, if the note shows theirs only in another table."""
    if not any(says("anyones_contributions", keys[index]) for index in named):
        return False
    theirs = [
        index
        for index, row in enumerate(rows)
        if "contribution" in row.key and says("members", row.key) and row.cells[0].value
    ]
    return bool(theirs) and not keys.keys() & theirs
