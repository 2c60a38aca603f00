"""Growing a model's forests, calibrating its intervals on rows that the trees did not see, and filling in its card."""

import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.ensemble import RandomForestRegressor
from sklearn.model_selection import GroupKFold, cross_val_predict
from sklearn.tree import ExtraTreeRegressor

from pensionlens.compute.cores import usable_cores
from pensionlens.duration.card import MODEL_FORMAT_VERSION, CheckedPrediction, Importance, Margin, ModelCard
from pensionlens.duration.features import usable_features
from pensionlens.duration.history import ANCHOR, HISTORY_KINDS, NO_HISTORY, history_kind, own_history
from pensionlens.duration.intervals import MIN_ERRORS, conformal_margin
from pensionlens.duration.model import IS_REPORTED, DurationModel, Forest, Predictor
from pensionlens.duration.training_set import MIN_SCHEMES, TrainingSet, versions

_MAX_ROWS_PER_TREE = 10_000
_HALVINGS = 24  # Each gives two trees.
_TREES_PER_FOLD = 20
_SMALLEST_LEAF, _MOST_LEAVES = 3, 750
_MAX_CHECKED_ROWS = 200


@dataclass(frozen=True)
class Grown:
    forest: Forest
    importances: dict[str, float]


@dataclass(frozen=True)
class Fit:
    without_history: Grown
    with_history: Grown | None
    # Held-out predictions of the training rows: as if each scheme were new, and given its other years.
    as_unseen: np.ndarray
    as_seen: np.ndarray
    has_history: np.ndarray
    margins: list[Margin]

    @property
    def predictor(self) -> Predictor:
        return Predictor(
            self.without_history.forest,
            self.with_history.forest if self.with_history else None,
            {margin.history: margin.margin_years for margin in self.margins},
        )


def train(training: TrainingSet) -> DurationModel:
    """The model, with a card that still lacks the comparison of models."""
    recipe, rateless = training.recipe, training.changed(without_rate=True)
    differs = 0 < len(rateless.feature_names) < len(training.feature_names)
    with warning_filters_kept(), ThreadPoolExecutor(usable_cores()) as pool:
        main, *others = pool.map(fit, [training, rateless] if differs else [training])
    card = ModelCard(
        format_version=MODEL_FORMAT_VERSION,
        model_id=training.model_id,
        data_hash=training.data_hash,
        predictor=recipe.predictor,
        target="reported" if recipe.aims_at_reported else "known",
        as_of=recipe.as_of,
        first_year=int(training.record["year"].min()),
        last_year=int(training.record["year"].max()),
        n_rows=len(training.years),
        n_schemes=training.record["scheme_id"].nunique(),
        features=main.predictor.features,
        importances=_importances(main),
        margins=main.margins,
        errors=[],
        checked=_checked(training, main),
        splits=recipe.splits,
        seed=recipe.seed,
        versions=versions(),
        synthetic=recipe.synthetic,
    )
    return DurationModel(main.predictor, others[0].predictor if others else None, card)


@contextmanager
def warning_filters_kept() -> Iterator[None]:
    """scikit-learn swaps the process's warning filters as it fits. Across threads that can leave them
    empty, which it then warns about; so they are restored afterwards, and that one warning is dropped.
    """
    with warnings.catch_warnings(record=True) as caught:
        yield
    for warning in caught:
        if "sklearn.utils.parallel.delayed" not in str(warning.message):
            warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)


def paper_forest(seed: int, n_rows: int) -> RandomForestRegressor:
    return RandomForestRegressor(
        n_estimators=100,
        min_samples_leaf=5,
        max_features=1 / 3,
        max_samples=min(n_rows, _MAX_ROWS_PER_TREE),
        random_state=seed,
    )


# Checking the settings of each small tree takes a quarter of the time.
@config_context(skip_parameter_validation=True)  # type: ignore[untyped-decorator]
def fit(training: TrainingSet, use_history: bool = True) -> Fit:
    """Without `use_history` the result serves unseen schemes only, and comes sooner."""
    history = own_history(training.record, past_only=training.recipe.as_of)
    kinds = history_kind(history)
    has_history, with_history = kinds != NO_HISTORY, None
    if training.recipe.predictor == "paper":
        without_history, as_unseen, as_seen = _fit_paper(training)
    else:
        inputs, years = training.features[training.feature_names], training.years
        if not training.is_target.all():
            inputs = inputs.assign(**{IS_REPORTED: training.is_target.astype("float64")})
        without_history, as_unseen = _grow(inputs, years, training.schemes, training.recipe.seed)
        as_seen, rows = as_unseen.copy(), has_history
        if use_history and rows.sum() >= MIN_ERRORS and len(set(training.schemes[rows])) >= MIN_SCHEMES:
            inputs = inputs.join(history[usable_features(history[rows])])[rows]
            anchor = history[ANCHOR].to_numpy()[rows]
            with_history, change = _grow(
                inputs, years[rows] - anchor, training.schemes[rows], training.recipe.seed
            )
            as_seen[rows] = anchor + change
    margins = _margins(training, kinds, as_unseen, as_seen)
    return Fit(without_history, with_history, as_unseen, as_seen, has_history, margins)


