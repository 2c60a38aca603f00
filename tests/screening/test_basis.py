import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from pensionlens.screening.assumptions import ASSUMPTIONS, BASIS
from pensionlens.screening.clusters import _cut
from pensionlens.screening.findings import findings
from pensionlens.screening.shortlist import shortlist
from pensionlens.screening.summary import summarise
from pensionlens.study.analysis import ScreenSettings

DEFAULTS = ScreenSettings()
USUAL = {
    "currency": "GBP",
    "discount_rate_pct": 4.0,
    "inflation_rate_pct": 3.2,
    "rpi_rate_pct": 3.2,
    "life_expectancy_age": 65.0,
    "life_expectancy_male": 22.0,
    "discount_sensitivity_pct": 15.0,
    "inflation_sensitivity_pct": 10.0,
    "life_sensitivity_pct": 3.0,
}


def spread(count, sd, seed):
    return sd * np.random.default_rng(seed).permutation(norm.ppf((np.arange(count) + 0.5) / count))


def sponsor(scheme_id, rate_bp=0.0, inflation_bp=0.0, life_years=0.0, **others):
    inflation = 3.2 + inflation_bp / 100
    return USUAL | {
        "scheme_id": scheme_id,
        "discount_rate_pct": 4 + rate_bp / 100,
        "inflation_rate_pct": inflation,
        "rpi_rate_pct": inflation,
        "life_expectancy_male": 22 + life_years,
        **others,
    }


def honest(count=101, **others):
    gaps = zip(spread(count, 10, 0), spread(count, 12, 1), spread(count, 0.75, 2), strict=True)
    return [sponsor(f"H{at}", *gap, **others) for at, gap in enumerate(gaps)]


@pytest.mark.parametrize("currency", ["GBP", "USD"])
def test_each_sponsor_is_listed_on_its_own_grounds(screened, currency):
    leans = [
        *(sponsor("Each", 22, -24, -1.9), sponsor("Inflation", inflation_bp=-65), sponsor("Rate", 50)),
        *(sponsor("Offset", 50, 75), sponsor("Life", life_years=-4.5)),
        sponsor("Sixty", life_years=4.5, life_expectancy_age=60.0),
    ]
    rows = screened(row | {"currency": currency} for row in leans + honest())
    listed = shortlist(rows, DEFAULTS).set_index("scheme_id")
    grounds = {name: set(codes.split("; ")) for name, codes in listed["grounds"].items()}
    assert set(grounds) == {"Each", "Inflation", "Rate", "Life"}
    assert (grounds["Each"], grounds["Life"]) == ({"basis"}, {"life_expectancy"})
    assert "inflation_rate" in grounds["Inflation"]
    assert "discount_rate" in grounds["Rate"]
    assert list(listed["evidence"][["Inflation", "Life"]]) == ["strong", "moderate"]

    each, _, _, offset, _, sixty = (rows.iloc[at] for at in range(6))
    assert (each["flag"], each["basis_flag"]) == ("in_line", "aggressive")
    assert each["basis_effect_pct"] == pytest.approx(0.22 * 15 + 0.24 * 10 + 1.9 * 3, abs=0.2)
    assert listed["amount_at_stake"]["Each"] == pytest.approx(12 * each["basis_effect_pct"])
    assert [found.reported for found in findings(each)] == pytest.approx([4.22, 2.96, 20.1])
    assert offset[["flag", "basis_flag", "offset_by"]].tolist() == ["aggressive", "in_line", "inflation_rate"]
    assert "offset by more cautious inflation" in offset["flag_reasons"]
    assert sixty["life_gap_years"] == pytest.approx(0, abs=0.3)


def test_one_false_discovery_rate_covers_every_test(screened):
    alone = screened([sponsor("A", 32), *honest(40, inflation_rate_pct=np.nan, rpi_rate_pct=np.nan)])
    together = screened([sponsor("A", 32), *honest(40)])
    assert together["q_value"][0] == alone["q_value"][0]
    assert together["discount_q_value"][0] > 2 * together["q_value"][0]


def test_the_shared_inflation_sensitivity_counts_once(screened):
    others = {"cpi_rate_pct": 2.2, "salary_growth_rate_pct": 3.7}
    low = sponsor("A", inflation_bp=-50, cpi_rate_pct=1.7, salary_growth_rate_pct=3.2)
    capped = sponsor("B", **others | {"salary_growth_rate_pct": 1.0})
    untold = low | {"scheme_id": "C", "inflation_sensitivity_pct": np.nan}
    rows = screened([low, capped, untold] + [sponsor(f"H{at}", **others) for at in range(9)])
    assert rows["basis_effect_pct"][0] == pytest.approx(0.5 * 10)
    assert (rows["salary_growth_flag"][1], rows["basis_effect_pct"][1]) == ("uncertain", 0)
    assert list(rows["inflation_priced_by"][[0, 2]]) == ["own", "typical"]
    assert 0.5 * 15 * 0.5 < rows["basis_effect_pct"][2] < 0.5 * 15 * 0.8


def test_an_unnamed_rate_at_the_level_of_cpi_is_compared_as_cpi(screened):
    unnamed = [sponsor(name, inflation_bp=bp, rpi_rate_pct=np.nan) for name, bp in [("C", -100), ("R", -10)]]
    rows = screened([*unnamed, sponsor("Named", inflation_bp=-100), *honest(21, cpi_rate_pct=2.2)])
    assert list(rows["inflation_index"][:3]) == ["cpi", "unnamed", "rpi"]
    assert (rows["cpi_gap_bp"][0], rows["basis_flag"][0]) == (pytest.approx(0), "in_line")
    assert list(shortlist(rows, DEFAULTS)["scheme_id"]) == ["Named"]


