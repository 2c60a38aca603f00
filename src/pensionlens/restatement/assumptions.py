"""What a projection assumed, in sentences."""

import pandas as pd

from pensionlens.curves.benchmark import Method
from pensionlens.restatement.equities import EquityIndex
from pensionlens.restatement.record import COVERAGE
from pensionlens.restatement.rolling import PAY_AS_YOU_GO_BELOW, STALE_AFTER_YEARS, Scenario
from pensionlens.study.analysis import ProjectionSettings


def assumptions(
    starts: pd.DataFrame,
    rolled: pd.DataFrame,
    settings: ProjectionSettings,
    index: EquityIndex | None,
    scenario: Scenario,
) -> list[str]:
    def some(which: pd.Series, what: str) -> str:
        whom = "every scheme" if which.all() else f"{which.sum():,} of {len(which):,} schemes"
        return f" For {whom}, {what}." if which.any() else ""

    bonds = settings.bond_duration_years
    sources = ", ".join(rolled["move_source"].value_counts().index)
    paragraphs = [
        (scenario.rate_shift_bp or scenario.equity_shock_pct)
        and f"Scenario: on the last day rates shift by {scenario.rate_shift_bp:+g} bp, and equities by "
        f"{scenario.equity_shock_pct:+g}%.",
        "Each obligation grows by interest and service cost, less benefits, and its rate keeps its gap from the "
        f"benchmark, whose move is read from one curve at both dates ({sources}). Inflation, mortality and "
        "exchange rates stay as they were."
        + some(
            rolled["move_source"] == Method.PEERS,
            "the move is that of the peers' own rates, not the market's",
        )
        + some(rolled["years"] > STALE_AFTER_YEARS, f"the accounts are over {STALE_AFTER_YEARS} years old")
        + some(rolled["rate_held"], "the rate is the expected return on assets, and is held")
        + some(
            rolled["far_below"],
            "the rate is so far below the benchmark that it may follow another currency's",
        )
        + some(starts["lacks_service_cost"], "no usable service cost is given, and none is added")
        + some(starts["lacks_benefits"], "no usable benefits are given, and none are taken off")
        + some(starts["duration_source"] == "assumed", "the duration is assumed")
        + some(
            starts["duration_source"] == "predicted",
            "the duration is predicted, by a model that may have seen later years unless [duration] sets as_of",
        ),
        (
            " ".join([f"Equities follow the index in {index.label}.", *index.notes])
            if index
            else "No equity index is given, so equities earn the starting benchmark and miss the stock market's move."
        )
        + some(
            starts["equity_share_pct"].isna(), f"an equity share of {settings.equity_share_pct:g}% is assumed"
        )
        + " The other assets are AA bonds, with "
        + ("the obligation's duration." if bonds is None else f"a duration of {bonds:g} years.")
        + " Sponsors pay in the service cost, and nothing towards a deficit."
        + some(
            starts["plan_assets"] < PAY_AS_YOU_GO_BELOW * starts["obligation"],
            f"assets cover under {PAY_AS_YOU_GO_BELOW:.0%} of the obligation, so the sponsor pays benefits itself",
        ),
        f"The {COVERAGE:.0%} interval is for the obligation alone. It comes from this method's misses one year ahead "
        "on this panel, up to each starting date."
        + some(rolled["pairs"] == 0, "those are too few, and its misses on US and UK sponsors stand in"),
    ]
    return [paragraph for paragraph in paragraphs if isinstance(paragraph, str)]
