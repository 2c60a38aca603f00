"""One regression with errors clustered by scheme, scaled as Stata's reghdfe and R's fixest scale them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from linearmodels.iv import IV2SLS
from linearmodels.iv.covariance import HomoskedasticCovariance
from scipy import stats

from pensionlens.econometrics.design import Codes, Design, Effects, Floats, build_design, group_sums

METHOD = "benchmark_method"  # A column of the sample only where it varies.
_EXACT_FIT_BELOW = 1e-20


class NotEstimableError(Exception):
    """The data cannot support this model. The message says why."""


@dataclass(frozen=True)
class Fit:
    coefficients: pd.DataFrame  # `estimate`, `std_error`, `t` and `p_value`, indexed by term.
    n_obs: int
    n_clusters: int
    n_singletons: int
    r_squared: float
    r_squared_within: float
    collinear: list[str]


def small_sample_factor(n_obs: int, n_clusters: int, n_parameters: int) -> float:
    return n_clusters / (n_clusters - 1) * (n_obs - 1) / (n_obs - n_parameters)


def without_singletons(rows: pd.DataFrame, group: str) -> pd.DataFrame:
    """A row that is alone in its group is fitted exactly by the group's effect, and tells nothing."""
    shared = rows[group].duplicated(keep=False)
    return rows if shared.all() else rows[shared]


def periods(rows: pd.DataFrame, year_effects: bool = True) -> Codes | None:
    """The groups that each get an effect: years, split by benchmark method in a sample that mixes them.

    One method's error moves the benchmark and the adjusted ratio together, which would pass for part of b.
    """
    keys = ["year"] * year_effects + [METHOD] * (METHOD in rows)
    if len(keys) > 1:
        return rows.groupby(keys).ngroup().to_numpy()
    return pd.factorize(rows[keys[0]], sort=True)[0] if keys else None


def regress(
    rows: pd.DataFrame,
    outcome: str,
    terms: list[str],
    *,
    year_effects: bool = False,
    firm_effects: bool = False,
    min_clusters: int = 2,
) -> Fit:
    """`rows` has no gaps in the columns used. The first term is the one that must be estimable."""
    if rows.empty:
        raise NotEstimableError("it has no rows")
    n_given = len(rows)
    if firm_effects:
        rows = without_singletons(rows, "scheme_id")
    schemes, names = pd.factorize(rows["scheme_id"])
    n_obs, n_clusters = len(rows), len(names)
    if n_clusters < min_clusters:
        counted = "schemes with two or more rows" if firm_effects else "schemes"
        raise NotEstimableError(
            f"too few {counted} to cluster on: {n_clusters}, where it needs {min_clusters}"
        )

    y = rows[outcome].to_numpy(np.float64)
    design = build_design(
        y, rows[terms], Effects(periods(rows, year_effects), schemes if firm_effects else None)
    )
    if terms[0] in design.collinear:
        raise NotEstimableError(f"{terms[0]} does not vary once the effects are taken out")
    if n_obs <= design.n_parameters + (n_clusters - 1 if firm_effects else 0):
        raise NotEstimableError(f"its {n_obs} rows are too few for its parameters")

    estimates, bread = _least_squares(design)
    residuals = design.y - design.x @ estimates
    residual_squares = float(residuals @ residuals)
    if residual_squares <= _EXACT_FIT_BELOW * float(y @ y):
        raise NotEstimableError(f"{outcome} has no variation left to explain")
    errors = _clustered_errors(design, residuals, bread, schemes)
    t = estimates / errors
    p_values = 2 * stats.t.sf(np.abs(t), n_clusters - 1)
    return Fit(
        pd.DataFrame(
            {"estimate": estimates, "std_error": errors, "t": t, "p_value": p_values}, index=design.terms
        ),
        n_obs,
        n_clusters,
        n_singletons=n_given - n_obs,
        r_squared=1 - residual_squares / design.total_squares,
        r_squared_within=1 - residual_squares / design.within_squares,
        collinear=design.collinear,
    )


def _least_squares(design: Design) -> tuple[Floats, Floats]:
    """The coefficients, and the inverse of X'X.

    linearmodels decomposes its input many times over, so it gets the reduced rows: the answer is the same.
    A run makes a hundred fits, and its model and result objects would cost twenty times the arithmetic.
    """
    x, y = design.reduced[:, :-1], design.reduced[:, -1:].copy()
    # Unit columns keep linearmodels' pseudo-inverse from mistaking a difference in scale for collinearity.
    scale = np.linalg.norm(x, axis=0)
    x, instruments = x / scale, x / scale
    estimates = IV2SLS.estimate_parameters(x, y, instruments, kappa=1)
    covariance = HomoskedasticCovariance(x, y, instruments, estimates)
    with np.errstate(divide="ignore", invalid="ignore"):  # An exact fit has no variance.
        return estimates[:, 0] / scale, covariance.cov / covariance.s2 / np.outer(scale, scale)


def _clustered_errors(design: Design, residuals: Floats, bread: Floats, clusters: Codes) -> Floats:
    scores = group_sums(design.x * residuals[:, None], clusters)
    factor = small_sample_factor(len(residuals), len(scores), design.n_parameters)
    return np.sqrt(factor * np.sum((scores @ bread) ** 2, axis=0))
