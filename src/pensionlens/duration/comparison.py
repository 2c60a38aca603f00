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

from pensionlens.duration.card import MODEL_NAMES, SplitError
from pensionlens.duration.history import ANCHOR, own_history
from pensionlens.duration.model import DurationModel
from pensionlens.duration.training import fit, fitting_threads, paper_forest
from pensionlens.duration.training_set import TrainingSet

Split = tuple[np.ndarray, np.ndarray]  # Positions of the rows to train on, and of those held out.

_TEST_SHARE = 0.2  # The paper's 100 of 500.
_MAX_ROWS = 4_000  # A support vector machine's cost grows with the square of the rows.


def with_comparison(
    model: DurationModel, training: TrainingSet, before_split: Callable[[], None] = lambda: None
) -> DurationModel:
    """Add to the card the test errors under the paper's random split, and with each scheme on one side only.

    `before_split` may raise, to give up.
    """
    if not training.recipe.splits:
        return model
    training = _whole_schemes(training)

    def scored(job: tuple[str, Split]) -> list[tuple[str, str, float, float]]:
        before_split()
        return [(job[0], *score) for score in _scores(training, job[1])]

    jobs = [(protocol, split) for protocol, splits in _protocols(training) for split in splits]
    with fitting_threads() as pool:
        scores = [score for split in pool.map(scored, jobs) for score in split]
    table, errors = pd.DataFrame(scores, columns=["protocol", "model", "rmse", "coverage"]), []
    for (protocol, name), rows in table.groupby(["protocol", "model"], sort=False):
        coverage = float(rows["coverage"].mean()) if rows["coverage"].notna().any() else None
        rmse = rows["rmse"].to_numpy()
        errors.append(SplitError(name, protocol, float(rmse.mean()), float(rmse.std()), coverage))
    return replace(model, card=replace(model.card, errors=errors))


@config_context(skip_parameter_validation=True)  # type: ignore[untyped-decorator]
def held_out_predictions(training: TrainingSet, split: Split) -> dict[str, pd.DataFrame]:
    """Each model's `years` for the held-out rows, and the history forest's `margin`."""
    seen, test = training.rows(split[0]), training.features.iloc[split[1]]
    record = training.record.copy()
    record.loc[test.index, ["reported", "inferred"]] = np.nan
    inputs = test.join(own_history(record, past_only=training.recipe.as_of))
    predictor = fit(seen.changed(predictor="history"), use_history=inputs[ANCHOR].notna().any()).predictor
    predictions = {MODEL_NAMES["history"]: predictor.predict(inputs)}

    names = seen.changed(predictor="paper").feature_names
    rivals = _paper_models(training.recipe.seed, len(seen.years)) if names else {}
    for name, model in (rivals | {"the mean": DummyRegressor()}).items():
        years = model.fit(seen.features[names].to_numpy(), seen.years).predict(test[names].to_numpy())
        predictions[name] = pd.DataFrame({"years": years}, test.index)
    return predictions


def _scores(training: TrainingSet, split: Split) -> list[tuple[str, float, float]]:
    scored = training.is_target[split[1]]
    scores = []
    for name, predicted in held_out_predictions(training, split).items():
        errors = (predicted["years"] - training.years[split[1]])[scored]
        inside = (errors.abs() <= predicted["margin"][scored]).mean() if "margin" in predicted else np.nan
        scores.append((name, np.sqrt((errors**2).mean()), inside))
    return scores


def _paper_models(seed: int, n_rows: int) -> dict[str, Any]:
    def on_ranks(model: Any) -> Any:
        # Accounting ratios have tails that would swamp a linear or kernel model.
        ranks = QuantileTransformer(n_quantiles=min(n_rows, 100), random_state=seed)
        return make_pipeline(
            SimpleImputer(strategy="median", keep_empty_features=True), ranks, StandardScaler(), model
        )

    boosting = GradientBoostingRegressor(subsample=0.5, max_features=1 / 3, random_state=seed)
    return {
        MODEL_NAMES["paper"]: paper_forest(seed, n_rows),
        "OLS": on_ranks(LinearRegression()),
        "support vector machine": on_ranks(SVR()),
        "gradient boosting": on_ranks(boosting),
    }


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
