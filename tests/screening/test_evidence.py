import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import false_discovery_control, norm

from pensionlens.screening.evidence import q_values


def market(count, scatter_bp=10, centre=4.0, **others):
    """Rates at evenly spaced quantiles of a normal distribution."""
    rates = centre + scatter_bp / 100 * norm.ppf((np.arange(count) + 0.5) / count)
    return [{"discount_rate_pct": rate} | others for rate in rates]


def history(scheme_id, rates, **others):
    """Ending in 2018."""
    return [
        {"scheme_id": scheme_id, "year_end": f"{year}-12-31", "discount_rate_pct": rate} | others
        for year, rate in enumerate(rates, 2019 - len(rates))
    ]


def markets(count=30, scatter_bp=10):
    return [row for year in range(2015, 2019) for row in market(count, scatter_bp, year_end=f"{year}-12-31")]


@given(st.lists(st.tuples(st.floats(0, 1), st.booleans()), min_size=1, max_size=30))
def test_q_values_are_scipys_within_each_family(tests):
    table = pd.DataFrame(tests, columns=["p", "family"])
    expected = table.groupby("family")["p"].transform(false_discovery_control)
    assert list(q_values(table["p"], table["family"])) == pytest.approx(list(expected))


@pytest.mark.parametrize(
    ("scatter_bp", "settings", "flag", "words"),
    [
        (10, {}, "aggressive", "times their own scatter of 10 bp."),
        (25, {}, "uncertain", "it could be chance"),
        (40, {}, "in_line", "which is not unusual"),
        (40, {"false_discovery_rate": 1}, "aggressive", "60 bp above"),
    ],
)
def test_one_gap_counts_only_where_peers_agree(screened, scatter_bp, settings, flag, words):
    row = screened(market(1, centre=4.6) + market(200, scatter_bp), **settings).iloc[0]
    assert (row["flag"], row["peer_z"]) == (flag, pytest.approx(60 / scatter_bp, rel=0.05))
    assert words in row["flag_reasons"]


def test_many_high_rates_do_not_hide_each_other(screened):
    rows = screened(market(30, 20, centre=5.0) + market(70, 20))
    assert (rows["flag"][:30] == "aggressive").mean() > 0.8


def test_one_wild_year_hides_nothing_in_the_others(screened):
    wild = market(12, 150, year_end="2015-12-31")
    rows = screened(history("A", [4.6]) + wild + markets(12)[12:])
    assert rows["flag"][0] == "aggressive"


def test_a_whole_point_above_peers_is_never_in_line(screened):
    row = screened(market(1, centre=5.1) + market(100, 70)).iloc[0]
    assert (row["flag"], row["peer_z"] < 1.96) == ("uncertain", True)


def test_one_step_of_rounding_among_equal_rates_is_no_evidence(screened):
    row = screened(market(1, centre=4.1) + market(8, 0), threshold_bp=5, margin_bp=0).iloc[0]
    assert (row["flag"], row["peer_z"]) == ("in_line", pytest.approx(1))


def test_a_few_scattered_peers_rarely_accuse_anyone(screened):
    rng = np.random.default_rng(0)
    panels = ([{"discount_rate_pct": rate} for rate in rng.normal(4, 0.4, 8)] for _ in range(20))
    assert np.mean([(screened(rows)["flag"] == "aggressive").any() for rows in panels]) <= 0.2


@pytest.mark.parametrize("abroad", [20, 45])
def test_foreign_plans_are_nobodys_peers_even_as_a_tight_majority(screened, abroad):
    rows = screened(market(abroad, 3, centre=2.0) + market(30))
    foreign, home = rows[:abroad], rows[abroad:]
    assert set(foreign["flag"]) == {"uncertain"}
    assert "another currency" in foreign["flag_reasons"][0]
    assert "Ask which countries" in foreign["flag_reasons"][0]
    assert (set(home["flag"]), set(home["peer_count"])) == ({"in_line"}, {29})


def test_a_high_rate_is_never_excused_as_foreign(screened):
    rows = screened(history("A", [2.0, 2.0, 2.0, 5.0]) + history("B", [7.0] * 4) + markets())
    assert list(rows["flag"][:8]) == ["uncertain"] * 3 + ["aggressive"] * 5


