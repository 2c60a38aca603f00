import runpy

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.svm import SVR
from support import REPOSITORY, SHARED, needs_shared, small_panel

from pensionlens import load_study
from pensionlens.duration.card import DurationSummary
from pensionlens.duration.comparison import COMPARED, radial_kernel
from pensionlens.duration.features import scheme_features
from pensionlens.duration.history import duration_record
from pensionlens.duration.known import known_durations
from pensionlens.duration.training_set import DurationRequest, training_set
from pensionlens.ingest.reading import read_schemes


@needs_shared
@pytest.mark.parametrize(("protocol", "greatest_ratio"), [("random", 0.70), ("grouped", 1.0)])
def test_it_beats_the_papers_forest_on_hidden_korean_durations(protocol, greatest_ratio):
    trial = runpy.run_path(str(REPOSITORY / "benchmarks/duration_accuracy.py"))["trial"]
    study = load_study(SHARED / "studies/korea.toml")
    result = trial(read_schemes(study).schemes, study, protocol, seed=0)
    assert result["ratio"] <= greatest_ratio
    assert 0.87 <= result["coverage"] <= 0.93


@pytest.mark.parametrize("predictor", ["history", "paper"])
def test_intervals_are_calibrated_with_and_without_history(assign, learnable_panel, predictor):
    panel = learnable_panel(schemes=600)
    panel["duration"] = panel["duration"].mask(panel["scheme_id"] < "0250")
    found = assign(panel, predictor=predictor, features="without_rate").columns
    inside = panel["truth"].between(found["duration_low_years"], found["duration_high_years"])
    has_history = panel.groupby("scheme_id")["duration"].transform("count") > 0
    predicted = found["duration_source"] == "predicted"
    assert list(inside[predicted].groupby(has_history).mean()) == pytest.approx([0.9, 0.9], abs=0.05)
    if predictor == "history":
        width = (
            (found["duration_high_years"] - found["duration_low_years"])[predicted]
            .groupby(has_history)
            .mean()
        )
        assert width[True] < width[False] / 3


def test_the_paper_setting_is_a_plain_forest_on_footnote_23(assign, learnable_panel):
    panel = learnable_panel()
    known, values = panel["duration"].notna(), panel[["discount_rate"]].copy()
    values["ratio"], values["size"] = panel["obligation"] / panel["plan_assets"], np.log(panel["obligation"])
    forest = RandomForestRegressor(100, min_samples_leaf=5, max_features=1 / 3, random_state=0)
    expected = forest.fit(values[known], panel["duration"][known]).predict(values[~known])
    assert np.array_equal(assign(panel, predictor="paper").columns["duration_years"][~known], expected)


def test_no_held_out_value_reaches_any_model_of_the_comparison(read, learnable_panel):
    study, schemes = read(learnable_panel())
    record = duration_record(schemes, known_durations(schemes, study.duration).by_source)
    record["inferred"] = record["reported"] - 1
    rows = record.dropna().index
    split = (np.flatnonzero(rows % 4 != 0), np.flatnonzero(rows % 4 == 0))

    def predictions(poisoned):
        changed = record.copy()
        changed.loc[rows[poisoned], ["reported", "inferred"]] = 39.0
        training = training_set(scheme_features(schemes), changed, DurationRequest.of(study))
        return pd.concat([pd.concat(models(training, split)) for models in COMPARED])

    clean = predictions([])
    assert predictions(split[1]).equals(clean)
    assert not predictions(split[0][:1]).equals(clean)


@pytest.mark.parametrize("spread", [0, 1, 30])
def test_the_support_vector_machine_predicts_as_with_libsvms_own_kernel(spread):
    rng = np.random.default_rng(spread)
    seen, test = spread * rng.normal(size=(2, 200, 7))
    years = 15 + np.sin(seen[:, 0]) + rng.normal(size=200)
    ours, theirs = (SVR(kernel=kernel, tol=1e-9).fit(seen, years) for kernel in (radial_kernel, "rbf"))
    np.testing.assert_allclose(ours.predict(test), theirs.predict(test), atol=1e-6)


def test_durations_that_are_pure_noise_cannot_be_predicted(assign):
    """Each row's sensitivity holds its answer, so any leak would show as skill or as narrow intervals."""
    panel = small_panel(150, range(2014, 2019))
    rate = 100 + panel["discount_rate"]
    panel["obligation_change_rate_up"] = panel["obligation"] * ((rate / (rate + 1)) ** panel["duration"] - 1)
    panel.loc[0, ["duration", "obligation_change_rate_up"]] = np.nan
    card = assign(panel, sensitivity_step=1, splits=1).summary.card
    errors = {(error.model, error.protocol): error.rmse_years for error in card.errors}
    for protocol in ("random", "grouped"):
        assert errors["history forest", protocol] > 0.97 * errors["the mean", protocol]
    # Durations are uniform over 12 years, so nothing narrower than 5.4 each way can hold 90%.
    assert len(card.margins) > 1 and all(margin.margin_years > 5.2 for margin in card.margins)


