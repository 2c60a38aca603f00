import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import REPOSITORY, SHARED, needs_shared

from pensionlens.curves.curve import Curve
from pensionlens.errors import InputError
from pensionlens.valuation.fair_rate.fund import Fund
from pensionlens.valuation.fair_rate.markets import Lognormal
from pensionlens.valuation.fair_rate.members import PlanMembers, read_plan_members, synthetic_members
from pensionlens.valuation.fair_rate.plan import Plan, load_plan
from pensionlens.valuation.fair_rate.projection import Projection
from pensionlens.valuation.fair_rate.scenarios import quantile_scenarios
from pensionlens.valuation.fair_rate.solving import solve_fair_rate
from pensionlens.valuation.mortality import load_mortality

MEMBERS = synthetic_members()
SLOPED = Curve(np.array([1.0, 10, 30]), np.array([1.5, 3.5, 4.5]))
CERTAIN = {"salary_sd_pct": 0, "retirement_sd_pct": 0}
MATCHED = {
    "risk_loading_pct": 0,
    "investment": {"equity_pct": 0, "matching_pct": 100},
    "assumptions": CERTAIN,
}
UNFUNDED = {"funded_pct": 0, "funding": {"policy": "pay-as-you-go"}}


def solve(options=None, **changes):
    return solve_fair_rate(Plan(**{"funded_pct": 80} | changes), MEMBERS, **options or {})


@pytest.mark.parametrize("options", [{}, {"method": "stochastic", "trials": 40}])
def test_a_fully_matched_plan_earns_the_riskless_rate_however_rates_move(options):
    result = solve(
        options,
        **MATCHED,
        funded_pct=100,
        horizon_years=100,
        benefits={"status": "frozen", "expenses_pct": 0},
        market={"swap_spread_bp": -50, "interest_sd_pct": 15},
        funding={"segment_spread_bp": 0},
    )
    assert result.rate_pct == pytest.approx(4, abs=1e-8)
    assert result.pvfc == pytest.approx(0, abs=1e-2)


@settings(max_examples=12)
@given(st.sampled_from(["ppa", "public", "pay-as-you-go"]), st.floats(0, 100), st.integers(30, 90))
def test_without_risk_or_loading_no_policy_moves_the_rate(policy, funded_pct, horizon_years):
    result = solve(
        {"riskless": SLOPED, "quantiles": 1},
        **MATCHED,
        funded_pct=funded_pct,
        horizon_years=horizon_years,
        benefits={"expenses_pct": 0},
        market={"swap_spread_bp": -50, "interest_sd_pct": 0},
        funding={"policy": policy},
    )
    # Whatever is paid in and not left over must buy the benefits on the riskless curve.
    benefits = np.array([year.benefits for year in result.forecast])
    value = benefits @ SLOPED.discount_factors(np.arange(horizon_years))
    assert result.assets + result.pvfc - result.unused_assets == pytest.approx(value)
    assert result.rate_pct == pytest.approx(result.riskless_rate_pct, abs=0.01)


def test_pensioners_under_ppa_against_a_ledger_of_shortfall_bases():
    """The whole model again, one scenario and one base at a time, on the default assumptions."""
    benefits = 1e6 * load_mortality("rp2000-male").survival(65, np.arange(75))
    return_sd = np.sqrt(0.102**2 + 0.02**2 + 2 * 0.2 * 0.102 * 0.02)
    returns = Lognormal.from_moments(1.069, return_sd).quantile_paths(3, 75)
    levels = Lognormal.from_moments(1, 0.1).quantile_paths(3, 75)
    pvfc = 0
    for growth, level in product(returns, levels):
        assets, bases = 9e6, []  # Each base is its instalment and the year in which it is paid off.
        for year, paid in enumerate(benefits):
            discount = (1.01 + 0.04 * level[:year].prod()) ** -np.arange(75.0 - year)
            shortfall = benefits[year:] @ discount - assets
            bases = [(amount, end) for amount, end in bases if end > year and shortfall > 0]
            if shortfall > 0:
                owed = sum(amount * discount[: end - year].sum() for amount, end in bases)
                bases.append(((shortfall - owed) / discount[:7].sum(), year + 7))
            charge = max(sum(amount for amount, _ in bases), 0) if bases else shortfall
            contribution = max(0.02 * paid + charge, 1.02 * paid - assets, 0)
            pvfc += contribution / 1.04**year / 9
            assets = (assets + contribution - 1.02 * paid) * growth[year]
    members = PlanMembers.from_rows(["retired"], [65], pension=1e6)
    assert solve_fair_rate(Plan(assets=9e6), members, quantiles=3).pvfc == pytest.approx(pvfc)


