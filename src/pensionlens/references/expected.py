"""The value and range to expect of an assumption, from what is known of a sponsor and with no peers."""

from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
import pandas as pd

from pensionlens.curves.quote import month_end_of
from pensionlens.domain.columns import LIFE_EXPECTANCIES
from pensionlens.references.builtin import PRACTICE_TABLE, read_builtin
from pensionlens.references.life import ons_for

ASSUMPTIONS = (
    "discount_rate",
    "rpi_rate",
    "inflation_rate",
    "cpi_rate",
    "salary_growth_rate",
    *LIFE_EXPECTANCIES,
)
RANGE_SCALES = 1.645  # The range holds nine sponsors in ten.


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
    count: int
    thin: bool  # The evidence is scant or old, and the range is wider for it.
    evidence: str


@dataclass(frozen=True)
class NoReference:
    reason: str


def expected(name: str, year_end: date | str, currency: str, known: Known) -> Expected | NoReference:
    """What sponsors typically report for `name`, which is one of `ASSUMPTIONS`."""
    rows = pd.DataFrame([asdict(known)]).assign(month_end=month_end_of(year_end), currency=currency)
    row = expected_values(name, rows).iloc[0]
    if np.isnan(row["value"]):
        return NoReference("There is nothing to compare it with.")
    evidence = f"Sponsors lie {row['value'] - row['reference_value']:+.2f} from {row['reference']}."
    return Expected(**row.to_dict(), evidence=evidence)


def expected_values(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """`expected` for many rows, which have `month_end`, `currency` and any of `Known`'s fields.

    The columns are `Expected`'s fields but `evidence`. `value` is blank where there is no reference.
    """
    known = rows.reindex(columns=["benchmark_rate_pct", "market_rpi_pct", "rpi_rate_pct"]).astype("float64")
    if name in LIFE_EXPECTANCIES:
        measure, reference, base = "life_less_ons", "ONS's figure", ons_for(name, rows)["ons_years"]
    elif name == "discount_rate":
        measure, reference, base = "rate_less_benchmark", "the benchmark", known["benchmark_rate_pct"]
    elif name in ("rpi_rate", "inflation_rate"):
        measure, reference, base = "rpi_less_market", "the market's RPI", known["market_rpi_pct"]
    else:
        measure, reference, base = "cpi_less_rpi", "its own RPI", known["rpi_rate_pct"]
    periods = read_builtin(PRACTICE_TABLE).set_index("measure").loc[[measure]]
    at = pd.to_datetime(periods["first"].iloc[1:]).searchsorted(rows["month_end"], side="right")
    period = periods.iloc[at].set_axis(rows.index)
    value = (base + period["centre"]).where(rows["currency"].eq("GBP") & (name != "salary_growth_rate"))
    reach = RANGE_SCALES * period["scale"]
    return period[["scale", "count"]].assign(
        value=value,
        low=value - reach,
        high=value + reach,
        reference=reference,
        reference_value=base,
        thin=period["count"] < 10,
    )


def typical_rate_pct(
    benchmark_rate_pct: float, year_end: date | str, currency: str, benchmark_source: str = ""
) -> float | None:
    """What sponsors typically report, given the benchmark at their duration. None where that is not known."""
    known = Known(benchmark_rate_pct=benchmark_rate_pct, benchmark_source=benchmark_source)
    found = expected("discount_rate", year_end, currency, known)
    return found.value if isinstance(found, Expected) else None