def test_one_low_year_is_prudent_and_a_habit_is_foreign(screened):
    rows = screened(history("A", [4.0, 3.0, 4.0, 4.0]) + history("B", [3.0] * 4) + markets())
    assert list(rows["flag"][[1, 5]]) == ["prudent", "uncertain"]


def test_a_month_whose_curve_is_far_out_is_not_foreign(screened):
    rows = screened(market(8, centre=2.3) + market(20, year_end="2018-03-31"))
    assert not rows["looks_foreign"].any()


def test_a_gap_between_two_sources_is_not_a_sponsors(screened):
    march = market(1, year_end="2018-03-31") + market(6, year_end="2018-02-28")
    rows = screened(march + market(30, other_source_pct=0.7))
    assert (rows["flag"][0], rows["peer_count"][0]) == ("in_line", 6)
    assert "on the same benchmark" in rows["peer_group"][0]


def test_a_new_source_is_no_change_of_stance(screened):
    rows = history("A", [4.5] * 4) + markets()
    rows = screened(row | {"other_source_pct": 0.3} if row["year_end"] > "2017" else row for row in rows)
    assert list(rows["discretion_change_bp"][:4]) == pytest.approx([np.nan, 0, np.nan, 0], nan_ok=True)
    assert list(rows["peer_gap_change_bp"][1:4]) == pytest.approx([0, 0, 0], abs=1e-9)
    assert list(rows["stance_years"][:4]) == [1, 2, 3, 4]


def test_the_other_levers_show_a_high_net_rate_and_leave_the_flag(screened):
    rows = screened(
        market(1, centre=4.1, salary_growth_rate_pct=2.0) + market(21, salary_growth_rate_pct=3.5)
    )
    row = rows.iloc[0]
    assert (row["flag"], row["salary_growth_gap_bp"]) == ("in_line", -150)
    assert row["net_of_salary_growth_gap_bp"] == pytest.approx(160)
    assert rows["inflation_gap_bp"].isna().all()


def test_a_steady_lean_is_listed_though_no_year_is_flagged(screened, shortlisted):
    rows = history("Steady", [4.61] * 4) + history("Once", [4.0, 4.0, 4.0, 4.61]) + markets(60, 30)
    assert "aggressive" not in set(screened(rows)["flag"])
    listed = shortlisted(rows)
    assert list(listed["scheme_id"]) == ["Steady"]
    assert "above its peers in all 4 years compared since 2015" in listed["why"].iloc[0]


def test_the_shortlist_is_about_the_latest_accounts(shortlisted):
    reformed, gone = history("Reformed", [5.0, 5.0, 5.0, 4.0]), history("Gone", [5.5] * 4, obligation=1e9)[:2]
    listed = shortlisted(reformed + gone + history("Now", [4.0, 4.0, 4.0, 4.5]) + markets())
    assert listed[["rank", "scheme_id", "year", "is_recent"]].to_numpy().tolist() == [
        [1, "Now", 2018, True],
        [2, "Gone", 2016, False],
    ]


def test_both_the_stake_and_the_evidence_raise_the_rank(shortlisted):
    steady, large = history("Steady", [4.4] * 4), history("Large", [4.0, 4.0, 4.0, 4.4], obligation=1e5)
    listed = shortlisted(history("Once", [4.0, 4.0, 4.0, 4.4]) + steady + large + markets())
    assert list(listed["scheme_id"]) == ["Large", "Steady", "Once"]


def test_a_lean_that_a_wrong_duration_would_explain_is_not_listed(shortlisted):
    loose = {"duration_source": "assumed", "duration_low_years": 8.0, "duration_high_years": 24.0}
    rows = history("Assumed", [4.3] * 4, **loose) + history("Known", [4.3] * 4) + markets()
    assert list(shortlisted(rows, curve={1.0: 3.3, 41.0: 5.3})["scheme_id"]) == ["Known"]


def test_a_sponsor_without_peers_is_listed_against_the_benchmark(shortlisted):
    (why,) = shortlisted(history("A", [4.9]) + history("B", [4.0]))["why"]
    assert why == "Its 2018 rate of 4.9% is 90 bp above the benchmark, with no peers to compare."
    assert shortlisted(history("B", [4.0])).empty
