"""One scheme typed in, screened against the benchmark and the other references with no panel."""

import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pensionlens.curves.benchmark import BenchmarkCurves, NoCurveError
from pensionlens.curves.quote import Quote, month_end_of, quote
from pensionlens.domain.columns import HIGHEST_RATE_PCT
from pensionlens.domain.data_issues import combine_issues
from pensionlens.errors import InputError
from pensionlens.measures.study_curves import chosen_currency, study_curves, study_or_builtin
from pensionlens.screening.alone import (
    GIVEN_SOURCE,
    refuse_impossible_rate,
    scheme_year,
    screen_alone,
    typical_rate,
    with_given_benchmark,
)
from pensionlens.screening.lines import Line, lines
from pensionlens.screening.what_if import at_durations, convexity_warning, nearby_durations
from pensionlens.study.curves import EIOPA_CURRENCIES
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS
from pensionlens.study.model import Study
from pensionlens.tabular.typed import typed_date

_FROM_THE_SCREEN = (
    *("discount_rate_pct", "duration_years", "obligation", "plan_assets", "benchmark_rate_pct"),
    *("discretion_bp", "discretion_low_bp", "discretion_high_bp", "deficit_ratio", "adj_ratio_duration"),
    *("hidden_deficit", "surplus_is_deficit", "surplus_reduction", "flag", "flag_reasons"),
    *("basis_effect_pct", "basis_amount", "basis_flag"),
)
_RATES = {"rpi_rate": "RPI", "cpi_rate": "CPI", "salary_growth_rate": "salary growth"}
_YEARS_LEFT = "Give the further years of life, as 22.5, and not the age at death."
_FOR_A_POINT = "Give the obligation's change in percent for a whole point, as 12."
_BOUNDS = {
    "life_expectancy_age": ("an age", 50, 75, "Give the age that the life expectancies count from, as 65."),
    "life_expectancy_male": ("a life expectancy", 8, 45, _YEARS_LEFT),
    "life_expectancy_female": ("a life expectancy", 8, 45, _YEARS_LEFT),
    "inflation_sensitivity": ("an inflation sensitivity", 0, 40, _FOR_A_POINT),
    "life_sensitivity": ("a life sensitivity", 0.5, 10, "Give the change in percent for a year, as 3.5."),
}
_MIXED_UNITS_RATIO = (
    8.0  # Few funded schemes hold under an eighth of their obligation, and none eight times it.
)


@dataclass(frozen=True)
class OtherDuration:
    duration_years: float
    benchmark_rate_pct: float
    discretion_bp: float
    hidden_deficit: float


@dataclass(frozen=True)
class SchemeCheck:
    """A field that is also a column of `scheme_years` means the same. Money is in the units given."""

    year_end: str
    currency: str
    discount_rate_pct: float
    duration_years: float
    obligation: float
    plan_assets: float
    benchmark_rate_pct: float
    typical_rate_pct: (
        float | None
    )  # What sponsors typically report at this date and duration, if that is known.
    discretion_bp: float
    discretion_low_bp: float
    discretion_high_bp: float
    deficit_ratio: float
    adj_ratio_duration: float
    restated_obligation: float
    hidden_deficit: float
    surplus_is_deficit: bool
    surplus_reduction: bool
    flag: str
    flag_reasons: str
    assumptions: tuple[Line, ...]  # Those given, with the discount rate first.
    basis_effect_pct: float
    basis_amount: float
    basis_flag: str
    benchmark: Quote
    other_durations: tuple[OtherDuration, ...]
    units_look_mixed: bool  # The first warning then says so.
    warnings: tuple[str, ...]
    caveat: str


def check_scheme(
    study: Study | str | Path | None,
    year_end: date | str,
    rate_pct: float,
    duration_years: float,
    obligation: float,
    plan_assets: float,
    currency: str | None = None,
    *,
    benchmark_pct: float | None = None,
    market_rpi_pct: float | None = None,
    rpi_rate: float | None = None,
    cpi_rate: float | None = None,
    salary_growth_rate: float | None = None,
    life_expectancy_male: float | None = None,
    life_expectancy_female: float | None = None,
    life_expectancy_age: float = 65,
    inflation_sensitivity: float | None = None,
    life_sensitivity: float | None = None,
) -> SchemeCheck:
    """Screen one scheme as a run screens one without peers. The duration is taken as exact.

    With no study the built-in curves serve. `benchmark_pct` and `market_rpi_pct` are the user's own figures for
    the market, and serve at any date. The other keywords are the input columns of those names.
    Raises `InputError` for an impossible figure, or a year-end that the curves lack.
    """
    day = typed_date(year_end)
    figures = {
        "discount_rate": rate_pct,
        "obligation": obligation,
        "plan_assets": plan_assets,
        "rpi_rate": rpi_rate,
        "cpi_rate": cpi_rate,
        "salary_growth_rate": salary_growth_rate,
        "life_expectancy_male": life_expectancy_male,
        "life_expectancy_female": life_expectancy_female,
        "life_expectancy_age": life_expectancy_age,
        "inflation_sensitivity": inflation_sensitivity,
        "life_sensitivity": life_sensitivity,
    }
    _refuse_impossible({name: value for name, value in figures.items() if value is not None}, duration_years)
    study, currency, curves = _market(study, currency, day, benchmark_pct)
    benchmark = _quoted(curves, currency, day, duration_years)
    _refuse_decimals(rate_pct, benchmark)

    scheme = scheme_year(figures | {"scheme_id": ""}, day, currency).assign(
        duration_source="reported",
        **{f"duration{end}_years": duration_years for end in ("", "_low", "_high")},
    )
    if market_rpi_pct is not None:
        refuse_impossible_rate("the market's RPI", market_rpi_pct)
        scheme["market_rpi_pct"] = market_rpi_pct
    row = screen_alone(scheme, combine_issues([]), curves, study.screen)
    others = at_durations(row, curves, nearby_durations(row)).drop(columns="gap_bp")
    mixed = _mixed_units(obligation, plan_assets)
    warnings = (mixed, convexity_warning(row), *benchmark.remarks())
    return SchemeCheck(
        year_end=day.isoformat(),
        currency=currency,
        typical_rate_pct=typical_rate(row),
        restated_obligation=float(obligation + row["hidden_deficit"]),
        assumptions=tuple(line for line in lines(row, study.screen) if line.reported is not None),
        benchmark=benchmark,
        other_durations=tuple(OtherDuration(**other) for other in others.to_dict("records")),
        units_look_mixed=bool(mixed),
        warnings=tuple(filter(None, warnings)),
        caveat=study.caveat,
        **row[list(_FROM_THE_SCREEN)].to_dict(),
    )


