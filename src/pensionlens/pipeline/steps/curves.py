"""Read the market's curves, or fit the peers'."""

import pandas as pd

from pensionlens.measures.study_curves import study_curves
from pensionlens.pipeline.steps import Artifacts
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    schemes = draft.scheme_years if draft.study.benchmark.method == "peers" else draft.columns("month_end")
    curves = study_curves(draft.study, schemes, draft.workspace.cache)
    draft.save_curves(curves, schemes["month_end"])
    legs = [{"leg": leg, "curve": h.info.title, "months": h.span} for leg, h in curves.histories.items()]
    return {"curves": pd.DataFrame(legs)}
