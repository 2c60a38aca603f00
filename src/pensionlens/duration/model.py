"""A trained duration model, and predicting with it.

scikit-learn's own trees are not promised to load in any other version of it. These need only numpy.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from pensionlens.compute.cores import usable_cores
from pensionlens.duration.card import ModelCard
from pensionlens.duration.features import with_industries
from pensionlens.duration.history import ANCHOR, NO_HISTORY, history_kind, own_history
from pensionlens.errors import InputError
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS

_ROWS_PER_BATCH = 512
_STEPS_BETWEEN_CHECKS = 4
# Lets a forest learn from inferred durations as well, and yet predict what would be reported.
IS_REPORTED = "is_reported"


@dataclass(frozen=True)
class Forest:
    """The nodes of all trees, end to end. A leaf is its own left and right child."""

    features: list[str]
    roots: np.ndarray
    feature: np.ndarray  # A position in `features`.
    threshold: np.ndarray  # A value at or below it, in single precision, goes left.
    missing_goes_left: np.ndarray
    children: np.ndarray  # Left and right, for each node.
    value: np.ndarray

    @classmethod
    def of_trees(cls, estimators: Sequence[Any], features: list[str]) -> Self:
        """From fitted scikit-learn regression trees."""
        trees = [estimator.tree_ for estimator in estimators]
        sizes = [tree.node_count for tree in trees]
        roots = np.cumsum([0, *sizes[:-1]])

        def joined(name: str) -> np.ndarray:
            return np.concatenate([getattr(tree, name) for tree in trees])

        children = np.column_stack([joined("children_left"), joined("children_right")])
        leaf = children[:, :1] < 0
        children = np.where(leaf, np.arange(len(leaf))[:, None], children + np.repeat(roots, sizes)[:, None])
        return cls(
            features,
            roots.astype("int32"),
            joined("feature").clip(0).astype("int32"),
            joined("threshold"),
            joined("missing_go_to_left").astype("bool"),
            children.astype("int32"),
            joined("value").ravel(),
        )

    def check(self) -> None:
        """Raise `ValueError` unless every walk from a root ends at a leaf with a finite value."""
        nodes = np.arange(len(self.value))[:, None]
        per_node = (self.feature, self.threshold, self.missing_goes_left, self.value)
        sound = (
            all(array.shape == (len(nodes),) for array in per_node)
            and self.children.shape == (len(nodes), 2)
            and self.roots.ndim == 1
            and self.roots.size > 0
            and self.missing_goes_left.dtype == bool
            and _are_positions(self.roots, len(nodes))
            and _are_positions(self.children, len(nodes))
            and _are_positions(self.feature, len(self.features))
            and ((self.children > nodes).all(axis=1) | (self.children == nodes).all(axis=1)).all()
            and np.isfinite(self.value).all()
            and not np.isnan(self.threshold).any()
        )
        if not sound:
            raise ValueError("its trees are malformed")

    def predict(self, rows: pd.DataFrame) -> np.ndarray:
        """The mean over trees. A row's result depends on neither the other rows nor the threads."""
        values = rows[self.features].to_numpy("float32")
        # Each feature stands twice: first with missing values that fail every test, then with ones that pass.
        column = self.feature + len(self.features) * self.missing_goes_left
        children = self.children.ravel().astype(np.intp)

        def batch_mean(start: int) -> np.ndarray:
            batch = values[start : start + _ROWS_PER_BATCH]
            doubled = np.hstack([batch, np.where(np.isnan(batch), -np.inf, batch)])
            leaves = self._leaves(doubled, column, children)
            return self.value[leaves].cumsum(axis=0)[-1] / len(self.roots)

        with ThreadPoolExecutor(usable_cores()) as pool:
            return np.concatenate([[], *pool.map(batch_mean, range(0, len(values), _ROWS_PER_BATCH))])

    def _leaves(self, batch: np.ndarray, column: np.ndarray, children: np.ndarray) -> np.ndarray:
        """The leaf of each tree and row, with all of them walking down together."""
        cells, leaves = batch.ravel(), np.repeat(self.roots.astype(np.intp), len(batch))
        walking, node = np.arange(len(leaves)), leaves
        row_start = np.tile(np.arange(len(batch)) * batch.shape[1], len(self.roots))
        while len(walking):
            for _ in range(_STEPS_BETWEEN_CHECKS):
                left = cells.take(row_start + column.take(node)) <= self.threshold.take(node)
                node = children.take(2 * node + ~left)
            leaves[walking] = node
            inner = np.flatnonzero(children.take(2 * node) != node)
            walking, node, row_start = walking.take(inner), node.take(inner), row_start.take(inner)
        return leaves.reshape(len(self.roots), len(batch))


def _are_positions(array: np.ndarray, length: int) -> bool:
    return array.dtype.kind == "i" and bool(((array >= 0) & (array < length)).all())


@dataclass(frozen=True)
class Predictor:
    without_history: Forest
    with_history: Forest | None  # Predicts the duration less `ANCHOR`.
    margins_years: dict[str, float]  # By kind of history. A kind that is absent takes that of no history.

    @property
    def features(self) -> list[str]:
        added = self.with_history.features if self.with_history else []
        return list(dict.fromkeys([*self.without_history.features, *added]))

    def predict(self, inputs: pd.DataFrame) -> pd.DataFrame:
        """`years` and its `margin`, from features and history side by side."""
        inputs = inputs.assign(**{IS_REPORTED: 1.0})
        anchor = inputs[ANCHOR].to_numpy()
        anchored = ~np.isnan(anchor) & (self.with_history is not None)
        years = np.empty(len(inputs))
        years[~anchored] = self.without_history.predict(inputs[~anchored])
        if self.with_history:
            years[anchored] = anchor[anchored] + self.with_history.predict(inputs[anchored])
        margin = pd.Series(history_kind(inputs), inputs.index).map(self.margins_years)
        return pd.DataFrame(
            {
                "years": years.clip(SHORTEST_YEARS, LONGEST_YEARS),
                "margin": margin.fillna(self.margins_years[NO_HISTORY]),
            }
        )


@dataclass(frozen=True)
class DurationModel:
    predictor: Predictor
    without_rate: Predictor | None  # None if `predictor` has no rate features, or nothing but those.
    card: ModelCard

    def inputs(self, features: pd.DataFrame, record: pd.DataFrame) -> pd.DataFrame:
        """What the predictors need for the rows of `features`, whose other years are in `record`."""
        history = own_history(record, past_only=self.card.as_of)
        inputs = with_industries(features, self.predictor.features).join(history)
        if unknown := sorted(set(self.predictor.features) - {*inputs, IS_REPORTED}):
            problem = f"duration model {self.card.model_id} uses unknown features: {', '.join(unknown)}."
            raise InputError(problem, "Upgrade pensionlens, or name another model.")
        return inputs
