"""The b that error in the benchmark yields by itself, found by simulating b = 0 on the user's panel.

Each scheme-year's true benchmark scatters around ours, and honest rates follow the true one. A true
benchmark above ours raises the rate, and raises the ratio that we restate at ours, so the two move together.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from pensionlens.domain.accounts import over
from pensionlens.econometrics.design import Floats
from pensionlens.econometrics.draws import Draws, signs
from pensionlens.econometrics.headline import ALPHA, BENCHMARK, DEFICIT, RATIO, Model, critical_t
from pensionlens.econometrics.notes import MechanicalBias, SimulatedError
from pensionlens.econometrics.projection import projection
from pensionlens.econometrics.specs import OUTCOME

Limits = dict[str, tuple[float, float]]
_SEARCHED_UP_TO_BP = 100.0
_TINY = 1e-30


@dataclass(frozen=True)
class _Scatter:
    """What the model's effects and controls leave of a variable that holds the benchmark's error."""

    residual: Floats
    error_pct: float  # The error that would account for all of it.

    def leaving_room_for(self, error_pct: float) -> Floats:
        """Shrunk so that, with this error added, it varies as much as it does now."""
        return self.residual * max(0.0, 1 - error_pct**2 / max(self.error_pct**2, _TINY)) ** 0.5


class HonestPanel:
    """The model's own rows, with rates that owe nothing to funding."""

    def __init__(self, model: Model, raw: pd.DataFrame, limits: Limits) -> None:
        """`raw` has the rows before winsorising, and `limits` the values at which it clips them."""
        raw = raw.loc[model.rows.index]
        self._limits = limits
        self._fixed = fixed = projection(model.rows, model.controls(DEFICIT), model.firm_effects)
        # By equation (4), the rise in the log of the ratio for each point of error.
        self._sensitivity = raw["duration_years"].to_numpy() / (100 + raw[BENCHMARK].to_numpy())
        self._assets_over_value = (
            over(raw["plan_assets"], raw["market_value"]).to_numpy() if DEFICIT in model.terms else None
        )

        # Where winsorising has clipped a rate, a small change in it does not reach the regression.
        self._rate_moves = raw[OUTCOME].to_numpy() == model.rows[OUTCOME].to_numpy()

        ratio, clipped_ratio = raw[RATIO].to_numpy(), model.rows[RATIO].to_numpy()
        residual = fixed.remove(np.log(ratio))
        # The regression is in levels, so a row counts by its ratio, and a clipped ratio does not move at all.
        squares = np.sum((clipped_ratio * fixed.remove(np.log(clipped_ratio))) ** 2)
        squares_per_point = np.mean((ratio * (ratio == clipped_ratio) * self._sensitivity) ** 2) * fixed.df
        error_pct = np.sqrt(squares / max(squares_per_point, _TINY))
        self._fitted_log_ratio, self._log_ratio = np.log(ratio) - residual, _Scatter(residual, error_pct)

        residual = fixed.remove(raw["discretion_bp"].to_numpy() / 100)
        # Honest noise is as uneven and as persistent as the observed, without its link to the ratio.
        x = fixed.remove(clipped_ratio)
        noise = residual - x * (x @ residual) / (x @ x)
        noise *= np.linalg.norm(residual) / max(float(np.linalg.norm(noise)), _TINY)
        self._discretion = _Scatter(noise, float(np.sqrt(residual @ residual / fixed.df)))

    def largest_error(self) -> tuple[float, str]:
        """In basis points, and the variable whose scatter sets it. An error can add no more than is there."""
        error_pct, variable = min(
            (self._discretion.error_pct, "discretion"), (self._log_ratio.error_pct, "the adjusted ratio")
        )
        # The scatter is itself an estimate, so it gets the benefit of the doubt.
        doubt = np.sqrt(self._fixed.df / stats.chi2.ppf(ALPHA / 2, self._fixed.df))
        return float(100 * error_pct * doubt), variable

    def simulate(self, errors_bp: list[float], draws: Draws) -> list[SimulatedError]:
        """Every size of error meets the same draws."""
        clusters, batches = self._fixed.clusters, []
        for generator, size in draws.batches(len(clusters)):
            normal = generator.standard_normal((size, len(clusters)))
            flips = signs(generator, (size, clusters.max() + 1)).take(clusters, axis=1)
            batches.append([self._parts_of_b(error_bp / 100, normal, flips) for error_bp in errors_bp])
        return list(map(_with_band, errors_bp, np.concatenate(batches, axis=-1)))

    def _parts_of_b(self, error_pct: float, normal: Floats, flips: Floats) -> list[Floats]:
        """For each draw, the numerators of b from the error and from honest noise, and their denominator."""
        # The observed ratio and discretion hold the error already: adding it to them would count it twice.
        true_log_ratio = self._fitted_log_ratio + self._log_ratio.leaving_room_for(error_pct)
        error, honest = error_pct * normal, self._discretion.leaving_room_for(error_pct) * flips
        x = self._net_ratio(np.exp(true_log_ratio + self._sensitivity * error))
        # The rate is our benchmark, which is controlled for, plus these two. Each adds its part to b.
        moving = x * self._rate_moves
        return [np.vecdot(moving, error), np.vecdot(moving, honest), np.vecdot(x, x)]

    def _net_ratio(self, ratio: Floats) -> Floats:
        """Each simulated ratio net of all controls. Deficit over market value holds the error too."""
        x = self._fixed.remove(self._clip(RATIO, ratio).T).T
        if self._assets_over_value is None:
            return x
        deficit = self._fixed.remove(self._clip(DEFICIT, (ratio - 1) * self._assets_over_value).T).T
        return x - deficit * (np.vecdot(x, deficit) / np.vecdot(deficit, deficit))[:, None]

    def _clip(self, name: str, values: Floats) -> Floats:
        return values.clip(*self._limits[name])


