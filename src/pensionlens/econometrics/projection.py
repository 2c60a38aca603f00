"""Holding a model's effects and controls fixed, so that b becomes a regression on one column."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg

from pensionlens.econometrics.design import Codes, Effects, Floats, build_design, demean
from pensionlens.econometrics.regression import periods


@dataclass(frozen=True)
class Projection:
    clusters: Codes  # Each row's scheme.
    groups: Codes | None  # Of the effects that are nested in the clusters.
    basis: Floats  # Orthonormal, and spanning the year effects and controls net of the nested effects.

    @property
    def n_parameters(self) -> int:
        """With the ratio's own, and counted as in `regress`."""
        return self.basis.shape[1] + (self.groups is not None) + 1

    @property
    def df(self) -> int:
        """The rows, less every effect and control."""
        n_groups = 0 if self.groups is None else int(self.groups.max()) + 1
        return len(self.clusters) - self.basis.shape[1] - n_groups

    def remove(self, values: Floats) -> Floats:
        """What the effects and controls leave of a column, or of each column of a matrix."""
        columns = demean(values.reshape(len(values), -1), self.groups)
        return (columns - ((columns.T @ self.basis) @ self.basis.T).T).reshape(values.shape)


def projection(rows: pd.DataFrame, controls: list[str], firm_effects: bool) -> Projection:
    clusters = pd.factorize(rows["scheme_id"])[0]
    effects = Effects(periods(rows), clusters if firm_effects else None)
    design = build_design(np.zeros(len(rows)), rows[controls], effects)
    basis = np.column_stack([effects.period_basis(), linalg.qr(design.x, mode="economic")[0]])
    return Projection(clusters, effects.schemes, np.asfortranarray(basis))
