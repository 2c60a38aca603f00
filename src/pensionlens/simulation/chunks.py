"""Replications in chunks. A chunk returns only sums, so memory does not grow with the replications."""

from dataclasses import dataclass

import numpy as np

from pensionlens.curves.curve import Floats
from pensionlens.simulation.estimator import fit_slopes
from pensionlens.simulation.panel import RATIOS, CurveGrid, Panel, draw_panel
from pensionlens.simulation.paper import omitted_benchmark_bias
from pensionlens.simulation.settings import SimulationSettings

STATISTICS = ("bias", "t", "std_error", "coverage", "rejection_rate")
VARIABLES = (
    *("discount_rate_pct", "true_benchmark_rate_pct", "benchmark_rate_pct"),
    *RATIOS.values(),
    *("true_duration_years", "duration_years"),
)
_ROWS_PER_CHUNK = 250 * 2538  # Work enough to dwarf a task's overhead, and little to lose with a worker.
_MOST_PER_CHUNK = 1000


@dataclass(frozen=True, eq=False)
class Chunk:
    """All that a worker needs. The replications' numbers are their seeds, under the settings' own."""

    settings: SimulationSettings
    grid: CurveGrid
    first: int
    count: int
    critical_t: float


@dataclass(frozen=True)
class Tally:
    """A count of values, their sum and their sum of squares, for each cell of an array."""

    sums: Floats

    @classmethod
    def of(cls, values: Floats) -> "Tally":
        """Along the first axis, without the values that are not finite."""
        finite = np.isfinite(values)
        kept = np.where(finite, values, 0)
        return cls(np.stack([finite.sum(axis=0), kept.sum(axis=0), (kept**2).sum(axis=0)]))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.sums + other.sums)

    @property
    def count(self) -> Floats:
        return self.sums[0]

    @property
    def mean(self) -> Floats:
        return self.sums[1] / np.where(self.count > 0, self.count, np.nan)

    @property
    def sd(self) -> Floats:
        squares = np.maximum(self.sums[2] - self.sums[1] * self.mean, 0)
        return np.sqrt(squares / np.where(self.count > 1, self.count - 1, np.nan))

    @property
    def mc_error(self) -> Floats:
        """The standard error of the mean."""
        return self.sd / np.sqrt(np.maximum(self.count, 1))


@dataclass(frozen=True)
class Totals:
    fits: Tally  # By statistic, specification, b and measure.
    moments: Tally  # Mean and s.d., by b and variable.
    omitted_bias: Tally

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(
            self.fits + other.fits, self.moments + other.moments, self.omitted_bias + other.omitted_bias
        )


def split(settings: SimulationSettings, grid: CurveGrid, critical_t: float) -> list[Chunk]:
    """The chunks depend on the settings alone, never on the workers: a sum's rounding follows its order."""
    size = min(max(_ROWS_PER_CHUNK // settings.scheme_years, 1), _MOST_PER_CHUNK)
    return [
        Chunk(settings, grid, first, min(size, settings.reps - first), critical_t)
        for first in range(0, settings.reps, size)
    ]


def run_chunk(chunk: Chunk) -> Totals:
    settings = chunk.settings
    fits, moments, omitted = [], [], []
    # Extreme settings can overflow. Such a fit is not finite, and the counts show that it was left out.
    with np.errstate(all="ignore"):
        for replication in range(chunk.first, chunk.first + chunk.count):
            panel = draw_panel(settings, chunk.grid, replication)
            fits.append(fit_slopes(panel.rate_pct[:, None], panel.ratios, controls(panel), settings.schemes))
            moments.append(_moments(panel))
            omitted.append(omitted_benchmark_bias(panel.true_benchmark_pct, panel.ratios[0, 0]))
        beta, std_error = np.stack([fit.beta for fit in fits]), np.stack([fit.std_error for fit in fits])
        bias, t = beta - np.array(settings.b_values)[:, None], beta / std_error
        covers, rejects = np.abs(bias) <= chunk.critical_t * std_error, np.abs(t) > chunk.critical_t
        statistics = np.stack([bias, t, std_error, covers, rejects], axis=1)
        estimable = np.isfinite(statistics).all(axis=1, keepdims=True)
        return Totals(
            Tally.of(np.where(estimable, statistics, np.nan)),
            Tally.of(np.stack(moments)),
            Tally.of(np.array(omitted)),
        )


def controls(panel: Panel) -> Floats:
    """By measure. A researcher has only the estimated benchmark; the unbiased ratio goes with the true one."""
    return np.stack([panel.true_benchmark_pct, *[panel.benchmark_pct] * (len(RATIOS) - 1)])


def _moments(panel: Panel) -> Floats:
    """The mean and s.d., by b and variable."""
    benchmarks = np.stack([panel.true_benchmark_pct, panel.benchmark_pct])
    durations = np.stack([panel.true_duration_years, panel.duration_years])
    groups = (panel.rate_pct[:, None], benchmarks[None], panel.ratios, durations[None])
    moments = np.empty((2, len(panel.rate_pct), len(VARIABLES)))
    start = 0
    for values in groups:
        n_variables, n_rows = values.shape[1:]
        mean = values.mean(axis=-1)
        squares = np.maximum(np.einsum("...r,...r->...", values, values) - n_rows * mean**2, 0)
        moments[..., start : start + n_variables] = mean, np.sqrt(squares / (n_rows - 1))
        start += n_variables
    return moments
