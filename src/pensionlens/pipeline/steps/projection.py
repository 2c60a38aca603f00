"""Roll each scheme's latest accounts forward, if the study asks for it."""

from pensionlens.curves.quote import month_end_of
from pensionlens.measures.study_curves import study_curves
from pensionlens.pipeline.steps import Artifacts
from pensionlens.restatement.from_run import index_file, projector_for
from pensionlens.restatement.projection import ProjectionNotes
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    study, settings = draft.study, draft.study.projection
    assert settings is not None
    # The run's own curves hold only the months of its accounts.
    projector = projector_for(
        draft, study_curves(study, cache=draft.workspace.cache), settings, index_file(study)
    )
    today = draft.manifest.started.date()
    projection = projector.project(
        projector.latest_month(today) if settings.to == "latest" else month_end_of(settings.to)
    )
    months = projector.by_month(projection)
    draft.record_projection_date(projection.to_date.date())
    draft.save_table("projection", projection.schemes)
    draft.save_table("projection_months", months)
    draft.save_table("projection_stress", projector.stressed(projection))
    draft.save_table("projection_left_out", projection.left_out)
    draft.save_detail("projection", ProjectionNotes(projection.assumptions))
    draft.save_csv("projection.csv", projection.schemes)
    return {"funding-by-month": months}
