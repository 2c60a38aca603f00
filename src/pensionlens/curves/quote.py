"""One benchmark rate with its working."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from pensionlens.curves.accuracy import CurveError, advice_on
from pensionlens.curves.benchmark import BenchmarkCurves, Method
from pensionlens.domain.months import nearest_month_end
from pensionlens.errors import InputError


@dataclass(frozen=True)
class LegQuote:
    leg: str
    title: str
    date: str
    maturity_years: float
    rate_pct: float  # Annually compounded.
    limits: str


@dataclass(frozen=True)
class Quote:
    currency: str
    month_end: str
    duration_years: float
    benchmark_rate_pct: float
    method: str
    extrapolated: bool
    note: str
    legs: tuple[LegQuote, ...]
    source: str = ""
    error: CurveError | None = None

    def remarks(self) -> list[str]:
        """What a reader of this rate must know."""
        telling = self.legs[-1] if self.method == Method.ANCHORED else self.legs[0]
        error = "" if self.method == Method.PEERS else self.error or ""
        limits = f"{telling.title}: {telling.limits} {error}".strip()
        return list(filter(None, (self.note, limits, advice_on(self.source, self.currency))))


def month_end_of(year_end: date | str) -> pd.Timestamp:
    try:
        day = date.fromisoformat(year_end) if isinstance(year_end, str) else year_end
    except ValueError:
        raise InputError(f"'{year_end}' is not a date.", "Write it as 2018-12-31.") from None
    return nearest_month_end(pd.Series([pd.Timestamp(day)])).iloc[0]


def quote(curves: BenchmarkCurves, currency: str, year_end: date | str, duration_years: float) -> Quote:
    if not 0 < duration_years <= 100:
        raise InputError(
            f"a duration of {duration_years:g} is not possible.", "Give years, above 0 and up to 100."
        )
    month_end = month_end_of(year_end)
    benchmark = curves.benchmark(currency, month_end, duration_years)
    legs = tuple(
        LegQuote(
            name,
            curves.histories[name].info.title,
            f"{leg.curve.date:%Y-%m-%d}",
            float(leg.maturities_years[0]),
            float(leg.rates_pct[0]),
            curves.histories[name].info.limits,
        )
        for name, leg in benchmark.legs.items()
    )
    return Quote(
        currency,
        f"{month_end:%Y-%m-%d}",
        duration_years,
        float(benchmark.rates_pct[0]),
        benchmark.method,
        bool(benchmark.extrapolated[0]),
        benchmark.note,
        legs,
        benchmark.source,
        benchmark.error,
    )
