"""The two models whose b is tested: Tables 6 and 7, on the duration-adjusted ratio."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import stats

from pensionlens.econometrics.estimation import fit_model, model_data
from pensionlens.econometrics.regression import Fit, regress, without_singletons
from pensionlens.econometrics.specs import OUTCOME, SPECS
from pensionlens.measures.ratios import MEASURES
from pensionlens.study.analysis import SampleSettings

HEADLINE_SPECS = ("controls", "firm_fe")
RATIO, DEFICIT = MEASURES["duration"]
BENCHMARK = "benchmark_rate_pct"
ALPHA = 0.05


@dataclass(frozen=True)
class Slope:
    """An estimate of b, with its 95% interval and its test of b = 0."""

    estimate: float
    std_error: float
    low: float
    high: float
    p_value: float
    n_obs: int
    n_clusters: int
    first_stage_f: float = np.nan
    note: str = ""

    @classmethod
    def from_t(cls, estimate: float, std_error: float, df: float, n_obs: int, n_clusters: int) -> Self:
        margin = critical_t(df) * std_error
        p_value = float(2 * stats.t.sf(abs(estimate / std_error), df))
        return cls(estimate, std_error, estimate - margin, estimate + margin, p_value, n_obs, n_clusters)

    @classmethod
    def from_fit(cls, fit: Fit, term: str = RATIO) -> Self:
        estimate, std_error = (fit.coefficients.at[term, name] for name in ("estimate", "std_error"))
        return cls.from_t(estimate, std_error, fit.n_clusters - 1, fit.n_obs, fit.n_clusters)

    def noting(self, note: str) -> Self:
        return replace(self, note=f"{self.note} {note}".strip())


def critical_t(df: float) -> float:
    return float(stats.t.isf(ALPHA / 2, df))


@dataclass(frozen=True)
class Model:
    spec: str
    rows: pd.DataFrame  # Those of the sample that the model uses.
    terms: list[str]  # The ratio, then each control that it uses.
    slope: Slope
    min_clusters: int

    @property
    def firm_effects(self) -> bool:
        return SPECS[self.spec].firm_effects

    def controls(self, *without: str) -> list[str]:
        return [term for term in self.terms[1:] if term not in without]

    def refit(self, rows: pd.DataFrame, outcome: str = OUTCOME, terms: list[str] | None = None) -> Fit:
        """The same effects on other rows or variables."""
        return regress(
            rows,
            outcome,
            terms or self.terms,
            year_effects=True,
            firm_effects=self.firm_effects,
            min_clusters=self.min_clusters,
        )


def headline_model(sample: pd.DataFrame, spec: str, settings: SampleSettings) -> Model:
    """Raises `NotEstimableError` where `estimates.csv` has no such model."""
    data = model_data(sample, SPECS[spec], "duration", settings)
    fit = fit_model(data, SPECS[spec], settings)
    rows = without_singletons(data.rows, "scheme_id") if SPECS[spec].firm_effects else data.rows
    terms = [term for term in data.terms if term not in fit.collinear]
    return Model(spec, rows, terms, Slope.from_fit(fit), settings.min_clusters)
