import numpy as np
import pytest

from pensionlens.econometrics.estimation import estimate_all, estimate_model
from pensionlens.study.analysis import SampleSettings

SETTINGS = SampleSettings()


@pytest.mark.parametrize(
    ("change", "spec", "reason"),
    [
        (lambda s: s.assign(in_surplus=False), "surplus", "it has no rows"),
        (lambda s: s.head(0), "controls", "no row is in the regression sample (data_issues.csv"),
        (lambda s: s[s["scheme_id"] < "SYN004"], "controls", "too few schemes to cluster on: 3"),
        (lambda s: s.drop_duplicates("scheme_id"), "firm_fe", "too few schemes with two or more rows"),
        (lambda s: s.drop_duplicates("scheme_id").head(6), "controls", "too few for its parameters"),
        (lambda s: s.assign(adj_ratio_duration=1.1), "benchmark", "adj_ratio_duration does not vary"),
        (lambda s: s.assign(discount_rate_pct=4.0), "firm_fe", "no variation left"),
    ],
)
def test_a_model_that_cannot_be_estimated_says_why(demo_run, change, spec, reason):
    lines, note = estimate_model(change(demo_run.sample), spec, "duration", SETTINGS)
    assert lines is None
    assert reason in note.failure


def test_the_other_models_go_on(demo_run):
    estimated = estimate_all(demo_run.sample.assign(in_surplus=False), SETTINGS)
    assert {note.spec for note in estimated.notes.models if note.failure} == {"surplus", "surplus_fe"}
    assert estimated.estimates["spec"].nunique() == 6


def test_an_unusable_control_is_left_out_and_named(demo_run):
    sample = demo_run.sample.assign(roa=np.nan, duration_years=12.0)
    sample["leverage"] = sample["leverage"].where(np.arange(len(sample)) % 10 == 0)
    sample["z_score"] = sample["year"] * 0.1
    lines, note = estimate_model(sample, "controls", "duration", SETTINGS)
    assert note.omitted == {
        "roa": "not in the data",
        "leverage": "known for only 10% of the sample",
        "duration_years": "never varies",
        "z_score": "collinear with the effects or other terms",
    }
    assert not set(lines["term"]) & set(note.omitted)


def test_singletons_are_counted(demo_run):
    sample = demo_run.sample
    sample = sample[(sample["scheme_id"] > "SYN007") | ~sample["scheme_id"].duplicated()]
    lines, _ = estimate_model(sample, "firm_fe", "duration", SETTINGS)
    assert lines[["n_singletons", "n_clusters"]].iloc[0].tolist() == [7, 382]
