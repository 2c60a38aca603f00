from itertools import pairwise

import numpy as np
import pyliferisk
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pensionlens.curves.curve import Curve
from pensionlens.errors import InputError
from pensionlens.replication import fair_value
from pensionlens.valuation.fair_rate.fund import PpaMinimum, PublicPlan
from pensionlens.valuation.fair_rate.markets import Lognormal, allocation_used, asset_growth, quantile_scores
from pensionlens.valuation.fair_rate.members import PlanMembers, synthetic_members
from pensionlens.valuation.fair_rate.plan import Correlations, Funding, Investment, Market, Plan
from pensionlens.valuation.fair_rate.projection import Payouts, Projection
from pensionlens.valuation.fair_rate.scenarios import correlation_weights, random_scenarios
from pensionlens.valuation.mortality import Mortality, load_mortality
from pensionlens.valuation.spot_rates import present_value

FLAT = Curve.flat(4)
NO_EARLY_DEATHS = Mortality("certain", 0, np.append(np.zeros(120), 1))


def test_every_published_figure_holds():
    assert [figure.status for figure in fair_value.figures()] == ["holds"] * 9


@given(st.floats(0.5, 2), st.floats(0.001, 0.5), st.integers(1, 30))
def test_a_path_keeps_its_quantile_of_the_cumulative_product(mean, sd, years):
    factor = Lognormal.from_moments(mean, sd)
    yearly = stats.lognorm(factor.sigma, scale=np.exp(factor.mu))
    assert (yearly.mean(), yearly.std()) == pytest.approx((mean, sd))
    product = stats.lognorm(factor.sigma * np.sqrt(years), scale=np.exp(factor.mu * years))
    assert product.cdf(factor.quantile_paths(5, years).prod(axis=1)) == pytest.approx(
        [0.1, 0.3, 0.5, 0.7, 0.9]
    )


def test_weights_and_trials_have_the_assumed_correlations():
    wanted = Correlations(salary_returns=0.5, interest_returns=-0.3, salary_retirement=0.2).matrix()
    weights = correlation_weights(5, wanted)
    scores = quantile_scores(5)[np.indices(weights.shape).reshape(4, -1)]
    covariance = np.cov(scores, aweights=weights.ravel(), ddof=0)
    np.testing.assert_allclose(covariance / covariance[0, 0], wanted, atol=1e-5)
    np.testing.assert_allclose(weights.sum(axis=(0, 1, 2)), 0.2, atol=1e-5)
    drawn = random_scenarios(2000, 30, wanted, seed=1)
    shocks = [each.ravel() for each in (drawn.salary, drawn.retirement, drawn.interest, drawn.returns)]
    np.testing.assert_allclose(np.corrcoef(shocks), wanted, atol=0.02)


def test_correlations_that_two_quantiles_cannot_have_are_refused():
    opposed = Correlations(salary_retirement=-0.45, salary_interest=-0.45, retirement_interest=-0.45)
    with pytest.raises(InputError, match="more quantiles"):
        correlation_weights(2, opposed.matrix())


def test_the_capm_return_bears_the_pe_adjustment_for_ten_years():
    market = Market(equity_premium_pct=5, equity_sd_pct=0, bond_sd_pct=0, pe_excess_pct=20)
    growth = asset_growth(Investment(equity_pct=100, equity_beta=0.5), market, FLAT, np.zeros(12))
    assert growth == pytest.approx([1.04 + 0.5 * (0.05 - 0.0184)] * 10 + [1.065] * 2, abs=1e-5)


@pytest.mark.parametrize(
    ("own", "equity_pct"),
    [({"equity_pct": 90}, 60), ({"equity_pct": 50, "equity_beta": 2}, 60), ({"equity_pct": 30}, 30)],
)
def test_risk_is_capped_at_the_average_sponsors(own, equity_pct):
    assert allocation_used(Investment(**own), Market(), FLAT).investment == Investment(equity_pct=equity_pct)


@pytest.mark.parametrize(("status", "age"), [("retired", 70), ("deferred", 50), ("deferred", 68)])
def test_pensions_agree_with_pyliferisk(status, age):
    table = load_mortality("rp2000-male")
    theirs = pyliferisk.Actuarial(nt=[table.first_age, *(1000 * table.death_rates)], i=0.04)
    expected = pyliferisk.nEx(theirs, age, max(65 - age, 0)) * pyliferisk.aax(theirs, max(age, 65))
    projection = Projection(Plan(assets=0), PlanMembers.from_rows([status], [age], pension=1), table)
    for payments in (projection.accrued_benefits(False), projection.expected_benefits()):
        assert present_value(payments, FLAT) == pytest.approx(expected, rel=1e-6)


