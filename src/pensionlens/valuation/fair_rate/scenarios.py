"""The futures that contributions are averaged over: constant-quantile paths, or random trials."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from pensionlens.curves.curve import Floats
from pensionlens.errors import InputError
from pensionlens.valuation.fair_rate.markets import quantile_scores, quantile_shocks

_WEIGHT_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Scenarios:
    """Standard normal shocks, with the year on the last axis. The other axes broadcast to `weights`.

    Each risk's constant-quantile paths lie along an axis of their own, so members are projected
    once for each pair of salary and retirement paths, and not again for every market.
    """

    salary: Floats
    retirement: Floats
    interest: Floats
    returns: Floats
    weights: Floats


def quantile_scenarios(quantiles: int, years: int, correlations: Floats) -> Scenarios:
    shocks, risks = quantile_shocks(quantiles, years), range(len(correlations))
    salary, retirement, interest, returns = (
        np.expand_dims(shocks, [other for other in risks if other != risk]) for risk in risks
    )
    return Scenarios(salary, retirement, interest, returns, correlation_weights(quantiles, correlations))


def correlation_weights(quantiles: int, correlations: Floats) -> Floats:
    """The most even weights under which each path keeps its 1/n and the scores have these correlations."""
    shape = (quantiles,) * len(correlations)
    if quantiles == 1 or not np.triu(correlations, 1).any():
        return np.full(shape, 1 / np.prod(shape))
    scores = quantile_scores(quantiles)
    places = np.indices(shape).reshape(len(shape), -1)
    standard = (scores / scores.std())[places]
    gaps = np.array(
        [(path == place) - 1 / quantiles for path in places for place in range(1, quantiles)]
        + [standard[a] * standard[b] - correlations[a, b] for a, b in combinations(range(len(shape)), 2)]
    )
    # The dual of maximising entropy subject to every gap averaging zero.
    multipliers = minimize(
        lambda trial: (logsumexp(trial @ gaps), gaps @ softmax(trial @ gaps)),
        np.zeros(len(gaps)),
        jac=True,
        method="BFGS",
        options={"gtol": 1e-9, "maxiter": 500},
    ).x
    weights = softmax(multipliers @ gaps)
    if not np.abs(gaps @ weights).max() < _WEIGHT_TOLERANCE:
        raise InputError(
            f"no weights on {quantiles} quantiles give these correlations.",
            "Use more quantiles, or the stochastic method.",
        )
    return weights.reshape(shape)


def random_scenarios(trials: int, years: int, correlations: Floats, seed: int) -> Scenarios:
    """The first axis holds each trial and its mirror image, whose errors partly cancel."""
    draws = np.random.default_rng(seed).standard_normal((trials // 2, years, len(correlations)))
    shocks = np.moveaxis(draws @ np.linalg.cholesky(correlations).T, -1, 0)
    salary, retirement, interest, returns = np.stack([shocks, -shocks], axis=1)
    weights = np.full(salary.shape[:-1], 1 / (2 * len(draws)))
    return Scenarios(salary, retirement, interest, returns, weights)
