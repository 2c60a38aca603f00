import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.screening.peers import peer_statistics
from pensionlens.screening.summary import summarise
from pensionlens.screening.watchlist import watchlist
from pensionlens.study.analysis import ScreenSettings

SLOPED = {1.0: 3.3, 41.0: 5.3}  # 5 bp a year, and 4% at 15 years.


def at(rate, count=1, **others):
    return [{"discount_rate_pct": rate} | others] * count


def doubt(column, scheme_id="S0"):
    place = {"file": "schemes.csv", "row": 2, "scheme_id": scheme_id, "column": column}
    return place | {"value": "", "problem": "it jumps 100-fold", "action": "doubted"}


@pytest.mark.parametrize("curve_error_pct", [-0.4, 0, 0.4])
def test_an_error_common_to_the_year_end_changes_no_flag(screened, curve_error_pct):
    rates = np.array([4.5, 4.25, 4.24, 3.76, 3.75, *[4.0] * 20]) + curve_error_pct
    rows = screened([{"discount_rate_pct": rate} for rate in rates], false_discovery_rate=1)
    assert list(rows["flag"][:6]) == ["aggressive", "aggressive", "in_line", "in_line", "prudent", "in_line"]
    assert rows["peer_gap_bp"][0] == pytest.approx(50)
    assert rows["discretion_bp"][0] == pytest.approx(50 + 100 * curve_error_pct)
    assert ("rests on the peers alone" in rows["flag_reasons"][0]) == (curve_error_pct < 0)
    assert summarise(rows, ScreenSettings()).market_warnings == []


def test_a_reason_never_rounds_a_gap_up_to_the_threshold(screened):
    reasons = screened(at(4.2497) + at(4.2349) + at(4.0, 20))["flag_reasons"]
    assert reasons[0].startswith("The rate is 24.9 bp above its 21 peers")
    assert reasons[1].startswith("The rate is 23 bp above its 21 peers")


def test_the_thresholds_come_from_the_study(screened):
    rows = at(4.5) + at(4.0, 20)
    assert screened(rows, threshold_bp=60)["flag"][0] == "in_line"
    assert screened(rows, margin_bp=49)["flag"][0] == "uncertain"
    assert screened(rows, min_peers=21)["peer_count"][0] == 0


@given(
    st.lists(
        st.tuples(st.sampled_from(["GBP", "USD"]), st.integers(0, 3), st.integers(-5, 5), st.booleans()),
        min_size=1,
        max_size=40,
    )
)
def test_the_peers_median_is_that_of_the_other_reliable_rows(cells):
    panel = pd.DataFrame(cells, columns=["currency", "month_end", "discretion_bp", "reliable"])
    panel = panel.assign(
        year=panel["month_end"] // 2, discretion_bp=panel["discretion_bp"] * 1.0, benchmark_source=""
    )
    found = peer_statistics(panel, panel["reliable"], min_peers=2, widen=True)
    for place, row in panel.iterrows():
        others = panel[panel["reliable"] & (panel["currency"] == row["currency"]) & (panel.index != place)]
        groups = (others.loc[others[key] == row[key], "discretion_bp"] for key in ("month_end", "year"))
        peers = next((group for group in groups if len(group) >= 2), pd.Series(dtype="float64"))
        assert found.loc[place, "peer_count"] == len(peers)
        assert found.loc[place, "peer_discretion_bp"] == pytest.approx(peers.median(), nan_ok=True)


def test_a_small_group_widens_to_its_year_and_says_so(screened):
    rows = screened(
        at(4.5, year_end="2018-03-31") + at(4.5) + at(4.0, 20) + at(9.0, 30, year_end="2017-12-31")
    )
    march, december = rows.iloc[0], rows.iloc[1]
    assert march["peer_group"] == "USD, all of 2018 (widened: too few peers in 2018-03)"
    assert december["peer_group"] == "USD, year-end 2018-12"
    assert (march["peer_count"], march["peer_gap_bp"]) == (21, pytest.approx(50))
    assert march["peer_gap_low_bp"] < december["peer_gap_low_bp"] - 10
    assert "widened" in march["flag_reasons"]


