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
    as_percent, as_decimal = rates.values, _times_100(bare).fillna(rates.values)
    values, other = (as_decimal, as_percent) if unit == "decimal" else (as_percent, as_decimal)
    odd = (
        bare.abs() > _SURELY_PERCENT_ABOVE
        if unit == "decimal"
        else (bare != 0) & (bare.abs() < _SURELY_PERCENT_ABOVE)
    )
    if not odd.any():
        return InPercent(values, unit, no_problems())

    trusted = values.mask(odd)
    by_scheme, by_currency = (
        trusted.groupby(rows[key]).transform("median") for key in ("scheme_id", "currency")
    )
    usual = by_scheme.fillna(by_currency)
    is_near = (values - usual).abs() <= _FAR_PCT
    fits_other = odd & ~is_near & (other / usual).between(1 / _NEAR_FACTOR, _NEAR_FACTOR)
    is_tiny = (
        odd & ~is_near & (values.abs() < _SURELY_DECIMAL_BELOW) & ~rows["currency"].isin(LOW_RATE_CURRENCIES)
    )
    doubts = pd.Series(_MAY_BE_DECIMAL, values.index, dtype="str").where(is_tiny)
    if not is_stated:
        mixed = "a percentage among decimals" if unit == "decimal" else "a decimal among percentages"
        values, doubts = (
            values.mask(fits_other, other),
            doubts.mask(fits_other, f"is {mixed}, and was read as one"),
        )
    return InPercent(values, unit, doubts.dropna())


def shares_in_percent(shares: Parsed, schemes: pd.Series, *, is_percent: bool) -> InPercent:
    bare = _bare(shares)
    if not is_percent and bare.count() > shares.values.count() / 2 and bare[bare > 0].median() <= 1:
        return InPercent(_times_100(bare).fillna(shares.values), "decimal", no_problems())
    small = (bare > 0) & (bare < 1)
    others = shares.values[~small & schemes.isin(schemes[small].unique())]
    usual = schemes[small].map(others.groupby(schemes[others.index]).median()).astype("float64")
    mixed = usual.index[(usual > 20) & (100 * bare[small] / usual).between(1 / 2, 2)]
    return InPercent(shares.values, "percent", pd.Series(_MAY_BE_DECIMAL, mixed, dtype="str"))


def _bare(numbers: Parsed) -> pd.Series:
    """The values whose cells have no % sign."""
    return numbers.values if numbers.in_percent is None else numbers.values.mask(numbers.in_percent)


def _times_100(decimals: pd.Series) -> pd.Series:
    # Rounded so that 0.0425 and 4.25 give the same float.
    return (decimals * 100).round(12)
