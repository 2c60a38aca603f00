"""`pensionlens simulate` in this process: its folder, its settings and its errors."""

import tomllib

import pandas as pd
import pytest
from support import write_study

from pensionlens.pipeline.simulation import SimulationRequest, prepare
from pensionlens.runs.manifest import hash_outputs, read_manifest
from pensionlens.simulation.calibration import Calibration
from pensionlens.simulation.settings import SimulationSettings
from pensionlens.storage.workspace import Workspace


@pytest.fixture
def simulate(cli, tmp_path):
    def run(*arguments, settings=None, out="out"):
        if settings is not None:
            (tmp_path / "settings.toml").write_text(settings, encoding="utf-8")
            arguments += ("--settings", tmp_path / "settings.toml")
        return cli("simulate", "--no-prefect", "--workers", 1, "--out", tmp_path / out, *arguments)

    return run


def test_the_folder_is_whole_labelled_and_repeatable(simulate, tmp_path):
    outcome = simulate("--reps", 10, "--seed", 3, "--surface")
    out = tmp_path / "out"
    assert (outcome.status, outcome.stdout) == (0, f"{out}\n")
    lines = pd.read_csv(out / "simulation.csv")
    assert list(lines.columns[:6]) == ["spec", "measure", "b", "mean_duration", "beta", "t"]
    assert lines.groupby("mean_duration").size().to_dict() == dict.fromkeys(
        [10, 12, 14, 16, 17.75, 18, 20], 50
    )
    manifest = read_manifest(out)
    assert (manifest.kind, manifest.seed, manifest.outputs) == ("simulation", 3, hash_outputs(out))
    assert {"report.html", "figures/figure_1.svg", "tables/table_2.tex"} < manifest.outputs.keys()
    for name in manifest.outputs:
        assert "Simulated, synthetic data. Synthetic curves." in (out / name).read_text("utf-8"), name

    ours = lines.query("spec == 'benchmark' and measure == 'duration' and b == 1 and mean_duration == 17.75")
    report = (out / "report.html").read_text("utf-8")
    assert f"{ours['beta'].item():.3f} ({ours['t'].item():.2f})" in report
    assert "1.010 (16.54)" in report  # The paper's.

    simulate("--settings", out / "settings.toml", out="again")
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "again" / "simulation.csv"), lines[:50], check_exact=True
    )


def test_the_default_folder_is_in_the_workspace(cli, tmp_path):
    outcome = cli("simulate", "--no-prefect", "--reps", 2, "--workspace", tmp_path)
    (folder,) = (tmp_path / "reports" / "simulation").iterdir()
    assert outcome.stdout == f"{folder}\n"
    assert not (folder / "figures" / "figure_1.svg").exists()


def test_calibration_matches_the_run_and_yields_to_settings_and_flags(simulate, demo_run, tmp_path):
    outcome = simulate(
        "--calibrate", demo_run.path, "--reps", 30, settings="reps = 99\nrate_noise_sd_pct = 0.2"
    )
    assert "Calibrated to a synthetic panel." in outcome.stderr
    assert "not comparable" in outcome.stderr
    assert "Monte Carlo errors are up to 0.0" in outcome.stderr
    used = tomllib.loads((tmp_path / "out" / "settings.toml").read_text("utf-8"))
    assert (used["reps"], used["rate_noise_sd_pct"], used["scheme_years"]) == (30, 0.2, len(demo_run.sample))
    # The forest's skill on the predicted rows adds to the known rows' share.
    assert used["estimate_slope"] > (demo_run.scheme_years["duration_source"] != "predicted").mean() + 0.05
    moments = pd.read_csv(tmp_path / "out" / "tables" / "table_2.csv").query("b == 0").set_index("variable")
    expected = demo_run.sample["adj_ratio_duration"].agg(["mean", "std"]).tolist()
    assert moments.loc["unbiased_ratio", ["mean", "sd"]].tolist() == pytest.approx(expected, rel=0.06)


def test_fits_that_negative_benchmarks_rule_out_are_counted(simulate, tmp_path):
    study = write_study(tmp_path / "study", name="<b>low</b>")
    curve = study.with_name("aa.csv")
    pd.read_csv(curve).assign(rate_pct=-0.2).to_csv(curve, index=False)
    outcome = simulate(
        "--curves",
        study,
        "--reps",
        4,
        "--surface",
        settings="surface_durations_years = [1]\nobligation_sd = 1\nsurface_scales_sds = false",
    )
    assert "16% of simulated obligations are negative" in outcome.stderr
    assert "At a mean duration of 1, 40% of simulated durations are negative" in outcome.stderr
    assert "80 regressions could not be estimated and are left out (perpetual)" in outcome.stderr
    lines = pd.read_csv(tmp_path / "out" / "simulation.csv")
    assert lines["beta"].isna().equals(lines["measure"] == "perpetual")
    assert "<b>low" not in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert [record.label for record in read_manifest(tmp_path / "out").inputs] == ["aa.csv"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("asset_return = 5", "Did you mean 'asset_return_pct'?"),
        ("schemes = 3000", "is below schemes"),
        ("scheme_years = 9_000_000", "lower one of them"),
        ("b_values = [0, 0]", "appears twice"),
        ("b_values = []", "b_values"),
        ("obligation_sd = nan", "obligation_sd"),
        ("curve_months = ['2018-13']", "such as 2018-12"),
        (
            "curve_months = ['2024-12']",
            "for 2024-12; its curves run from 2009-01 to 2018-12. Choose the months",
        ),
        ("currency = 'EUR'", "'demo' has no EUR curves. Set currency"),
        ("reps = ", "not valid TOML"),
    ],
)
def test_bad_settings_stop_before_any_work(simulate, tmp_path, settings, message):
    outcome = simulate(settings=settings)
    assert outcome.status == 2
    assert message in outcome.stderr
    assert not (tmp_path / "out").exists()


def test_a_setting_out_of_range_is_blamed_on_its_source(simulate, demo_run, monkeypatch):
    def error(settings):
        return simulate("--calibrate", demo_run.path, settings=settings).stderr

    assert "settings.toml: 'obligation_sd' is 9" in error("obligation_sd = 9")
    noiseless = Calibration({"rate_noise_sd_pct": 0.0}, pd.DataFrame(), [])
    monkeypatch.setattr("pensionlens.pipeline.simulation.calibrate", lambda *_: noiseless)
    assert f"{demo_run.path}: calibrating to this run gives" in error("reps = 2")


def test_out_may_be_a_link_to_an_empty_folder(tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to("real")
    assert prepare(SimulationRequest(Workspace(tmp_path), tmp_path / "link")).target == tmp_path / "real"


def test_the_papers_intercept_may_be_spelt_out():
    assert SimulationSettings(estimate_intercept_years=13.3).changed_from_paper() == []
    assert SimulationSettings(estimate_intercept_years=13).changed_from_paper() == [
        "estimate_intercept_years"
    ]


def test_a_full_folder_is_left_alone(simulate, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "mine.txt").write_text("mine")
    assert simulate().status == 2
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["mine.txt"]
