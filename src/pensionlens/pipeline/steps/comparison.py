"""Compare a newly trained duration model with the paper's, and store it. Only the report needs the result."""

import shutil
from dataclasses import replace

from pensionlens.duration.card import DurationSummary
from pensionlens.duration.store import load_uncompared, model_folder, save_model
from pensionlens.pipeline.steps import Artifacts
from pensionlens.pipeline.steps.duration import UNCOMPARED
from pensionlens.reporting.report.model_card import card_html
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    uncompared = draft.path / UNCOMPARED
    if not uncompared.exists():
        return {}
    from pensionlens.duration.comparison import with_comparison

    model, training = load_uncompared(uncompared)
    model = with_comparison(model, training)
    folder = model_folder(training, draft.study.name, draft.workspace.models)
    save_model(model, folder, card_html(model.card), uncompared)
    draft.save_detail("duration", replace(draft.detail("duration", DurationSummary), card=model.card))
    shutil.rmtree(uncompared)
    return {}
