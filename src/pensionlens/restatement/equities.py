"""The user's equity index."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.domain.months import own_month_end
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.valuation.user_table import UserTable

_LEVEL_HEADERS = ("level", "adj close", "close", "value", "index", "price")
_LARGEST_STEP = 3.0  # No broad index has trebled, or lost two thirds, from one month to the next.


@dataclass(frozen=True)
class EquityIndex:
    label: str
    levels: pd.Series  # The last of each month, by month-end.
    notes: tuple[str, ...] = ()

    def growth(self, from_months: pd.Series, to_month: pd.Timestamp) -> pd.Series:
        """Missing where the index lacks the starting month."""
        if to_month not in self.levels.index:
            span = f"{self.levels.index[0]:%Y-%m} to {self.levels.index[-1]:%Y-%m}"
            problem = f"the equity index has no level for {to_month:%Y-%m}; it runs from {span}."
            raise InputError(problem, "Add that month, or project to one that it has.", file=self.label)
        starts = self.levels.reindex(from_months).set_axis(from_months.index)
        return self.levels[to_month] / starts


def _dates(table: UserTable, text: pd.Series) -> pd.Series:
    try:
        return table.table.dates(text).or_refuse(table.label, "a date")
    except InputError as error:
        remedy = "Write the dates as 2024-06-30."
        raise InputError(error.problem, remedy, file=error.file, row=error.row, column=error.column) from None


def read_equity_index(file: InputFile) -> EquityIndex:
    """Daily or monthly levels, in any order. A day without a level is a holiday."""
    table = UserTable.read(file.path, ["date", *_LEVEL_HEADERS])
    headers = [name for name in table.table.cells.columns if name]
    named = [name for name in _LEVEL_HEADERS if table.has(name)]
    dated = table.table.require("date", "An equity index has the columns date and level.")
    column = next(
        iter(named or ([name for name in headers if name != dated.name] * (len(headers) == 2))), "level"
    )
    table.table.require(column, "An equity index has the columns date and level.")

    days, levels = _dates(table, dated), table.numbers(column, -np.inf, np.inf, optional=True)
    table.refuse(levels <= 0, column, "is not an index level.", "Give levels, not returns.")
    table.refuse(days.isna() & levels.notna(), "date", "is not a date.", "Fill it in.")
    points = pd.DataFrame({"day": days, "level": levels}).dropna().drop_duplicates()
    if points.empty:
        raise InputError("the equity index has no levels.", "Fill them in.", file=table.label, column=column)
    table.refuse(
        points["day"].duplicated(), "date", "has two different levels.", "Give one index, and one row a date."
    )

    points = (
        points.assign(month=own_month_end(points["day"]))
        .sort_values("day")
        .drop_duplicates("month", keep="last")
    )
    in_turn = points["month"].diff() <= pd.Timedelta(days=31)
    jumps = in_turn & (np.log(points["level"]).diff().abs() > np.log(_LARGEST_STEP))
    remedy = "Give levels on one base, not returns."
    table.refuse(jumps, column, "is too far from the month before to be the same index.", remedy)
    early = points["day"] < points["month"] - pd.Timedelta(days=7)
    notes = [
        f"In {early.sum():,} of its {len(points):,} months the last level is over a week before the month's end."
    ]
    return EquityIndex(file.label, points.set_index("month")["level"], tuple(notes * bool(early.any())))
