"""Test the estimate of b."""

from pensionlens.econometrics.influence import measure_influence
from pensionlens.econometrics.robustness import check_robustness
from pensionlens.pipeline.steps import Artifacts
from pensionlens.runs.draft import Draft


def run(draft: Draft) -> Artifacts:
    tested = check_robustness(
        draft.scheme_years,
        draft.sample,
        draft.curves,
        draft.study.robustness,
        draft.study.sample,
        draft.study.seed,
    )
    draft.save_table("robustness", tested.checks)
    draft.save_table("mechanical_bias", tested.biases)
    draft.save_csv("robustness.csv", tested.checks)
    draft.save_csv("mechanical_bias.csv", tested.biases)
    draft.save_detail("robustness", tested.notes)
    influence = measure_influence(draft.scheme_years, draft.sample, draft.study.sample)
    draft.save_table("influence", influence.models)
    draft.save_table("influence_sponsors", influence.sponsors)
    draft.save_table("influence_bins", influence.bins)
    draft.save_csv("influence.csv", influence.models)
    return {"mechanical-bias": tested.biases, "robustness": tested.checks, "influence": influence.models}
