"""A draft of what to ask the sponsor, on the grounds that it is listed on. It names no other scheme.

It alleges nothing, and what is our estimate is said to be ours.
"""

import pandas as pd

from pensionlens.assessment.words import date_in_words
from pensionlens.domain.accounts import amount_currency
from pensionlens.filings.records import SCANNED
from pensionlens.reporting.dossier import stated
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import amount
from pensionlens.reporting.shared.assumptions import heading
from pensionlens.reporting.shared.blocks import Points, Section
from pensionlens.reporting.shared.coverage import later_unused
from pensionlens.screening.assumptions import (
    BASIS,
    CPI,
    DISCOUNT,
    INFLATION,
    LIFE,
    SALARY_GROWTH,
    named_in,
)
from pensionlens.screening.findings import Finding
from pensionlens.screening.flags import Flag
from pensionlens.screening.footing import NAMED, TAKEN_AS_CPI
from pensionlens.screening.peers import CLUSTER
from pensionlens.screening.reasons import listed
from pensionlens.screening.what_if import at_durations

_WORTH_ASKING = 0.15  # Of a sum that is the ground.
_WORTH_GRANTING = 0.25  # Of the effect that is asked about.
_YEARS_BACK = 5
_NOTICEABLE_PCT = 0.1
_AMOUNTS_AND_RATE = ("", "discount_rate", "obligation", "plan_assets", "currency")


def section(case: Case) -> Section:
    return Section(
        "questions", "Draft questions for the sponsor", [*before_sending(case), Points(questions(case))]
    )


def questions(case: Case) -> dict[str, str]:
    """By numbered topic. A topic that the figures give no cause for is left out."""
    row, asked = case.row, _asked_about(case)
    drafts = {"The figures": _figures(case)}
    if row.get("looks_foreign"):
        drafts |= {"The discount rate": _rate(case, None), "The plans": _foreign_plans(row)}
    elif not asked or (
        row["range_bp"] > case.run.study.screen.wide_range_bp and DISCOUNT not in case.grounds
    ):
        # The midpoint of a wide range is nobody's rate, so no gap is put on it.
        drafts |= _about_the_rate(case, None)
    elif _rests_on_duration(case):
        # Until the duration is known, nothing that is measured at it can be put to the sponsor.
        drafts |= _about_the_duration(case)
        drafts |= {heading(LIFE): _other(case, one) for one in asked if one.assumption is LIFE}
    else:
        for finding in asked:
            if finding.assumption is DISCOUNT:
                drafts |= _about_the_rate(case, finding)
            else:
                drafts[heading(finding.assumption)] = _other(case, finding)
        drafts |= {
            "Earlier years": _earlier_years(case, asked),
            "The effect": (effect := _effect(case, asked)),
            "The assumptions together": effect and _together(case, asked),
        }
    kept = [(topic, text) for topic, text in drafts.items() if text]
    return {f"{at}. {topic}": text for at, (topic, text) in enumerate(kept, 1)}


def before_sending(case: Case) -> list[str]:
    """For the reviewer: a paragraph, if anything should be checked first."""
    row, cited = case.row, case.citations
    unused = later_unused(case.run).loc[row.name]
    checks = {
        "Nothing in these accounts stands out as optimistic, so there may be no need to write.": (
            row["reliable"] and not _has_cause(case, _asked_about(case))
        ),
        f"The rate stands out only at a duration of {row['duration_years']:.0f} years, which is our own figure, "
        "so the questions start there. Check that any sensitivity was read rightly, and covers all the "
        "schemes.": _rests_on_duration(case),
        "Some figures were read from a scan: check them against the page.": (
            len(cited) and cited["checks"].str.contains(SCANNED, regex=False).any()
        ),
        f"Accounts for {unused:.0f} were given and could not be used: read them first.": pd.notna(unused),
        f"The run also has accounts for {case.years['year'].max()}.": case.years["year"].max() > row["year"],
    }
    said = [text for text, applies in checks.items() if applies]
    return [f"Before sending. {' '.join(said)}"] if said else []


def _asked_about(case: Case) -> list[Finding]:
    """The grounds, the larger parts of a sum that is one, and whatever else is aggressive; failing all, the rate."""
    least = _WORTH_ASKING * case.row[BASIS.effect] if BASIS in case.grounds else float("inf")
    asked = [
        finding
        for finding in case.findings
        if finding.assumption in case.grounds
        or finding.flag == Flag.AGGRESSIVE
        or finding.effect_pct >= least
    ]
    # RPI and CPI are set together, so one is not asked about without the other, if that is low too.
    if any(finding.assumption in (INFLATION, CPI) for finding in asked):
        low = -case.run.study.screen.threshold_bp
        asked = [
            one
            for one in case.findings
            if one in asked or (one.assumption in (INFLATION, CPI) and one.gap <= low)
        ]
    return asked or [finding for finding in case.findings if finding.assumption is DISCOUNT]


