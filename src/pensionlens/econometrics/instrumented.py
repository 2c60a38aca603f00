"""b from the part of the ratio that asset returns move, which error in the benchmark does not touch."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from linearmodels.iv import IV2SLS

from pensionlens.econometrics.design import COLLINEAR_BELOW, Codes, Floats, group_sums
from pensionlens.econometrics.headline import DEFICIT, RATIO, Model, Slope, critical_t
from pensionlens.econometrics.projection import projection
from pensionlens.econometrics.regression import NotEstimableError, small_sample_factor, without_singletons
from pensionlens.econometrics.specs import OUTCOME
from pensionlens.measures.sample import winsorise

WEAK_BELOW_F = 10
_LARGEST_GROWTH = 2.0  # A year's return that more than doubles or halves the assets is taken for a slip.


@dataclass(frozen=True)
class Instrumented:
    two_stage: Slope
    anderson_rubin: Slope  # The same estimate, with an interval that holds however weak the instrument.
    uninstrumented: Slope  # Least squares on the same rows and controls.


def asset_shocks(panel: pd.DataFrame, tail_pct: float) -> pd.DataFrame:
    """Each row's cumulative `asset_shock`, and the `spell` of unbroken years over which it is cumulated.

    Only returns and plan assets enter. What happened in a missing year, or in one with no usable return, is
    unknown, so a new spell starts there and gets an effect of its own.
    """
    rows = panel[["scheme_id", "year", "plan_assets", "actual_return"]].sort_values(["scheme_id", "year"])
    without_return = 1 - rows["actual_return"] / rows["plan_assets"]
    growth = -np.log(without_return.where(without_return.between(1 / _LARGEST_GROWTH, _LARGEST_GROWTH)))
    shock = growth - growth.groupby(rows["year"]).transform("mean")
    shock = winsorise(shock.to_frame(), tail_pct).iloc[:, 0]
    starts = (rows.groupby("scheme_id")["year"].diff() != 1) | shock.isna()
    spell = starts.cumsum()
    return pd.DataFrame({"spell": spell, "asset_shock": shock.mask(starts, 0.0).groupby(spell).cumsum()})


def instrumented(model: Model, shocks: pd.DataFrame) -> Instrumented:
    rows = without_singletons(model.rows.join(shocks), "spell")
    clusters, schemes = pd.factorize(rows["scheme_id"])
    if rows.empty:
        raise NotEstimableError("no scheme has an actual_return in a year that follows another of its years")
    if len(schemes) < model.min_clusters:
        raise NotEstimableError(
            f"too few schemes have an actual_return: {len(schemes)}, where it needs {model.min_clusters}"
        )
    # Deficit over market value holds the benchmark's error too, and would let it back in.
    fixed = projection(rows.assign(scheme_id=rows["spell"]), model.controls(DEFICIT), firm_effects=True)
    if fixed.df <= 1:
        raise NotEstimableError(f"its {len(rows)} rows are too few for its parameters")
    y, x, z = (fixed.remove(rows[name].to_numpy()) for name in (OUTCOME, RATIO, "asset_shock"))
    if np.linalg.norm(z) <= COLLINEAR_BELOW * np.sqrt(len(z)):
        raise NotEstimableError("asset returns do not differ between schemes")
    for name, rest in ((OUTCOME, y), (RATIO, x)):
        if np.linalg.norm(rest) <= COLLINEAR_BELOW * np.linalg.norm(rows[name]):
            raise NotEstimableError(f"{name} does not vary in the years that have asset returns")

    inference = _Inference(clusters, small_sample_factor(len(rows), len(schemes), fixed.n_parameters))
    first_stage = inference.least_squares(x, z)
    f = (first_stage.estimate / first_stage.std_error) ** 2
    result = IV2SLS(y, None, x, z).fit(cov_type="clustered", clusters=clusters)
    two_stage = inference.slope(result.params.iloc[0], result.cov.iloc[0, 0])
    two_stage = replace(two_stage, first_stage_f=f, note=_warning(first_stage.estimate, f))
    return Instrumented(
        two_stage, inference.anderson_rubin(y, x, z, two_stage), inference.least_squares(y, x)
    )


def _warning(first_stage: float, f: float) -> str:
    if f < WEAK_BELOW_F:
        return f"The instrument is weak (F below {WEAK_BELOW_F}): do not rely on this estimate."
    if first_stage > 0:
        return "Higher returns go with higher deficits here: check the sign of actual_return."
    return ""


@dataclass(frozen=True)
class _Inference:
    """Clustered inference on columns from which the effects and controls are removed."""

    clusters: Codes
    factor: float

    def slope(self, estimate: float, unscaled_variance: float) -> Slope:
        n_clusters = int(self.clusters.max()) + 1
        std_error = np.sqrt(self.factor * unscaled_variance)
        return Slope.from_t(estimate, std_error, n_clusters - 1, len(self.clusters), n_clusters)

    def least_squares(self, y: Floats, x: Floats) -> Slope:
        (estimate,), covariance = self._regress(y[:, None], x)
        return self.slope(estimate, covariance[0, 0])

    def anderson_rubin(self, y: Floats, x: Floats, z: Floats, two_stage: Slope) -> Slope:
        """Every b for which the instrument does not predict y - b x: the roots of a quadratic bound them."""
        slopes, covariance = self._regress(np.column_stack([y, x]), z)
        form = np.outer(slopes, slopes) - critical_t(two_stage.n_clusters - 1) ** 2 * self.factor * covariance
        p_value = self.slope(slopes[0], covariance[0, 0]).p_value
        tested = replace(two_stage, std_error=np.nan, p_value=p_value, note="")
        if form[1, 1] <= 0:
            return replace(tested, low=-np.inf, high=np.inf, note="The instrument is too weak to bound b.")
        low, high = np.sort(np.roots([form[1, 1], -2 * form[0, 1], form[0, 0]]).real)
        return replace(tested, low=low, high=high)

    def _regress(self, outcomes: Floats, x: Floats) -> tuple[Floats, Floats]:
        weights = x / (x @ x)
        slopes = weights @ outcomes
        scores = group_sums(weights[:, None] * (outcomes - np.outer(x, slopes)), self.clusters)
        return slopes, scores.T @ scores