def test_an_active_member_by_hand():
    assumed = {
        "retirement_pct": {64: 50, 65: 100},
        "withdrawal_pct": {63: 10, 64: 0},
        "salary_growth_pct": 10,
    }
    plan = Plan(assets=0, benefits={"status": "closed", "accrual_pct": 2}, assumptions=assumed)
    member = PlanMembers.from_rows(["active"], [63], salary=1000, service_years=9)
    leaving_at_64, leaving_at_65 = 0.02 * 10 * 1100, 0.02 * 11 * 1210
    early = 0.45 * 0.97 * leaving_at_64
    expected = [0, early, early + 0.1 * leaving_at_64 + 0.45 * leaving_at_65]
    assert Projection(plan, member, NO_EARLY_DEATHS).expected_benefits()[:3] == pytest.approx(expected)


def test_each_retirement_brings_a_new_entrant():
    assumed = {"retirement_pct": {65: 100}, "withdrawal_pct": 0, "salary_growth_pct": 0}
    assumed |= {"entry_age": 60, "entry_salary": 500, "entry_salary_growth_pct": 10}
    plan = Plan(assets=0, benefits={"accrual_pct": 2}, assumptions=assumed)
    members = PlanMembers.from_rows(["active"], [64], salary=1000, service_years=9, count=3)
    new_pensions = np.diff(Projection(plan, members, NO_EARLY_DEATHS).expected_benefits()[:8])
    assert new_pensions == pytest.approx([3 * 200, 0, 0, 0, 0, 3 * 0.02 * 5 * 550, 0])


@pytest.mark.parametrize("status", ["open", "frozen"])
@pytest.mark.parametrize("projected_salary", [False, True])
def test_mean_experience_brings_no_gain_or_loss(status, projected_salary):
    assumed = {"salary_sd_pct": 0, "retirement_sd_pct": 0, "salary_growth_pct": {25: 6, 60: 2}}
    plan = Plan(assets=0, benefits={"status": status, "increase_pct": 2}, assumptions=assumed)
    projection = Projection(plan, synthetic_members(), load_mortality("rp2000-female"))
    years = list(projection.valuations(np.zeros(75), np.zeros(75), projected_salary))
    for now, then in pairwise(years):
        np.testing.assert_allclose(then.accrued, (now.accrued + now.accruing)[1:], rtol=1e-9, atol=1e-3)


def due_in(years, amount, horizon=40):
    return amount * (np.arange(horizon) == years)


def test_the_ppa_minimum_year_by_year():
    policy = PpaMinimum(Funding(segment_rates_pct=(5.26, 5.82, 6.38)), FLAT, np.zeros(9))
    factors = np.array([1.0526**-t for t in range(5)] + [1.0582**-t for t in (5, 6)])
    payouts = Payouts(due_in(20, 1000 * 1.0638**20), due_in(19, 50 * 1.0582**19))

    def paid(year, assets):
        return policy.contribution(year, payouts, np.array(assets), np.array(5.0))

    first = 300 / factors.sum()
    assert paid(0, 700.0) == pytest.approx(55 + first)
    # A gain opens a negative base beside the first.
    assert paid(1, 900.0) == pytest.approx(55 + first + (100 - first * factors[:6].sum()) / factors.sum())
    # A surplus comes off the normal cost and clears every base.
    assert paid(2, 1020.0) == pytest.approx(35)
    assert paid(3, 700.0) == pytest.approx(55 + first)


@pytest.mark.parametrize(
    ("rates_pct", "years", "instalment"),
    [((5, 5.5, 6), 7, 20_414.06), ((5, 5.5, 6), 15, 11_591.80), ((4.75, 5, 5.74), 15, 11_285.12)],
    ids=["7 years", "15 years", "15 years at lower rates"],
)
def test_the_first_instalment_against_published_examples(rates_pct, years, instalment):
    """ASC's FAQ 833, "PPA/ARP Shortfall Payment Calculation using Segment Rates", in two editions."""
    policy = PpaMinimum(Funding(segment_rates_pct=rates_pct, amortisation_years=years), FLAT, np.zeros(1))
    paid = policy.contribution(0, Payouts(due_in(0, 123_226), np.zeros(40)), np.array(0.0), np.array(0.0))
    assert paid == pytest.approx(instalment, abs=0.005)


def test_a_public_plan_pays_normal_cost_and_a_level_amount():
    payouts = Payouts(due_in(1, 1100), due_in(1, 55))
    paid = PublicPlan(Funding(amortisation_years=2), 10).contribution(
        0, payouts, np.array(790.0), np.array(5.0)
    )
    assert paid == pytest.approx(55 + 210 / (1 + 1 / 1.1))