def _rests_on_duration(case: Case) -> bool:
    """Whether a high rate would be ordinary at its peers' duration, and its own is only inferred or estimated."""
    row, threshold = case.row, case.run.study.screen.threshold_bp
    if not case.has_peers or row["duration_source"] == "reported":
        return False
    usual = at_durations(row, case.run.curves, [case.peers["duration_years"].median()])["gap_bp"].iloc[0]
    return bool(usual < threshold <= row["peer_gap_bp"] - usual and row["peer_gap_bp"] >= threshold)


def _figures(case: Case) -> str:
    row, issues = case.row, case.issues
    own = (issues["file"] == row["source_file"]) & (issues["row"] == row["source_row"])
    if not (own & (issues["action"] == "doubted") & issues["column"].isin(_AMOUNTS_AND_RATE)).any():
        return ""
    return (
        f"We have an obligation of {amount(row['obligation'], row)} and plan assets of "
        f"{amount(row['plan_assets'], row)} ({amount_currency(row)}) at {date_in_words(row['year_end'])}. "
        "Are these right, and do they and the rate all describe the same plans?"
    )


def _foreign_plans(row: pd.Series) -> str:
    return (
        f"The rate is well below those of most {row['currency']} plans. In which countries and currencies "
        "are the plans, and what are the rate and the obligation of each?"
    )


def _about_the_rate(case: Case, finding: Finding | None) -> dict[str, str]:
    row = case.row
    plans = (
        f"Does the rate cover {row['currency']} plans only? If it is an average over several currencies, what "
        "are the rate and the obligation of each?"
    )
    return {
        "The discount rate": _rate(case, finding),
        # A report's own headings have settled this.
        "The plans": "" if len(case.citations) or row["range_bp"] > 0 else plans,
        "The range": "What are the rate and the obligation of each scheme, by country?"
        if row["range_bp"] > 0
        else "",
        "The duration": _duration(row),
    }


def _about_the_duration(case: Case) -> dict[str, str]:
    row, peers = case.row, case.peers
    median = "" if row["peers_widened"] else f" {_peers_median(case)}"
    by_sensitivity = row["duration_source"] == "sensitivity"
    return {
        "The duration": (
            f"{stated.discount_rate(case)}{median} We have compared it at {stated.duration(case)}, against about "
            f"{peers['duration_years'].median():.0f} years for the other schemes. {_duration(row)}"
            + " Does the sensitivity cover the whole of the obligation?"
            * by_sensitivity
        ),
        "The discount rate": (
            f"If the duration is near {row['duration_years']:.0f} years, we would expect a lower rate, since bond "
            "yields were lower at that term. From which index or yield curve was the rate set, and with what "
            "adjustments?"
        ),
    }


def _peers_median(case: Case) -> str:
    median, others = case.peers["discount_rate_pct"].median(), f"other {case.row['currency']} schemes"
    split = ""
    if pd.notna(cluster := case.row.get(CLUSTER)):
        split = f" Rates then fell into two groups, and that is the {cluster} one."
    return f"The median for {len(case.peers):,} {others} at that date is {median:.2f}%.{split}"


def _rate(case: Case, finding: Finding | None) -> str:
    question = "From which index or yield curve was the rate set, at what date, and with what adjustments?"
    comparison = _rate_compared(case, finding) if finding else ""
    return " ".join(filter(None, [stated.discount_rate(case), comparison, question]))


def _rate_compared(case: Case, finding: Finding) -> str:
    """The others' plain median comes first where it can, since the sponsor's own surveys will show it."""
    row, duration, expected = case.row, stated.duration(case), f"{finding.expected:.2f}%"
    if not finding.peer_count:
        return f"For {duration}, our estimate of the market's rate at that date is {expected}."
    others = f"{finding.peer_count:,} other {row['currency']} schemes"
    if row["peers_widened"]:
        return f"Allowing for the date and for {duration}, the rates of {others} that year suggest about {expected}."
    return f"{_peers_median(case)} Allowing for {duration}, we would expect about {expected}."


def _duration(row: pd.Series) -> str:
    if row["duration_source"] == "reported":
        return "Was the rate matched to the duration of the obligation, or to the schemes' own cash flows?"
    return "What is the duration of the obligation, for each scheme if there are several?"


