"""How far a benchmark may be wrong: through the scheme's duration, and through the curve itself."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import AA, BenchmarkCurves
from pensionlens.measures.benchmarks import benchmarks_at
from pensionlens.study.screen import ScreenSettings

# Against seven UK survey averages, FTSE-based rates missed by -37 to +30 bp, and HQM-based by +6 to +83.
_ANY_CURVE_BP, _HQM_TOO_HIGH_BP = 40.0, 85.0
_HQM_SOURCES = ("fred-hqm", "treasury")
_STEPS_ACROSS_INTERVAL = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class CurveError:
    """How far the benchmark of one year-end may be wrong for every scheme at once."""

    too_low_bp: float
    too_high_bp: float

    @property
    def between_months_bp(self) -> float:
        """What may not cancel between two months of one year: half of the mean allowance."""
        return (self.too_low_bp + self.too_high_bp) / 4


def curve_error(curves: BenchmarkCurves, settings: ScreenSettings) -> CurveError:
    if settings.curve_error_bp is not None:
        return CurveError(settings.curve_error_bp, settings.curve_error_bp)
    is_hqm = AA in curves.histories and curves.histories[AA].info.source in _HQM_SOURCES
    return CurveError(_ANY_CURVE_BP, _HQM_TOO_HIGH_BP if is_hqm else _ANY_CURVE_BP)


def curve_errors(panel: pd.DataFrame, curves: BenchmarkCurves, settings: ScreenSettings) -> pd.DataFrame:
    """By row: how far its benchmark may be `too_low_bp` and `too_high_bp`, and `between_months_bp`."""
    error = curve_error(curves, settings)
    return pd.DataFrame(vars(error) | {"between_months_bp": error.between_months_bp}, index=panel.index)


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
