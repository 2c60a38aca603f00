"""The salary model's parameters from yearly series: sections 3.1 and 3.3."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype

from pensionlens.errors import InputError, did_you_mean
from pensionlens.valuation.checks import LARGEST_AMOUNT, require_between
from pensionlens.valuation.salary.capm import SalaryRisk
from pensionlens.valuation.user_table import UserTable

# No run of years keeps wages or prices this still, in percent. Shares always move by more than 1.
_FRACTIONAL_GROWTH = 0.3
_FEWEST_PAIRS = 10
_NO_VARIATION_PCT = 1e-9


@dataclass(frozen=True)
class SeriesLayout:
    market: str = "market"
    salary: str = "salary"
    prices: str | None = None  # Without prices, the series are taken to be real.
    names_in: str | None = (
        None  # For a long table: the column that names each row's series. Numbers are in `value`.
    )
    growth: bool = False  # The numbers are yearly changes in percent, and not index levels.
    dividend_yield_pct: float = 0.0  # For a market series without dividends.


def read_real_growth(
    path: str | Path, layout: SeriesLayout, first_year: int | None = None, last_year: int | None = None
) -> pd.DataFrame:
    """`market_pct` and `salary_pct` by year. By default, over the years that all the series cover."""
    require_between("the dividend yield", layout.dividend_yield_pct, 0, 20, "Give it in percent.")
    names = [layout.market, layout.salary, *filter(None, [layout.prices])]
    table = UserTable.read(path, ["year", *([layout.names_in, "value"] if layout.names_in else names)])
    growth = pd.concat(
        [_log_growth_pct(table, name, layout) for name in names], axis="columns", keys=range(len(names))
    )
    covered = growth.dropna().index
    if covered.empty:
        raise InputError("the series have no year of growth in common.", "Check the years.", file=table.label)
    first = covered.min() if first_year is None else first_year
    last = covered.max() if last_year is None else last_year
    if not covered.min() <= first <= last <= covered.max():
        problem = f"the series give growth for {covered.min()} to {covered.max()}, not for {first} to {last}."
        raise InputError(problem, "Choose years within those.", file=table.label)
    growth = growth.reindex(pd.RangeIndex(first, last + 1, name="year"))
    for at, name in enumerate(names):
        if (gaps := growth[at].isna()).any():
            problem = f"'{name}' has no growth for {gaps.idxmax()}."
            raise InputError(problem, "Fill the gap, or choose years on one side of it.", file=table.label)
    inflation = growth[2] if layout.prices else 0
    dividends = 100 * np.log1p(layout.dividend_yield_pct / 100)
    return pd.DataFrame(
        {"market_pct": growth[0] + dividends - inflation, "salary_pct": growth[1] - inflation}
    )


def _log_growth_pct(table: UserTable, name: str, layout: SeriesLayout) -> pd.Series:
    column = name
    if layout.names_in:
        labels, column = table.text(layout.names_in), "value"
        if not (rows := labels.str.casefold() == name.casefold()).any():
            remedy = did_you_mean(name, labels.unique()) or f"It has {', '.join(labels.unique()[:10])}."
            raise InputError(
                f"there is no series '{name}'.", remedy, file=table.label, column=layout.names_in
            )
        table = table.only(rows)
    table.table.require(column, "Name the series with --market, --salary and --prices.")
    years = table.numbers("year", 1000, 3000, whole=True).astype("int64")
    table.refuse(
        years.duplicated(), "year", "stands twice.", "Give one row a year; for a long table, use --names-in."
    )
    values = table.numbers(column, -LARGEST_AMOUNT, LARGEST_AMOUNT, optional=True)
    if layout.growth:
        table.refuse(values <= -100, column, "is a fall of 100% or more.", "Correct it.")
        if 0 < values.abs().max() < (1 if name == layout.market else _FRACTIONAL_GROWTH):
            problem, remedy = "the changes look like fractions.", "Give them in percent: 7.5 for 7.5%."
            raise InputError(problem, remedy, file=table.label, column=column)
        return 100 * np.log1p(values.set_axis(years) / 100)
    table.refuse(values <= 0, column, "is not an index level.", "If these are yearly changes, pass --growth.")
    levels = values.set_axis(years).reindex(range(years.min(), years.max() + 1))
    return 100 * np.log(levels).diff()


@dataclass(frozen=True)
class SalaryEstimate:
    risk: SalaryRisk
    first_year: int
    last_year: int
    pairs: tuple[int, ...]  # The years behind each lag's correlation.
    correlation_errors: tuple[float, ...]  # 1 / sqrt(pairs).
    beta_error: float  # From those errors alone, taken as independent.


def estimate_salary_risk(market_pct: pd.Series, salary_pct: pd.Series, lags: int = 4) -> SalaryEstimate:
    """Both series hold real log growth in percent, indexed by year."""
    require_between("the number of lags", lags, 0, 20)
    if not all(each.index.is_unique and is_integer_dtype(each.index) for each in (market_pct, salary_pct)):
        raise InputError("the series are not indexed by year.", "Index each by whole years, each year once.")
    growth = pd.DataFrame({"market": market_pct, "salary": salary_pct}).sort_index()
    if len(growth) < lags + _FEWEST_PAIRS:
        problem = f"{len(growth)} years of growth are too few for {lags} lags."
        raise InputError(problem, f"Give at least {lags + _FEWEST_PAIRS}, or use fewer lags.")
    growth = growth.reindex(range(growth.index[0], growth.index[-1] + 1))
    if not (known := np.isfinite(growth).all(axis="columns")).all():
        raise InputError(f"the series have no growth for {known.idxmin()}.", "Give an unbroken run of years.")
    for name, sd_pct in growth.std().items():
        if sd_pct < _NO_VARIATION_PCT:
            raise InputError(f"the {name} series grows alike in every year, so it has no correlation.")

    market, salary = growth["market"], growth["salary"]
    risk = SalaryRisk(
        market_mean_pct=float(market.mean()),
        market_sd_pct=float(market.std()),
        salary_sd_pct=float(salary.std()),
        correlations=tuple(float(salary.corr(market.shift(lag))) for lag in range(lags + 1)),
        salary_mean_pct=float(salary.mean()),
    )
    pairs = tuple(len(growth) - lag for lag in range(lags + 1))
    errors = tuple(1 / math.sqrt(count) for count in pairs)
    beta_error = risk.salary_sd_pct / risk.market_sd_pct * math.hypot(*errors)
    return SalaryEstimate(risk, int(growth.index[0]), int(growth.index[-1]), pairs, errors, beta_error)