def test_the_rate_solves_the_equation_and_falls_as_the_loading_rises():
    results = {loading: solve(risk_loading_pct=loading) for loading in (0, 2, 10)}
    assert results[0].rate_pct > results[2].rate_pct > results[10].rate_pct > 4.2
    for loading, result in results.items():
        assert result.assets + result.pvfc == pytest.approx(result.pvfb / (1 + loading / 100))


def test_the_ceiling_binds_for_an_unfunded_plan():
    result = solve(**UNFUNDED)
    assert result.ceiling_binds
    assert result.rate_before_ceiling_pct < 4
    assert result.rate_pct == pytest.approx(4.2)
    assert all(year.contributions == pytest.approx(1.02 * year.benefits) for year in result.forecast)


def test_funding_a_weak_plan_faster_raises_its_rate():
    assert solve(funded_pct=60).rate_pct > solve(funded_pct=40).rate_pct


@pytest.mark.parametrize(
    ("change", "direction"),
    [
        ({"investment": {"equity_pct": 100}}, 0),
        ({"investment": {"equity_pct": 20}}, -1),
        ({"market": {"pe_excess_pct": 20}}, -1),
        ({"market": {"equity_sd_pct": 25}}, -1),
        ({"market": {"sponsor_spread_bp": 30}}, 1),
        ({"benefits": {"expenses_pct": 10}}, -1),
        ({"correlations": {"salary_returns": 0.6}}, 1),
    ],
)
def test_each_assumption_moves_the_rate_as_it_should(change, direction):
    assert np.sign(solve(**change).rate_pct - solve().rate_pct) == direction


@pytest.mark.parametrize("market", [{}, {"equity_sd_pct": 2, "bond_sd_pct": 1}])
def test_a_public_plan_funds_at_the_rate_that_it_solves_for(market):
    plan = Plan(funded_pct=80, funding={"policy": "public"}, market=market)
    result = solve_fair_rate(plan, MEMBERS)
    projection = Projection(plan, MEMBERS, load_mortality("rp2000-male"))
    fund = Fund(plan, projection, Curve.flat(4), plan.investment, result.assets)
    scenarios = quantile_scenarios(5, 75, np.eye(4))
    assert fund.forecast(scenarios, result.rate_pct).pvfc == pytest.approx(result.pvfc, rel=1e-5)
    assert fund.forecast(scenarios, result.rate_pct + 1).pvfc != pytest.approx(result.pvfc, rel=1e-3)


def test_the_methods_agree_where_contributions_are_linear_in_the_risks():
    stochastic = solve({"method": "stochastic", "trials": 200}, **UNFUNDED).rate_before_ceiling_pct
    assert solve(**UNFUNDED).rate_before_ceiling_pct == pytest.approx(stochastic, abs=0.005)


def test_the_standard_error_matches_the_scatter_between_seeds():
    def trial(seed):
        return solve({"method": "stochastic", "trials": 100, "seed": seed}, horizon_years=30)

    results = [trial(seed) for seed in range(30)]
    scatter_bp = 100 * np.std([result.rate_before_ceiling_pct for result in results], ddof=1)
    assert np.mean([result.std_error_bp for result in results]) == pytest.approx(scatter_bp, rel=0.35)
    assert trial(0) == results[0]


def test_assets_in_other_units_and_a_short_horizon_are_remarked_on():
    notes = " ".join(solve_fair_rate(Plan(assets=160_000, horizon_years=20), MEMBERS).notes)
    assert "check their units" in notes
    assert "beyond the horizon" in notes


