"""The benchmark of each scheme-year."""

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves, NoCurveError
from pensionlens.domain.data_issues import Action, combine_issues, issues_for
from pensionlens.errors import InputError

Lacks = list[tuple[pd.DataFrame, NoCurveError]]


def benchmark_columns(panel: pd.DataFrame, curves: BenchmarkCurves) -> tuple[pd.DataFrame, Lacks]:
    """The benchmark columns by row of `panel`, and the groups of rows that lack a curve."""
    years = panel["duration_years"].to_numpy()
    rates = np.full(len(panel), np.nan)
    extrapolated = np.zeros(len(panel), dtype=bool)
    methods, sources, notes = (np.full(len(panel), text, dtype=object) for text in (curves.method, "", ""))
    lacks: Lacks = []
    for (currency, month_end), places in panel.groupby(["currency", "month_end"]).indices.items():
        places = places[~np.isnan(years[places])]
        if not len(places):
            continue
        try:
            benchmark = curves.benchmark(currency, pd.Timestamp(month_end), years[places])
        except NoCurveError as lack:
            lacks.append((panel.iloc[places], lack))
        else:
            rates[places], extrapolated[places] = benchmark.rates_pct, benchmark.extrapolated
            methods[places], sources[places], notes[places] = (
                benchmark.method,
                benchmark.source,
                benchmark.note,
            )

    columns = pd.DataFrame(
        {
            "benchmark_rate_pct": rates,
            "benchmark_method": pd.array(methods, dtype="str"),
            "benchmark_source": pd.array(sources, dtype="str"),
            "benchmark_extrapolated": extrapolated,
            "benchmark_note": pd.array(notes, dtype="str"),
        },
        index=panel.index,
    )
    return columns, lacks


def benchmarks_at(rows: pd.DataFrame, years: np.ndarray, curves: BenchmarkCurves) -> np.ndarray:
    """The benchmarks at other durations. `years` has a column for each of `rows`, which all have a curve."""
    rates = np.empty_like(years)
    for (currency, month_end), places in rows.groupby(["currency", "month_end"]).indices.items():
        benchmark = curves.benchmark(currency, pd.Timestamp(month_end), years[:, places].ravel())
        rates[:, places] = benchmark.rates_pct.reshape(len(years), -1)
    return rates


def assign_benchmarks(panel: pd.DataFrame, curves: BenchmarkCurves) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The benchmark columns by row of `panel`, and an issue for each row that has none."""
    columns, lacks = benchmark_columns(panel, curves)
    if lacks and columns["benchmark_rate_pct"].isna().all():
        first, cause = lacks[0][0].iloc[0], lacks[0][1]
        problem = f"no row has a benchmark. For this one, {cause.problem}"
        raise InputError(problem, cause.remedy, file=first["source_file"], row=int(first["source_row"]))
    issues = [
        issues_for(rows, "year_end", str(lack), Action.NO_BENCHMARK, rows["year_end"]) for rows, lack in lacks
    ]
    issues.append(
        issues_for(
            panel[panel["duration_years"].isna()], "duration", "no duration is known", Action.NO_BENCHMARK
        )
    )
    return columns, combine_issues(issues)
