"""Tables that roll the obligation or the assets forward from one year-end to the next."""

from dataclasses import dataclass
from typing import Literal

from pensionlens.filings.layout.grid import Row
from pensionlens.filings.wording import says

_MOST_ROWS = 24


@dataclass(frozen=True)
class Movement:
    """The indices of the opening and closing rows."""

    kind: Literal["obligation", "assets"]
    opening: int
    closing: int


def find_movements(rows: list[Row]) -> list[Movement]:
    """Runs of rows whose first column sums to its last row, and that pay benefits or name themselves."""
    found = []
    for opening, row in enumerate(rows):
        if not row.amounts or not (
            says("opening", row.key)
            or says("closing", row.key)
            or says("obligation", row.key)
            or says("assets", row.key)
        ):
            continue
        closing = _closing_row(rows, opening)
        if closing is None:
            continue
        keys = [between.key for between in rows[opening + 1 : closing]]
        owed = any(says("obligation_movement", key) for key in keys)
        held = any(says("asset_movement", key) for key in keys)
        ends = row.key + rows[closing].key
        if owed and held and any(says("benefits_paid", key) for key in keys) and "net" not in ends:
            # Expenses can be charged to the assets as a service cost, and an employer can pay unfunded pensions.
            owed, held = "assets" not in ends and "obligation" in ends, "assets" in ends
        if (
            owed != held
            and not says("net_movement", ends)
            and (owed or "assets" in ends or any(says("benefits_paid", key) for key in keys))
        ):
            found.append(Movement("obligation" if owed else "assets", opening, closing))
    return found


def _closing_row(rows: list[Row], opening: int) -> int | None:
    total = rows[opening].amounts[0].value
    for index in range(opening + 1, min(opening + _MOST_ROWS, len(rows))):
        row = rows[index]
        if not row.amounts:
            continue
        cell = row.amounts[0]
        if index > opening + 2 and cell.value and abs(cell.value - total) <= 2.01 * 10.0**-cell.decimals:
            return index
        if index > opening + 2 and says("closing", row.key):
            return index if says("opening", rows[opening].key) else None
        if says("opening", row.key):
            return None
        if row.key:
            total += cell.value
    return None


def flows(rows: list[Row], movements: list[Movement], obligation: float) -> dict[str, tuple[float, Row]]:
    """Service cost, interest and benefits paid, from the column that rolls forward to this obligation."""
    for movement in movements:
        closing = rows[movement.closing].amounts
        place = next(
            (place for place, cell in enumerate(closing) if abs(cell.size - obligation) < 1e-6), None
        )
        if movement.kind != "obligation" or place is None:
            continue
        # Empty cells are lost, so only a full row shows which column a figure is in.
        full = [
            row for row in rows[movement.opening + 1 : movement.closing] if len(row.amounts) == len(closing)
        ]
        found = {}
        for column in ("service_cost", "interest_cost", "benefits_paid"):
            named = [row for row in rows[movement.opening + 1 : movement.closing] if says(column, row.key)]
            if named and all(row in full for row in named) and (len(named) == 1 or column == "benefits_paid"):
                found[column] = (sum(row.amounts[place].size for row in named), named[0])
        return found
    return {}