def _market(
    study: Study | str | Path | None, currency: str | None, day: date, benchmark_pct: float | None
) -> tuple[Study, str, BenchmarkCurves]:
    # The user's own yield serves any currency, whether or not its curve is built in.
    is_unserved = benchmark_pct is not None and (currency or "GBP").upper() not in EIOPA_CURRENCIES
    study = study_or_builtin(study, None if is_unserved else currency)
    code, curves = chosen_currency(study, currency), study_curves(study)
    if benchmark_pct is not None:
        refuse_impossible_rate("a benchmark", benchmark_pct, may_be_tiny=True)
        curves = with_given_benchmark(curves, code, month_end_of(day), benchmark_pct)
    return study, code, curves


def _quoted(curves: BenchmarkCurves, currency: str, day: date, duration_years: float) -> Quote:
    try:
        return quote(curves, currency, day, duration_years)
    except NoCurveError as lack:
        problem, months, wanted = lack.problem, curves.months(currency), month_end_of(day)
        remedy = f"Give that day's AA corporate bond yield at {duration_years:g} years with --benchmark"
        if months and not months[0] <= wanted <= months[-1]:
            span = f"{months[0]:%Y-%m} to {months[-1]:%Y-%m}"
            problem = f"there is no {currency} benchmark for {wanted:%Y-%m}: the curves run from {span}."
        if months and months[-1] < wanted:
            latest = quote(curves, currency, months[-1], duration_years).benchmark_rate_pct
            remedy += f": at the end of {months[-1]:%B %Y} it was {latest:.2f}%"
        raise NoCurveError(problem, f"{remedy}.\n{lack.remedy}") from None


def _refuse_impossible(figures: dict[str, float], duration_years: float) -> None:
    refuse_impossible_rate("a rate", figures["discount_rate"], may_be_tiny=True)
    if not SHORTEST_YEARS <= duration_years <= LONGEST_YEARS:
        raise InputError(
            f"a duration of {duration_years:g} is outside {SHORTEST_YEARS:g} to {LONGEST_YEARS:g} years.",
            "Give it in years, as 17.5.",
        )
    for name, value in figures.items():
        if name in ("obligation", "plan_assets") and not 0 < value < math.inf:
            problem = f"the {name.replace('_', ' ')} cannot be {value:g}."
            raise InputError(problem, "Give both amounts above zero, in the same units.")
        if name in _RATES:
            refuse_impossible_rate(_RATES[name], value)
        if name in _BOUNDS:
            words, low, high, remedy = _BOUNDS[name]
            if not low <= value <= high:
                raise InputError(f"{words} of {value:g} is outside {low:g} to {high:g}.", remedy)


def _refuse_decimals(rate_pct: float, benchmark: Quote) -> None:
    """Rates near zero are real in some markets, so only the one can tell whether the other is 0.04% or 4%."""
    rates = {"rate": rate_pct, "benchmark": benchmark.benchmark_rate_pct}
    pairs = [("rate", "benchmark")] + [("benchmark", "rate")] * (benchmark.source == GIVEN_SOURCE)
    for name, other in pairs:
        distance = abs(rates[name] - rates[other])
        if 0 < rates[name] < HIGHEST_RATE_PCT / 100 and distance > max(1.0, rates[other] / 2):
            raise InputError(
                f"a {name} of {rates[name]:g}% looks like a decimal: the {other} is {rates[other]:.2f}%.",
                f"Give it in percent, as {100 * rates[name]:g}.",
            )


def _mixed_units(obligation: float, plan_assets: float) -> str:
    ratio = max(obligation / plan_assets, plan_assets / obligation)
    if ratio < _MIXED_UNITS_RATIO:
        return ""
    larger = "The obligation is" if obligation > plan_assets else "The assets are"
    smaller = "assets" if obligation > plan_assets else "obligation"
    return (
        f"{larger} {ratio:,.0f} times the {smaller}: are the two in different units? "
        "If so the deficit is wrong, though the verdicts stand."
    )
