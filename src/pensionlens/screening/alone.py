"""One scheme-year that is in no panel, put through the screen that serves a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pensionlens.curves.accuracy import CurveError
from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveHistory, CurveInfo
from pensionlens.curves.inflation import market_rpi_pct
from pensionlens.curves.quote import month_end_of
from pensionlens.domain.columns import COLUMNS, HIGHEST_RATE_PCT, LOWEST_RATE_PCT
from pensionlens.domain.data_issues import combine_issues
from pensionlens.errors import InputError
from pensionlens.measures.benchmarks import benchmark_columns
from pensionlens.measures.ratios import deficit_measures
from pensionlens.references.expected import typical_rate_pct
from pensionlens.screening.assumptions import DISCOUNT
from pensionlens.screening.stage import SCREEN_COLUMNS, screen
from pensionlens.study.analysis import ScreenSettings
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS

GIVEN_SOURCE = "local:given"  # The `benchmark_source` of a yield that the user gives.
_GIVEN = CurveInfo(
    "Your benchmark",
    GIVEN_SOURCE.partition(":")[2],
    "annual",
    "It is taken as the AA corporate bond yield at the scheme's duration, and held at other durations.",
    error=CurveError(10, 10, "a judgement of how far one AA curve differs from another", lasting=False),
)
_STAND_IN_RATE_PCT = 4.0
_LIKE_A_DECIMAL_PCT = 0.1


@dataclass(frozen=True)
class Peers:
    scheme_years: pd.DataFrame
    issues: pd.DataFrame


def refuse_impossible_rate(words: str, rate_pct: float, may_be_tiny: bool = False) -> None:
    if not LOWEST_RATE_PCT <= rate_pct <= HIGHEST_RATE_PCT:
        raise InputError(
            f"{words} of {rate_pct:g}% is outside {LOWEST_RATE_PCT:g}% to {HIGHEST_RATE_PCT:g}%.",
            "Give it in percent, as 4.25.",
        )
    if 0 < rate_pct < _LIKE_A_DECIMAL_PCT and not may_be_tiny:
        raise InputError(
            f"{words} of {rate_pct:g}% looks like a decimal.", f"Give it in percent, as {100 * rate_pct:g}."
        )


def with_given_benchmark(
    curves: BenchmarkCurves, currency: str, month_end: pd.Timestamp, benchmark_pct: float
) -> BenchmarkCurves:
    """The user's own yield, flat, in place of the currency's local curve."""
    points = pd.DataFrame({"maturity_years": [SHORTEST_YEARS, LONGEST_YEARS], "rate_pct": benchmark_pct})
    points = points.assign(month_end=month_end, date=month_end, file="", note="")
    given = {f"local.{currency}": CurveHistory(_GIVEN, points)}
    return BenchmarkCurves(curves.method, {**curves.histories, **given})


def scheme_year(figures: Mapping[str, object], year_end: date, currency: str) -> pd.DataFrame:
    """A scheme-year table of one row, from figures under their input columns' names."""
    cells = {
        column.stored: pd.Series([figures.get(name)], dtype="str" if column.kind == "text" else "float64")
        for name, column in COLUMNS.items()
        if name not in ("year_end", "year", "currency")
    }
    month_end = month_end_of(year_end)
    dates = {"year_end": pd.Timestamp(year_end), "month_end": month_end, "year": month_end.year}
    return pd.DataFrame(cells | dates | {"currency": currency, "source_file": "", "source_row": 0})


def screen_alone(
    scheme: pd.DataFrame,
    issues: pd.DataFrame,
    curves: BenchmarkCurves,
    settings: ScreenSettings,
    peers: Peers | None = None,
) -> pd.Series:
    """The row as a run would give it, with the screen's working. `scheme` has its durations.

    The screen compares nothing without a discount rate and its benchmark. Where either is lacking, a rate that is
    exactly as expected stands in, so that it adds nothing to the sum; its own findings are then left blank.
    """
    row = scheme.join(benchmark_columns(scheme, curves)[0])
    if "market_rpi_pct" not in row:
        row["market_rpi_pct"] = market_rpi_pct(row, curves)
    own = row.iloc[0]
    if own[["discount_rate_pct", "benchmark_rate_pct"]].notna().all():
        return _screened(row, issues, curves, settings, peers)

    rate = own[["benchmark_rate_pct", "discount_rate_pct"]].astype("float64").max()
    rate = _STAND_IN_RATE_PCT if np.isnan(rate) else rate
    if pd.isna(own["benchmark_rate_pct"]):
        curves = with_given_benchmark(curves, own["currency"], own["month_end"], rate)
    row = row.assign(discount_rate_pct=rate, discount_rate_low_pct=np.nan, discount_rate_high_pct=np.nan)
    row = row.assign(**benchmark_columns(row, curves)[0])
    found = _screened(row, issues, curves, settings, peers)
    if found["peer_count"]:
        row["discount_rate_pct"] = found[DISCOUNT.expected]
        found = _screened(row, issues, curves, settings, peers)
    real = own[["discount_rate_pct", "benchmark_rate_pct", "benchmark_source"]].to_dict()
    return pd.Series(found.to_dict() | real | dict.fromkeys([DISCOUNT.expected, DISCOUNT.effect], np.nan))


def typical_rate(row: pd.Series) -> float | None:
    """What sponsors typically report at the row's date and duration, if that is known."""
    if pd.isna(row["benchmark_rate_pct"]):
        return None
    source = row.get("benchmark_source", row["benchmark_method"])
    source = "" if source == GIVEN_SOURCE else source
    return typical_rate_pct(
        row["benchmark_rate_pct"], row["year_end"], row["currency"], source, row["duration_years"]
    )


def _screened(
    row: pd.DataFrame,
    issues: pd.DataFrame,
    curves: BenchmarkCurves,
    settings: ScreenSettings,
    peers: Peers | None,
) -> pd.Series:
    panel = row.join(deficit_measures(row))
    if peers is not None:
        others = peers.scheme_years.drop(columns=SCREEN_COLUMNS, errors="ignore")
        panel = pd.concat([others.filter(panel.columns), panel], ignore_index=True)
        issues = combine_issues([peers.issues, issues])
    screened = screen(panel, issues, curves, settings)
    return panel.join([screened.columns, screened.working]).iloc[-1]