def test_other_years_and_currencies_are_never_peers(screened):
    rows = screened(at(4.3) + at(4.0, 9, year_end="2017-12-31") + at(4.0, 9, currency="GBP"))
    assert (rows["peer_group"][0], rows["peer_count"][0], rows["flag"][0]) == ("none", 0, "uncertain")
    assert np.isnan(rows["peer_gap_bp"][0])


def test_the_intervals_add_their_errors_as_squares(screened):
    loose = at(4.5, duration_low_years=7.0, duration_high_years=21.0)
    row = screened(loose + at(4.0, 25), SLOPED).iloc[0]
    median_error = 1.645 * np.sqrt(np.pi / 2) * 10 / 5
    assert (row["discretion_low_bp"], row["discretion_high_bp"]) == pytest.approx(
        (0, 50 + np.hypot(40, 40)), abs=1e-9
    )
    assert row["peer_gap_low_bp"] == pytest.approx(50 - np.hypot(30, median_error), abs=0.01)
    assert row["peer_gap_high_bp"] == pytest.approx(50 + np.hypot(40, median_error), abs=0.01)


def test_a_hump_inside_the_durations_interval_counts(screened):
    loose = at(4.0, duration_years=10.0, duration_low_years=10.0, duration_high_years=20.0)
    row = screened(loose, {10.0: 4.0, 15.0: 4.3, 20.0: 4.0}, curve_error_bp=0).iloc[0]
    assert (row["discretion_low_bp"], row["discretion_high_bp"]) == pytest.approx((-30, 0))


def test_the_hqm_curve_is_allowed_to_be_further_too_high(screened):
    rows = screened(at(3.4) + at(4.6), source="fred-hqm")
    assert list(rows["flag"]) == ["uncertain", "aggressive"]
    assert (rows["discretion_low_bp"][0], rows["discretion_high_bp"][0]) == pytest.approx((-100, 10))


def test_an_assumed_duration_can_leave_a_gap_unproven(screened):
    assumed = {"duration_source": "assumed", "duration_low_years": 8.0, "duration_high_years": 24.0}
    rows = screened(at(4.5) + at(4.5, **assumed) + at(5.0, **assumed) + at(4.0, 20), SLOPED)
    assert list(rows["flag"][:3]) == ["aggressive", "uncertain", "aggressive"]
    assert "too wide" in rows["flag_reasons"][1]
    assert "assumed duration" in rows["flag_reasons"][1]


@pytest.mark.parametrize(
    ("low", "high", "flag"),
    [
        (4.0, 6.0, "uncertain"),
        (np.nan, 6.0, "uncertain"),
        (4.75, 5.25, "aggressive"),
        (5.0, np.nan, "aggressive"),
        (4.0, 5.2, "aggressive"),  # A weighted average, not a midpoint.
    ],
)
def test_the_midpoint_of_a_wide_range_is_uncertain(screened, low, high, flag):
    rows = screened(at(5.0, discount_rate_low_pct=low, discount_rate_high_pct=high) + at(4.0, 9))
    assert rows["flag"][0] == flag
    assert ("midpoint of a range 200 bp wide" in rows["flag_reasons"][0]) == (flag == "uncertain")


@pytest.mark.parametrize(
    ("issue", "source", "bears"),
    [
        (doubt("obligation"), "reported", True),
        (doubt(""), "reported", True),
        (doubt("obligation_change_rate_up"), "sensitivity", True),
        (doubt("obligation_change_rate_up"), "reported", False),
        (doubt("sales"), "reported", False),
        (doubt("obligation", "another scheme in the same row"), "reported", False),
        (doubt("obligation") | {"action": "blanked"}, "reported", False),
    ],
)
def test_only_a_doubt_that_bears_on_the_result_gives_uncertain(screened, issue, source, bears):
    rows = screened(at(5.0, duration_source=source) + at(4.0, 9), issues=[issue])
    assert rows["flag"][0] == ("uncertain" if bears else "aggressive")
    assert ("it jumps 100-fold" in rows["flag_reasons"][0]) == bears
    assert rows["peer_count"][1] == 9 - bears


