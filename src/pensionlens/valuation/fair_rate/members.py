"""A plan's members, from a file or synthetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pensionlens.curves.curve import Floats
from pensionlens.errors import InputError
from pensionlens.valuation.user_table import UserTable

STATUSES = ("active", "deferred", "retired")
_COLUMNS = ("status", "age", "salary", "service_years", "pension", "count")
_OLDEST_AGE, _YOUNGEST_IN_SERVICE, _LARGEST = 120, 14, 1e12


@dataclass(frozen=True)
class PlanMembers:
    """Totals by whole age, from age 0. Benefits are linear in these, so grouping loses nothing."""

    actives: Floats
    payroll: Floats
    salary_years: Floats  # Salary times service.
    deferred_pensions: Floats
    pensions: Floats
    note: str = ""  # Anything that a user of these members must be told.

    @classmethod
    def from_rows(
        cls,
        status: Sequence[str],
        age: Sequence[float],
        *,
        salary: Sequence[float] | float = 0.0,
        service_years: Sequence[float] | float = 0.0,
        pension: Sequence[float] | float = 0.0,
        count: Sequence[float] | float = 1.0,
        note: str = "",
    ) -> "PlanMembers":
        """Amounts are yearly and per head. Ages are rounded to the nearest year."""
        statuses = np.asarray(status)
        try:
            numbers = np.array(np.broadcast_arrays(age, salary, service_years, pension, count), dtype=float)
            fits = numbers.shape == (5, len(statuses)) and len(statuses) > 0
        except ValueError:
            fits = False
        if not fits or not np.isin(statuses, STATUSES).all():
            raise InputError(
                f"each member needs an age, numeric amounts and a status: {', '.join(STATUSES)}."
            )
        ages, salaries, services, pensions, counts = numbers
        if not ((numbers >= 0) & (numbers <= _LARGEST)).all() or ages.max() > _OLDEST_AGE:
            raise InputError("a member's age or amount is missing, negative or too large.", "Use 0 for none.")

        def by_age(wanted: str, amounts: Floats | float) -> Floats:
            weights = (statuses == wanted) * counts * amounts
            return np.bincount(np.floor(ages + 0.5).astype(int), weights, _OLDEST_AGE + 1).astype(np.float64)

        return cls(
            by_age("active", 1.0),
            by_age("active", salaries),
            by_age("active", salaries * services),
            by_age("deferred", pensions),
            by_age("retired", pensions),
            note,
        )


def read_plan_members(path: str | Path) -> PlanMembers:
    """A table of status and age, with salary and service_years or a pension, and optionally a count."""
    table = UserTable.read(path, _COLUMNS)
    status = table.text("status").str.casefold()
    table.refuse(~status.isin(STATUSES), "status", "is not a status.", f"Give one of {', '.join(STATUSES)}.")
    age, active = table.numbers("age", 0, _OLDEST_AGE), status == "active"
    amounts = {}
    for name, needed in {"salary": active, "service_years": active, "pension": ~active}.items():
        if needed.any():
            table.text(name)
        values = table.numbers(name, 0, _LARGEST, optional=True)
        table.refuse(
            needed & values.isna(), name, "is not a number, and this status needs one.", "Fill it in."
        )
        amounts[name] = values.fillna(0)
    too_long = active & (amounts["service_years"] > age - _YOUNGEST_IN_SERVICE)
    table.refuse(too_long, "service_years", "is too long for the member's age.", "Give it in years.")
    notes = table.notes(_COLUMNS)
    if (active & (amounts["pension"] > 0)).any():
        notes.append("The pension of an active member is not read: salary and service give it.")
    if table.has("count"):
        amounts["count"] = table.numbers("count", 0, _LARGEST)
    else:
        notes.append(f"{table.label} has no column 'count', so each row is one member.")
    return PlanMembers.from_rows(status, age, note=" ".join(notes), **amounts)


def synthetic_members() -> PlanMembers:
    """A made-up mature plan of about 1,000 active, 300 deferred and 600 retired members."""
    working, deferred, retired = np.arange(28, 65), np.arange(35, 65), np.arange(60, 96)
    ages = np.concatenate([working, deferred, retired])
    status = np.repeat(STATUSES, [len(working), len(deferred), len(retired)])
    counts = [
        38 - 0.6 * (working - 28),
        np.full(len(deferred), 10),
        30 * np.exp(-(((retired - 68) / 13) ** 2)),
    ]
    return PlanMembers.from_rows(
        status.tolist(),
        ages.tolist(),
        salary=(45_000 * 1.01 ** (ages - 28)).tolist(),
        service_years=(0.7 * (ages - 28)).tolist(),
        pension=np.where(status == "deferred", 4_000, 22_000 * 0.975 ** (ages - 65)).tolist(),
        count=np.concatenate(counts).tolist(),
        note="Synthetic data: the members are made up.",
    )
