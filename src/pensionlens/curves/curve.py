"""The curve type: annually compounded spot rates on one date, and a history of them by month."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pensionlens.curves.accuracy import CurveError
from pensionlens.study.curves import Compounding

Floats = NDArray[np.float64]
POINT_COLUMNS = ["month_end", "date", "maturity_years", "rate_pct", "file", "note"]
_MOST_REFUSALS_SHOWN = 4


def to_annual_pct(rate_pct: ArrayLike, compounding: Compounding) -> Floats:
    rate = np.asarray(rate_pct, dtype=np.float64)
    if compounding == "continuous":
        return 100 * np.expm1(rate / 100)
    if compounding == "semiannual":
        return 100 * ((1 + rate / 200) ** 2 - 1)
    return rate


@dataclass(frozen=True)
class Curve:
    """Linear between its maturities, which ascend, and flat beyond them."""

    maturities_years: Floats
    rates_pct: Floats
    date: pd.Timestamp | None = None
    file: str = ""
    note: str = ""  # Anything that a user of this date's rates must be told.

    @classmethod
    def flat(cls, rate_pct: float) -> "Curve":
        return cls(np.array([0.0]), np.array([float(rate_pct)]))

    def rate_pct(self, years: ArrayLike) -> Floats:
        return np.interp(np.asarray(years, dtype=np.float64), self.maturities_years, self.rates_pct)

    def discount_factors(self, years: ArrayLike) -> Floats:
        return (1 + self.rate_pct(years) / 100) ** -np.asarray(years, dtype=np.float64)

    def covers(self, years: Floats) -> NDArray[np.bool_]:
        return (years >= self.maturities_years[0]) & (years <= self.maturities_years[-1])


@dataclass(frozen=True)
class Refusal:
    problem: str
    remedy: str


@dataclass(frozen=True)
class CurveInfo:
    title: str
    source: str
    compounding: Compounding  # Of the files; the points are always annual.
    limits: str
    files: tuple[str, ...] = ()
    synthetic: bool = False
    fallback: bool = False  # A local curve that gives way to the study's method.
    error: CurveError | None = None  # Where it is this curve's own, and not its source's.
    refused: dict[str, Refusal] = field(default_factory=dict)  # By month, as `2018-12`.
    for_earlier_months: str = ""  # What to do for a month outside the curve, if more than adding a file.
    for_later_months: str = ""
    extrapolated_beyond_years: float | None = None  # Where the publisher's own rates stop being the market's.
    whole_range: tuple[str, str] | None = None  # The first and last months, if only some of them are kept.

    def refusals(self) -> list[str]:
        """The first few months that were refused, each with its reason."""
        lines = [f"No curve for {month}: {refusal.problem}." for month, refusal in self.refused.items()]
        more = len(lines) - _MOST_REFUSALS_SHOWN
        return lines if more < 2 else [*lines[:_MOST_REFUSALS_SHOWN], f"Nor for {more} later months."]


@dataclass(frozen=True)
class CurveHistory:
    info: CurveInfo
    points: pd.DataFrame  # POINT_COLUMNS, sorted by month and maturity.

    @cached_property
    def _by_month(self) -> dict[pd.Timestamp, Curve]:
        maturities, rates = self.points["maturity_years"].to_numpy(), self.points["rate_pct"].to_numpy()
        places = self.points.groupby("month_end").indices
        lasts = self.points[["date", "file", "note"]].iloc[[rows[-1] for rows in places.values()]]
        return {
            month_end: Curve(maturities[rows], rates[rows], *last)
            for (month_end, rows), last in zip(places.items(), lasts.itertuples(index=False), strict=True)
        }

    @property
    def months(self) -> list[pd.Timestamp]:
        return list(self._by_month)

    def at(self, month_end: pd.Timestamp) -> Curve | None:
        """That month's curve. Another month's is never borrowed."""
        return self._by_month.get(month_end)

    @property
    def whole_range(self) -> tuple[str, str] | None:
        """The first and last months, as `2018-12`, that the curve's files have."""
        months = self.months
        return self.info.whole_range or ((f"{months[0]:%Y-%m}", f"{months[-1]:%Y-%m}") if months else None)

    def only(self, months: pd.Series) -> "CurveHistory":
        """These months alone. It remembers its range, so as to say why it lacks one of them."""
        kept = self.points[self.points["month_end"].isin(months)].reset_index(drop=True)
        return CurveHistory(replace(self.info, whole_range=self.whole_range), kept)

    @property
    def span(self) -> str:
        months = self.points["month_end"]
        return f"{months.min():%Y-%m} to {months.max():%Y-%m}" if len(months) else "no month"
