"""One simulated panel, and the curves and tails that it draws from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import Floats
from pensionlens.measures.ratios import MEASURES, fixed_adjustment, perpetual_adjustment, restate_obligation
from pensionlens.simulation.settings import SimulationSettings

_GROUPS_PER_VALUE = 3  # More groups give a tighter ceiling, but take longer to rank.
# Each measure's variable, in the order of Table 3.
RATIOS = {"unbiased": "unbiased_ratio"} | {measure: ratio for measure, (ratio, _) in MEASURES.items()}


def winsorised(values: Floats, tail_pct: float) -> Floats:
    """Along the last axis, with the bounds that `measures.sample.winsorise` uses. Gaps stay gaps."""
    series = values.reshape(-1, values.shape[-1])
    position = (series.shape[1] - 1) * tail_pct / 100
    low, high = _value_at(series, position), -_value_at(-series, position)
    return np.clip(series, low[:, None], high[:, None]).reshape(values.shape)


def _value_at(series: Floats, position: float) -> Floats:
    """What each series would hold at `position` if sorted, interpolated between its two neighbours."""
    n_series, length = series.shape
    below = int(position)
    needed = below + 2
    # Deal the values into groups. At least `needed` values lie at or below the needed-th lowest group minimum,
    # and seldom many more, so only those are sorted.
    groups = min(_GROUPS_PER_VALUE * needed, length)
    minima = series[:, : length - length % groups].reshape(n_series, -1, groups).min(axis=1)
    ceiling = np.partition(minima, needed - 1)[:, needed - 1, None]
    places = np.flatnonzero(~(series > ceiling))  # Written so that a missing ceiling keeps every value.
    owner, candidates = places // length, series.ravel()[places]
    ordered = candidates[np.lexsort((candidates, owner))]
    at = np.searchsorted(owner, np.arange(n_series)) + below
    return ordered[at] + (position - below) * (ordered[at + 1] - ordered[at])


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


@dataclass(frozen=True)
class Panel:
    """The last axis is the row, and row r belongs to scheme r modulo the number of schemes."""

    rate_pct: Floats  # By b. Winsorised.
    ratios: Floats  # By b and measure. Winsorised.
    true_benchmark_pct: Floats
    benchmark_pct: Floats  # At the estimated duration.
    true_duration_years: Floats
    duration_years: Floats


def draw_panel(settings: SimulationSettings, grid: CurveGrid, replication: int) -> Panel:
    """A replication has its own random stream, and uses the same draws for every b and mean duration."""
    rng = np.random.default_rng(np.random.SeedSequence(settings.seed, spawn_key=(replication,)))
    duration_draw, estimate_draw, obligation_draw, noise_draw = rng.standard_normal((4, settings.schemes))
    month = rng.integers(len(grid.rates_pct), size=settings.scheme_years)
    scheme = np.arange(settings.scheme_years) % settings.schemes

    true_years = settings.duration_mean_years + settings.duration_sd_years * duration_draw
    years = (
        settings.intercept_years
        + settings.estimate_slope * true_years
        + settings.estimate_error_sd_years * estimate_draw
    )
    true_benchmark, benchmark = grid.at(true_years)[month, scheme], grid.at(years)[month, scheme]
    true_years, years = true_years[scheme], years[scheme]

    # The ratio at a discount rate of R. It is negative for about one scheme in 80, as in the paper.
    ratio_at_return = (1 + settings.obligation_sd * obligation_draw)[scheme]
    unbiased = restate_obligation(ratio_at_return, settings.asset_return_pct, true_benchmark, true_years)
    honest_rate = true_benchmark + settings.rate_noise_sd_pct * noise_draw[scheme]
    rate = honest_rate + np.array(settings.b_values)[:, None] * unbiased
    reported = restate_obligation(ratio_at_return, settings.asset_return_pct, rate, true_years)
    ratios = np.stack(
        [
            np.broadcast_to(unbiased, rate.shape),
            reported,
            restate_obligation(reported, rate, benchmark, years),
            perpetual_adjustment(reported, rate, np.where(benchmark > 0, benchmark, np.nan)),
            fixed_adjustment(reported, rate, benchmark),
        ],
        axis=1,
    )
    rate, ratios = winsorised(rate, settings.winsorise_pct), winsorised(ratios, settings.winsorise_pct)
    return Panel(rate, ratios, true_benchmark, benchmark, true_years, years)
