"""The Monte Carlo study: Tables 2 and 3, and Figure 1."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.simulation.chunks import STATISTICS, VARIABLES, Chunk, Tally, Totals, run_chunk, split
from pensionlens.simulation.estimator import SPECS
from pensionlens.simulation.panel import RATIOS, curve_grid
from pensionlens.simulation.settings import SimulationSettings

TEST_LEVEL = 0.05


@dataclass(frozen=True)
class Plan:
    settings: SimulationSettings
    surface: bool
    chunks: list[Chunk]


@dataclass(frozen=True)
class SimulationResult:
    settings: SimulationSettings
    estimates: pd.DataFrame  # `simulation.csv`: a line for each mean duration, specification, measure and b.
    moments: pd.DataFrame  # Table 2: `variable, b, mean, sd`, and their Monte Carlo errors.
    omitted_bias: float  # Equation (A3), averaged over the replications.
    has_surface: bool

    @property
    def table_3(self) -> pd.DataFrame:
        return self.estimates[self.estimates["mean_duration"] == self.settings.duration_mean_years]


def simulate(
    settings: SimulationSettings, curves: BenchmarkCurves, surface: bool = False
) -> SimulationResult:
    """The whole study, in this process."""
    plan = plan_simulation(settings, curves, surface)
    return summarise(plan, map(run_chunk, plan.chunks))


def plan_simulation(settings: SimulationSettings, curves: BenchmarkCurves, surface: bool = False) -> Plan:
    """With `surface`, the study is repeated at each of Figure 1's mean durations."""
    grid = curve_grid(curves, settings.currency, settings.curve_months)
    critical_t = float(stdtrit(settings.schemes - 1, 1 - TEST_LEVEL / 2))
    means = dict.fromkeys(
        [settings.duration_mean_years, *(settings.surface_durations_years if surface else ())]
    )
    chunks = [chunk for mean in means for chunk in split(settings.at_mean_duration(mean), grid, critical_t)]
    return Plan(settings, surface, chunks)


def summarise(plan: Plan, parts: Iterable[Totals]) -> SimulationResult:
    """`parts` are the totals of the plan's chunks, in the plan's order, wherever they were run."""
    settings = plan.settings
    totals: dict[float, Totals] = {}
    for chunk, part in zip(plan.chunks, parts, strict=True):
        mean = chunk.settings.duration_mean_years
        totals[mean] = totals[mean] + part if mean in totals else part

    estimates = [_estimates(total.fits, settings.b_values, mean) for mean, total in totals.items()]
    main = totals[settings.duration_mean_years]
    return SimulationResult(
        settings,
        pd.concat(estimates, ignore_index=True),
        _moments(main.moments, settings.b_values),
        float(main.omitted_bias.mean),
        plan.surface,
    )


def _estimates(fits: Tally, b_values: Sequence[float], mean_duration: float) -> pd.DataFrame:
    lines = pd.MultiIndex.from_product([SPECS, RATIOS, b_values], names=["spec", "measure", "b"])
    mean, mc_error, sd, count = (
        pd.DataFrame(values.swapaxes(-1, -2).reshape(len(STATISTICS), -1).T, lines, STATISTICS)
        for values in (fits.mean, fits.mc_error, fits.sd, fits.count)
    )
    columns = {
        "mean_duration": mean_duration,
        "beta": mean["bias"] + lines.get_level_values("b"),
        "t": mean["t"],
        "bias": mean["bias"],
        "beta_sd": sd["bias"],
        "std_error": mean["std_error"],
        "coverage": mean["coverage"],
        "rejection_rate": mean["rejection_rate"],
        "beta_mc_error": mc_error["bias"],
        **{f"{name}_mc_error": mc_error[name] for name in ("t", "coverage", "rejection_rate")},
        "reps": count["bias"].astype("int64"),
    }
    return pd.DataFrame(columns).reset_index()


def _moments(moments: Tally, b_values: Sequence[float]) -> pd.DataFrame:
    lines = pd.MultiIndex.from_product([VARIABLES, b_values], names=["variable", "b"])
    values = np.concatenate([moments.mean, moments.mc_error]).T.reshape(len(lines), -1)
    return pd.DataFrame(values, lines, ["mean", "sd", "mean_mc_error", "sd_mc_error"]).reset_index()
