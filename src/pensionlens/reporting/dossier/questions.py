"""A draft of what to ask the sponsor, from its own figures. It names no other scheme, and alleges nothing."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import amount
from pensionlens.reporting.shared.blocks import Points, Section
from pensionlens.screening.levers import LEVERS
from pensionlens.screening.reasons import side


def section(case: Case) -> Section:
    return Section("questions", "Draft questions for the sponsor", [Points(questions(case))])


def questions(case: Case) -> dict[str, str]:
    """By numbered topic. A topic that the figures give no cause for is left out."""
    row = case.row
    foreign = bool(row.get("looks_foreign"))
    drafts = {
        "The figures": _figures(case),
        "The rate": _rate(case, compare=not foreign),
        "The plans": _plans(row, foreign),
        "The range": _range(case),
        "The duration": _duration(row),
        "Earlier years": "" if foreign else _earlier_years(case),
        **{words.capitalize(): _lever(case, name) for name, words in LEVERS.items() if not foreign},
        "The effect": "" if foreign else _effect(case),
    }
    asked = [(topic, text) for topic, text in drafts.items() if text]
    return {f"{at}. {topic}": text for at, (topic, text) in enumerate(asked, 1)}


def _figures(case: Case) -> str:
    row, issues = case.row, case.issues
    own = (issues["file"] == row["source_file"]) & (issues["row"] == row["source_row"])
    if not (own & (issues["action"] == "doubted") & (issues["column"] != "market_value")).any():
        return ""
    return (
        f"We have an obligation of {amount(row['obligation'], row)} and plan assets of "
        f"{amount(row['plan_assets'], row)} ({amount_currency(row)}) at {_date(row)}. Are these right, and do they and "
        "the rate all describe the same plans?"
    )


def _plans(row: pd.Series, foreign: bool) -> str:
    if foreign:
        return (
            f"The rate is well below those of most {row['currency']} plans. In which countries and currencies "
            "are the plans, and what are the rate and the obligation of each?"
        )
    return (
        f"Does the rate cover {row['currency']} plans only? If it is an average over several currencies, what "
        "are the rate and the obligation of each?"
    )


def _rate(case: Case, compare: bool) -> str:
    row, comparison = case.row, ""
    if compare and case.has_peers:
        comparison = (
            f" Allowing for duration, that is about {side(round(row['peer_gap_bp']))} the median of "
            f"{row['peer_count']:,} other {row['currency']} schemes."
        )
    elif compare and case.has_benchmark:
        comparison = f" Our estimate of the benchmark at that date is {row['benchmark_rate_pct']:.2f}%."
    return (
        f"The accounts at {_date(row)} use a discount rate of {row['discount_rate_pct']:g}%.{comparison} How was "
        "it set: from which bonds or curve, at what date, and with what adjustments?"
    )


def _range(case: Case) -> str:
    if not case.row["range_bp"] > case.run.study.screen.wide_range_bp:
        return ""
    return (
        f"We took the midpoint of a range about {case.row['range_bp']:,.0f} bp wide. What is the average rate, "
        "weighted by obligation?"
    )


def _duration(row: pd.Series) -> str:
    if pd.isna(row["duration_years"]):
        return "What is the duration of the obligation?"
    years = f"{row['duration_years']:.1f} years"
    if row["duration_source"] == "reported":
        return f"Is the reported duration of {years} that of the cash flows to which the rate was matched?"
    verb = {"assumed": "assumed", "predicted": "estimated"}.get(row["duration_source"], "inferred")
    return f"What is the duration of the obligation? We have {verb} {years}."


def _earlier_years(case: Case) -> str:
    row, threshold = case.row, case.run.study.screen.threshold_bp
    if abs(change := row["peer_gap_change_bp"]) >= threshold:
        return (
            f"Relative to others, the rate has {'risen' if change > 0 else 'fallen'} by about {abs(change):,.0f} "
            f"bp since {row['year'] - 1}. Did the method, the adviser or the plans change?"
        )
    if min(row["peer_gap_bp"], row["peer_gap_bp"] - change) >= threshold and pd.notna(change):
        return (
            f"The rate was above that median in {row['year'] - 1} too. Is there a lasting feature of the plans, "
            "or of the method, that accounts for it?"
        )
    return ""


def _lever(case: Case, name: str) -> str:
    gap = case.row.get(f"{name}_gap_bp")
    if pd.isna(gap) or gap > -case.run.study.screen.threshold_bp:
        return ""
    return (
        f"The accounts assume {LEVERS[name]} of {case.row[f'{name}_rate_pct']:g}%, about {side(round(gap))} the "
        "median of other schemes. How was it set, and is it consistent with the discount rate?"
    )


def _effect(case: Case) -> str:
    row = case.row
    gap = row["peer_gap_bp"] if case.has_peers else row["discretion_bp"]
    if not abs(gap) >= case.run.study.screen.threshold_bp:
        return ""
    return f"What would the obligation be at a rate of {row['discount_rate_pct'] - gap / 100:.2f}%?"


def _date(row: pd.Series) -> str:
    return f"{row['year_end'].day} {row['year_end']:%B %Y}"
