"""The fund rolled forward under a funding policy, in every scenario at once."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pensionlens.curves.curve import Curve, Floats
from pensionlens.valuation.fair_rate.markets import asset_growth, forward_rates_pct, rate_shifts_pct
from pensionlens.valuation.fair_rate.plan import Funding, Investment, Plan
from pensionlens.valuation.fair_rate.projection import Payouts, Projection
from pensionlens.valuation.fair_rate.scenarios import Scenarios
from pensionlens.valuation.spot_rates import shifted

_PPA_AMORTISATION_YEARS, _PUBLIC_AMORTISATION_YEARS = 7, 20
_SEGMENT_ENDS_YEARS = (5, 20, 60)  # The last rate also serves beyond its end.
_ROUNDING = 1e-12


class Policy(Protocol):
    projects_salary: bool

    def contribution(self, year: int, payouts: Payouts, assets: Floats, expenses: Floats) -> Floats: ...


class PayAsYouGo:
    """Nothing beyond what every policy must pay: the year's outgo, once the assets are spent."""

    projects_salary = False

    def contribution(self, year: int, payouts: Payouts, assets: Floats, expenses: Floats) -> Floats:
        return np.zeros_like(assets)


class PpaMinimum:
    """The minimum of the US Pension Protection Act of 2006. It remembers its instalments, so it serves once."""

    projects_salary = False

    def __init__(self, funding: Funding, riskless: Curve, shifts_pct: Floats) -> None:
        self._riskless, self._shifts_pct = riskless, shifts_pct
        self._spreads_pct = (
            np.subtract(funding.segment_rates_pct, self._riskless_segments_pct(0))
            if funding.segment_rates_pct
            else funding.segment_spread_bp / 100
        )
        # What earlier shortfalls still call for, this year and in each one after.
        self._instalments = np.zeros(funding.amortisation_years or _PPA_AMORTISATION_YEARS)

    def _riskless_segments_pct(self, year: int) -> Floats:
        terms = np.arange(1.0, _SEGMENT_ENDS_YEARS[-1] + 1)
        rates = forward_rates_pct(self._riskless, year, terms)
        return np.array([segment.mean() for segment in np.split(rates, _SEGMENT_ENDS_YEARS[:-1])])

    def contribution(self, year: int, payouts: Payouts, assets: Floats, expenses: Floats) -> Floats:
        terms = np.arange(payouts.accrued.shape[-1])
        segments_pct = (
            self._riskless_segments_pct(year) + self._spreads_pct + self._shifts_pct[..., year, None]
        )
        segment = np.searchsorted(_SEGMENT_ENDS_YEARS[:-1], terms, side="right")
        discount = np.exp(-terms * np.log1p(segments_pct / 100)[..., segment])
        target = np.vecdot(payouts.accrued, discount)
        normal_cost = np.vecdot(payouts.accruing, discount) + expenses
        shortfall = target - assets

        # No instalment falls beyond the horizon.
        instalments = self._instalments[..., : len(terms)]
        discount = discount[..., : instalments.shape[-1]]
        new_instalment = (shortfall - np.vecdot(instalments, discount)) / discount.sum(axis=-1)
        underfunded = shortfall > _ROUNDING * target
        instalments = (instalments + new_instalment[..., None]) * underfunded[..., None]
        self._instalments = np.concatenate(
            [instalments[..., 1:], np.zeros_like(instalments[..., :1])], axis=-1
        )
        return normal_cost + np.where(underfunded, np.maximum(instalments[..., 0], 0), shortfall)


class PublicPlan:
    """The projected-unit normal cost, and a level payment on the deficit or surplus over a rolling period."""

    projects_salary = True

    def __init__(self, funding: Funding, funding_rate_pct: float) -> None:
        self._curve = Curve.flat(funding_rate_pct)
        self._amortisation_years = funding.amortisation_years or _PUBLIC_AMORTISATION_YEARS

    def contribution(self, year: int, payouts: Payouts, assets: Floats, expenses: Floats) -> Floats:
        discount = self._curve.discount_factors(np.arange(payouts.accrued.shape[-1]))
        deficit = payouts.accrued @ discount - assets
        return payouts.accruing @ discount + expenses + deficit / discount[: self._amortisation_years].sum()


