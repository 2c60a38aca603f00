"""Give each scheme-year a duration."""

from functools import partial
from importlib import import_module

from pensionlens.compute.cores import side_task
from pensionlens.duration.assign import assign_durations
from pensionlens.duration.known import known_durations
from pensionlens.duration.model import DurationModel
from pensionlens.duration.store import model_folder, named_model, save_model, save_uncompared, stored_model
from pensionlens.duration.training_set import DurationRequest, TrainingSet
from pensionlens.pipeline.steps import Artifacts
from pensionlens.reporting.report.model_card import card_html
from pensionlens.runs.draft import Draft

UNCOMPARED = ".uncompared-model"
_COMPARISON, _ROWS_WORTH_A_WORKER = "pensionlens.duration.comparison", 2_000


def run(draft: Draft) -> Artifacts:
    study, schemes = draft.study, draft.scheme_years
    known = known_durations(schemes, study.duration)
    model = named_model(study) if study.duration.model else None
    durations = assign_durations(
        schemes, known, DurationRequest.of(study), model, partial(_stored_or_trained, draft)
    )
    draft.add_columns(durations.columns)
    draft.add_issues(known.issues)
    draft.save_detail("duration", durations.summary)
    return {"duration-sources": durations.columns["duration_source"].value_counts().reset_index()}


def _stored_or_trained(draft: Draft, training: TrainingSet) -> DurationModel:
    folder = model_folder(training, draft.study.name, draft.workspace.models)
    if model := stored_model(training, folder):
        return model
    if training.recipe.splits and len(training.years) >= _ROWS_WORTH_A_WORKER:
        side_task().hire_worker(_COMPARISON)
    # scikit-learn is slow to import, and many studies train nothing. The next step's imports are made here
    # too, since it runs in a thread, and two threads that import one package can find it half made.
    import_module(_COMPARISON)
    from pensionlens.duration.training import train

    model = train(training)
    if training.recipe.splits:
        save_uncompared(model, training, draft.path / UNCOMPARED)
    else:
        save_model(model, folder, card_html(model.card))
    return model
