"""Jennings and Reichenstein's worked examples and tables."""

import math
from dataclasses import replace

import numpy as np

from pensionlens.curves.curve import Curve, to_annual_pct
from pensionlens.replication import annuity_tables
from pensionlens.replication.annuity_tables import two_rate_basis
from pensionlens.replication.figure import Figure, agrees, misprint, needs_data, should_hold
from pensionlens.valuation.member.basis import Basis
from pensionlens.valuation.member.individual import PENSION, Holding, Shortcut, asset_mix, value_member
from pensionlens.valuation.member.members import Member
from pensionlens.valuation.member.reading import BenefitFormula

TITLE = "Jennings and Reichenstein (2003), Valuing defined-benefit plans"
_MARY = Member(60, "female", BenefitFormula(accrual_pct=2).annual_benefit(18, 40_000))
_RATE_PCT, _LIFE_YEARS, _TAX_PCT = 4.96, 24.4, 27
_ROUNDED = "The paper multiplies by the multiple rounded to two decimals, and so does ours here."
_TABLE_2 = {
    66: ("0.957274", "13784.75"),
    67: ("0.946788", "13633.75"),
    83: ("0.586627", "8447.43"),
    84: ("0.549959", "7919.42"),
    85: ("0.511728", "7368.88"),
    120: ("0.000009", "0.13"),
}


def figures() -> list[Figure]:
    step_rate = BenefitFormula(accrual_pct=1, excess_accrual_pct=1.5, integration_level=84_900)
    return [
        should_hold("Section 2.2", "Step-rate benefit ($)", "25812", step_rate.annual_benefit(24, 100_000)),
        *_expected_cash_flows(),
        *_through_life_expectancy(),
        *_table_2(),
        *annuity_tables.figures(),
        *_table_7(),
        *_jane(),
    ]


def _multiple(k1_pct: float, k2_pct: float) -> float:
    return value_member(replace(_MARY, indexed=True), two_rate_basis(k1_pct, k2_pct)).multiple


def _rounded_value() -> float:
    return _MARY.annual_benefit * round(_multiple(_RATE_PCT, _RATE_PCT), 2)


def _shortcut(member: Member, rate_pct: float, life_years: float | None) -> Shortcut:
    shortcut = value_member(member, Basis(Curve.flat(rate_pct)), life_years).shortcut
    assert shortcut is not None
    return shortcut


def _expected_cash_flows() -> list[Figure]:
    place, benefit = "Section 3.3", _MARY.annual_benefit
    at_5, at_6 = round(_multiple(5, 5), 2), round(_multiple(6, 6), 2)
    from_table = at_5 + (_RATE_PCT - 5) * (at_6 - at_5)
    return [
        should_hold(place, "Mary's pension ($)", "14400", benefit),
        should_hold(
            place, "4.9% semiannual as an annual rate (%)", "4.96", float(to_annual_pct(4.9, "semiannual"))
        ),
        should_hold(place, "Her multiple", "8.58", _multiple(_RATE_PCT, _RATE_PCT)),
        should_hold(place, "Value of expected cash flows ($)", "123552", _rounded_value(), note=_ROUNDED),
        should_hold(place, "Her multiple, extrapolated from Table 4", "8.57", from_table),
        should_hold(
            place, "Value at that multiple ($)", "123408", benefit * round(from_table, 2), note=_ROUNDED
        ),
    ]


def _through_life_expectancy() -> list[Figure]:
    place, today = "Section 3.3", _shortcut(_MARY, _RATE_PCT, _LIFE_YEARS)
    at_66 = _shortcut(replace(_MARY, age=66), _RATE_PCT, _LIFE_YEARS - 6).value
    at_printed_rate = _shortcut(_MARY, 4.967, _LIFE_YEARS).value
    life_years = _shortcut(_MARY, _RATE_PCT, None).life_expectancy_years
    return [
        should_hold(place, "Her life expectancy (years)", "24.4", life_years),
        should_hold(place, "Annuity in arrears at 66 ($)", "171187", at_66 / math.sqrt(1 + _RATE_PCT / 100)),
        should_hold(place, "The same, paid mid-year ($)", "175381", at_66),
        should_hold(place, "Value through life expectancy ($)", "131171", today.value),
        should_hold(place, "The same, adjusted for a 5% bias ($)", "124925", today.adjusted_value),
        misprint(
            place,
            "The rate, also in Table 2's note (%)",
            "4.967",
            float(to_annual_pct(4.9, "semiannual")),
            evidence=f"The printed $131,171 comes out at 4.96%; 4.967% gives ${at_printed_rate:,.0f}.",
            confirmed=agrees("131171", today.value) and not agrees("131171", at_printed_rate),
        ),
    ]