@pytest.mark.parametrize("predictor", ["history", "paper"])
def test_as_of_no_later_year_changes_an_earlier_one(assign, learnable_panel, predictor):
    panel = learnable_panel().query("year_end < '2018'").reset_index(drop=True)
    # Sensitivities on most rows, so that their intervals are measured too.
    panel["obligation_change_rate_up"] = (-panel["obligation"] * panel["truth"] / 120).where(
        panel.index % 3 > 0
    )
    early = panel["year_end"] < "2016"
    settings = {"predictor": predictor, "sensitivity_step": 1, "features": "without_rate"}

    def early_rows(rows, as_of):
        return (
            assign(rows, as_of=as_of, **settings).columns[early[rows.index].to_numpy()].reset_index(drop=True)
        )

    alone = early_rows(panel[early], True)
    assert {"sensitivity", "predicted"} <= set(alone["duration_source"])
    pd.testing.assert_frame_equal(early_rows(panel, True), alone, check_exact=True)
    assert not early_rows(panel, False).equals(early_rows(panel[early], False))


def test_as_of_the_first_years_can_have_too_few_to_train_on(assign, learnable_panel):
    panel = learnable_panel().query("year_end < '2017'").reset_index(drop=True)
    found = assign(panel, as_of=True, assumed_years=15)
    sources = (
        found.columns["duration_source"][panel["duration"].isna()].groupby(panel["year_end"].str[:4]).agg(set)
    )
    assert sources.to_dict() == {"2014": {"assumed"}, "2015": {"predicted"}, "2016": {"predicted"}}
    assert "not trained as of 2014: too few durations" in found.summary.notes[0]
    assert not any("after" in name for name in found.summary.card.features)


def test_without_the_rate_neither_rate_nor_deficit_moves_a_prediction(assign, learnable_panel):
    panel = learnable_panel().assign(service_cost=10.0)
    other = panel.assign(discount_rate=panel["truth"] / 4, plan_assets=panel["truth"] * 60)
    first, second = assign(panel).columns, assign(other).columns
    assert not first["duration_years"].equals(second["duration_years"])
    assert first["duration_without_rate_years"].equals(second["duration_without_rate_years"])
    chosen = assign(panel, features="without_rate").columns
    assert chosen["duration_years"].equals(first["duration_without_rate_years"])


def test_predictions_aim_at_reported_durations_where_inferred_ones_differ(assign):
    panel = small_panel(300, [2018]).assign(duration=12.0)
    panel["obligation_change_rate_up"] = (-0.06 * panel["obligation"]).where(panel.index >= 100)
    panel["duration"] = panel["duration"].where(panel.index < 80)
    found = assign(panel, sensitivity_step=1).columns.groupby("duration_source")["duration_years"].mean()
    assert found["sensitivity"] < 7 and found["predicted"] > 11


def test_rows_may_lack_features(assign, learnable_panel):
    panel = learnable_panel()
    panel["benefits_paid"] = panel["benefits_paid"].mask(panel.index % 3 == 0)
    panel["industry"] = pd.Series(["Retail", None, "<Mining>"] * 100)
    panel["ebit"] = pd.Series([1e300, -5.0, 7.0]).reindex(panel.index)
    found = assign(panel, splits=1)
    assert found.columns.notna().all(axis=None)
    features = found.summary.card.features
    assert {"benefits_to_obligation", "industry=<Mining>"} <= set(features) and "ebit" not in features


@pytest.mark.parametrize(
    ("panel", "settings", "reason"),
    [
        (small_panel(), {}, "too few durations are known, 47 where it needs 50"),
        (small_panel(4, range(2009, 2020)), {"min_known": 20}, "too few schemes have a known duration, 4"),
        (
            small_panel(60, [2018]).assign(obligation=900),
            {"features": "without_rate"},
            "none of its features",
        ),
    ],
)
def test_with_too_little_to_train_on_it_says_so_and_falls_back(assign, panel, settings, reason):
    panel = panel.assign(duration=panel["duration"].mask(panel.index == 0))
    found = assign(panel, **settings)
    assert found.summary.card is None and found.columns.loc[0].isna().all()
    assert reason in found.summary.notes[0] and "assumed_years" in found.summary.notes[1]
    assert assign(panel, assumed_years=11, **settings).columns.loc[0, "duration_years"] == 11


@pytest.mark.parametrize("predictor", ["history", "paper"])
@pytest.mark.parametrize(("schemes", "years"), [(21, [2018]), (5, range(2014, 2019))])
def test_the_smallest_panels_train(assign, predictor, schemes, years):
    panel = small_panel(schemes, years).assign(duration=lambda rows: np.where(rows.index == 0, np.nan, 12.0))
    found = assign(panel, predictor=predictor, min_known=20, splits=1)
    assert list(found.columns.loc[0]) == [12, "predicted", 12, 12, 12]


def test_the_demo_compares_every_model_under_both_protocols(demo_run):
    card = demo_run.detail("duration", DurationSummary).card
    rmse = pd.DataFrame(map(vars, card.errors)).pivot(index="model", columns="protocol", values="rmse_years")
    models = {
        "history forest",
        "random forest",
        "OLS",
        "support vector machine",
        "gradient boosting",
        "the mean",
    }
    assert set(rmse.dropna().index) == models and set(rmse) == {"random", "grouped"}
    assert set(rmse.idxmin()) == {"history forest"}
    assert card.own_error("random").rmse_years < card.own_error("grouped").rmse_years
    assert (card.n_rows, card.synthetic) == (500, True)
    assert sum(row.without_history or 0 for row in card.importances) == pytest.approx(1)
    # The generator ties duration to service cost most closely.
    assert "service_cost" in card.importances[0].feature
    assert "Synthetic data." in (demo_run.path / "figures/duration_predictions.svg").read_text(
        encoding="utf-8"
    )
