"""The value and range to expect of an assumption, from what is known of a sponsor and with no peers."""

from dataclasses import asdict, dataclass, fields
from datetime import date

import numpy as np
import pandas as pd

from pensionlens.curves.quote import month_end_of
from pensionlens.domain.columns import LIFE_EXPECTANCIES
from pensionlens.errors import InputError
from pensionlens.references import wording
from pensionlens.references.estimates import estimate

ASSUMPTIONS = (
    "discount_rate",
    "rpi_rate",
    "inflation_rate",
    "cpi_rate",
    "salary_growth_rate",
    *LIFE_EXPECTANCIES,
)
_NO_ESTIMATE = {
    **dict.fromkeys(("value", "low", "high", "scale", "reference_value"), np.nan),
    **{"reference": "", "count": 0, "thin": False},
}


@dataclass(frozen=True)
class Known:
    """What is known of one sponsor at one date. Each field is the column of `scheme_years` of that name."""

    duration_years: float | None = None
    benchmark_rate_pct: float | None = None
    benchmark_source: str = ""  # As `Quote.source`. Blank for the user's own AA yield.
    market_rpi_pct: float | None = None
    rpi_rate_pct: float | None = None
    cpi_rate_pct: float | None = None
    inflation_rate_pct: float | None = None
    life_expectancy_age: float | None = None
    life_expectancy_future_years: float | None = None


@dataclass(frozen=True)
class Expected:
    """In the assumption's own unit: percent, or years from the sponsor's own age."""

    value: float
    low: float  # From here to `high` lie nine sponsors in ten.
    high: float
    scale: float  # The standard deviation behind the range.
    reference: str  # What the value is built on, in words.
    reference_value: float | None
    count: int  # Of the figures that the usual gap was measured on.
    thin: bool  # The evidence is scant or old, and the range is wider for it.
    evidence: str


@dataclass(frozen=True)
class NoReference:
    reason: str


def expected(name: str, year_end: date | str, currency: str, known: Known) -> Expected | NoReference:
    """What sponsors typically report for `name`, which is one of `ASSUMPTIONS`."""
    _refuse_unknown(name)
    rows = pd.DataFrame([asdict(known)]).assign(month_end=month_end_of(year_end), currency=currency.upper())
    estimates = estimate(name, _finite(rows), currency.upper())
    found = None if estimates is None else estimates.iloc[0]
    if found is None or np.isnan(found["value"]):
        return NoReference(wording.reason(name, found, rows.iloc[0]))
    figures = found[list(_NO_ESTIMATE)].to_dict()
    return Expected(**figures, evidence=wording.evidence(name, found, rows.iloc[0]))


def expected_values(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """`expected` for many rows, which have `month_end`, `currency` and any of `Known`'s fields.

    The columns are `Expected`'s fields but `evidence`. Where there is no reference the figures are blank.
    """
    _refuse_unknown(name)
    used = ["month_end", "currency", *(field.name for field in fields(Known))]
    known = _finite(rows.reindex(columns=used).reset_index(drop=True))
    parts = [pd.DataFrame(_NO_ESTIMATE, known.index)]
    for currency, group in known.dropna(subset="month_end").groupby("currency"):
        if (found := estimate(name, group, str(currency))) is not None:
            parts.append(found.loc[found["value"].notna(), list(_NO_ESTIMATE)])
    every = pd.concat(parts)
    return every[~every.index.duplicated(keep="last")].sort_index().set_axis(rows.index)


def typical_rate_pct(
    benchmark_rate_pct: float,
    year_end: date | str,
    currency: str,
    benchmark_source: str = "",
    duration_years: float | None = None,
) -> float | None:
    """What sponsors typically report, given the benchmark at their duration. None where that is not known."""
    known = Known(duration_years, benchmark_rate_pct, benchmark_source)
    found = expected("discount_rate", year_end, currency, known)
    return found.value if isinstance(found, Expected) else None


def _finite(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.replace([np.inf, -np.inf], np.nan)


def _refuse_unknown(name: str) -> None:
    if name not in ASSUMPTIONS:
        raise InputError(
            f"'{name}' is no assumption with a reference.", f"Choose from {', '.join(ASSUMPTIONS)}."
        )
