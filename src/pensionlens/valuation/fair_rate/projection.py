"""Members projected year by year, and the payouts that each future valuation would expect.

Each year starts with a valuation and that year's payments. Then service accrues, salaries rise, members
die or withdraw, and at their next age some retire. Leading axes are scenarios; the last is age or year.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pensionlens.curves.curve import Floats
from pensionlens.errors import InputError
from pensionlens.valuation.fair_rate.markets import Lognormal
from pensionlens.valuation.fair_rate.members import PlanMembers
from pensionlens.valuation.fair_rate.plan import Plan, at_ages
from pensionlens.valuation.mortality import Mortality


@dataclass(frozen=True)
class Payouts:
    """By years ahead of the valuation, up to the horizon, on the mean assumptions."""

    accrued: Floats  # For the target liability. The first is paid now.
    accruing: Floats  # For the normal cost.


@dataclass(frozen=True)
class _Population:
    actives: Floats
    payroll: Floats
    salary_years: Floats
    deferred_pensions: Floats
    pensions: Floats


class Projection:
    def __init__(self, plan: Plan, members: PlanMembers, mortality: Mortality) -> None:
        self._plan, assumed, benefits = plan, plan.assumptions, plan.benefits
        totals = [
            members.actives,
            members.payroll,
            members.salary_years,
            members.deferred_pensions,
            members.pensions,
        ]
        occupied = np.flatnonzero(np.any(totals, axis=0))
        if not len(occupied):
            raise InputError("the plan has no members with benefits.", "Check the counts and the amounts.")
        self._open = benefits.status == "open" and bool(members.actives.any())
        youngest = min(occupied[0], assumed.entry_age) if self._open else occupied[0]
        mortality.survival([youngest, occupied[-1]], 0)  # Refuses ages outside the table.
        ages = np.arange(youngest, mortality.last_age + 1)
        self._start = _Population(*(np.pad(total, (0, len(ages)))[ages] for total in totals))
        self._ages = ages.astype(np.float64)

        self._frozen = benefits.status == "frozen"
        self._survival = 1 - mortality.death_rates[ages - mortality.first_age]
        self._mean_growth = 1 + at_ages(assumed.salary_growth_pct, self._ages) * (not self._frozen)
        self._withdrawal = at_ages(assumed.withdrawal_pct, self._ages)
        self._retirement = at_ages(assumed.retirement_pct, self._ages) * (ages >= min(assumed.retirement_pct))
        years_early = np.maximum(benefits.normal_age - ages, 0)
        self._early_factor = np.maximum(1 - benefits.early_reduction_pct / 100 * years_early, 0)
        self._due = ages >= benefits.normal_age

    def expected_benefits(self) -> Floats:
        """Each year's payments on the mean assumptions, with future service and new entrants."""
        calm = np.zeros(self._plan.horizon_years)
        return np.array([people.pensions.sum() for people in self._populations(calm, calm, risky=False)])

    def accrued_benefits(self, projected_salary: bool) -> Floats:
        """All future payments for service to date, whatever the horizon."""
        return self._payouts(self._with_due_pensions(self._start), len(self._ages), projected_salary).accrued

    def valuations(self, salary: Floats, retirement: Floats, projected_salary: bool) -> Iterator[Payouts]:
        """Each year's payouts, after experience that follows these shocks."""
        for year, people in enumerate(self._populations(salary, retirement, risky=True)):
            yield self._payouts(people, self._plan.horizon_years - year, projected_salary)

    def _payouts(self, people: _Population, years: int, projected_salary: bool) -> Payouts:
        pension, deferred, at_current_salary, at_final_salary = (
            unit[:, :years] for unit in self._unit_payouts
        )
        active = (
            self._plan.benefits.accrual_pct
            / 100
            * (at_final_salary if projected_salary else at_current_salary)
        )
        earned = people.payroll * (not self._frozen)
        if not projected_salary:
            # The year's pay rise on past service is then a cost of the year.
            earned = self._mean_growth * (people.salary_years + earned) - people.salary_years
        accrued = (
            people.pensions @ pension + people.deferred_pensions @ deferred + people.salary_years @ active
        )
        return Payouts(accrued, earned @ active)

    @cached_property
    def _unit_payouts(self) -> Floats:
        """By age and years ahead, for a pension of 1: in payment, deferred, and accrued at today's or final salary."""
        count = len(self._ages)
        units = np.zeros((4, count + 1, max(count, self._plan.horizon_years)))
        pension, deferred, current, final = units
        pension[:count, 0] = 1
        retirement, early = np.append(self._retirement, 1), np.append(self._early_factor, 1)
        for at in reversed(range(count)):
            alive, leaving, retiring = self._survival[at], self._withdrawal[at], retirement[at + 1]
            pension[at, 1:] = alive * (1 + self._plan.benefits.increase_pct / 100) * pension[at + 1, :-1]
            deferred[at, 1:] = alive * deferred[at + 1, :-1]
            if self._due[at]:
                deferred[at] = pension[at]
            for active, growth in ((current, 1), (final, self._mean_growth[at])):
                staying = retiring * early[at + 1] * pension[at + 1] + (1 - retiring) * active[at + 1]
                active[at, 1:] = alive * growth * (leaving * deferred[at + 1] + (1 - leaving) * staying)[:-1]
        return units[:, :count]

    def _populations(self, salary: Floats, retirement: Floats, risky: bool) -> Iterator[_Population]:
        assumed = self._plan.assumptions
        salary_sd = assumed.salary_sd_pct / 100 * (risky and not self._frozen)
        growth = Lognormal.from_moments(self._mean_growth, salary_sd)
        entry_growth = Lognormal.from_moments(1 + assumed.entry_salary_growth_pct / 100, salary_sd)
        entry_salaries = self._entry_salary() * np.cumprod(entry_growth.factors(salary), axis=-1)
        multipliers = Lognormal.from_moments(1, assumed.retirement_sd_pct / 100 * risky).factors(retirement)
        people = self._with_due_pensions(self._start)
        for year in range(self._plan.horizon_years):
            yield people
            now = (..., slice(year, year + 1))
            retiring = np.where(self._retirement < 1, np.minimum(self._retirement * multipliers[now], 1), 1)
            people = self._a_year_on(people, growth.factors(salary[now]), retiring, entry_salaries[now])

    def _entry_salary(self) -> float:
        assumed, start = self._plan.assumptions, self._start
        if assumed.entry_salary or not self._open:
            return assumed.entry_salary or 0.0
        nearest = np.argmin(np.where(start.actives > 0, np.abs(self._ages - assumed.entry_age), np.inf))
        return float(start.payroll[nearest] / start.actives[nearest])

    def _a_year_on(
        self, people: _Population, growth: Floats, retiring: Floats, entry_salary: Floats
    ) -> _Population:
        benefits = self._plan.benefits
        accrual, staying = benefits.accrual_pct / 100, 1 - self._withdrawal
        salary_years = growth * (people.salary_years + people.payroll * (not self._frozen))
        deferred = self._aged(people.deferred_pensions + accrual * salary_years * self._withdrawal)
        salary_years = self._aged(salary_years * staying)
        pensions = self._aged(people.pensions) * (1 + benefits.increase_pct / 100)
        actives = self._aged(people.actives * staying) * (1 - retiring)
        vacancies = self._start.actives.sum() - actives.sum(axis=-1, keepdims=True)
        entrants = vacancies * (self._open & (self._ages == self._plan.assumptions.entry_age))
        return self._with_due_pensions(
            _Population(
                actives + entrants,
                self._aged(people.payroll * growth * staying) * (1 - retiring) + entrants * entry_salary,
                salary_years * (1 - retiring),
                deferred,
                pensions + accrual * salary_years * retiring * self._early_factor,
            )
        )

    def _aged(self, amounts: Floats) -> Floats:
        # Nobody survives the last age, so what wraps round is zero.
        return np.roll(amounts * self._survival, 1, axis=-1)

    def _with_due_pensions(self, people: _Population) -> _Population:
        starting = people.deferred_pensions * self._due
        return replace(
            people, deferred_pensions=people.deferred_pensions - starting, pensions=people.pensions + starting
        )
