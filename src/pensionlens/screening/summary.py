"""What must be said about a screen as a whole."""

from dataclasses import dataclass

import pandas as pd

from pensionlens.screening.flags import Flag
from pensionlens.study.analysis import ScreenSettings

NOT_PROOF = "A flag is a reason to ask the sponsor, not proof of manipulation."
_COMMON_FROM = (
    0.75  # The scatter, in thresholds, at which about one honest rate in five passes the threshold.
)


@dataclass(frozen=True)
class ScreenSummary:
    market_warnings: list[str]  # Whole peer groups far from the market: to be said before anything else.
    flag_counts: dict[str, int]
    notes: list[str]


def summarise(panel: pd.DataFrame, settings: ScreenSettings) -> ScreenSummary:
    counts = panel["flag"].value_counts()
    return ScreenSummary(
        _market_warnings(panel),
        {flag.value: int(counts.get(flag, 0)) for flag in Flag},
        _notes(panel, settings),
    )


def rule_in_words(settings: ScreenSettings) -> str:
    stands_out = (
        "The gap must also stand out from the peers' own scatter, so that about "
        f"{100 * settings.false_discovery_rate:g}% of a year's flags at most are chance. "
    )
    return (
        f"A rate is aggressive if it lies at least {settings.threshold_bp:g} bp above its peers, and at least "
        f"{settings.margin_bp:g} bp above them at the low end of its interval; prudent is the mirror image. "
        f"{stands_out if settings.false_discovery_rate < 1 else ''}"
        "Each rate is first set against the benchmark at its own duration. Without peers, the gap judged is "
        "that to the benchmark."
    )


def _market_warnings(panel: pd.DataFrame) -> list[str]:
    far = panel[panel["group_far_from_market"]]
    measured = panel.groupby("currency")["discretion_bp"].count()
    warnings = []
    for (currency, above), rows in far.groupby(["currency", far["peer_discretion_bp"] > 0]):
        first, last = rows["year"].min(), rows["year"].max()
        years = str(first) if first == last else f"{first} to {last}"
        side = "above" if above else "below"
        warnings.append(
            f"Whole {currency} peer groups lie far {side} the market: {len(rows):,} of {measured[currency]:,} "
            f"scheme-years ({years}), with a median rate {abs(rows['discretion_bp'].median()):,.0f} bp {side} "
            "the benchmark."
        )
    if warnings:
        warnings.append(
            "That is more than error in the curve explains: these schemes may follow another standard, or the "
            "curve may not suit them. Their flags compare them only with each other, so one that is in line is "
            "still far from the market: read its obligation at the benchmark."
        )
    return warnings


def _notes(panel: pd.DataFrame, settings: ScreenSettings) -> list[str]:
    gaps = panel["peer_gap_bp"].dropna().abs()
    notes = []
    if (scatter := panel["peer_scatter_bp"].median()) > _COMMON_FROM * settings.threshold_bp:
        notes.append(
            f"Peers scatter by about {scatter:,.0f} bp here, so a gap of {settings.threshold_bp:g} bp is common, "
            "and in line does not mean close."
        )
    if len(foreign := panel.loc[panel["looks_foreign"], "scheme_id"]):
        notes.append(
            f"Scheme-years so low that their plans look to be in another currency: {len(foreign):,}, of "
            f"{foreign.nunique():,} of the schemes. They are uncertain, and nobody's peers."
        )
    if alone := (panel["discretion_bp"].count() - len(gaps)):
        notes.append(f"Scheme-years with too few peers, judged against the benchmark alone: {alone:,}.")
    return notes
