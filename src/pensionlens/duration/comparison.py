"""The history forest beside the four models of the paper's section 5, over repeated splits."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.dummy import DummyRegressor
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GroupShuffleSplit, ShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import QuantileTransformer, StandardScaler
from sklearn.svm import SVR

from pensionlens.compute.cores import side_task
from pensionlens.duration.card import MODEL_NAMES, SplitError
from pensionlens.duration.history import ANCHOR, own_history
from pensionlens.duration.model import DurationModel
from pensionlens.duration.training import fit, paper_forest, warning_filters_kept
from pensionlens.duration.training_set import TrainingSet

Split = tuple[np.ndarray, np.ndarray]  # Positions of the rows to train on, and of those held out.
Predictions = dict[str, pd.DataFrame]  # Each model's `years` for the held-out rows, and any `margin`.
Models = Callable[[TrainingSet, Split], Predictions]

_TEST_SHARE = 0.2  # The paper's 100 of 500.
_MAX_ROWS = 4_000  # A support vector machine's cost grows with the square of the rows.


def with_comparison(model: DurationModel, training: TrainingSet) -> DurationModel:
    """Add to the card the test errors under the paper's random split, and with each scheme on one side only."""
    if not training.recipe.splits:
        return model
    training = _whole_schemes(training)
    splits = [(protocol, split) for protocol, splits in _protocols(training) for split in splits]
    # The last part takes most memory, so it goes first, while the rest of the run takes least.
    pieces = [(training, *split, models) for models in reversed(COMPARED) for split in splits]
    with warning_filters_kept():
        scored = side_task().map(_scores, pieces)
    scores = [
        score for at in range(len(splits)) for part in scored[at :: len(splits)][::-1] for score in part
    ]
    table, errors = pd.DataFrame(scores, columns=["protocol", "model", "rmse", "coverage"]), []
    for (protocol, name), rows in table.groupby(["protocol", "model"], sort=False):
        coverage = float(rows["coverage"].mean()) if rows["coverage"].notna().any() else None
        rmse = rows["rmse"].to_numpy()
        errors.append(SplitError(name, protocol, float(rmse.mean()), float(rmse.std()), coverage))
    return replace(model, card=replace(model.card, errors=errors))


def _history_forest(training: TrainingSet, split: Split) -> Predictions:
    seen, test = training.rows(split[0]), training.features.iloc[split[1]]
    record = training.record.copy()
    record.loc[test.index, ["reported", "inferred"]] = np.nan
    inputs = test.join(own_history(record, past_only=training.recipe.as_of))
    predictor = fit(seen.changed(predictor="history"), use_history=inputs[ANCHOR].notna().any()).predictor
    return {MODEL_NAMES["history"]: predictor.predict(inputs)}


def _paper_forest(training: TrainingSet, split: Split) -> Predictions:
    seen, test = _paper_features(training, split)
    forests = {MODEL_NAMES["paper"]: paper_forest(training.recipe.seed, len(seen))} if seen.size else {}
    return _predictions(forests, training, split, seen, test)


def _other_models(training: TrainingSet, split: Split) -> Predictions:
    (seen, test), seed, models = _paper_features(training, split), training.recipe.seed, {}
    if seen.size:
        # Accounting ratios have tails that would swamp a linear or kernel model.
        to_ranks = make_pipeline(
            SimpleImputer(strategy="median", keep_empty_features=True),
            QuantileTransformer(n_quantiles=min(len(seen), 100), random_state=seed),
            StandardScaler(),
        )
        seen, test = to_ranks.fit_transform(seen), to_ranks.transform(test)
        models = {
            "OLS": LinearRegression(),
            "support vector machine": SVR(kernel=radial_kernel, cache_size=1),
            "gradient boosting": GradientBoostingRegressor(
                subsample=0.5, max_features=1 / 3, random_state=seed
            ),
        }
    return _predictions(models | {"the mean": DummyRegressor()}, training, split, seen, test)


# In parts of similar cost, so that no core waits long for the last.
COMPARED: tuple[Models, ...] = (_history_forest, _paper_forest, _other_models)


def _paper_features(training: TrainingSet, split: Split) -> list[np.ndarray]:
    features = training.features[training.changed(predictor="paper").feature_names]
    return [features.iloc[rows].to_numpy() for rows in split]


def _predictions(
    models: dict[str, Any], training: TrainingSet, split: Split, seen: np.ndarray, test: np.ndarray
) -> Predictions:
    years, held_out = training.years[split[0]], training.features.index[split[1]]
    return {
        name: pd.DataFrame({"years": model.fit(seen, years).predict(test)}, held_out)
        for name, model in models.items()
    }


@config_context(skip_parameter_validation=True)  # type: ignore[untyped-decorator]
def _scores(
    training: TrainingSet, protocol: str, split: Split, models: Models
) -> list[tuple[str, str, float, float]]:
    scored = training.is_target[split[1]]
    scores = []
    for name, predicted in models(training, split).items():
        errors = (predicted["years"] - training.years[split[1]])[scored]
        inside = (errors.abs() <= predicted["margin"][scored]).mean() if "margin" in predicted else np.nan
        scores.append((protocol, name, np.sqrt((errors**2).mean()), inside))
    return scores


def radial_kernel(rows: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The default kernel of `SVR`, as one matrix product: libsvm, a pair at a time, takes ten times as long."""
    gamma = 1 / (seen.shape[1] * seen.var() or 1)
    left = np.column_stack([2 * rows, -np.vecdot(rows, rows), -np.ones(len(rows))])
    right = np.column_stack([seen, np.ones(len(seen)), np.vecdot(seen, seen)])
    exponents = (gamma * left) @ right.T
    return np.exp(exponents, out=exponents)


def _whole_schemes(training: TrainingSet) -> TrainingSet:
    """Random schemes up to about `_MAX_ROWS` rows: sampling rows would thin their histories."""
    sizes = np.bincount(training.schemes)
    order = np.random.default_rng(training.recipe.seed).permutation(len(sizes))
    kept = order[np.cumsum(sizes[order]) <= _MAX_ROWS]
    return training.rows(np.flatnonzero(np.isin(training.schemes, kept)))


def _protocols(training: TrainingSet) -> Iterator[tuple[str, list[Split]]]:
    recipe, schemes = training.recipe, training.schemes
    options = {"n_splits": recipe.splits, "test_size": _TEST_SHARE, "random_state": recipe.seed}
    splitters = {
        "random": ShuffleSplit(**options).split(schemes),
        "grouped": GroupShuffleSplit(**options).split(schemes, groups=schemes),
    }
    for protocol, splits in splitters.items():
        # A lopsided panel can leave one side with nothing to learn from or to score.
        yield (
            protocol,
            [
                (seen, test)
                for seen, test in splits
                if training.is_target[test].any() and len(set(schemes[seen][training.is_target[seen]])) > 1
            ],
        )
