"""One scheme typed in, screened against the benchmark with no panel."""

import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from pensionlens.curves.quote import Quote, quote
from pensionlens.domain.columns import HIGHEST_RATE_PCT, LOWEST_RATE_PCT
from pensionlens.domain.data_issues import combine_issues
from pensionlens.errors import InputError
from pensionlens.measures.ratios import deficit_measures
from pensionlens.measures.study_curves import chosen_currency, study_curves, study_or_builtin
from pensionlens.screening.stage import screen
from pensionlens.screening.what_if import at_durations, convexity_warning, nearby_durations
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS
from pensionlens.study.model import Study

_NOT_TYPED_IN = ("market_value", "discount_rate_low_pct", "discount_rate_high_pct")
_FROM_THE_SCREEN = (
    *("discount_rate_pct", "duration_years", "obligation", "plan_assets", "benchmark_rate_pct"),
    *("discretion_bp", "discretion_low_bp", "discretion_high_bp", "deficit_ratio", "adj_ratio_duration"),
    *("hidden_deficit", "surplus_is_deficit", "surplus_reduction", "flag", "flag_reasons"),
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
    benchmark: Quote
    other_durations: tuple[OtherDuration, ...]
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
) -> SchemeCheck:
    """Screen one scheme as a run screens one without peers. The duration is taken as exact.

    With no study the built-in curves serve.
    Raises `InputError` for an impossible figure, or a year-end that the curves lack.
    """
    _refuse_impossible(rate_pct, duration_years, obligation, plan_assets)
    study = study_or_builtin(study, currency)
    currency, curves = chosen_currency(study, currency), study_curves(study)
    benchmark = quote(curves, currency, year_end, duration_years)
    _refuse_decimal_rate(rate_pct, benchmark.benchmark_rate_pct)

    panel = _one_row_panel(benchmark, rate_pct, obligation, plan_assets)
    panel = panel.join(screen(panel, combine_issues([]), curves, study.screen).columns)
    row = panel.iloc[0]
    others = at_durations(row, curves, nearby_durations(row)).drop(columns="gap_bp")
    warnings = (convexity_warning(row), *benchmark.remarks())
    return SchemeCheck(
        year_end=f"{date.fromisoformat(year_end) if isinstance(year_end, str) else year_end:%Y-%m-%d}",
        currency=currency,
        restated_obligation=float(obligation + row["hidden_deficit"]),
        benchmark=benchmark,
        other_durations=tuple(OtherDuration(**other) for other in others.to_dict("records")),
        warnings=tuple(filter(None, warnings)),
        caveat=study.caveat,
        **panel[list(_FROM_THE_SCREEN)].to_dict("records")[0],
    )


def _one_row_panel(benchmark: Quote, rate_pct: float, obligation: float, plan_assets: float) -> pd.DataFrame:
    month_end = pd.Timestamp(benchmark.month_end)
    figures = {"discount_rate_pct": rate_pct, "obligation": obligation, "plan_assets": plan_assets}
    figures |= {f"duration{end}_years": benchmark.duration_years for end in ("", "_low", "_high")}
    panel = pd.DataFrame([figures | dict.fromkeys(_NOT_TYPED_IN)], dtype="float64").assign(
        scheme_id="",
        source_file="",
        source_row=0,
        currency=benchmark.currency,
        month_end=month_end,
        year=month_end.year,
        duration_source="reported",
        benchmark_rate_pct=benchmark.benchmark_rate_pct,
        benchmark_method=benchmark.method,
        benchmark_source=benchmark.source,
        benchmark_extrapolated=benchmark.extrapolated,
    )
    return panel.join(deficit_measures(panel))


def _refuse_impossible(rate_pct: float, duration_years: float, obligation: float, plan_assets: float) -> None:
    if not LOWEST_RATE_PCT <= rate_pct <= HIGHEST_RATE_PCT:
        raise InputError(
            f"a rate of {rate_pct:g}% is outside {LOWEST_RATE_PCT:g}% to {HIGHEST_RATE_PCT:g}%.",
            "Give it in percent, as 4.25.",
        )
    if not SHORTEST_YEARS <= duration_years <= LONGEST_YEARS:
        raise InputError(
            f"a duration of {duration_years:g} is outside {SHORTEST_YEARS:g} to {LONGEST_YEARS:g} years.",
            "Give it in years, as 17.5.",
        )
    for name, value in {"obligation": obligation, "plan assets": plan_assets}.items():
        if not 0 < value < math.inf:
            raise InputError(
                f"the {name} cannot be {value:g}.", "Give both amounts above zero, in the same units."
            )


def _refuse_decimal_rate(rate_pct: float, benchmark_pct: float) -> None:
    """Rates near zero are real in some markets, so only the benchmark can tell 0.04% from 4%."""
    distance = abs(rate_pct - benchmark_pct)
    if 0 < rate_pct < HIGHEST_RATE_PCT / 100 and distance > max(1.0, benchmark_pct / 2):
        raise InputError(
            f"a rate of {rate_pct:g}% looks like a decimal: the benchmark is {benchmark_pct:.2f}%.",
            f"Give it in percent, as {100 * rate_pct:g}.",
        )