def _margins(
    training: TrainingSet, kinds: np.ndarray, as_unseen: np.ndarray, as_seen: np.ndarray
) -> list[Margin]:
    errors = {NO_HISTORY: (training.years - as_unseen)[training.is_target]}
    for kind in HISTORY_KINDS[1:]:
        rows = training.is_target & (kinds == kind)
        if rows.sum() >= MIN_ERRORS:
            errors[kind] = (training.years - as_seen)[rows]
    return [Margin(kind, conformal_margin(values), len(values)) for kind, values in errors.items()]


def _grow(
    inputs: pd.DataFrame, target: np.ndarray, schemes: np.ndarray, seed: int
) -> tuple[Grown, np.ndarray]:
    """Extremely randomised trees, each on half the schemes, and each row's prediction by the other half's.

    scikit-learn's forests resample rows. A scheme's years would then be on both sides, where one year's
    history holds another's answer, and the intervals would be too narrow.
    """
    rng, values = np.random.default_rng(seed), np.ascontiguousarray(inputs, "float32")
    present, scheme = np.unique(schemes, return_inverse=True)
    trees, held_out = [], np.zeros(len(target))
    for _ in range(_HALVINGS):
        first_half = (rng.permutation(len(present)) % 2 == 0)[scheme]
        for half in (first_half, ~first_half):
            rows = rng.permutation(np.flatnonzero(half))[:_MAX_ROWS_PER_TREE]
            leaf = max(_SMALLEST_LEAF, len(rows) // _MOST_LEAVES)
            tree = ExtraTreeRegressor(
                min_samples_leaf=leaf, max_features=0.6, random_state=rng.integers(2**32)
            )
            trees.append(tree.fit(values[rows], target[rows]))
            held_out[~half] += tree.predict(values[~half], check_input=False)
    return _grown(trees, list(inputs)), held_out / _HALVINGS


def _fit_paper(training: TrainingSet) -> tuple[Grown, np.ndarray, np.ndarray]:
    names, years, seed = training.feature_names, training.years, training.recipe.seed
    values = training.features[names].to_numpy()
    forest = paper_forest(seed, len(years)).set_params(oob_score=True).fit(values, years)
    row_share = min(_MAX_ROWS_PER_TREE / len(years), 1.0)
    smaller = paper_forest(seed, len(years)).set_params(n_estimators=_TREES_PER_FOLD, max_samples=row_share)
    as_unseen = cross_val_predict(smaller, values, years, groups=training.schemes, cv=GroupKFold(MIN_SCHEMES))
    return _grown(forest.estimators_, names), as_unseen, forest.oob_prediction_


def _grown(trees: list[Any], names: list[str]) -> Grown:
    shares = np.mean([tree.tree_.compute_feature_importances() for tree in trees], axis=0)
    return Grown(Forest.of_trees(trees, names), dict(zip(names, shares.tolist(), strict=True)))


def _importances(fitted: Fit) -> list[Importance]:
    without = fitted.without_history.importances
    given = fitted.with_history.importances if fitted.with_history else {}
    names = sorted(fitted.predictor.features, key=lambda name: -without.get(name, 0) - given.get(name, 0))
    return [Importance(name, without.get(name), given.get(name)) for name in names]


def _checked(training: TrainingSet, fitted: Fit) -> list[CheckedPrediction]:
    """A sample of the held-out predictions, for the card's chart."""
    rng = np.random.default_rng(training.recipe.seed)
    rows = rng.permutation(np.flatnonzero(training.is_target))[:_MAX_CHECKED_ROWS]
    kinds = [(fitted.as_unseen, rows, False), (fitted.as_seen, rows[fitted.has_history[rows]], True)]
    return [
        CheckedPrediction(round(float(actual), 2), round(float(predicted), 2), with_history)
        for predictions, shown, with_history in kinds
        for actual, predicted in zip(training.years[shown], predictions[shown], strict=True)
    ]
