"""The options that choose the rates for a valuation."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pensionlens.errors import InputError

if TYPE_CHECKING:
    from pensionlens.curves.curve import Curve

Compounding = Literal["annual", "semiannual", "continuous"]
StudyCurve = Literal["benchmark", "government"]


@dataclass(frozen=True)
class Market:
    curve: "Curve"
    riskless: "Curve | None"  # What a real yield is set against. None if the study has no government curve.
    description: str
    notes: list[str]


def given_curve(rate_pct: float | None, file: Path | None, compounding: Compounding) -> "Curve | None":
    from pensionlens.curves.curve import Curve, to_annual_pct
    from pensionlens.valuation.checks import require_rate
    from pensionlens.valuation.spot_rates import read_curve

    if rate_pct is None:
        return read_curve(file, compounding) if file else None
    require_rate("the rate", rate_pct)
    return Curve.flat(float(to_annual_pct(rate_pct, compounding)))


def given_market(curve: "Curve") -> Market:
    description = f"the curve in {curve.file}" if curve.file else f"{curve.rates_pct[0]:.3f}% a year"
    return Market(curve, curve, description, [])


def study_market(study_file: Path, date: str | None, currency: str | None, which: StudyCurve) -> Market:
    from pensionlens.curves.quote import month_end_of
    from pensionlens.measures.study_curves import chosen_currency, study_curves
    from pensionlens.study.loading import load_study

    if date is None:
        raise InputError("a study's curves need a date.", "Pass --date, as 2018-12-31.")
    study = load_study(study_file)
    currency, month_end, curves = chosen_currency(study, currency), month_end_of(date), study_curves(study)
    leg = f"government.{currency}"
    if which == "government" and leg not in curves.histories:
        problem = f"the study uses no curve '{leg}'."
        raise InputError(problem, f"Add [curves.{leg}], or use the benchmark.", file=study_file)
    curve = curves.curve(leg, month_end) if which == "government" else curves.whole_curve(currency, month_end)
    riskless = curves.histories[leg].at(month_end) if leg in curves.histories else None
    description = f"the {currency} {which} curve at {month_end:%Y-%m-%d}"
    return Market(curve, riskless, description, [study.caveat] if study.caveat else [])


def inflation_curve(market: Market, real: "Curve | None", inflation_pct: float | None) -> "Curve | None":
    from pensionlens.curves.curve import Curve
    from pensionlens.valuation.member.basis import breakeven_inflation

    if real is None:
        return None if inflation_pct is None else Curve.flat(inflation_pct)
    if market.riskless is None:
        problem = "a real yield gives inflation only beside a government curve, and the study has none then."
        raise InputError(problem, "Pass --inflation instead.")
    return breakeven_inflation(market.riskless, real)
