import json
import shutil
import zipfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import small_study

from pensionlens import InputError, load_study, open_run
from pensionlens.duration import store
from pensionlens.duration.assign import assign_durations
from pensionlens.duration.card import MODEL_FORMAT_VERSION, DurationSummary
from pensionlens.duration.features import scheme_features
from pensionlens.duration.history import duration_record
from pensionlens.duration.known import known_durations
from pensionlens.duration.store import read_archive, write_archive
from pensionlens.duration.training_set import DurationRequest, training_set
from pensionlens.ingest.reading import read_schemes
from pensionlens.pipeline.sequence import run_step, run_steps
from pensionlens.reporting.report.model_card import card_html
from pensionlens.runs.draft import RunRequest
from pensionlens.storage.workspace import Workspace

STORED = Path(__file__).parent / "stored"


@pytest.fixture
def saved():
    """The stored model, as if its data were real."""
    model = store.load_model(STORED / "v1/model")
    return replace(model, card=replace(model.card, synthetic=False))


@pytest.mark.parametrize("version", range(1, MODEL_FORMAT_VERSION + 1))
def test_a_model_of_every_format_opens_whole_and_predicts_as_it_did(version):
    folder = STORED / f"v{version}"
    study, model = load_study(folder / "study.toml"), store.load_model(folder / "model")
    schemes = read_schemes(study).schemes
    found = assign_durations(
        schemes, known_durations(schemes, study.duration), DurationRequest.of(study), model
    ).columns
    expected = pd.read_csv(folder / "predicted.csv", index_col="row").rename_axis(None)
    pd.testing.assert_frame_equal(found.loc[expected.index, list(expected)], expected, rtol=1e-12)
    assert model.card.data_hash in card_html(model.card)
    with zipfile.ZipFile(folder / "model/model.npz") as archive:
        assert b"sklearn" not in archive.read("layout.json")


def run_to_durations(folder, panel, name, **settings):
    def runner(step, draft):
        return step in ("ingest", "duration", "comparison") and run_step(step, draft)

    study = small_study(folder, panel, duration=settings)
    return open_run(run_steps(study, RunRequest(Workspace(folder), folder / name), runner=runner))


def test_a_run_saves_its_model_and_later_runs_reuse_it(tmp_path, learnable_panel, monkeypatch):
    panel = learnable_panel(40).drop(columns="truth").assign(industry=["<b>Retail", "Mining"] * 100)
    first = run_to_durations(tmp_path, panel, "first", splits=1)
    (folder,) = (tmp_path / "models").iterdir()
    assert {file.name for file in folder.iterdir()} == {"model.npz", "card.json", "card.html"}
    page = (folder / "card.html").read_text(encoding="utf-8")
    assert "<svg" in page and "industry=&lt;b&gt;Retail" in page and "Synthetic" not in page

    monkeypatch.setattr("pensionlens.duration.training.train", lambda _: pytest.fail("it trained again"))
    for name, settings in {"automatic": {"splits": 1}, "named": {"model": f"models/{folder.name}"}}.items():
        later = run_to_durations(tmp_path, panel, name, **settings)
        assert later.scheme_years.equals(first.scheme_years)
        assert later.detail("duration", DurationSummary) == first.detail("duration", DurationSummary)


@pytest.mark.parametrize("in_a_worker", [False, True])
def test_the_comparison_beside_other_steps_gives_the_card_of_one_made_directly(
    tmp_path, learnable_panel, monkeypatch, in_a_worker
):
    if in_a_worker:
        monkeypatch.setattr("pensionlens.pipeline.steps.duration._ROWS_WORTH_A_WORKER", 0)
    run = run_to_durations(tmp_path, learnable_panel(40).drop(columns="truth"), "run", splits=1)
    schemes = read_schemes(run.study).schemes
    direct = assign_durations(
        schemes, known_durations(schemes, run.study.duration), DurationRequest.of(run.study)
    ).summary
    assert len(direct.card.errors) == 12
    assert run.detail("duration", DurationSummary) == direct
    assert [name for name in run.manifest.outputs if name.startswith(".")] == []


@pytest.mark.parametrize("failing", ["measures", "comparison"])
def test_a_failure_on_either_side_ends_the_run_and_leaves_nothing(
    tmp_path, learnable_panel, failing, monkeypatch
):
    # Only beside a worker does the comparison run on the side.
    monkeypatch.setattr("pensionlens.pipeline.steps.duration._ROWS_WORTH_A_WORKER", 0)
    monkeypatch.setattr("pensionlens.compute.cores.usable_cores", lambda: 2)

    def runner(step, draft):
        if step == failing:
            raise InputError("it broke.")
        return step in ("ingest", "duration", "comparison") and run_step(step, draft)

    # So many splits would take minutes, were they not given up.
    study = small_study(tmp_path, learnable_panel(40).drop(columns="truth"), duration={"splits": 1000})
    with pytest.raises(InputError, match="it broke"):
        run_steps(study, RunRequest(Workspace(tmp_path), tmp_path / "run"), runner=runner)
    assert [path.name for path in tmp_path.iterdir() if path.is_dir()] == []


