"""The benchmark curves that simulated rows draw from, as one array."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import Floats


@dataclass(frozen=True)
class CurveGrid:
    maturities_years: Floats
    rates_pct: Floats  # Month by maturity.

    def at(self, durations_years: Floats) -> Floats:
        """Each month's rate at each duration: linear between maturities, and flat beyond them."""
        return np.stack(
            [np.interp(durations_years, self.maturities_years, rates) for rates in self.rates_pct]
        )


def curve_grid(curves: BenchmarkCurves, currency: str, months: Sequence[str]) -> CurveGrid:
    """Raises `NoCurveError` if a month, given as `2018-12`, has no curve."""
    monthly = [curves.whole_curve(currency, pd.Timestamp(month) + pd.offsets.MonthEnd(0)) for month in months]
    maturities = np.unique(np.concatenate([curve.maturities_years for curve in monthly]))
    return CurveGrid(maturities, np.stack([curve.rate_pct(maturities) for curve in monthly]))