def test_a_low_rate_that_may_be_cpi_is_never_strong_evidence(shortlisted):
    rows = [sponsor("A", inflation_bp=-70), *honest(21)]
    listed = shortlisted(row | {"rpi_rate_pct": np.nan} for row in rows).iloc[0]
    assert (listed["scheme_id"], listed["evidence"]) == ("A", "moderate")
    assert "may be CPI" in listed["why"]


def test_a_doubted_or_unbelievable_figure_is_neither_priced_nor_a_ground(screened):
    doubt = {"file": "schemes.csv", "row": 2, "scheme_id": "A", "column": "rpi_rate", "action": "doubted"}
    rows = screened([sponsor("A", 0, -80), sponsor("B", 0, 0, -9), *honest(21)], issues=[doubt])
    assert (rows["inflation_flag"][0], rows["life_flag"][1]) == ("uncertain", "uncertain")
    assert list(rows["basis_parts"][:3]) == [2, 2, 3]
    assert shortlist(rows, DEFAULTS).empty


def test_without_peers_sterling_is_set_against_what_is_typical_and_others_get_no_verdict(screened):
    rows = screened([sponsor("A", market_rpi_pct=4.6), sponsor("B", market_rpi_pct=4.6, currency="USD")])
    assert (rows["inflation_peer_count"][0], rows["inflation_flag"][0]) == (0, "aggressive")
    assert 4.1 < rows["inflation_expected_pct"][0] < 4.6
    assert rows.loc[1, ["inflation_flag", "life_flag", "life_effect_pct"]].isna().all()


def test_without_peers_a_gap_in_rpi_takes_cpi_with_it(screened):
    row = screened([sponsor("A", market_rpi_pct=4.2, cpi_rate_pct=2.2)]).iloc[0]
    assert row["inflation_effect_pct"] == pytest.approx(-row["inflation_gap_bp"] / 100 * 10)


def test_with_only_a_discount_rate_the_basis_is_that_rate(screened):
    rows = screened({"discount_rate_pct": 4 + bp / 100} for bp in [60, 28, -50, *spread(30, 10, 0)])
    assert list(rows["basis_flag"]) == list(rows["flag"])
    assert list(rows["basis_amount"]) == pytest.approx(list(rows["amount_at_stake"]))
    assert list(rows["discount_q_value"]) == pytest.approx(list(rows["q_value"]))


def maybe(low, high):
    return st.one_of(st.just(np.nan), st.floats(low, high))


_ANY_ROW = st.fixed_dictionaries(
    {
        "year_end": st.sampled_from(["2018-12-31", "2018-12-31", "2018-03-31", "2020-12-31"]),
        "discount_rate_pct": st.floats(3.5, 5),
        **dict.fromkeys(["inflation_rate_pct", "cpi_rate_pct", "salary_growth_rate_pct"], maybe(0, 5)),
        **dict.fromkeys(["life_expectancy_male", "life_expectancy_female"], maybe(15, 30)),
        "life_expectancy_age": maybe(50, 80),
        "inflation_sensitivity_pct": maybe(0, 20),
    }
)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(drawn=st.lists(_ANY_ROW, min_size=1, max_size=14))
def test_any_basis_adds_up_and_strong_evidence_has_an_aggressive_flag(screened, drawn):
    rows = screened([sponsor("First"), *(row | {"currency": "GBP"} for row in drawn)])
    parts = rows[[each.effect for each in ASSUMPTIONS]].sum(axis="columns", min_count=1)
    assert list(rows["basis_effect_pct"]) == pytest.approx(list(parts), nan_ok=True)
    listed = shortlist(rows, DEFAULTS)
    flags = rows.loc[listed.index, [each.flag for each in (*ASSUMPTIONS, BASIS)]]
    assert (flags == "aggressive").any(axis="columns")[listed["evidence"] == "strong"].all()
    assert not listed["why"].str.contains(r"\bnan\b").any()


def rates(gaps_bp, **others):
    return [{"discount_rate_pct": 4 + gap / 100} | others for gap in gaps_bp]


def test_a_second_hump_is_said_of_the_group_and_a_rate_above_both_is_aggressive(screened):
    rows = screened(rates([170, *np.linspace(35, 75, 50), *spread(150, 12, 0)]))
    assert rows["flag"][0] == "aggressive"
    assert (rows["flag"] == "aggressive").mean() <= 0.03
    assert set(rows["peer_cluster"][:51]) == {"upper"}
    assert rows["peer_gap_bp"][0] == pytest.approx(115, abs=3)
    assert "split in two" in summarise(rows, DEFAULTS).splits[0]


def test_honest_scatter_and_a_few_outliers_make_no_split():
    rng = np.random.default_rng(0)
    groups = [rng.normal(0, sd, 150) + 50 * (np.arange(150) < 8) for sd in (10, 20, 40) for _ in range(30)]
    assert np.mean([not np.isnan(_cut(gaps, DEFAULTS)) for gaps in groups]) <= 0.05


def test_a_thin_month_that_lies_high_as_a_whole_is_put_down_to_the_curve(screened):
    december = rates(spread(60, 10, 0))
    alone, together = (
        screened(rates(gaps, year_end="2018-07-31") + december) for gaps in ([60, 0, 2], [60, 55, 58])
    )
    assert (alone["flag"][0], together["flag"][0] == "aggressive") == ("aggressive", False)


def test_real_sponsors_in_poor_months_are_not_listed(real_run):
    run = real_run("uk-listed")
    rows = run.scheme_years.set_index(["scheme_id", "year"])
    assert rows.loc[("Finsbury Food Group plc", 2016), "flag"] != "aggressive"
    assert rows.loc[("Synectics plc", 2015), "flag"] != "aggressive"
