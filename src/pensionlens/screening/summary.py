"""What must be said about a screen as a whole."""

from dataclasses import dataclass, field

import pandas as pd

from pensionlens.screening.assumptions import OTHERS
from pensionlens.screening.flags import Flag
from pensionlens.screening.peers import CLUSTER, LOWER, UPPER
from pensionlens.screening.reasons import listed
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
    splits: list[str] = field(default_factory=list)  # Groups that split in two. The notes begin with these.


def summarise(panel: pd.DataFrame, settings: ScreenSettings) -> ScreenSummary:
    counts, splits = panel["flag"].value_counts(), _splits(panel)
    return ScreenSummary(
        _market_warnings(panel),
        {flag.value: int(counts.get(flag, 0)) for flag in Flag},
        [*splits, *_notes(panel, settings)],
        splits,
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


def _splits(panel: pd.DataFrame) -> list[str]:
    found = []
    for (currency, year), rows in (
        panel[panel["q_value"].notna()].dropna(subset=CLUSTER).groupby(["currency", "year"])
    ):
        level = rows.groupby(CLUSTER)["discretion_bp"].median()
        found.append(
            f"{currency} discount rates of {year} split in two: {(rows[CLUSTER] == UPPER).sum():,} of "
            f"{len(rows):,} sponsors form a second cluster, about {level[UPPER] - level[LOWER]:,.0f} bp above the rest."
        )
    if found:
        found.append(
            "So many point to a second practice, such as another grade of bond, which is a question for the group. "
            "Each sponsor is compared with its own cluster."
        )
    return found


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
    return notes + _basis_notes(panel)


def _basis_notes(panel: pd.DataFrame) -> list[str]:
    compared = [f"{each.words} in {count:,}" for each in OTHERS if (count := panel[each.effect].count())]
    if not compared:
        return ["Only the discount rate could be compared."]
    notes = [f"Of {len(panel):,} scheme-years, the screen also compared {listed(compared)}."]
    if offset := panel.loc[panel["flag"] == Flag.AGGRESSIVE, "offset_by"].count():
        notes.append(
            f"Aggressive discount rates that other assumptions offset, and that so list no sponsor: {offset:,}."
        )
    return notes