def _table_2() -> list[Figure]:
    place, benefit, basis = "Table 2", _MARY.annual_benefit, Basis(Curve.flat(_RATE_PCT))
    flows = value_member(_MARY, basis).cash_flows.set_index("year")["expected_payment"]
    rows = []
    for age, (alive, expected) in _TABLE_2.items():
        rows += [
            should_hold(place, f"Chance of being alive at {age}", alive, flows[age - 59] / benefit),
            should_hold(place, f"Expected cash flow at {age} ($)", expected, flows[age - 59]),
        ]
    # The table pays the last part-year in proportion, where the text takes an annuity of fractional term.
    starts = np.arange(6, _LIFE_YEARS)
    certain = benefit * np.minimum(_LIFE_YEARS - starts, 1)
    multiple = float(certain @ basis.curve.discount_factors(starts + 0.5)) / benefit
    return [
        *rows,
        should_hold(place, "Last payment through life expectancy ($)", "5760", certain[-1]),
        should_hold(
            place, "Value through life expectancy ($)", "131184", benefit * round(multiple, 2), note=_ROUNDED
        ),
        should_hold(place, "Its bias (%)", "6.2", _shortcut(_MARY, _RATE_PCT, _LIFE_YEARS).bias_pct),
    ]


def _table_7() -> list[Figure]:
    place, pension = "Table 7", Holding(PENSION, _rounded_value() / 1000)
    stocks, social_security = Holding("stocks", 80), Holding(PENSION, 211, taxable_pct=85)
    after_tax = {
        "Stocks in the 401(k)": ("58.4", stocks),
        "Bonds in the 401(k)": ("51.1", Holding("bonds", 70)),
        "Bonds in the taxable account": ("50.0", Holding("bonds", 50, taxable_pct=0)),
        "Social Security": ("162.6", social_security),
        "The plan": ("90.2", pension),
    }
    mix = asset_mix([holding for _, holding in after_tax.values()], _TAX_PCT)
    return [
        should_hold(place, "The plan, before tax ($000)", "123.6", pension.value, note=_ROUNDED),
        should_hold(place, "Tax factor of the 401(k)", "0.73", stocks.after_tax(_TAX_PCT) / stocks.value),
        should_hold(
            place,
            "Tax factor of Social Security",
            "0.7705",
            social_security.after_tax(_TAX_PCT) / social_security.value,
        ),
        *(
            should_hold(place, f"{name}, after tax ($000)", printed, holding.after_tax(_TAX_PCT))
            for name, (printed, holding) in after_tax.items()
        ),
        should_hold(place, "Financial portfolio ($000)", "200.0", mix.financial_total),
        should_hold(place, "Family portfolio ($000)", "412.3", mix.family_total, note=_ROUNDED),
        should_hold(place, "Stocks in the financial portfolio (%)", "40", mix.financial_mix_pct["stocks"]),
        should_hold(place, "Bonds in the financial portfolio (%)", "60", mix.financial_mix_pct["bonds"]),
        should_hold(place, "Stocks in the family portfolio (%)", "14", mix.family_mix_pct["stocks"]),
        should_hold(place, "Bonds in the family portfolio (%)", "86", mix.family_mix_pct["bonds"]),
    ]


def _jane() -> list[Figure]:
    place, yields_pct = "Section 5", (5.044, 3.004)
    corner, by_k1, by_k2 = (round(_multiple(*rates), 2) for rates in ((5, 3), (6, 3), (5, 4)))
    quoted, annual = (
        corner + (k1 - 5) * (by_k1 - corner) + (k2 - 3) * (by_k2 - corner)
        for k1, k2 in (yields_pct, to_annual_pct(yields_pct, "semiannual"))
    )
    evidence = (
        f"Table 4 interpolates to {quoted:.2f} at the quoted yields and to {annual:.2f} at their annual "
        "equivalents. Neither is 10.19, and the printed value is 14,400 times 10.19."
    )
    neither = not (agrees("10.19", quoted) or agrees("10.19", annual))
    value = _MARY.annual_benefit * round(quoted, 2)
    lacking = "Needs McCulloch's zero-coupon curves for October 2002."
    return [
        misprint(place, "Jane's multiple", "10.19", quoted, evidence=evidence, confirmed=neither),
        misprint(place, "Its value ($)", "146736", value, evidence=evidence, confirmed=neither),
        needs_data(place, "Her value on the full curve ($)", "156132", lacking=lacking),
    ]
