"""Value each scheme-year on the other bases, and find its earnings bias."""

from pensionlens.pipeline.steps import Artifacts
from pensionlens.restatement.bases import restate_on_bases
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    restated = restate_on_bases(draft.scheme_years, draft.curves, draft.study.bases)
    draft.add_columns(restated.columns)
    draft.save_table("bases", restated.workings)
    draft.add_issues(restated.issues)
    return {"bases-coverage": restated.columns.count().rename_axis("column").reset_index(name="rows")}
