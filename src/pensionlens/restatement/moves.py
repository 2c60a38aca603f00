"""How far the benchmark moved between two months. A change of curve is never taken for a move."""

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves


def benchmark_moves(
    rows: pd.DataFrame, to_months: pd.Series, years: pd.Series, curves: BenchmarkCurves
) -> pd.DataFrame:
    """At `years`, from each row's `month_end`: `start_pct`, `move_pct` and `source`, or else the `lack`."""
    start, end = np.full((2, len(rows)), np.nan)
    sources, lacks = np.full((2, len(rows)), "", dtype=object)
    durations = years.to_numpy()
    spans = rows[["currency", "month_end"]].assign(to=to_months)
    for (currency, *months), places in spans.groupby(list(spans)).indices.items():
        first, last = map(pd.Timestamp, months)
        at_first, at_last = curves.sources(currency, first), curves.sources(currency, last)
        if shared := [method for method in at_first if method in at_last]:
            before, after = (
                curves.benchmark(currency, day, durations[places], shared[0]) for day in (first, last)
            )
            start[places], end[places], sources[places] = before.rates_pct, after.rates_pct, before.source
        elif at_first and at_last:
            lacks[places] = (
                f"no one {currency} curve has both {first:%Y-%m} ({at_first[0]}) and {last:%Y-%m} ({at_last[0]})"
            )
        else:
            lacks[places] = f"the curves have no {currency} benchmark for {first if at_last else last:%Y-%m}"
    columns = {"start_pct": start, "move_pct": end - start, "source": sources, "lack": lacks}
    return pd.DataFrame(columns, rows.index).astype({"source": "str", "lack": "str"})


def months_between(first: pd.Series, last: pd.Series) -> pd.Series:
    return 12 * (last.dt.year - first.dt.year) + last.dt.month - first.dt.month


def a_year_after(month_ends: pd.Series) -> pd.Series:
    return month_ends + pd.offsets.MonthEnd(12)