@dataclass(frozen=True)
class ForecastYear:
    """Means over the scenarios, at the start of the year. Assets are before its cash flows."""

    year: int
    assets: float
    benefits: float
    expenses: float
    contributions: float


@dataclass(frozen=True)
class Forecast:
    years: list[ForecastYear]
    pvfc_by_scenario: Floats
    pvfc: float
    unused_assets: float  # The present value of what is left at the horizon.


@dataclass(frozen=True)
class Fund:
    plan: Plan
    projection: Projection
    riskless: Curve
    investment: Investment
    assets: float

    def forecast(self, scenarios: Scenarios, funding_rate_pct: float) -> Forecast:
        """Only a public plan uses `funding_rate_pct`."""
        plan, weights = self.plan, scenarios.weights
        shifts_pct = rate_shifts_pct(self.riskless, plan.market, scenarios.interest)
        policy = self._policy(shifts_pct, funding_rate_pct)
        yearly_growth = asset_growth(self.investment, plan.market, self.riskless, scenarios.returns)
        senior = shifted(self.riskless, plan.market.sponsor_spread_bp)
        discount = senior.discount_factors(np.arange(plan.horizon_years + 1))

        def mean(amounts: Floats) -> float:
            return float((weights * amounts).sum())

        assets, pvfc, years = np.full(weights.shape, self.assets), np.zeros(weights.shape), []
        valuations = self.projection.valuations(
            scenarios.salary, scenarios.retirement, policy.projects_salary
        )
        for year, payouts in enumerate(valuations):
            benefits = payouts.accrued[..., 0]
            expenses = benefits * plan.benefits.expenses_pct / 100
            after_outgo = assets - benefits - expenses
            # The sponsor gets no refund, and must keep the fund solvent.
            least = np.maximum(-after_outgo, 0)
            contributions = np.maximum(policy.contribution(year, payouts, assets, expenses), least)
            pvfc += discount[year] * contributions
            years.append(ForecastYear(year, *map(mean, (assets, benefits, expenses, contributions))))
            growth = yearly_growth[..., year]
            if matching := self.investment.matching_pct / 100:
                growth = growth * (1 + matching * self._matching_gain(year, payouts, shifts_pct))
            assets = (after_outgo + contributions) * growth
        return Forecast(years, pvfc, mean(pvfc), float(discount[-1]) * mean(assets))

    def _policy(self, shifts_pct: Floats, funding_rate_pct: float) -> Policy:
        funding = self.plan.funding
        if funding.policy == "ppa":
            return PpaMinimum(funding, self.riskless, shifts_pct)
        return PublicPlan(funding, funding_rate_pct) if funding.policy == "public" else PayAsYouGo()

    def _matching_gain(self, year: int, payouts: Payouts, shifts_pct: Floats) -> Floats:
        """Over the forward rate, on bonds that pay the benefits still to come; on cash, if none are."""
        later = (payouts.accrued + payouts.accruing)[..., 1:]
        terms = np.arange(1.0, later.shape[-1] + 1)

        def value(at: int, payments: Floats) -> Floats:
            ahead = terms[: payments.shape[-1]]
            rates_pct = forward_rates_pct(self.riskless, at, ahead) + shifts_pct[..., at, None]
            return np.vecdot(payments, (1 + rates_pct / 100) ** -ahead)

        bought = value(year, later)
        sold = later[..., :1].sum(axis=-1) + value(year + 1, later[..., 1:])
        forward = 1 + forward_rates_pct(self.riskless, year, 1) / 100
        cash = forward + shifts_pct[..., year] / 100
        return np.where(bought > 0, sold / np.where(bought > 0, bought, 1), cash) / forward - 1
