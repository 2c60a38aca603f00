"""Other ways to judge the same estimate: two-way clustering and the wild cluster bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import optimize

from pensionlens.econometrics.design import Codes, Floats, group_sums
from pensionlens.econometrics.draws import Draws, signs
from pensionlens.econometrics.headline import ALPHA, RATIO, Model, Slope
from pensionlens.econometrics.projection import Projection, projection
from pensionlens.econometrics.regression import NotEstimableError, small_sample_factor
from pensionlens.econometrics.specs import OUTCOME

_FEW_YEARS = 20
# With a dozen clusters or fewer, signs alone give too few distinct samples, so Webb's six weights serve.
_FEW_FOR_SIGNS = 12
_WEBB_WEIGHTS = np.outer([-1, 1], np.sqrt([0.5, 1, 1.5])).ravel()
_WIDEST_INTERVAL = 1024  # In standard errors.
_TIE = 1e-9


@dataclass(frozen=True)
class Residualised:
    """A model as the regression of one column on another."""

    fixed: Projection
    x: Floats
    residuals: Floats
    years: Codes
    slope: Slope


def residualised(model: Model) -> Residualised:
    fixed = projection(model.rows, model.controls(), model.firm_effects)
    x, y = (fixed.remove(model.rows[name].to_numpy()) for name in (RATIO, OUTCOME))
    return Residualised(
        fixed, x, y - model.slope.estimate * x, pd.factorize(model.rows["year"])[0], model.slope
    )


def two_way(model: Residualised) -> Slope:
    """Clustered by scheme and by year (Cameron, Gelbach and Miller), scaled by the fewer clusters as in fixest."""
    slope, n_years = model.slope, int(model.years.max()) + 1
    if n_years < 2:
        raise NotEstimableError("it needs two years or more")
    scores = model.x * model.residuals / (model.x @ model.x)
    # A scheme has one row a year, so the rows are the overlap that the two sums count twice.
    sums = [np.sum(np.bincount(groups, scores) ** 2) for groups in (model.fixed.clusters, model.years)]
    variance = float(sum(sums) - scores @ scores)
    if variance <= _TIE * (scores @ scores):
        raise NotEstimableError(f"with {n_years} years, the two-way variance is not positive")
    fewer = min(n_years, slope.n_clusters)
    std_error = np.sqrt(small_sample_factor(slope.n_obs, fewer, model.fixed.n_parameters) * variance)
    tested = Slope.from_t(slope.estimate, std_error, fewer - 1, slope.n_obs, slope.n_clusters)
    return tested.noting(
        f"With only {n_years} years, this error is itself imprecise." * (n_years < _FEW_YEARS)
    )


def wild_bootstrap(model: Residualised, draws: Draws) -> Slope:
    """The bootstrap-t with the null imposed. Its interval holds every b that the test does not reject."""
    slope, p_value = model.slope, bootstrap_test(model, draws)

    def bound(step: float) -> float:
        def excess(errors: float) -> float:
            # The p-value moves in steps, and the step at exactly 5% rejects.
            return p_value(slope.estimate + errors * step) - ALPHA - _TIE

        outer = 2.0
        while excess(outer) > 0:
            if (outer := 2 * outer) > _WIDEST_INTERVAL:
                return step * np.inf
        return slope.estimate + step * optimize.bisect(excess, 0, outer, xtol=1e-6)

    low, high = bound(-slope.std_error), bound(slope.std_error)
    return replace(
        slope, std_error=np.nan, low=low, high=high, p_value=p_value(0), note=f"{draws.count:,} draws."
    )


def bootstrap_test(model: Residualised, draws: Draws) -> Callable[[float], float]:
    """The p-value as a function of the hypothesised b.

    The null's residuals are linear in b, and so are each draw's estimate and scores. Sums by scheme
    therefore give every draw's t for every b, with no pass over the rows.
    """
    fixed, slope = model.fixed, model.slope
    weights = model.x / (model.x @ model.x)
    basis = np.vstack([fixed.basis.T, model.x / np.linalg.norm(model.x)]).T
    leverage = group_sums(basis * weights[:, None], fixed.clusters)
    parts = [
        (np.bincount(fixed.clusters, weights * part), group_sums(basis * part[:, None], fixed.clusters))
        for part in (model.residuals, model.x)
    ]
    shifts, products = [], []
    for generator, size in draws.batches(slope.n_clusters):
        shape = (size, slope.n_clusters)
        few = slope.n_clusters <= _FEW_FOR_SIGNS
        flips = generator.choice(_WEBB_WEIGHTS, shape) if few else signs(generator, shape)
        shifts.append([flips @ score for score, _ in parts])
        first, second = (flips * score - (flips @ loading) @ leverage.T for score, loading in parts)
        products.append([np.vecdot(first, first), 2 * np.vecdot(first, second), np.vecdot(second, second)])
    factor = small_sample_factor(slope.n_obs, slope.n_clusters, fixed.n_parameters)
    shift, variance = np.hstack(shifts), factor * np.hstack(products)

    def p_value(b: float) -> float:
        gap = slope.estimate - b
        powers = np.array([1, gap, gap**2])
        t_squared = (gap / slope.std_error) ** 2
        as_extreme = (powers[:2] @ shift) ** 2 >= (1 - _TIE) * t_squared * (powers @ variance)
        # The real sample counts as one more draw, so that p is never 0.
        return float((as_extreme.sum() + 1) / (draws.count + 1))

    return p_value
