import runpy

import pandas as pd
import pytest
from support import REPOSITORY

from pensionlens.reporting.shared.headlines import headlines
from pensionlens.screening.summary import ScreenSummary
from pensionlens.simulation.demo_curves import synthetic_curves


@pytest.fixture(scope="module")
def scored():
    benchmark = runpy.run_path(str(REPOSITORY / "benchmarks/screen_accuracy.py"))
    curves, score, panel = synthetic_curves(), benchmark["scores"], benchmark["screened_panel"]
    return lambda **case: pd.DataFrame(
        score(panel(benchmark["Case"](**case), curves, seed)) for seed in range(3)
    )


def test_foreign_plans_neither_hide_planted_rates_nor_accuse_honest_ones(scored):
    scores = scored(foreign_share=0.4)
    assert scores["found"].min() >= 0.90
    assert scores["accused"].max() <= 0.01
    assert scores["foreign_prudent"].max() <= 0.05
    assert scores["honest_gap_bp"].abs().max() <= 3


def test_wide_honest_scatter_is_not_accused(scored):
    scores = scored(planted_share=0, scatter_bp=40)
    assert scores["accused"].max() <= 0.005
    assert scores["others_listed"].mean() <= 0.025
    assert scores["naive_accused"].min() > 0.2


def test_the_whole_basis_lists_those_who_lean_and_not_those_who_offset():
    benchmark = runpy.run_path(str(REPOSITORY / "benchmarks/screen_accuracy.py"))
    case, curves = benchmark["BASIS_CASES"]["Whole basis"], synthetic_curves()
    # One panel has only 19 sponsors of each kind.
    panels = (benchmark["screened_panel"](case, curves, seed) for seed in range(3))
    listed = pd.DataFrame(map(benchmark["basis_scores"], panels)).mean()
    assert listed["A little of each"] >= 0.70
    assert listed["Inflation alone"] >= 0.80
    assert listed["Offset by inflation"] <= 0.10
    assert listed["Honest"] <= 0.025


def test_us_sponsors_are_compared_with_dollar_plans_only(real_run):
    run = real_run("us-sponsors")
    aggressive = run.scheme_years.query("flag == 'aggressive'")
    assert aggressive["discretion_bp"].min() > 15
    assert {2013, 2014} <= set(aggressive.query("scheme_id == 'BIG'")["year"])
    assert "LH" in set(run.table("shortlist")["scheme_id"])


def test_few_korean_sponsors_are_accused_or_listed(real_run):
    run = real_run("korea")
    rows = run.scheme_years.query("year >= 2015")
    assert (rows["flag"] == "aggressive").groupby(rows["year"]).mean().max() <= 0.06
    assert 0 < len(run.table("shortlist")) <= 0.10 * run.scheme_years["scheme_id"].nunique()


def test_planted_discretion_is_found_through_a_wrong_curve(scored):
    scores = scored()
    assert scores["planted_listed"].min() >= 0.90
    assert scores["found"].min() >= 0.90
    assert scores["accused"].max() <= 0.02
    assert scores["covered"].min() >= 0.90
    # The panels are hard enough: subtracting the benchmark alone fails on them.
    assert scores["naive_accused"].mean() > 0.05


def test_us_public_plans_are_first_said_to_be_far_from_the_market(real_run, cli):
    run = real_run("us-public-plans")
    warning = run.detail("screen", ScreenSummary).market_warnings[0]
    assert "USD peer groups lie far above the market" in warning
    assert cli("screen", run.path).stdout.startswith(warning)
    rows = run.scheme_years
    assert (rows["flag"] == "aggressive").mean() < 0.25
    assert (rows.loc[rows["discretion_bp"] > 200, "flag"] != "prudent").all()


def test_no_korean_midpoint_of_a_wide_range_is_accused(real_run):
    run = real_run("korea")
    rows = run.scheme_years
    low, rate, high = (rows[f"discount_rate{end}_pct"] for end in ("_low", "", "_high"))
    wide = (high - rate > 0.26) & (low.isna() | ((low + high - 2 * rate).abs() < 0.001))
    assert wide.sum() > 1000
    assert set(rows.loc[wide, "flag"]) == {"uncertain"}
    assert run.detail("screen", ScreenSummary).market_warnings == []


def test_the_us_report_gives_its_units_once_and_leaves_foreign_plans_out_of_its_medians(real_run):
    run = real_run("us-sponsors")
    report = (run.path / "report.html").read_text("utf-8")
    assert report.count("stands for a billion") == 1
    assert "stands for a billion" in (run.path / "tables/deficits_by_year.md").read_text("utf-8")
    assert "sterling" not in report
    assert abs(int(headlines(run)[1].figure.split()[0])) < 25 < -run.scheme_years["discretion_bp"].median()
