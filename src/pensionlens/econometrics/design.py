"""Design matrices, with the fixed effects taken out without a dummy for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]  # Groups, numbered from 0 with none skipped.
_ABSORBED_BELOW = 1e-10  # An eigenvalue of the dummies' inner products, per row.
CONSTANT = "const"
COLLINEAR_BELOW = 1e-7  # A column's length after projection, over its length before.


def group_sums(values: Floats, groups: Codes) -> Floats:
    """One row per group."""
    return np.array([np.bincount(groups, column) for column in values.T], np.float64).T


def _spread(by_group: Floats, groups: Codes) -> Floats:
    """Each row's group's values, stored column by column, which is how they are summed."""
    return by_group.T.take(groups, axis=1).T


def demean(values: Floats, groups: Codes | None) -> Floats:
    """Each column less its group's mean; unchanged if there are no groups."""
    if groups is None:
        return values
    return values - _spread(group_sums(values, groups) / np.bincount(groups)[:, None], groups)


class Effects:
    """An effect for each scheme, and for each period but the first. Either kind may be absent."""

    def __init__(self, periods: Codes | None, schemes: Codes | None) -> None:
        self.periods, self.schemes = periods, schemes

    @property
    def n_periods(self) -> int:
        """The period effects that the scheme effects do not already span."""
        return self._whitening.shape[1]

    def remove(self, values: Floats) -> Floats:
        values = demean(values, self.schemes)
        if self.periods is None:
            return values
        by_period = self._whitening @ (self._whitening.T @ group_sums(values, self.periods))
        return values - demean(_spread(by_period, self.periods), self.schemes)

    def period_basis(self) -> Floats:
        """Orthonormal columns that span the period dummies, net of the scheme effects."""
        assert self.periods is not None
        if not self.n_periods:
            return np.empty((len(self.periods), 0))
        return demean(_spread(self._whitening, self.periods), self.schemes)

    @cached_property
    def _whitening(self) -> Floats:
        """Weights on the demeaned dummies that make them orthonormal. Counts alone give their inner products."""
        if self.periods is None:
            return np.empty((0, 0))
        products = np.diag(np.bincount(self.periods).astype(np.float64))
        if self.schemes is not None:
            weights = np.bincount(self.schemes)[self.schemes] ** -0.5
            visits = sparse.csr_array((weights, (self.schemes, self.periods)))
            products -= (visits.T @ visits).toarray()
        sizes, directions = np.linalg.eigh(products[1:, 1:])
        kept = sizes > _ABSORBED_BELOW * len(self.periods)
        return np.vstack([np.zeros((1, kept.sum())), directions[:, kept] / np.sqrt(sizes[kept])])


@dataclass(frozen=True)
class Design:
    """Regressing `y` on `x` gives the model's coefficients and residuals (Frisch-Waugh-Lovell)."""

    y: Floats
    x: Floats
    reduced: Floats  # `x`, then `y`, rotated into a few rows with the same inner products.
    terms: list[str]  # The columns of `x`.
    collinear: list[str]
    n_parameters: int  # As fixest counts them: scheme effects are nested in the clusters, and count as one.
    total_squares: float
    within_squares: float  # What the effects alone leave unexplained.


def build_design(y: Floats, regressors: pd.DataFrame, effects: Effects) -> Design:
    n_constants = int(effects.schemes is None)
    names = [CONSTANT] * n_constants + list(regressors.columns)
    data = np.ones((len(y), len(names) + 1), order="F")
    data[:, n_constants:-1], data[:, -1] = regressors.to_numpy(), y
    lengths = np.sqrt(np.einsum("ij,ij->j", data, data))
    data = effects.remove(data)

    r = np.asarray(np.linalg.qr(data, mode="r"))
    kept = _independent_columns(r[:, :-1], lengths)
    return Design(
        y=data[:, -1],
        x=data[:, kept],
        reduced=r[:, [*kept, -1]],
        terms=[names[at] for at in kept],
        collinear=[name for at, name in enumerate(names) if at not in kept],
        n_parameters=len(kept) + effects.n_periods + 1 - n_constants,
        total_squares=float(np.sum((y - y.mean()) ** 2)),
        # R is triangular, so the constant's share of `y` is all in the first row.
        within_squares=float(np.sum(r[n_constants:, -1] ** 2)),
    )


def _independent_columns(columns: Floats, lengths: Floats) -> list[int]:
    """From the left, each column that those kept before it do not explain."""
    kept: list[int] = []
    basis = np.empty((len(columns), 0))
    for at, column in enumerate(columns.T):
        # The second projection removes the rounding error of the first.
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        length = np.linalg.norm(rest)
        if length > COLLINEAR_BELOW * lengths[at]:
            kept.append(at)
            basis = np.column_stack([basis, rest / length])
    return kept
