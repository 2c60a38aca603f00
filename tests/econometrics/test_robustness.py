"""The robustness stage as a whole, its files and its part of the report."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from econometrics.known_truth import known_panel, measured
from hypothesis import given, settings
from hypothesis import strategies as st
from support import small_panel, write_study

from pensionlens import open_run, run_study
from pensionlens.econometrics.notes import MechanicalBias, RobustnessNotes, SimulatedError
from pensionlens.reporting.report.robustness import finding, section
from pensionlens.reporting.shared.blocks import Figure


def small_run(folder, panel=None, **sections):
    run_study(write_study(folder, panel, **sections), folder / "run", workspace=folder)
    return open_run(folder / "run")


def test_the_demo_has_its_files(demo_run):
    biases = pd.read_csv(demo_run.path / "mechanical_bias.csv")
    assert list(biases)[:5] == ["spec", "benchmark_error_bp", "mean_estimate", "low", "high"]
    assert biases["spec"].tolist() == ["controls"] * 4 + ["firm_fe"] * 4
    assert biases["benchmark_error_bp"].tolist() == [0, 15, 30, 50] * 2
    checks = pd.read_csv(demo_run.path / "robustness.csv")
    assert checks["estimate"].notna().all()
    assert {"imputed_durations", "durations_without_rate", "bootstrap"} <= set(checks["check"])
    assert checks["caveat"].str.startswith("Synthetic").all()
    assert (demo_run.path / "figures" / "specification_curve.svg").exists()


def test_the_demo_keeps_its_planted_b(demo_run):
    fit = demo_run.table("robustness").query("check == 'instrumented'").iloc[0]
    assert 0 < fit["low"] < 0.9 < fit["high"]
    assert finding(demo_run).startswith("Across schemes, up to ")
    assert f"gives {fit['estimate']:.3f} within a scheme" in finding(demo_run)
    assert finding(demo_run).endswith("which the data cannot test.")


def test_the_finding_carries_its_warning_and_agrees_with_the_table(demo_run, monkeypatch):
    run, checks = open_run(demo_run.path), demo_run.table("robustness")
    point = SimulatedError(14.96, 0.5, 0.4, 0.6)
    bias = MechanicalBias(
        "firm_fe", 1, [SimulatedError(0, 0, -0.1, 0.1), point], 14.96, "discretion", None, 9
    )
    monkeypatch.setattr(run, "detail", lambda *_: RobustnessNotes([bias], {}))
    monkeypatch.setattr(run, "table", lambda _: checks.assign(note="Check the sign."))
    assert not bias.fits(15)
    assert "that fits the panel, 14.9 bp." in finding(run)
    assert finding(run).endswith("Check the sign.")


def test_the_section_warns_of_a_weak_instrument_and_keeps_it_out_of_the_finding(real_run):
    run = real_run("us-sponsors")
    text = " ".join(block for block in section(run).blocks if isinstance(block, str))
    assert "The instrument is weak" in text
    assert "an assumption that the data cannot test" in text
    assert "Instrumenting" not in finding(run)


def test_a_run_with_no_estimate_has_a_header_and_a_reason(tmp_path):
    run = small_run(tmp_path, small_panel(schemes=1))
    biases = pd.read_csv(run.path / "mechanical_bias.csv")
    assert biases.empty
    assert "mean_estimate" in biases
    assert (
        pd.read_csv(run.path / "robustness.csv")["note"].str.contains("too few schemes").tolist()
        == [True] * 2
    )
    assert "too few schemes" in section(run).blocks[0]
    assert "could not be estimated" in finding(run)


def test_a_single_year_is_checked_as_far_as_it_can_be(tmp_path):
    run = small_run(
        tmp_path,
        small_panel(schemes=29, years=[2015]),
        sample={"min_consecutive_years": 1},
        robustness={"benchmark_errors_bp": [20, 5, 20]},
    )
    biases, checks = run.table("mechanical_bias"), run.table("robustness").set_index(["spec", "check"])
    assert biases[["spec", "benchmark_error_bp"]].to_numpy().tolist() == [["controls", 5], ["controls", 20]]
    assert "two years or more" in checks.loc[("controls", "two_way"), "note"]
    assert "too few schemes with two or more rows" in checks.loc[("firm_fe", "paper"), "note"]
    shown = section(run)
    assert "fewer than 30 schemes" in shown.tables[0].notes[-1]
    curve = [block for block in shown.blocks if isinstance(block, Figure)][-1]
    assert "All are open to the mechanical bias" in curve.description


def test_durations_without_the_rate_give_the_b_of_a_run_on_them():
    known = known_panel(0, schemes=30)
    years = known.panel["duration_years"] * np.random.default_rng(0).uniform(0.7, 1.3, len(known.panel))
    checks = replace(known, panel=known.panel.assign(duration_without_rate_years=years)).robustness().checks
    rerun = measured(known.inputs.assign(duration_years=years))
    expected = [rerun.model(spec).slope.estimate for spec in ("controls", "firm_fe")]
    assert checks.query("check == 'durations_without_rate'")["estimate"].tolist() == pytest.approx(expected)


def test_results_repeat_for_a_seed():
    known = known_panel(0, schemes=30)
    known = replace(known, panel=known.panel.assign(duration_high_years=30.0))
    first, again, other = (known.robustness(seed) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first.checks, again.checks, check_exact=True)
    assert first.notes == again.notes != other.notes
    moved = first.checks.dropna(subset="low").query("low != @other.checks['low'].dropna()")
    assert set(moved["check"]) == {"bootstrap", "imputed_durations"}


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(4, 12), st.integers(3, 6), st.sampled_from([0, 0.1, 0.3]))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_on_tiny_panels_every_line_has_an_estimate_or_a_reason(seed, schemes, years, missing):
    known = known_panel(seed, schemes=schemes, years=years, missing=missing)
    result = replace(known, panel=known.panel.assign(duration_high_years=30.0)).robustness()
    fitted = result.checks.dropna(subset="estimate")
    assert result.checks.drop(fitted.index)["note"].str.startswith("Not estimated").all()
    assert (fitted["estimate"].between(fitted["low"], fitted["high"]) & fitted["p_value"].between(0, 1)).all()
    assert np.isfinite(result.biases[["mean_estimate", "low", "high"]].to_numpy(float)).all()
