"""Table 1's parameters, chosen so that simulated panels resemble a user's own."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.errors import InputError
from pensionlens.measures.ratios import restate_obligation
from pensionlens.simulation.chunks import VARIABLES
from pensionlens.simulation.panel import CurveGrid, curve_grid
from pensionlens.simulation.settings import NOTABLE_OBLIGATION_SD, SimulationSettings

_FEWEST_SCHEMES = 5
_LEAST_OBLIGATION_SD = 0.01
_RETURN_RANGE_PCT = (-90, 1000)
_NORMAL_QUANTILES = ndtri((np.arange(1000) + 0.5) / 1000)


@dataclass(frozen=True)
class Calibration:
    parameters: dict[str, Any]  # By the names of `SimulationSettings`.
    moments: pd.DataFrame  # The sample's `mean` and `sd`, indexed by Table 2's variables.
    notes: list[str]


def calibrate(sample: pd.DataFrame, curves: BenchmarkCurves, forest_rmse_years: float | None) -> Calibration:
    """`sample` is a run's regression sample, with each row's `duration_source`."""
    notes: list[str] = []
    if sample["currency"].nunique() > 1:
        currency = sample["currency"].mode()[0]
        notes.append(f"Only the {currency} scheme-years were used, as that currency has the most.")
        sample = sample[sample["currency"] == currency]
    schemes = sample["scheme_id"].nunique()
    ratio = sample["adj_ratio_duration"]
    if schemes < _FEWEST_SCHEMES or ratio.nunique() < 2:
        raise InputError(
            f"the run's regression sample has {schemes} schemes, and calibration needs {_FEWEST_SCHEMES} "
            "in one currency whose deficit ratios differ.",
            "Name a larger run, or give the parameters with --settings.",
        )

    currency = sample["currency"].iloc[0]
    usual_month_ends = sample.groupby("year")["month_end"].agg(lambda months: months.mode()[0])
    months = tuple(f"{month:%Y-%m}" for month in usual_month_ends)
    durations = _durations(sample, forest_rmse_years, notes)
    true_years = durations["duration_mean_years"] + durations["duration_sd_years"] * _NORMAL_QUANTILES
    discretion = sample["discount_rate_pct"] - sample["benchmark_rate_pct"]
    figures = durations | _funding(ratio, true_years, curve_grid(curves, currency, months), notes)
    figures["rate_noise_sd_pct"] = (discretion - discretion.cov(ratio) / ratio.var() * ratio).std()
    parameters = {
        "schemes": schemes,
        "scheme_years": len(sample),
        "currency": currency,
        "curve_months": months,
    }
    return Calibration(
        parameters | {name: round(float(value), 4) for name, value in figures.items()},
        sample.filter(VARIABLES).agg(["mean", "std"]).T.rename(columns={"std": "sd"}),
        notes,
    )


def _durations(sample: pd.DataFrame, forest_rmse_years: float | None, notes: list[str]) -> dict[str, float]:
    years, source = sample["duration_years"], sample["duration_source"]
    mean, sd = years.mean(), years[~source.isin(["predicted", "assumed"])].std()
    if np.isnan(sd):
        paper = SimulationSettings()
        sd = paper.duration_sd_years * mean / paper.duration_mean_years
        notes.append(
            "The run has too few known durations, so their s.d. is the paper's, scaled to the run's mean."
        )
    # A known duration leaves none of the variance unexplained, an assumed one all, and a predicted one some.
    forest_share = min((forest_rmse_years / sd) ** 2, 1) if forest_rmse_years is not None and sd > 0 else 1
    if forest_share == 1 and (source == "predicted").any():
        notes.append(
            "The run does not show that its predicted durations beat their mean, so they count as guesses."
        )
    unexplained = (source == "assumed").mean() + forest_share * (source == "predicted").mean()
    explained = max(1 - unexplained, 0)
    # An estimate that is right on average has its R-squared as its slope on the truth.
    return {
        "duration_mean_years": mean,
        "duration_sd_years": sd,
        "estimate_slope": explained,
        "estimate_error_sd_years": sd * np.sqrt(explained * unexplained),
    }


def _funding(ratio: pd.Series, true_years: np.ndarray, grid: CurveGrid, notes: list[str]) -> dict[str, float]:
    """R and k, from the mean and variance of equation (10)."""
    from scipy.optimize import brentq  # A second of start-up that only calibration needs.

    mean, sd = ratio.mean(), ratio.std()
    if sd > NOTABLE_OBLIGATION_SD * mean:
        notes.append(
            f"The run's deficit ratios (mean {mean:.2f}, s.d. {sd:.2f}) are too skewed for the paper's normal "
            "obligations, so R and k follow their median and interquartile range. The tail is not simulated."
        )
        low, mean, high = ratio.quantile([0.25, 0.5, 0.75])
        sd = (high - low) / (2 * ndtri(0.75))
    benchmark = grid.at(true_years)

    def expected_ratios(return_pct: float) -> np.ndarray:
        return restate_obligation(1, return_pct, benchmark, true_years)

    return_pct = brentq(lambda guess: expected_ratios(guess).mean() - mean, *_RETURN_RANGE_PCT)
    k_squared = (sd**2 + mean**2) / np.mean(expected_ratios(return_pct) ** 2) - 1
    if k_squared < _LEAST_OBLIGATION_SD**2:
        notes.append(
            "The curves alone spread simulated deficit ratios more widely than the run's, as when schemes hedge "
            f"their interest-rate risk. k is set to {_LEAST_OBLIGATION_SD}, and the simulation overstates how "
            "far ratios move with the benchmark."
        )
    return {"asset_return_pct": return_pct, "obligation_sd": np.sqrt(max(k_squared, _LEAST_OBLIGATION_SD**2))}
