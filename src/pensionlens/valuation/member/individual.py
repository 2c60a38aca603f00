"""One member's pension, and its place in a family's assets."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from pensionlens.errors import InputError
from pensionlens.valuation.checks import require_amount, require_between
from pensionlens.valuation.member.basis import Basis
from pensionlens.valuation.member.members import Member, complete_members
from pensionlens.valuation.member.payments import deferral_years, project_payments, survival
from pensionlens.valuation.member.scheme import value_scheme

# The midpoint of the 3% to 7% that the paper found.
TYPICAL_BIAS_PCT = 5.0
_LONGEST_LIFE_YEARS = 150
PENSION = "pension"
_PENSIONS_COUNT_AS = "bonds"


@dataclass(frozen=True)
class Shortcut:
    """The pension valued as if it were paid for certain until life expectancy."""

    life_expectancy_years: float
    value: float
    bias_pct: float  # Over the value of the expected cash flows.
    adjusted_value: float  # With the typical bias taken out.


@dataclass(frozen=True)
class MemberValue:
    annual_benefit: float
    multiple: float  # The value over `annual_benefit`.
    value: float
    default_discount: float  # What the default premium took off.
    duration_years: float
    equivalent_rate_pct: float
    shortcut: Shortcut | None  # None where the survivor gets only part of the pension.
    cash_flows: pd.DataFrame  # `year`, `time_years`, `expected_payment`, `present_value`.
    notes: list[str]


def value_member(member: Member, basis: Basis, life_expectancy_years: float | None = None) -> MemberValue:
    """`life_expectancy_years` replaces the mortality table's, in the shortcut alone."""
    given = pd.DataFrame([asdict(member)])
    valued = value_scheme(given, basis)
    shortcut, notes = None, valued.notes
    if member.has_shortcut:
        shortcut = _shortcut(complete_members(given, basis), basis, valued.obligation, life_expectancy_years)
    else:
        notes = [*notes, "There is no life-expectancy shortcut: the payment depends on who is alive."]
    return MemberValue(
        annual_benefit=float(member.annual_benefit),
        multiple=valued.obligation / member.annual_benefit,
        value=valued.obligation,
        default_discount=valued.default_discount,
        duration_years=valued.duration_years,
        equivalent_rate_pct=valued.equivalent_rate_pct,
        shortcut=shortcut,
        cash_flows=valued.cash_flows,
        notes=notes,
    )


def _shortcut(
    member: pd.DataFrame, basis: Basis, expected_value: float, life_years: float | None
) -> Shortcut:
    life_years = _life_expectancy_years(member, basis) if life_years is None else life_years
    youngest = member[["age", "spouse_age"] if member["survivor_pct"].any() else ["age"]].to_numpy().min()
    most_years = max(basis.male.last_age, basis.female.last_age) + 1 - youngest
    remedy = "Give the years left to live, not the age at death."
    require_between("the life expectancy", life_years, 0, most_years, remedy)
    paid_years = max(life_years - deferral_years(member)[0], 0)
    whole, fraction = int(paid_years), paid_years % 1
    values = project_payments(member, basis, at_least_years=whole + 2).values[0]
    # The last part-year counts as it does in the formula for an annuity of fractional term.
    decay = values[whole + 1] / values[whole]
    part = fraction if np.isclose(decay, 1) else (1 - decay**fraction) / (1 - decay)
    value = float(values[:whole].sum() + part * values[whole])
    return Shortcut(
        life_years, value, 100 * (value / expected_value - 1), value / (1 + TYPICAL_BIAS_PCT / 100)
    )


def _life_expectancy_years(member: pd.DataFrame, basis: Basis) -> float:
    """Until the second death, for a couple."""
    years = np.linspace(0, _LONGEST_LIFE_YEARS, 12 * _LONGEST_LIFE_YEARS + 1)[None, :]
    dead = 1 - survival(member["age"], member["sex"], years, basis)
    if member["survivor_pct"].iloc[0]:
        dead *= 1 - survival(member["spouse_age"], member["spouse_sex"], years, basis)
    return float(np.trapezoid(1 - dead[0], years[0]))


@dataclass(frozen=True)
class Holding:
    asset_class: str  # Any name. A `pension` lies outside the financial portfolio, and counts as bonds.
    value: float  # Before tax.
    taxable_pct: float = 100.0  # The share of it that is still to be taxed.

    def __post_init__(self) -> None:
        require_amount(f"the value of {self.asset_class}", self.value)
        require_between(f"the taxable share of {self.asset_class}", self.taxable_pct, 0, 100)

    def after_tax(self, tax_rate_pct: float) -> float:
        require_between("the tax rate", tax_rate_pct, 0, 99, "Give it in percent.")
        return self.value * (1 - self.taxable_pct / 100 * tax_rate_pct / 100)


@dataclass(frozen=True)
class AssetMix:
    financial_total: float  # Before tax and without pensions, as a portfolio is usually measured.
    financial_mix_pct: dict[str, float]
    family_total: float  # After tax and with pensions.
    family_mix_pct: dict[str, float]


def asset_mix(holdings: Sequence[Holding], tax_rate_pct: float) -> AssetMix:
    if not any(holding.value for holding in holdings):
        raise InputError("the family holds nothing.", "Give a holding with a value.")
    financial = [holding for holding in holdings if holding.asset_class != PENSION]
    return AssetMix(
        *_mix(financial, lambda holding: holding.value),
        *_mix(holdings, lambda holding: holding.after_tax(tax_rate_pct)),
    )


def _mix(holdings: Sequence[Holding], worth: Callable[[Holding], float]) -> tuple[float, dict[str, float]]:
    by_class: dict[str, float] = {}
    for holding in holdings:
        name = _PENSIONS_COUNT_AS if holding.asset_class == PENSION else holding.asset_class
        by_class[name] = by_class.get(name, 0) + worth(holding)
    total = float(sum(by_class.values()))
    return total, {name: 100 * value / total for name, value in by_class.items() if total}
