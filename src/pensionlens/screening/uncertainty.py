"""How far a benchmark may be wrong: through the scheme's duration, and through the curve itself."""

import numpy as np
import pandas as pd

from pensionlens.curves.accuracy import CurveError
from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.measures.benchmarks import benchmarks_at
from pensionlens.study.analysis import ScreenSettings

_STEPS_ACROSS_INTERVAL = np.linspace(0, 1, 9)


def curve_error(
    curves: BenchmarkCurves, currency: str, month_end: pd.Timestamp, settings: ScreenSettings
) -> CurveError:
    if (size := settings.curve_error_bp) is not None:
        return CurveError(size, size, "as the study sets it")
    return curves.benchmark(currency, month_end, []).error


def curve_errors(panel: pd.DataFrame, curves: BenchmarkCurves, settings: ScreenSettings) -> pd.DataFrame:
    """By row: how far its benchmark may be `too_low_bp` and `too_high_bp`, and `between_months_bp`."""
    errors = np.zeros((len(panel), 3))
    for (currency, month_end), places in panel.groupby(["currency", "month_end"]).indices.items():
        if curves.sources(currency, pd.Timestamp(month_end)):
            error = curve_error(curves, currency, pd.Timestamp(month_end), settings)
            errors[places] = error.too_low_bp, error.too_high_bp, error.between_months_bp
    return pd.DataFrame(errors, panel.index, ["too_low_bp", "too_high_bp", "between_months_bp"])


def duration_error(panel: pd.DataFrame, curves: BenchmarkCurves) -> pd.DataFrame:
    """How far discretion could fall (`duration_down_bp`) and rise (`duration_up_bp`) at other durations.

    The curve is read across the duration's interval, since a hump puts its peak between the ends.
    """
    needed = ["currency", "month_end", "benchmark_rate_pct", "duration_low_years", "duration_high_years"]
    rows = panel.loc[panel["benchmark_rate_pct"].notna(), needed]
    benchmark = rows["benchmark_rate_pct"].to_numpy()
    shortest, longest = (rows[name].to_numpy() for name in ("duration_low_years", "duration_high_years"))
    years = shortest + np.outer(_STEPS_ACROSS_INTERVAL, longest - shortest)
    rates = np.vstack([benchmarks_at(rows, years, curves), benchmark])
    lowest, highest = rates.min(axis=0), rates.max(axis=0)
    errors = {"duration_down_bp": 100 * (highest - benchmark), "duration_up_bp": 100 * (benchmark - lowest)}
    return pd.DataFrame(errors, index=rows.index).reindex(panel.index)


def combined(*errors_bp: pd.Series | float) -> pd.Series:
    """Independent errors add as squares."""
    return sum(error**2 for error in errors_bp) ** 0.5