def _other(case: Case, finding: Finding) -> str:
    each, row = finding.assumption, case.row
    others = (
        f"{finding.peer_count:,} other {row['currency']} schemes" if finding.peer_count else "other sponsors"
    )
    if each is LIFE:
        return (
            f"{stated.life_expectancy(case)} On average, that is about {abs(finding.gap):.1f} years "
            f"{'shorter' if finding.gap < 0 else 'longer'} than is usual among {others}. What evidence on "
            "the members' own mortality supports the tables and the projection chosen?"
        )
    usual = f"The assumptions of {others} suggest about {finding.expected:.2f}%"
    if each is SALARY_GROWTH:
        return (
            f"{stated.rate(case, each.input_column, 'salary growth')} {usual}. If it reflects a cap or a freeze on "
            "pensionable pay, is that binding, and for how long? If not, how was it set?"
        )
    index = row.get("inflation_index")
    if each is CPI and index != TAKEN_AS_CPI:
        return (
            f"{stated.rate(case, 'cpi_rate', 'CPI inflation')} {usual}. How was it set, and what gap below RPI does "
            "it allow for?"
        )
    if index == NAMED:
        return (
            f"{stated.rate(case, 'rpi_rate', 'RPI inflation')} {usual}. From which curve was it set, and what, if "
            "anything, was deducted for an inflation risk premium?"
        )
    reading = "" if row["currency"] != "GBP" else f" if it is {'RPI' if each is INFLATION else 'CPI'}"
    return (
        f"{stated.rate(case, 'inflation_rate', 'inflation')} {usual}{reading}. Which index or blend of indices does "
        "it stand for, and how was it set?"
    )


def _earlier_years(case: Case, asked: list[Finding]) -> str:
    row, threshold = case.row, case.run.study.screen.threshold_bp
    years = case.years[case.years["year"].between(row["year"] - _YEARS_BACK, row["year"] - 1)]
    years = years[years["reliable"] & (years["currency"] == row["currency"])]
    alike_in: dict[str, list[str]] = {}
    for finding in asked:
        each = finding.assumption
        gaps = years["peer_gap_bp"] if each is DISCOUNT else years[each.gap]
        alike = years["year"][each.per_gap_bp * gaps >= threshold * each.thresholds]
        if each.per_gap_bp * finding.gap > 0 and len(alike):
            side = "high" if each.flatters > 0 else "low"
            alike_in.setdefault(f"{side} in {listed(list(map(str, alike)))}", []).append(_named(finding))
    if clauses := [
        f"{listed(names)} {'were' if len(names) > 1 else 'was'} also {when}"
        for when, names in alike_in.items()
    ]:
        return (
            f"On the same comparison, {'; '.join(clauses)}. Is there a lasting feature of the schemes, or of the "
            "method, that accounts for this?"
        )
    gap, change = row["peer_gap_bp"], row["peer_gap_change_bp"]
    if asked[0].assumption is DISCOUNT and gap - change < threshold <= min(gap, change):
        return (
            f"On the same comparison, the rate did not stand out as high in {row['year'] - 1}. Did the method, the "
            "adviser or the schemes change?"
        )
    return ""


def _together(case: Case, asked: list[Finding]) -> str:
    """It is only fair to grant what the other assumptions take back."""
    effect, offsets = sum(one.effect_pct for one in asked), named_in(case.row.get("offset_by"))
    if not effect > 0:
        return ""
    rest = [one for one in case.findings if one not in asked and pd.notna(one.effect_pct)]
    taken_back = -sum(one.effect_pct for one in rest) / effect
    cautious = [
        _named(one) for one in rest if one.assumption in offsets or -one.effect_pct >= _WORTH_ASKING * effect
    ]
    if cautious and (offsets or taken_back >= _WORTH_GRANTING):
        share = "all" if taken_back >= 1 else "most" if taken_back > 0.5 else "part"
        return (
            f"By our estimate, {share} of the effect is offset by more caution than is usual in {listed(cautious)}. "
            "Were the assumptions set together, with that in mind?"
        )
    kinds = {INFLATION if one.assumption is CPI else one.assumption for one in asked}
    if len(kinds) > 1 and all(one.effect_pct > 0 for one in asked):
        return "Each of the differences above lowers the obligation. Has the board considered their combined effect?"
    return ""


def _has_cause(case: Case, asked: list[Finding]) -> bool:
    threshold = case.run.study.screen.threshold_bp
    return bool(case.grounds) or any(one.assumption.per_gap_bp * one.gap >= threshold for one in asked)


def _effect(case: Case, asked: list[Finding]) -> str:
    if not _has_cause(case, asked):
        return ""
    changes = [
        f"life expectancies {abs(one.gap):.1f} years {'longer' if one.gap < 0 else 'shorter'}"
        if one.assumption is LIFE
        else f"{'a discount rate' if one.assumption is DISCOUNT else _named(one)} of {one.expected:.2f}%"
        for one in asked
    ]
    question = f"What would the obligation be with {listed(changes)}?"
    effect = sum(one.effect_pct for one in asked)
    if not effect >= _NOTICEABLE_PCT:
        return question
    return f"{question} Our rough estimate is {effect:.{int(effect < 2)}f}% more than reported."


def _named(finding: Finding) -> str:
    if finding.assumption is DISCOUNT:
        return "the discount rate"
    return LIFE.words if finding.assumption is LIFE else finding.words
