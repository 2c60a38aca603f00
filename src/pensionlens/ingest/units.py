"""Whether rates and shares are in percent or in decimals, and the cells that differ from their column."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.tabular.sheet import no_problems
from pensionlens.tabular.values import Parsed

# Rates here have stood near zero, where 0.05 can be a percentage.
LOW_RATE_CURRENCIES = ("CHF", "JPY")

# A rate of 0.10 to 0.25 could be 10% to 25%, or a Swiss or Japanese rate in percent.
_SURELY_DECIMAL_BELOW, _SURELY_PERCENT_ABOVE = 0.10, 0.25
_LOW_RATE_DECIMAL_BELOW = 0.04
_NEAR_FACTOR = 3
_FAR_PCT = 1.0
_MAY_BE_DECIMAL = "is so small that it may be a decimal, but was read as percent"
# By the column's unit, the doubt about a small rate that was multiplied by 100, and about one that was not.
_TOO_SMALL = {
    "percent": ("is a decimal among percentages, and was read as one", _MAY_BE_DECIMAL),
    "decimal": (
        "is 100 times too small for the other rates, and was multiplied by 100",
        "is so small that it may have been divided by 100 twice",
    ),
}


@dataclass(frozen=True)
class InPercent:
    values: pd.Series
    unit: str
    doubts: pd.Series  # Only for the rows that have one.


def infer_rate_unit(rates: Parsed, currencies: pd.Series, file: str, fallback: str | None = None) -> str:
    """`fallback` settles a column that does not say; without one, that is an error."""
    bare = _bare(rates)
    sizes = bare[bare != 0].abs().dropna()
    if len(sizes) <= rates.values.count() - bare.count():
        return "percent"  # Most cells say so.
    median = sizes.median()
    if median > _SURELY_PERCENT_ABOVE:
        return "percent"
    is_low_rate = currencies[sizes.index].isin(LOW_RATE_CURRENCIES).mean() > 0.5
    # Small percentages run on past 0.10 with no break; decimals mixed with percentages do not.
    runs_on = sizes.between(_SURELY_PERCENT_ABOVE, 1, inclusive="right").mean() > 0.2
    if median < (_LOW_RATE_DECIMAL_BELOW if is_low_rate else _SURELY_DECIMAL_BELOW) and not runs_on:
        return "decimal"
    if fallback:
        return fallback
    problem = f"rates around {median:g} could be percent or decimals."
    remedy = 'Set rate_unit = "percent" or "decimal" under [schemes].'
    raise InputError(problem, remedy, file=file, column=str(rates.text.name), setting="rate_unit")


def rates_in_percent(
    rates: Parsed, unit: str, rows: Mapping[str, pd.Series], *, is_stated: bool
) -> InPercent:
    """A cell that only fits its scheme's or currency's rates in the other unit is doubted.

    It is read in that unit, unless the study states the unit.
    """
    bare = _bare(rates)
    if unit == "percent":
        values, doubts = rates.values, no_problems()
    else:
        values = _times_100(bare).fillna(rates.values)
        odd = bare.abs() > _SURELY_PERCENT_ABOVE
        fitting = _fit_only_as(rates.values, values, odd & (not is_stated), rows)[0]
        values = values.mask(fitting, rates.values)
        doubts = _phrase("is a percentage among decimals, and was read as one", fitting)
    # Among decimals, this finds a rate that was divided by 100 twice.
    small = (values != 0) & (values.abs() < _SURELY_PERCENT_ABOVE)
    if not small.any():
        return InPercent(values, unit, doubts)
    larger = _times_100(values)
    fitting, is_far = _fit_only_as(larger, values, small, rows)
    fitting &= bare.notna() & (not is_stated)
    is_tiny = is_far & (values.abs() < _SURELY_DECIMAL_BELOW) & ~rows["currency"].isin(LOW_RATE_CURRENCIES)
    mended, unmended = _TOO_SMALL[unit]
    doubts = pd.concat([doubts, _phrase(mended, fitting), _phrase(unmended, is_tiny & ~fitting)])
    return InPercent(values.mask(fitting, larger), unit, doubts.sort_index())


def _fit_only_as(
    other: pd.Series, values: pd.Series, odd: pd.Series, rows: Mapping[str, pd.Series]
) -> tuple[pd.Series, pd.Series]:
    """Among the `odd` values: those that fit the usual rate only as `other`, and all that are far from it."""
    if not odd.any():
        return odd, odd
    trusted = values.mask(odd)
    by_scheme, by_currency = (
        trusted.groupby(rows[key]).transform("median") for key in ("scheme_id", "currency")
    )
    usual = by_scheme.fillna(by_currency)
    is_far = odd & ~((values - usual).abs() <= _FAR_PCT)
    return is_far & (other / usual).between(1 / _NEAR_FACTOR, _NEAR_FACTOR), is_far


def _phrase(doubt: str, doubted: pd.Series) -> pd.Series:
    return pd.Series(doubt, doubted.index[doubted], dtype="str")


def shares_in_percent(shares: Parsed, schemes: pd.Series, *, is_percent: bool) -> InPercent:
    bare = _bare(shares)
    if not is_percent and bare.count() > shares.values.count() / 2 and bare[bare > 0].median() <= 1:
        return InPercent(_times_100(bare).fillna(shares.values), "decimal", no_problems())
    small = (bare > 0) & (bare < 1)
    if not small.any():
        return InPercent(shares.values, "percent", no_problems())
    others = shares.values[~small & schemes.isin(schemes[small].unique())]
    usual = schemes[small].map(others.groupby(schemes[others.index]).median()).astype("float64")
    mixed = usual.index[(usual > 20) & (100 * bare[small] / usual).between(1 / 2, 2)]
    return InPercent(shares.values, "percent", pd.Series(_MAY_BE_DECIMAL, mixed, dtype="str"))


def sensitivities_in_percent(sizes: Parsed, decimal_below: float, unit: str | None) -> InPercent:
    """With no `unit`, a column whose median is under `decimal_below` is in decimals."""
    bare = _bare(sizes)
    if unit is None:
        is_small = bare.count() > sizes.values.count() / 2 and bare[bare != 0].abs().median() < decimal_below
        unit = "decimal" if is_small else "percent"
    if unit == "decimal":
        return InPercent(_times_100(bare).fillna(sizes.values), unit, no_problems())
    return InPercent(sizes.values, unit, _phrase(_MAY_BE_DECIMAL, (bare != 0) & (bare.abs() < decimal_below)))


def _bare(numbers: Parsed) -> pd.Series:
    """The values whose cells have no % sign."""
    return numbers.values if numbers.in_percent is None else numbers.values.mask(numbers.in_percent)


def _times_100(decimals: pd.Series) -> pd.Series:
    # Rounded so that 0.0425 and 4.25 give the same float.
    return (decimals * 100).round(12)
