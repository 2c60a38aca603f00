"""What a projection assumed, in sentences."""

import pandas as pd

from pensionlens.curves.benchmark import Method
from pensionlens.restatement.equities import EquityIndex
from pensionlens.restatement.record import COVERAGE
from pensionlens.restatement.rolling import STALE_AFTER_YEARS, Scenario
from pensionlens.restatement.starting import (
    NONE,
    ONE_OFF_ABOVE,
    PAY_AS_YOU_GO_BELOW,
    TYPICAL,
    UK_BENEFITS_PCT,
)
from pensionlens.study.analysis import ProjectionSettings


def misses_inflation(starts: pd.DataFrame, rolled: pd.DataFrame) -> pd.Series:
    """The schemes that move with inflation, and for which the market's move is not known."""
    return rolled["rpi_move_bp"].isna() & (starts["inflation_link"] > 0) & (rolled["years"] > 0)


def assumptions(
    starts: pd.DataFrame,
    rolled: pd.DataFrame,
    settings: ProjectionSettings,
    index: EquityIndex | None,
    scenario: Scenario,
) -> list[str]:
    sources = ", ".join(rolled["move_source"].value_counts().index)
    typical_pct = settings.typical_benefits_pct or UK_BENEFITS_PCT
    paragraphs = [
        str(scenario) and f"Scenario, on the last day: {scenario}.",
        "Each obligation grows by interest and service cost, less benefits, and its rate keeps its gap from the "
        f"benchmark, whose move is read from one curve at both dates ({sources}). Mortality and exchange "
        "rates stay as they were."
        + _some(
            rolled["move_source"] == Method.PEERS,
            "the move is that of the peers' own rates, not the market's",
        )
        + _some(rolled["years"] > STALE_AFTER_YEARS, f"the accounts are over {STALE_AFTER_YEARS} years old")
        + _some(rolled["rate_held"], "the rate is the expected return on assets, and is held")
        + _some(
            rolled["far_below"],
            "the rate is so far below the benchmark that it may follow another currency's",
        )
        + _some(starts["lacks_service_cost"], "no usable service cost is given, and none is added")
        + _some(starts["benefits_source"] == NONE, "no usable benefits are given, and none are taken off")
        + _some(
            starts["benefits_source"] == TYPICAL,
            f"no usable benefits are given, and a typical {typical_pct:g}% of the obligation a year is taken off",
        )
        + _some(starts["duration_source"] == "assumed", "the duration is assumed")
        + _some(
            starts["duration_source"] == "predicted",
            "the duration is predicted, by a model that may have seen later years unless [duration] sets as_of",
        ),
        _inflation(starts, rolled, scenario),
        _assets(starts, settings, index),
        _contributions(starts),
        f"The {COVERAGE:.0%} interval is for the obligation alone. It comes from this method's misses one year ahead "
        "on this panel, up to each starting date."
        + _some(rolled["pairs"] == 0, "those are too few, and its misses on US and UK sponsors stand in"),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def _some(which: pd.Series, what: str) -> str:
    whom = "every scheme" if which.all() else f"{which.sum():,} of {len(which):,} schemes"
    return f" For {whom}, {what}." if which.any() else ""


def _inflation(starts: pd.DataFrame, rolled: pd.DataFrame, scenario: Scenario) -> str:
    source, is_known = starts["inflation_sensitivity_source"], rolled["rpi_move_bp"].notna()
    is_moved = is_known | bool(scenario.inflation_shock_bp)
    opening = "Inflation stays as it was."
    if is_moved.any():
        cause = "the market's inflation at its duration" if is_known.any() else "the inflation shock"
        opening = (
            f"Each obligation follows {cause}, by its sensitivity to inflation. Caps on pension increases would "
            "soften a large move."
        )
    return (
        opening
        + _some(is_moved & (source == TYPICAL), "that sensitivity is a typical one")
        + _some(is_moved & (source == NONE), "no such sensitivity is known, so inflation moves nothing")
        + _some(
            misses_inflation(starts, rolled),
            "[curves.inflation] lacks one of the two months, so the market's move in inflation is missed",
        )
    )


def _assets(starts: pd.DataFrame, settings: ProjectionSettings, index: EquityIndex | None) -> str:
    equities = (
        "No equity index is given, so equities earn the starting benchmark and miss the stock market's move."
    )
    if index:
        equities = " ".join([f"Equities follow the index in {index.label}.", *index.notes])
    years, ratios = settings.bond_duration_years, starts["hedge_ratio_pct"]
    duration = "the obligation's duration" if years is None else f"a duration of {years:g} years"
    hedged = f"{ratios.min():g}%" + f" to {ratios.max():g}%" * bool(ratios.nunique() > 1)
    return (
        equities
        + _some(starts["lacks_equity_share"], f"an equity share of {settings.equity_share_pct:g}% is assumed")
        + _some(
            starts["insured_assets"] > 0, "part of the assets is insured, and moves as the obligation does"
        )
        + _some(
            ratios.isna(),
            f"the other assets are AA bonds, with {duration}"
            + ", and as much linked to inflation as the obligation is" * bool(starts["inflation_link"].any()),
        )
        + _some(
            ratios.notna(),
            f"the assets match {hedged} of the uninsured obligation's move with rates and inflation. A hedge in "
            "gilts or swaps would miss the part of that move which is credit spread",
        )
    )


def _contributions(starts: pd.DataFrame) -> str:
    return (
        _some(starts["repeats_contributions"], "the sponsor goes on paying in what it last reported")
        + _some(
            ~starts["repeats_contributions"] & ~starts["unfunded"],
            "the sponsor pays in the service cost, and nothing towards a deficit",
        )
        + _some(
            starts["had_one_off"],
            f"the last contribution passed the service cost by over {ONE_OFF_ABOVE:.0%} of the obligation, and is "
            "taken as a one-off",
        )
        + _some(
            starts["unfunded"],
            f"assets cover under {PAY_AS_YOU_GO_BELOW:.0%} of the obligation, so the sponsor pays benefits itself",
        )
    ).strip()