def test_a_plan_that_pays_nothing_within_the_horizon_is_refused():
    members = PlanMembers.from_rows(["deferred"], [30], pension=1000)
    with pytest.raises(InputError, match="horizon_years"):
        solve_fair_rate(Plan(assets=100, horizon_years=10), members)


HEADER = "status,age,salary,service_years,pension,count\n"


def test_members_are_totalled_by_age(write):
    rows = "Active,40,100,10,,2\nactive,39.6,300,5,,1\nretired,70,,,50,4\n"
    members = read_plan_members(write(HEADER + rows, "members.csv"))
    assert (members.actives[40], members.payroll[40], members.salary_years[40]) == (3, 500, 3500)
    assert (members.pensions[70], members.deferred_pensions.sum()) == (200, 0)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("working,40,100,10,,1", "status"),
        ("active,40,,10,,1", "salary"),
        ("active,40,100,120,,1", "service_years"),
        ("retired,70,100,10,,1", "pension"),
        ("retired,1950,,,10,1", "age"),
        ("retired,70,,,10,", "count"),
    ],
)
def test_a_bad_member_is_refused(write, row, column):
    with pytest.raises(InputError, match=f"row 2, column '{column}'"):
        read_plan_members(write(HEADER + row, "members.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "assets"),
        ("assets = 1\nfunded_pct = 2", "in one way"),
        ("assets = 1\n[funding]\npolcy = 'ppa'", "Did you mean 'policy'"),
        ("assets = 1\n[investment]\nmatching_pct = 50", "more than 100"),
        ("assets = 1\n[assumptions]\nretirement_pct = {60 = 10}", "100 at its last age"),
        (
            "assets = 1\n[correlations]\nsalary_interest = 0.9\nsalary_returns = 0.9\ninterest_returns = -0.9",
            "contradict",
        ),
    ],
)
def test_a_bad_plan_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        load_plan(write(text, "plan.toml"))


def test_the_command_on_a_users_files(cli, write):
    """Two payments of 100, now and in a year, with no assets: the ceiling is the swap rate."""
    write("age,qx\n70,0\n71,1\n", "lives.csv")
    plan = write("assets = 5000\n[assumptions]\nmortality = 'lives.csv'", "plan.toml")
    members = write("status,age,pension\nretired,70,100\n", "members.csv")
    swap = write("maturity_years,rate_pct\n1,5\n30,6\n", "swap.csv")
    options = [
        "--members",
        members,
        "--swap-file",
        swap,
        "--funded",
        0,
        "--policy",
        "pay-as-you-go",
        "--json",
    ]
    result = json.loads(cli("value", "fair-rate", plan, *options).stdout)
    assert (result["rate_pct"], result["pvfb"]) == pytest.approx((5, 100 + 100 / 1.05))
    assert result["pvfc"] == pytest.approx(102 + 102 / 1.04)
    assert "each row is one member" in result["notes"][0]


def test_the_example_compares_the_methods_and_is_labelled(cli):
    shown = cli("value", "fair-rate", "--example", "--method", "both", "--trials", 40, "--forecast").stdout
    assert all(words in shown for words in ("Synthetic data", "standard error", "0.034355", "Mean assets"))


@needs_shared
def test_the_command_on_real_gilts(cli):
    options = ["--curves", SHARED / "studies" / "sterling.toml", "--date", "2018-12-31", "--json"]
    result = json.loads(cli("value", "fair-rate", "--example", *options).stdout)
    assert 1.5 < result["riskless_rate_pct"] < 2 < result["rate_pct"]


@pytest.mark.parametrize(
    "options",
    [[], ["--example", "--trials", 100], ["--example", "--quantiles", 0], ["--example", "--assets", "nan"]],
)
def test_options_that_make_no_sense_are_refused(cli, options):
    assert cli("value", "fair-rate", *options).status == 2


def test_the_manual_lists_every_key():
    manual = (REPOSITORY / "docs" / "valuation-fair-rate.md").read_text(encoding="utf-8")
    for name, value in Plan(assets=0).model_dump().items():
        for key in [f"{name}.{inner}" for inner in value] if isinstance(value, dict) else [name]:
            assert f"| `{key}` |" in manual
