"""The Monte Carlo study, against the paper and against theory."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import SHARED, needs_shared

from pensionlens import load_study
from pensionlens.measures.study_curves import study_curves
from pensionlens.simulation.chunks import Tally, run_chunk
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.simulation.experiment import plan_simulation, simulate, summarise
from pensionlens.simulation.panel import RATIOS, curve_grid, draw_panel
from pensionlens.simulation.paper import paper_table_2, paper_table_3
from pensionlens.simulation.settings import SimulationSettings

CURVES = synthetic_curves()


@pytest.fixture(scope="module")
def sterling_curves():
    return study_curves(load_study(SHARED / "studies" / "sterling.toml"))


@pytest.fixture(scope="module")
def sterling(sterling_curves):
    return simulate(SimulationSettings(reps=500), sterling_curves)


def biases(**settings):
    """At b = 0 with the benchmark as a control, by mean duration and measure."""
    result = simulate(SimulationSettings(reps=200, b_values=[0], **settings), CURVES, surface=True)
    return result.estimates.query("spec == 'benchmark'").pivot(index="mean_duration", columns="measure")[
        "bias"
    ]


@needs_shared
def test_table_3_lies_within_0_07_of_the_papers(sterling):
    printed = pd.read_csv(SHARED / "published" / "simulation_table3.csv")
    pd.testing.assert_frame_equal(paper_table_3(), printed)
    both = sterling.table_3.merge(printed, on=["spec", "measure", "b"], suffixes=("", "_paper"))
    assert len(both) == 50
    assert (both["beta"] - both["beta_paper"]).abs().max() < 0.07
    recommended = both.query("spec == 'benchmark' and measure == 'duration'")
    assert recommended["t"].tolist() == pytest.approx(recommended["t_paper"].tolist(), abs=0.5)


@needs_shared
def test_table_2_differs_from_the_papers_only_as_its_curves_do(sterling):
    both = sterling.moments.merge(paper_table_2(), on=["variable", "b"], suffixes=("", "_paper"))
    both = both.set_index("variable")
    assert len(both) == 50
    durations = both.loc[["true_duration_years", "duration_years"]]
    np.testing.assert_allclose(durations[["mean", "sd"]], durations[["mean_paper", "sd_paper"]], atol=0.03)
    # HQM holds A-rated bonds, so it lies above the paper's FTSE curve, and a higher rate shrinks each ratio.
    gap_pct = both.loc["true_benchmark_rate_pct"].eval("mean - mean_paper").mean()
    assert 0 < gap_pct < 0.5
    ratios = both.loc[list(RATIOS.values())]
    shrinkage = (1 + gap_pct / 104.19) ** -17.75
    np.testing.assert_allclose(ratios["mean"], shrinkage * ratios["mean_paper"], rtol=0.03)


@needs_shared
def test_the_grid_gives_the_pipelines_benchmark(sterling_curves):
    years = np.linspace(-1, 45, 97)
    grid = curve_grid(sterling_curves, "GBP", ["2009-12", "2018-03"])
    for rates, month_end in zip(grid.at(years), ["2009-12-31", "2018-03-31"], strict=True):
        expected = sterling_curves.benchmark("GBP", pd.Timestamp(month_end), years).rates_pct
        np.testing.assert_allclose(rates, expected, atol=1e-4)


def test_figure_1_has_the_papers_shape():
    bias = biases()
    assert {10, 20} <= set(bias.index)
    for other in ("perpetual", "fixed"):
        assert bias[other].is_monotonic_decreasing
        assert (bias[other] > bias["duration"]).loc[:18].all()
    assert 2 * bias["duration"].abs().max() < bias.loc[10, "fixed"] < bias.loc[10, "perpetual"]


def test_the_duration_adjustments_bias_comes_from_the_error_in_durations():
    exact, scaled, held = (
        biases(surface_durations_years=[10], **settings).loc[10]
        for settings in (
            {"estimate_slope": 1, "estimate_error_sd_years": 0},
            {},
            {"surface_scales_sds": False},
        )
    )
    assert exact["duration"] == pytest.approx(exact["unbiased"], abs=1e-12)
    assert exact["duration"] + 0.03 < scaled["duration"] < held["duration"] - 0.1


def test_the_unbiased_ratio_behaves_as_theory_says():
    result = simulate(SimulationSettings(reps=1000, b_values=[0, 1], winsorise_pct=0), CURVES)
    lines = result.table_3.query("measure == 'unbiased'").set_index(["spec", "b"])
    zero, one = lines.loc["benchmark", 0], lines.loc["benchmark", 1]
    assert one["beta"] - zero["beta"] == pytest.approx(1, abs=1e-12)  # The paper's footnote 21.
    assert abs(zero["bias"]) < 3 * zero["beta_mc_error"]
    assert one["coverage"] == pytest.approx(0.95, abs=3 * one["coverage_mc_error"])
    assert zero["rejection_rate"] == pytest.approx(1 - zero["coverage"])
    assert one["rejection_rate"] == 1
    assert zero["std_error"] == pytest.approx(zero["beta_sd"], rel=0.1)
    omitted = lines.loc["univariate", 0]
    assert omitted["bias"] == pytest.approx(result.omitted_bias, abs=3 * omitted["beta_mc_error"])


def test_monte_carlo_errors_match_the_scatter_between_seeds():
    small = SimulationSettings(reps=12, b_values=[0.5], schemes=40, scheme_years=150)
    plan = plan_simulation(small, CURVES)

    def with_seed(seed):
        chunk = replace(plan.chunks[0], settings=small.model_copy(update={"seed": seed}))
        return summarise(plan, [run_chunk(chunk)]).table_3

    lines = pd.concat(map(with_seed, range(60))).groupby(["spec", "measure"])
    for name in ("beta", "t"):
        np.testing.assert_allclose(lines[name].std(), lines[f"{name}_mc_error"].mean(), rtol=0.3)


def test_chunks_cover_each_replication_once():
    chunks = plan_simulation(SimulationSettings(reps=1001), CURVES).chunks
    assert len(chunks) > 1
    assert [chunk.first + at for chunk in chunks for at in range(chunk.count)] == list(range(1001))


def test_table_2_holds_the_means_of_each_panels_moments():
    plan = plan_simulation(SimulationSettings(reps=3, b_values=[0, 1]), CURVES)
    moments = summarise(plan, map(run_chunk, plan.chunks)).moments.set_index(["variable", "b"])
    panels = [draw_panel(plan.settings, plan.chunks[0].grid, at) for at in range(3)]
    for variable, values in {
        "discount_rate_pct": [panel.rate_pct[1] for panel in panels],
        "adj_ratio_perpetual": [panel.ratios[1, 3] for panel in panels],
        "duration_years": [panel.duration_years for panel in panels],
    }.items():
        expected = [np.mean(values), np.std(values, axis=1, ddof=1).mean()]
        assert moments.loc[(variable, 1), ["mean", "sd"]].tolist() == pytest.approx(expected)


def test_tallies_add_up_and_skip_gaps():
    values = np.random.default_rng(0).normal(size=(30, 2))
    values[4, 0] = np.nan
    tally, expected = Tally.of(values[:7]) + Tally.of(values[7:]), pd.DataFrame(values)
    np.testing.assert_allclose(
        [tally.count, tally.mean, tally.mc_error], [expected.count(), expected.mean(), expected.sem()]
    )


@pytest.mark.parametrize("settings", [{"duration_mean_years": 9}, {"estimate_slope": 0.8}, {}])
def test_estimated_durations_keep_the_true_mean(settings):
    base = SimulationSettings(**settings)
    for moved in (base, base.at_mean_duration(12)):
        mean = moved.duration_mean_years
        assert moved.intercept_years + moved.estimate_slope * mean == pytest.approx(mean, abs=0.02)