def test_a_group_far_from_the_market_is_named_and_none_of_it_is_prudent(screened):
    rows = screened(at(8.0) + at(6.5) + at(7.5, 20) + at(4.0, 8, currency="GBP"))
    assert list(rows["flag"][:3]) == ["aggressive", "uncertain", "in_line"]
    assert rows["flag_reasons"][2].startswith("The whole peer group lies 350 bp above the market.")
    assert list(rows["amount_at_stake"][:22]) == list(rows["hidden_deficit"][:22])
    assert len(watchlist(rows)) == 22
    warnings = summarise(rows, ScreenSettings()).market_warnings
    assert "USD peer groups lie far above the market: 22 of 22" in warnings[0]
    assert "GBP" not in "".join(warnings)


def test_surpluses(screened):
    rows = screened(
        at(4.5, obligation=990.0, market_value=500.0)
        + at(3.5, obligation=900.0)
        + at(3.5)
        + at(3.98, obligation=900.0)
        + at(4.0, 20)
    )
    assert list(rows["surplus_is_deficit"][:4]) == [True, False, False, False]
    assert list(rows["surplus_reduction"][:4]) == [False, True, False, False]
    assert rows["hidden_deficit_mv"][0] == pytest.approx(990 * ((1.045 / 1.04) ** 15 - 1) / 500)


@pytest.mark.parametrize(
    ("years", "rates", "stance", "change"),
    [
        ((2018, 2016, 2017, 2015), (5.2, 5.0, 4.9, 4.0), [3, 1, 2, 1], [30, 100, -10, np.nan]),
        ((2015, 2016, 2018), (5.0, 5.0, 5.0), [1, 2, 1], [np.nan, 0, np.nan]),
    ],
)
def test_a_stance_lasts_while_the_flag_does_and_no_year_is_missing(screened, years, rates, stance, change):
    rows = screened(
        {"scheme_id": "A", "year_end": f"{year}-12-31", "discount_rate_pct": rate}
        for year, rate in zip(years, rates, strict=True)
    )
    assert list(rows["stance_years"]) == stance
    assert list(rows["discretion_change_bp"]) == pytest.approx(change, nan_ok=True)


def test_a_row_with_no_benchmark_is_uncertain_and_unranked(screened):
    rows = screened(at(5.0, year_end="2030-12-31") + at(5.0))
    assert rows["flag"][0] == "uncertain"
    assert rows["flag_reasons"][0] == "There is no benchmark for this year-end and duration."
    assert list(watchlist(rows).index) == [1]


def test_the_watchlist_ranks_by_flag_then_by_share_of_market_value(screened):
    rows = screened(
        at(3.0, market_value=1.0)
        + at(4.5, obligation=1e9, market_value=1e12)
        + at(4.5, market_value=100.0)
        + at(4.0, 20)
    )
    assert watchlist(rows)["rank"].to_dict() == {2: 1, 1: 2, 0: 3}


def test_a_doubted_market_value_does_not_rank_a_scheme(screened):
    row = screened(at(5.0, market_value=0.001), issues=[doubt("market_value")]).iloc[0]
    assert row["flag"] == "aggressive"
    assert np.isnan(row["amount_at_stake_mv"])


@pytest.mark.parametrize("sterling_unit", [1e-6, 1e6])
def test_the_ranking_never_compares_amounts_in_two_currencies(screened, sterling_unit):
    dollars = at(5.0, obligation=2.0) + at(5.0, obligation=1.0)
    pounds = [at(5.1, currency="GBP", obligation=size * sterling_unit)[0] for size in (1, 2)]
    assert list(watchlist(screened(dollars + pounds)).index) == [3, 0, 2, 1]


def test_the_amount_at_stake_is_free_of_the_curves_error(screened):
    rows = at(4.5) + at(4.0, 20)
    right, too_high = screened(rows).iloc[0], screened(rows, {1.0: 4.6, 40.0: 4.6}).iloc[0]
    assert too_high["hidden_deficit"] < 0 < right["hidden_deficit"]
    assert too_high["amount_at_stake"] == pytest.approx(right["hidden_deficit"])
