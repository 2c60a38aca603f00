"""The rate at which MVA + PVFC = PVFB / (1 + RL), under the swap curve's ceiling on the liability."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

import numpy as np
from scipy.optimize import brentq

from pensionlens.curves.curve import Curve, Floats
from pensionlens.errors import InputError
from pensionlens.valuation.checks import (
    FRACTIONAL_RATE_PCT,
    FRACTIONAL_SHARE_PCT,
    fraction_notes,
    require_between,
)
from pensionlens.valuation.fair_rate.fund import Forecast, ForecastYear, Fund
from pensionlens.valuation.fair_rate.markets import Allocation, Lognormal, allocation_used
from pensionlens.valuation.fair_rate.members import PlanMembers
from pensionlens.valuation.fair_rate.plan import Plan, at_ages
from pensionlens.valuation.fair_rate.projection import Projection
from pensionlens.valuation.fair_rate.scenarios import Scenarios, quantile_scenarios, random_scenarios
from pensionlens.valuation.mortality import load_mortality
from pensionlens.valuation.spot_rates import present_value, require_curve, shifted

_LONG_TAIL = 0.01  # Of the accrued benefits' value.
_PLAUSIBLE_FUNDING = (0.01, 5.0)
_SHARES = ("equity_pct", "matching_pct", "average_equity_pct", "equity_sd_pct", "pe_excess_pct")
_FRACTIONAL_PCT = dict.fromkeys(_SHARES, FRACTIONAL_SHARE_PCT) | {"funded_pct": 2.0}
Method = Literal["quantile", "stochastic"]
_LOWEST_RATE_PCT, _HIGHEST_RATE_PCT = -90.0, 100.0
_FIXED_POINT_TOLERANCE_PCT = 1e-5
_CAPPED = "The plan's investments are riskier than the average sponsor's, which are used instead."
_DERISK = "A higher funding rate lowers PVFC here, which the paper takes as a reason to hold less risk."


@dataclass(frozen=True)
class RiskFactor:
    """A yearly factor's arithmetic moments, which the paper asks to be disclosed, and its lognormal parameters."""

    mean: float
    sd: float
    mu: float
    sigma: float


def input_doubts(plan: Plan, assets: float, accrued: Floats, riskless: Curve) -> list[str]:
    value, doubts = present_value(accrued, riskless), _fractions(plan.model_dump())
    if not value:
        return doubts
    if assets and not _PLAUSIBLE_FUNDING[0] <= assets / value <= _PLAUSIBLE_FUNDING[1]:
        doubts.append(
            f"Assets are {assets / value:.2g} times the accrued benefits' value: check their units."
        )
    if (tail := 1 - present_value(accrued[: plan.horizon_years], riskless) / value) > _LONG_TAIL:
        doubts.append(
            f"{tail:.0%} of the accrued benefits' value falls beyond the horizon and has no say in the rate."
        )
    return doubts


def _fractions(settings: dict[str, Any], section: str = "") -> list[str]:
    notes = []
    for key, value in settings.items():
        if key.endswith("_pct") and value:
            largest = max(np.ravel(list(value.values()) if isinstance(value, dict) else value), key=abs)
            notes += fraction_notes({section + key: largest}, _FRACTIONAL_PCT.get(key, FRACTIONAL_RATE_PCT))
        elif isinstance(value, dict):
            notes += _fractions(value, f"{key}.")
    return notes


def risk_factors(plan: Plan, allocation: Allocation) -> dict[str, RiskFactor]:
    assumed = plan.assumptions
    moments = {
        "salary_at_40": (
            1 + float(at_ages(assumed.salary_growth_pct, np.array(40.0))),
            assumed.salary_sd_pct,
        ),
        "retirement_rates": (1.0, assumed.retirement_sd_pct),
        "interest_level": (1.0, plan.market.interest_sd_pct),
        "first_year_return": (1 + allocation.first_year_return_pct / 100, allocation.sd_pct),
    }
    factors = {}
    for name, (mean, sd_pct) in moments.items():
        lognormal = Lognormal.from_moments(mean, sd_pct / 100)
        factors[name] = RiskFactor(mean, sd_pct / 100, float(lognormal.mu), float(lognormal.sigma))
    return factors


@dataclass(frozen=True)
class FairRate:
    rate_pct: float
    rate_before_ceiling_pct: float
    ceiling_binds: bool
    # The single rates that value the expected benefits as each curve does.
    swap_rate_pct: float
    riskless_rate_pct: float
    assets: float  # MVA.
    pvfc: float
    pvfb: float  # At `rate_pct`.
    accrued_obligation: float  # For service to date, at `rate_pct` and today's salaries.
    projected_obligation: float  # The same at final salaries.
    unused_assets: float  # The present value of the mean surplus at the horizon.
    method: Method
    scenarios: int
    std_error_bp: float | None  # Of `rate_before_ceiling_pct`, under the stochastic method.
    allocation: Allocation
    risks: dict[str, RiskFactor]
    notes: list[str]
    forecast: list[ForecastYear]


