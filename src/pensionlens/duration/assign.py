"""The duration stage: each row takes the first of known, predicted and assumed that it can."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from pensionlens.duration.card import DurationSummary, ModelCard
from pensionlens.duration.features import INDUSTRY_PREFIX, RATE_FEATURES, scheme_features
from pensionlens.duration.history import duration_record
from pensionlens.duration.intervals import agreements, known_intervals
from pensionlens.duration.known import KnownDurations
from pensionlens.duration.model import DurationModel
from pensionlens.duration.training_set import MIN_SCHEMES, DurationRequest, TrainingSet, training_set
from pensionlens.errors import InputError
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS

Trainer = Callable[[TrainingSet], DurationModel]


@dataclass(frozen=True)
class Durations:
    # `duration_years`, `duration_source`, `duration_low_years`, `duration_high_years` and
    # `duration_without_rate_years`, by row of the schemes.
    columns: pd.DataFrame
    summary: DurationSummary


@dataclass(frozen=True)
class _Predicted:
    rows: list[pd.DataFrame] = field(default_factory=list)  # Of `years`, `margin` and `without_rate`.
    cards: list[ModelCard] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def train_afresh(training: TrainingSet) -> DurationModel:
    # scikit-learn is slow to import, and many studies train nothing.
    from pensionlens.duration.comparison import with_comparison
    from pensionlens.duration.training import train

    return with_comparison(train(training), training)


def assign_durations(
    schemes: pd.DataFrame,
    known: KnownDurations,
    request: DurationRequest,
    model: DurationModel | None = None,
    trainer: Trainer = train_afresh,
) -> Durations:
    """`model` is used if given; otherwise `trainer` makes one, where it is needed and possible."""
    settings = request.settings
    stages = _stages(schemes["year"], settings.as_of)
    bounds = pd.concat(known_intervals(known.by_source[visible])[due[visible]] for visible, due in stages)
    table = bounds.reindex(schemes.index).assign(years=known.years, source=known.source)

    predicted = _predict(schemes, known, request, model, trainer) if known.years.hasnans else _Predicted()
    for rows in predicted.rows:
        _fill(table, rows.index, "predicted", rows["years"], rows["margin"])

    notes, left = [*predicted.notes], table.index[table["years"].isna()]
    if len(left) and settings.assumed_years:
        _fill(table, left, "assumed", settings.assumed_years, settings.assumed_margin_years)
        notes.append(f"{len(left):,} rows take the assumed duration of {settings.assumed_years:g} years.")
    elif len(left) == len(table):
        remedy = "Add durations, sensitivities or expected payments, or set assumed_years under [duration]."
        raise InputError("no row has a duration.", remedy, file=request.study_file)
    elif len(left):
        notes.append(f"{len(left):,} rows have no duration; assumed_years under [duration] would give one.")

    without_rate = table["years"].copy()
    for rows in predicted.rows:
        without_rate[rows.index] = rows["without_rate"]
    columns = pd.DataFrame(
        {
            "duration_years": table["years"],
            "duration_source": table["source"],
            "duration_low_years": table["low"].clip(lower=SHORTEST_YEARS),
            "duration_high_years": table["high"].clip(upper=LONGEST_YEARS),
            "duration_without_rate_years": without_rate,
        }
    )
    card = predicted.cards[-1] if predicted.cards else None
    return Durations(columns, DurationSummary(card, notes, agreements(known.by_source)))


def _stages(year: pd.Series, as_of: bool) -> list[tuple[pd.Series, pd.Series]]:
    """Pairs of masks: the rows that may be looked at, and those whose durations are then settled."""
    if as_of:
        return [(year <= now, year == now) for now in sorted(year.unique())]
    return [(year.notna(), year.notna())]


def _fill(
    table: pd.DataFrame, rows: pd.Index, source: str, years: pd.Series | float, margin: pd.Series | float
) -> None:
    for name, values in {
        "source": source,
        "years": years,
        "low": years - margin,
        "high": years + margin,
    }.items():
        table.loc[rows, name] = values


def _predict(
    schemes: pd.DataFrame,
    known: KnownDurations,
    request: DurationRequest,
    given: DurationModel | None,
    trainer: Trainer,
) -> _Predicted:
    result, unknown = _Predicted(), known.years.isna()
    features, record = scheme_features(schemes), duration_record(schemes, known.by_source)
    if given:
        _check_fit_for_study(given.card, request, schemes.loc[unknown, "year"].min())
        result.notes.extend(_lacking_features(given.card, features))

    stages = [(visible, due & unknown) for visible, due in _stages(record["year"], request.settings.as_of)]
    stages = [(visible, wanted) for visible, wanted in stages if wanted.any()]
    for visible, wanted in stages:
        model = given
        if model is None:
            training = training_set(features[visible], record[visible], request)
            if obstacle := _obstacle(training, request):
                when = f" as of {record.loc[wanted, 'year'].max()}" if request.settings.as_of else ""
                result.notes.append(f"The forest was not trained{when}: {obstacle}.")
                continue
            # The report shows the last model only, so earlier ones go without the slow comparison.
            model = trainer(training if wanted is stages[-1][1] else training.changed(splits=0))
        inputs = model.inputs(features[wanted], record[visible])
        rows = model.predictor.predict(inputs)
        rateless = model.without_rate.predict(inputs) if model.without_rate else rows
        result.rows.append(rows.assign(without_rate=rateless["years"]))
        result.cards.append(model.card)
    return result


def _obstacle(training: TrainingSet, request: DurationRequest) -> str:
    n_rows, n_schemes = len(training.record), training.record["scheme_id"].nunique()
    if n_rows < request.settings.min_known:
        return f"too few durations are known, {n_rows:,} where it needs {request.settings.min_known:,}"
    if n_schemes < MIN_SCHEMES:
        return f"too few schemes have a known duration, {n_schemes} where it needs {MIN_SCHEMES}"
    return "" if training.feature_names else "the data has none of its features"


def _check_fit_for_study(card: ModelCard, request: DurationRequest, first_year_wanted: int) -> None:
    """A saved model must not undo what the study asks for."""
    settings = request.settings
    conflicts = {
        "was trained on synthetic data, and this study's is not": card.synthetic and not request.synthetic,
        "is not the paper's forest": settings.predictor == "paper" != card.predictor,
        'uses the discount rate, which features = "without_rate" bars': (
            settings.features == "without_rate" and any(name in RATE_FEATURES for name in card.features)
        ),
        "was not trained with as_of = true": settings.as_of and not card.as_of,
        f"learnt from {card.last_year}, which as_of bars from informing {first_year_wanted}": (
            settings.as_of and card.last_year > first_year_wanted
        ),
    }
    for conflict, found in conflicts.items():
        if found:
            remedy = "Name another, or remove model under [duration] to train afresh."
            raise InputError(f"duration model {card.model_id} {conflict}.", remedy, file=request.study_file)


def _lacking_features(card: ModelCard, features: pd.DataFrame) -> list[str]:
    columns = ("industry" if name.startswith(INDUSTRY_PREFIX) else name for name in card.features)
    lacking = [name for name in dict.fromkeys(columns) if name in features and features[name].isna().all()]
    note = (
        f"The saved model uses features that this data lacks ({', '.join(lacking)}), so its errors will be "
        "larger than its card and its intervals say."
    )
    return [note] if lacking else []
