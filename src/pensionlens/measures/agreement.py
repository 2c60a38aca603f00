"""The sponsors' medians against the benchmark: many sponsors seldom err together, and a curve can."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves, Method

FEWEST_FOR_A_MEDIAN = 4
AGREES_WITHIN_BP = 25.0  # About the error of the best free curve.
_BEYOND_ANY_CURVE_BP = 150.0
_COLUMNS = [
    *("scheme_id", "currency", "month_end", "year", "benchmark_method"),
    *("discount_rate_pct", "benchmark_rate_pct", "discretion_bp"),
]


class Verdict(Enum):
    TOO_FEW = auto()
    CIRCULAR = auto()  # The benchmark was made from the sponsors' own rates.
    AGREES = auto()
    TOO_HIGH = auto()
    TOO_LOW = auto()
    ANOTHER_STANDARD = auto()


@dataclass(frozen=True)
class Agreement:
    """Of one currency's rows with one source of benchmark."""

    currency: str
    method: str
    source: str
    years: tuple[int, int]
    rows: int
    median_gap_bp: float  # The sponsors less the benchmark.
    share_on_that_side: float
    parity_gap_bp: float  # The sponsors less the parity curve; missing if it is the benchmark, or absent.
    stray_months: pd.Series  # The median gap of each month that disagrees, the largest first.
    verdict: Verdict


def compared_rows(panel: pd.DataFrame, curves: BenchmarkCurves, at_home: pd.Series) -> pd.DataFrame:
    """The rows that have a benchmark in their own currency, with `parity_pct` where another method serves them."""
    rows = panel.loc[panel["discretion_bp"].notna() & at_home, [*_COLUMNS, "duration_years"]]
    years = rows.pop("duration_years").to_numpy()
    parity, sources = np.full(len(rows), np.nan), np.full(len(rows), "", dtype=object)
    for (currency, month), places in rows.groupby(["currency", "month_end"]).indices.items():
        month_end = pd.Timestamp(month)
        # From the curves, since runs of the first release have no such column.
        sources[places] = curves.benchmark(currency, month_end, []).source
        if Method.PARITY in curves.sources(currency, month_end)[1:]:
            parity[places] = curves.benchmark(currency, month_end, years[places], Method.PARITY).rates_pct
    return rows.assign(
        benchmark_source=pd.array(sources, dtype="str"),
        parity_pct=parity,
        parity_gap_bp=100 * (rows["discount_rate_pct"] - parity),
    )


def medians_by_month(rows: pd.DataFrame) -> pd.DataFrame:
    grouped = rows.groupby(["currency", "month_end", "benchmark_source"])
    medians = grouped[
        ["discount_rate_pct", "benchmark_rate_pct", "discretion_bp", "parity_pct", "parity_gap_bp"]
    ].median()
    return medians.add_prefix("median_").assign(schemes=grouped.size()).reset_index()


def agreements(rows: pd.DataFrame, curves: BenchmarkCurves) -> list[Agreement]:
    """The commonest currency first, and within it the latest source."""
    found = []
    for (currency, method, source), group in rows.groupby(
        ["currency", "benchmark_method", "benchmark_source"]
    ):
        gaps, median = group["discretion_bp"], float(group["discretion_bp"].median())
        months = gaps.groupby(group["month_end"]).agg(["median", "size"])
        strays = months["median"][
            (months["size"] >= FEWEST_FOR_A_MEDIAN) & (months["median"].abs() > AGREES_WITHIN_BP)
        ]
        from_sponsors = method == Method.PEERS or (
            method == Method.ANCHORED and curves.histories[f"anchors.{currency}"].info.source == "sponsors"
        )
        found.append(
            Agreement(
                *(currency, method, source, (group["year"].min(), group["year"].max()), len(group), median),
                share_on_that_side=float((np.sign(gaps) == np.sign(median)).mean()),
                parity_gap_bp=float(group["parity_gap_bp"].dropna().median()),
                stray_months=strays.sort_values(key=abs, ascending=False),
                verdict=_verdict(median, group["scheme_id"].nunique(), from_sponsors),
            )
        )
    sizes = rows["currency"].value_counts()
    return sorted(found, key=lambda one: (-sizes[one.currency], one.currency, -one.years[1]))


def _verdict(median_bp: float, schemes: int, from_sponsors: bool) -> Verdict:
    if schemes < FEWEST_FOR_A_MEDIAN:
        return Verdict.TOO_FEW
    if abs(median_bp) <= AGREES_WITHIN_BP:
        return Verdict.CIRCULAR if from_sponsors else Verdict.AGREES
    if median_bp > _BEYOND_ANY_CURVE_BP:
        return Verdict.ANOTHER_STANDARD
    return Verdict.TOO_LOW if median_bp > 0 else Verdict.TOO_HIGH
