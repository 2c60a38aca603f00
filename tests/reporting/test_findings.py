import copy
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from pensionlens.reporting.report import findings
from pensionlens.reporting.report.page import report_html
from pensionlens.reporting.shared.headlines import headlines

LINK = "Do weaker schemes choose higher rates?"


def said(run):
    return findings.section(run).blocks[0].by_topic


def changed(run, **tables):
    other = copy.copy(run)
    vars(other).update(tables)
    return other


def with_slope(run, b, p_value):
    return changed(run, estimates=run.estimates.assign(estimate=b, p_value=p_value))


def test_the_papers_worked_case_is_put_in_words(demo_run):
    """Section 6.1: b = 0.91 hides 25% of a rise from a ratio of 1.23, at 17.8 years and 4.25%."""
    sample = demo_run.sample.assign(adj_ratio_duration=1.23, duration_years=17.8, discount_rate_pct=4.25)
    text = said(changed(with_slope(demo_run, 0.91, 0.001), sample=sample))[LINK]
    assert "a rate 9.1 bp higher (b = 0.910" in text
    assert "keep 25% of such a rise" in text


@pytest.mark.parametrize(
    ("b", "p_value", "words"),
    [(0.9, 0.2, "no clear link"), (0.9, np.nan, "no clear link"), (-12.0, 0.001, "120.0 bp lower")],
)
def test_an_unclear_or_negative_slope_claims_no_hidden_share(demo_run, b, p_value, words):
    text = said(with_slope(demo_run, b, p_value))[LINK]
    assert words in text
    assert "unreported" not in text


def test_findings_without_estimates_say_so(demo_run):
    run = changed(demo_run, estimates=demo_run.estimates.iloc[:0])
    assert "could not be estimated" in said(run)[LINK]
    assert headlines(run)[-1].detail == "it could not be estimated"


def test_findings_count_what_the_csv_file_holds(demo_run):
    rows, text = pd.read_csv(demo_run.path / "scheme_years.csv"), said(demo_run)
    assert f"{(rows['discretion_bp'] > 0).mean():.0%} of rates lie above it" in text["Rates"]
    assert f"Aggressive: {(rows['flag'] == 'aggressive').sum():,} scheme-years" in text["Flags"]
    assert "mechanical" in text["Could b be mechanical?"]
    assert "not proof of manipulation" in text["Flags"]
    latest = rows[rows["year"] == 2018]
    figures = {headline.label: headline.figure for headline in headlines(demo_run)}
    assert figures["Aggressive rates, 2018"] == str((latest["flag"] == "aggressive").sum())
    assert figures["Median discretion, 2018"] == f"{latest['discretion_bp'].median():+z.0f} bp"


def test_the_headline_amount_is_in_one_named_currency(demo_run):
    panel = demo_run.scheme_years
    is_won = panel["scheme_id"] < "SYN100"
    mixed = panel.assign(currency=np.where(is_won, "KRW", "GBP"))
    mixed.loc[is_won, ["obligation", "hidden_deficit"]] = 1e15
    alone, among = (headlines(changed(demo_run, scheme_years=rows))[2] for rows in (panel[~is_won], mixed))
    assert alone.figure == among.figure
    assert re.search(r"over \d+ GBP schemes only", among.detail)


def test_the_warning_on_equation_4_comes_only_with_wide_gaps(demo_run):
    def text(gap_bp):
        return said(changed(demo_run, scheme_years=demo_run.scheme_years.assign(discretion_bp=gap_bp)))[
            "Deficits"
        ]

    assert "convexity" in text(300.0)
    assert "convexity" not in text(20.0)


def test_findings_check_the_benchmark_against_the_sponsors(real_run):
    assert "above the dollar AA curve" in said(real_run("us-public-plans"))["The benchmark, checked"]
    assert "the peers' curve" in said(real_run("korea"))["The benchmark, checked"]


def test_a_runs_notices_stand_above_the_headlines(demo_run):
    run = changed(demo_run, manifest=demo_run.manifest.model_copy(update={"notices": ["Old <curves>."]}))
    page = report_html(run, [])
    assert page.index("Old &lt;curves&gt;.") < page.index('<dl class="headlines">')


def test_figure_2_draws_each_deciles_share_and_the_threshold_is_where_they_pass_half(demo_run):
    rows = demo_run.scheme_years.query("in_sample").sort_values("adj_ratio_duration")
    shares = [np.mean(tenth > 0) for tenth in np.array_split(rows["discretion_bp"].to_numpy(), 10)]
    figure = ElementTree.parse(demo_run.path / "figures" / "figure_2.svg")
    bars = [path.get("d") for path in figure.iterfind(".//*[@aria-roledescription='bar']")]
    heights = np.array([float(re.search(r"v([\d.]+)", bar)[1]) for bar in bars])
    # The two ways of cutting tenths differ by a row or two in each.
    assert heights / heights[-1] == pytest.approx(np.array(shares) / shares[-1], abs=0.015)

    threshold = float(re.search(r"ratio passes (\d\.\d\d)", said(demo_run)["Rates"])[1])
    deciles = pd.read_csv(demo_run.path / "tables" / "figure_2.csv")
    assert (deciles.loc[deciles["median_ratio"] > threshold, "share_above"] > 0.5).all()
    assert deciles.loc[deciles["median_ratio"] < threshold, "share_above"].iloc[-1] <= 0.5