def test_whatever_shapes_a_model_changes_its_id(read, learnable_panel):
    def training(panel, seed=0, synthetic=False, **settings):
        study, schemes = read(panel, **settings)
        record = duration_record(schemes, known_durations(schemes, study.duration).by_source)
        study = study.model_copy(update={"seed": seed, "synthetic": synthetic})
        return training_set(scheme_features(schemes), record, DurationRequest.of(study))

    panel = learnable_panel()
    row = panel["duration"].first_valid_index()

    def edited(column, value):
        changed = panel.copy()
        changed.loc[row, column] = value
        return changed

    cells = {"duration": 30, "obligation": 5000, "scheme_id": "new", "obligation_change_rate_up": -99}
    settings = {"seed": 1, "synthetic": True, "predictor": "paper", "features": "without_rate"}
    settings |= {"as_of": True, "splits": 2}
    ids = [
        training(panel).model_id,
        *(training(edited(*cell), sensitivity_step=1).model_id for cell in cells.items()),
        *(training(panel, **{name: value}).model_id for name, value in settings.items()),
    ]
    assert len(set(ids)) == len(ids)
    assert training(panel.assign(name="Renamed"), assumed_years=9).model_id == ids[0]


def test_a_stored_model_under_another_models_name_is_refused(tmp_path, read, learnable_panel):
    study, schemes = read(learnable_panel())
    record = duration_record(schemes, known_durations(schemes, study.duration).by_source)
    training = training_set(scheme_features(schemes), record, DurationRequest.of(study))
    shutil.copytree(STORED / "v1/model", tmp_path / f"small-{training.model_id}")
    with pytest.raises(InputError, match=r"another model.*Remove the folder"):
        store.stored_model(training, store.model_folder(training, "small", tmp_path))


def test_a_saved_model_serves_other_data_and_names_the_features_it_misses(assign, learnable_panel, saved):
    found = assign(learnable_panel(3).drop(columns="duration"), saved)
    assert set(found.columns["duration_source"]) == {"predicted"} and found.columns.notna().all(axis=None)
    (note,) = found.summary.notes
    assert "leverage" in note and "industry" in note and "discount_rate_pct" not in note


@pytest.mark.parametrize(
    ("card", "settings", "words"),
    [
        ({"synthetic": True}, {}, "trained on synthetic data"),
        ({}, {"predictor": "paper"}, "not the paper's forest"),
        ({}, {"features": "without_rate"}, "uses the discount rate"),
        ({"last_year": 2010}, {"as_of": True}, "not trained with as_of"),
        ({"as_of": True}, {"as_of": True}, "learnt from 2018, which as_of bars from informing 2014"),
    ],
)
def test_a_saved_model_may_not_undo_the_studys_settings(
    assign, learnable_panel, saved, card, settings, words
):
    with pytest.raises(InputError, match=words):
        assign(learnable_panel(), replace(saved, card=replace(saved.card, **card)), **settings)


def test_a_model_with_a_feature_of_a_later_release_is_refused(assign, learnable_panel, saved):
    saved.predictor.without_history.features[0] = "members"
    with pytest.raises(InputError, match=r"unknown features: members.*Upgrade"):
        assign(learnable_panel(), saved)


def rewrite_card(**fields):
    def damage(folder):
        card = json.loads((folder / "card.json").read_bytes())
        (folder / "card.json").write_text(json.dumps(card | fields))

    return damage


def rewrite_trees(**arrays):
    def damage(folder):
        content = read_archive(folder / "model.npz")
        trees = content["predictor"]["without_history"]
        trees |= {name: change(trees[name]) for name, change in arrays.items()}
        write_archive(content, folder / "model.npz")

    return damage


def plant_a_pickle(folder):
    with zipfile.ZipFile(folder / "model.npz", "w") as archive:
        archive.writestr("layout.json", '{"$array": "0.npy"}')
        with archive.open("0.npy", "w") as stream:
            np.save(stream, np.array([Fraction(1, 2)]), allow_pickle=True)


def rewrite_bytes(name, change):
    return lambda folder: (folder / name).write_bytes(change((folder / name).read_bytes()))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda folder: (folder / "model.npz").unlink(), "model.npz.*No such file"),
        (rewrite_bytes("model.npz", lambda data: data[:500]), "model.npz.*not a zip"),
        (rewrite_bytes("model.npz", lambda data: data[:900] + bytes(200) + data[1100:]), "not a usable"),
        (rewrite_bytes("card.json", lambda data: data[:50]), "card.json.*not a usable"),
        (rewrite_bytes("card.json", lambda _: b"{}"), "it has no 'format_version'"),
        (rewrite_card(format_version=2, errors="in a new layout"), "a later pensionlens"),
        (rewrite_card(model_id="another"), "does not belong with card.json"),
        (plant_a_pickle, "allow_pickle=False"),
        (rewrite_trees(children=lambda nodes: nodes[::-1].copy()), "malformed"),
        (rewrite_trees(feature=lambda columns: columns + 1000), "malformed"),
        (rewrite_trees(value=lambda years: years * np.nan), "malformed"),
    ],
)
def test_a_damaged_or_untrusted_model_is_refused(tmp_path, damage, words):
    damage(shutil.copytree(STORED / "v1/model", tmp_path / "model"))
    with pytest.raises(InputError, match=words):
        store.load_model(tmp_path / "model")
