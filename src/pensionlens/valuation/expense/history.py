"""A plan's yearly history, from a file or synthetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from pensionlens.curves.curve import Curve
from pensionlens.errors import InputError
from pensionlens.valuation.checks import (
    FRACTIONAL_RATE_PCT,
    FRACTIONAL_SHARE_PCT,
    LARGEST_AMOUNT,
    RATE_RANGE_PCT,
    fraction_notes,
    require_between,
    require_rate,
)
from pensionlens.valuation.expense.bias import portfolio_return_pct
from pensionlens.valuation.user_table import UserTable

_BALANCES = ("obligation", "plan_assets")
_FLOWS = {"service_cost": 0, "contributions": -LARGEST_AMOUNT, "benefits_paid": 0}  # With their lower bounds.
_RATES = ("discount_rate_pct", "riskless_rate_pct", "expected_return_rate_pct")
# A balance that moves by more in a year, beyond its flows, has changed its unit or its scope.
_LARGEST_MULTIPLE = 10
_LIFE_YEARS, _ACCRUAL_YEARS, _FIRST_PAYMENT_YEAR = 20, 10, 9
_YEARLY_ACCRUAL = 100.0  # Of each future payment.
_EQUITY_SHARE_PCT, _EQUITY_RETURN_PCT, _EQUITY_SD_PCT, _RISKLESS_PCT = 60.0, 8.0, 16.0, 3.0
_DEFICIT_REPAIR_YEARS = 5


@dataclass(frozen=True)
class PlanYear:
    """Balances, the two market rates and the equity share are at the year's end, as are its cash flows.

    Of the first year only these opening values are used, and of the last only its balances and flows.
    """

    year: int
    obligation: float
    plan_assets: float
    discount_rate_pct: float | None = None
    riskless_rate_pct: float | None = None  # For one year.
    service_cost: float = 0.0
    contributions: float = 0.0  # Negative for a refund.
    benefits_paid: float = 0.0
    expected_return_rate_pct: float | None = None  # The one used for this year's expense.
    equity_share_pct: float | None = None

    def __post_init__(self) -> None:
        for name, lowest in (dict.fromkeys(_BALANCES, 0) | _FLOWS).items():
            require_between(f"{name} in {self.year}", getattr(self, name), lowest, LARGEST_AMOUNT)
        for name in _RATES:
            if getattr(self, name) is not None:
                require_rate(f"{name} in {self.year}", getattr(self, name))
        if self.equity_share_pct is not None:
            require_between(f"equity_share_pct in {self.year}", self.equity_share_pct, 0, 100)


def history_notes(history: Sequence[PlanYear]) -> list[str]:
    """The first rate of each kind that looks like a fraction, and every balance that looks like another unit."""
    notes = []
    for name in _RATES:
        notes += fraction_notes({f"{name} in {year.year}": getattr(year, name) for year in history})[:1]
    for opening, closing in pairwise(history):
        for name, inflow in zip(_BALANCES, (closing.service_cost, closing.contributions), strict=True):
            before, after = getattr(opening, name) + inflow, getattr(closing, name) + closing.benefits_paid
            if 0 < _LARGEST_MULTIPLE * min(before, after) < max(before, after):
                change = f"changes more than {_LARGEST_MULTIPLE}-fold in {closing.year}"
                notes.append(f"{name} {change}: check its units.")
    return notes


def read_plan_history(path: str | Path) -> list[PlanYear]:
    """A table with a row for each year, under the field names of `PlanYear`, in any order."""
    table = UserTable.read(path, ["year", *_BALANCES, *_FLOWS, *_RATES])
    years = table.numbers("year", 0, 9999, whole=True).sort_values(kind="stable")
    if len(years) < 2:
        remedy = "Add a row with the balances and rates at the end of the year before."
        raise InputError("one year-end gives no expense.", remedy, file=path)
    table.refuse(
        years.diff().fillna(1) != 1, "year", "does not follow the year before it.", "Give each year once."
    )
    columns = {name: table.numbers(name, 0, LARGEST_AMOUNT) for name in _BALANCES}
    for name, lowest in _FLOWS.items():
        columns[name] = _all_but(table, name, years.index[0], lowest, LARGEST_AMOUNT).fillna(0)
    for name in _RATES[:2]:
        columns[name] = _all_but(table, name, years.index[-1], *RATE_RANGE_PCT)
    columns[_RATES[2]] = table.numbers(_RATES[2], *RATE_RANGE_PCT, optional=True)
    columns["equity_share_pct"] = table.numbers("equity_share_pct", 0, 100, optional=True)
    # The riskless rate has stood this low for years, so it gets only a note.
    limits = dict.fromkeys(_RATES[::2], FRACTIONAL_RATE_PCT) | {"equity_share_pct": FRACTIONAL_SHARE_PCT}
    for name, limit in limits.items():
        if 0 < columns[name].abs().max() < limit:
            remedy = "Give percent: 4.5 for 4.5%."
            raise InputError("every value looks like a decimal.", remedy, file=path, column=name)
    rows = pd.DataFrame(columns).loc[years.index].to_dict("records")
    return [
        PlanYear(int(year), **{name: value for name, value in row.items() if pd.notna(value)})
        for year, row in zip(years, rows, strict=True)
    ]


def _all_but(table: UserTable, column: str, unused_row: int, low: float, high: float) -> pd.Series:
    """A column that may be empty only in the row where it plays no part."""
    table.text(column)
    values = table.numbers(column, low, high, optional=True)
    table.refuse(values.drop(unused_row).isna(), column, "is not a number.", "Fill it in, with 0 for none.")
    return values


def synthetic_history(seed: int = 0) -> list[PlanYear]:
    """The sponsor pays the service cost and a part of the deficit, and settles up at the end."""
    rng = np.random.default_rng(seed)
    discount_pct = 4.5 + np.cumsum(rng.normal(0, 0.4, _LIFE_YEARS + 1))
    equity_pct = rng.normal(_EQUITY_RETURN_PCT, _EQUITY_SD_PCT, _LIFE_YEARS + 1)
    earned_pct = portfolio_return_pct(_EQUITY_SHARE_PCT, equity_pct, _RISKLESS_PCT)
    expected_pct = portfolio_return_pct(_EQUITY_SHARE_PCT, _EQUITY_RETURN_PCT, _RISKLESS_PCT)
    payment_years = np.arange(_FIRST_PAYMENT_YEAR, _LIFE_YEARS + 1)

    history, pension, assets = [], 0.0, 0.0
    for year, rate_pct in enumerate(discount_pct.tolist()):
        annuity = float(
            Curve.flat(rate_pct).discount_factors(payment_years[payment_years > year] - year).sum()
        )
        paid = pension if year >= _FIRST_PAYMENT_YEAR else 0.0
        accrual = _YEARLY_ACCRUAL if 0 < year <= _ACCRUAL_YEARS else 0.0
        pension += accrual
        obligation, service_cost = pension * annuity, accrual * annuity
        unfunded = assets * (1 + float(earned_pct[year]) / 100) - paid
        repair = (obligation - service_cost - unfunded) / _DEFICIT_REPAIR_YEARS
        contributions = max(service_cost + repair, -unfunded, 0.0) if obligation or not year else -unfunded
        assets = unfunded + contributions
        flows = (service_cost, contributions, paid)
        history.append(PlanYear(year, obligation, assets, rate_pct, _RISKLESS_PCT, *flows, expected_pct))
    return history