def _with_band(error_bp: float, parts: Floats) -> SimulatedError:
    from_error, from_noise, squares = parts
    # The noise's part has a mean of exactly 0, so it only widens the band.
    mean, count = float(np.mean(from_error / squares)), len(squares)
    # The shrinking was fitted to the real panel's variation, so each draw is judged at that variation.
    # Letting it move with the draw's own error would offset part of the error and halve the band.
    variance = (from_error.var(ddof=1) + np.mean(from_noise**2)) / squares.mean() ** 2
    # A prediction interval, which needs far fewer draws than two tail quantiles would.
    margin = critical_t(count - 1) * float(np.sqrt(variance * (1 + 1 / count)))
    return SimulatedError(error_bp, mean, mean - margin, mean + margin)


def winsorising_limits(sample: pd.DataFrame, tail_pct: float) -> Limits:
    """Simulated panels vary as the real one does, so they are clipped where it was."""
    return {
        name: (sample[name].min(), sample[name].max()) if tail_pct else (-np.inf, np.inf)
        for name in (RATIO, DEFICIT)
    }


def mechanical_bias(model: Model, panel: HonestPanel, errors_bp: list[float], draws: Draws) -> MechanicalBias:
    largest_bp, limited_by = panel.largest_error()
    b = model.slope.estimate
    simulated: dict[float, SimulatedError] = {}

    def simulate(*sizes_bp: float) -> None:
        if new := [size for size in dict.fromkeys(sizes_bp) if size not in simulated]:
            simulated.update(zip(new, panel.simulate(new, draws), strict=True))

    simulate(0.0, *errors_bp, largest_bp)
    if b > 0 and _error_giving(b, simulated) is None:
        simulate(_SEARCHED_UP_TO_BP)
    if first_guess := _error_giving(b, simulated):
        simulate(first_guess)
    points = [simulated[error_bp] for error_bp in sorted(simulated)]
    return MechanicalBias(
        model.spec, b, points, largest_bp, limited_by, _error_giving(b, simulated), draws.count
    )


def _error_giving(b: float, simulated: dict[float, SimulatedError]) -> float | None:
    """The smallest error whose mean estimate is a positive `b`. The mean is close to linear in its square."""
    errors_bp = np.array(sorted(simulated))
    means = np.array([simulated[error_bp].mean_estimate for error_bp in errors_bp])
    if b <= 0 or not (means >= b).any():
        return None
    reached = int(np.argmax(means >= b))
    around = slice(max(reached - 1, 0), reached + 1)
    return float(np.sqrt(np.interp(b, means[around], errors_bp[around] ** 2)))