def implied_rate_pct(payments: Floats, value: float) -> float:
    def excess(rate_pct: float) -> float:
        return present_value(payments, Curve.flat(rate_pct)) - value

    if not excess(_LOWEST_RATE_PCT) > 0 > excess(_HIGHEST_RATE_PCT):
        raise InputError(
            f"no rate values the plan's benefits at {value:,.0f}.",
            "Check that assets and members are in the same units, and that payments fall within horizon_years.",
        )
    return brentq(excess, _LOWEST_RATE_PCT, _HIGHEST_RATE_PCT, xtol=1e-12, maxiter=500)


def solve_fair_rate(
    plan: Plan,
    members: PlanMembers,
    *,
    riskless: Curve | None = None,
    swap: Curve | None = None,
    method: Method = "quantile",
    quantiles: int = 5,
    trials: int = 2000,
    seed: int = 0,
) -> FairRate:
    """The curves default to the plan's flat riskless rate and its swap spread."""
    riskless = riskless or Curve.flat(plan.market.riskless_pct)
    require_curve("the riskless rate", riskless)
    swap = swap or shifted(riskless, plan.market.swap_spread_bp)
    require_curve("the swap rate", swap)
    scenarios = _scenarios(plan, method, quantiles, trials, seed)
    mortality = load_mortality(plan.assumptions.mortality)
    projection = Projection(plan, members, mortality)
    benefits, accrued = projection.expected_benefits(), projection.accrued_benefits(projected_salary=False)
    riskless_pct, swap_pct = (
        implied_rate_pct(benefits, present_value(benefits, curve)) for curve in (riskless, swap)
    )
    assets = plan.assets or (plan.funded_pct or 0) / 100 * present_value(accrued, riskless)
    allocation = allocation_used(plan.investment, plan.market, riskless)
    forecast_at = cache(
        partial(Fund(plan, projection, riskless, allocation.investment, assets).forecast, scenarios)
    )

    def solved_pct(pvfc: float) -> float:
        return implied_rate_pct(benefits, (assets + pvfc) * (1 + plan.risk_loading_pct / 100))

    funding_pct, feedback = swap_pct, 0.0
    if plan.funding.policy == "public":
        funding_pct, feedback = _fixed_point(lambda trial: solved_pct(forecast_at(trial).pvfc), swap_pct)
    forecast = forecast_at(funding_pct)
    free_pct = solved_pct(forecast.pvfc)
    fair = Curve.flat(rate_pct := max(free_pct, swap_pct))
    error_bp = None
    if method == "stochastic":
        error_bp = 100 * (free_pct - solved_pct(forecast.pvfc + _standard_error(forecast))) / (1 - feedback)
    remarks = [
        members.note,
        mortality.note,
        riskless.note,
        allocation.capped and _CAPPED,
        feedback > 0 and _DERISK,
    ]
    remarks += input_doubts(plan, assets, accrued, riskless)
    return FairRate(
        rate_pct=rate_pct,
        rate_before_ceiling_pct=free_pct,
        ceiling_binds=free_pct < swap_pct - 1e-9,
        swap_rate_pct=swap_pct,
        riskless_rate_pct=riskless_pct,
        assets=assets,
        pvfc=forecast.pvfc,
        pvfb=present_value(benefits, fair),
        accrued_obligation=present_value(accrued, fair),
        projected_obligation=present_value(projection.accrued_benefits(projected_salary=True), fair),
        unused_assets=forecast.unused_assets,
        method=method,
        scenarios=scenarios.weights.size,
        std_error_bp=error_bp,
        allocation=allocation,
        risks=risk_factors(plan, allocation),
        notes=[note for note in remarks if note],
        forecast=forecast.years,
    )


def _scenarios(plan: Plan, method: Method, quantiles: int, trials: int, seed: int) -> Scenarios:
    correlations = plan.correlations.matrix()
    if method == "quantile":
        require_between("the number of quantiles", quantiles, 1, 21)
        return quantile_scenarios(quantiles, plan.horizon_years, correlations)
    if method != "stochastic":
        raise InputError(f"'{method}' is not a method.", "Give quantile or stochastic.")
    require_between("the number of trials", trials, 20, 50_000)
    require_between("the seed", seed, 0, 2**32 - 1)
    return random_scenarios(trials, plan.horizon_years, correlations, seed)


def _standard_error(forecast: Forecast) -> float:
    """A trial and its mirror image count as one draw."""
    pairs = forecast.pvfc_by_scenario.mean(axis=0)
    return float(pairs.std(ddof=1)) / math.sqrt(len(pairs))


def _fixed_point(solved_pct: Callable[[float], float], swap_pct: float) -> tuple[float, float]:
    """The funding rate that the model returns unchanged, and the slope of its answer on the way there.

    The answer to a first guess lies beyond that rate when PVFC rises with the funding rate, as is usual.
    """
    low, step = swap_pct, solved_pct(swap_pct) - swap_pct
    if step <= _FIXED_POINT_TOLERANCE_PCT:
        return swap_pct, 0.0
    while solved_pct(low + step) > low + step:
        low, step = low + step, 2 * step
    rate_pct = brentq(
        lambda trial: solved_pct(trial) - trial, low, low + step, xtol=_FIXED_POINT_TOLERANCE_PCT
    )
    return rate_pct, (solved_pct(rate_pct) - solved_pct(swap_pct)) / (rate_pct - swap_pct or 1)
