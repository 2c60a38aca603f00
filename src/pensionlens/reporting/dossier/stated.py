"""What a letter may say that the accounts say. A figure that was worked out from them is given as ours."""

import math
import re
from enum import Enum, auto

import pandas as pd

from pensionlens.assessment.words import date_in_words
from pensionlens.domain.columns import COLUMNS
from pensionlens.filings.panel.rows import A_YEAR_LATER, FROM_COMPARATIVE
from pensionlens.filings.records import WEIGHTED
from pensionlens.reporting.dossier.case import Case

_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_PEOPLE = {"life_expectancy_male": "man", "life_expectancy_female": "woman"}


class Origin(Enum):
    PRINTED = auto()  # The figure stands in the words quoted from these accounts.
    LATER = auto()  # It stands in the next year's accounts.
    AVERAGED = auto()  # It is our average over several plans.
    OTHER = auto()  # It is converted or corrected, or comes from a file that does not quote the accounts.


def origin(case: Case, column: str, added: float = 0.0) -> Origin:
    """`added` turns the figure into the form that the accounts may print, as an age at death."""
    if len(case.other_plans):
        return Origin.AVERAGED
    if column not in case.citations.index:
        return Origin.OTHER
    cited, value = case.citations.loc[column], case.row[COLUMNS[column].stored] + added
    if WEIGHTED in cited["checks"]:
        return Origin.AVERAGED
    if not any(math.isclose(float(number), abs(value)) for number in _NUMBER.findall(cited["quote"])):
        return Origin.OTHER
    is_later = FROM_COMPARATIVE in cited["checks"] or A_YEAR_LATER in cited["checks"]
    return Origin.LATER if is_later else Origin.PRINTED


def rate_in_words(rate_pct: float) -> str:
    """Two decimals at most, unless the figure has no more than three: some accounts give eighths."""
    exact = math.isclose(rate_pct, round(rate_pct, 3))
    return f"{round(rate_pct, 3 if exact else 2):g}%"


def discount_rate(case: Case) -> str:
    row = case.row
    low, high, rate = (row[f"discount_rate{end}_pct"] for end in ("_low", "_high", ""))
    kind = origin(case, "discount_rate")
    if not low < high or kind in (Origin.PRINTED, Origin.LATER):
        several = " for the main scheme" if low < high else ""
        return _sentence(case, kind, f"a discount rate of {rate_in_words(rate)}{several}")
    ends = _sentence(
        case,
        origin(case, "discount_rate_low"),
        f"discount rates from {rate_in_words(low)} to {rate_in_words(high)}",
    )
    if kind is Origin.AVERAGED:
        return f"{ends} Weighting them by the obligations, we make the average {rate:.2f}%."
    if row["range_bp"] > 0:
        return f"{ends} We have taken the midpoint, {rate_in_words(rate)}."
    return f"{ends} We have taken {rate:.2f}% for the whole."


def rate(case: Case, column: str, words: str) -> str:
    figure = case.row[COLUMNS[column].stored]
    return _sentence(case, origin(case, column), f"{words} of {rate_in_words(figure)}")


def life_expectancy(case: Case) -> str:
    age = case.row["life_expectancy_age"]
    given = {column: case.row[column] for column in _PEOPLE if pd.notna(case.row[column])}
    as_ages = all(origin(case, column, age) in (Origin.PRINTED, Origin.LATER) for column in given)
    kinds = {origin(case, column, age * as_ages) for column in given}
    kind = Origin.AVERAGED if Origin.AVERAGED in kinds else kinds.pop() if len(kinds) == 1 else Origin.OTHER
    figures = " and ".join(
        f"{round(years + age * as_ages, 1):g}{'' if as_ages else ' years'} for a {_PEOPLE[column]}"
        for column, years in given.items()
    )
    what = (
        f"an expected age at death, for a member aged {age:g},"
        if as_ages
        else f"a life expectancy at {age:g}"
    )
    return _sentence(case, kind, f"{what} of {figures}")


def duration(case: Case) -> str:
    """A noun phrase: the duration that the comparison used, and whose figure it is."""
    years, source = case.row["duration_years"], case.row["duration_source"]
    about = f"duration of about {years:.0f} years"
    if source != "reported":
        return {
            "sensitivity": f"the {about} that we infer from the sensitivity to the rate",
            "payments": f"the {about} that we infer from the expected payments",
        }.get(source, f"a {about}, which is our own estimate")
    return {
        Origin.PRINTED: f"the stated duration of {years:g} years",
        Origin.LATER: f"the duration of {years:g} years in the next year's accounts",
    }.get(origin(case, "duration"), f"a {about}")


def _sentence(case: Case, kind: Origin, figure: str) -> str:
    day, verb = date_in_words(case.row["year_end"]), "use" if "discount rate" in figure else "assume"
    return {
        Origin.PRINTED: f"The accounts at {day} {verb} {figure}.",
        Origin.LATER: f"For {day}, the next year's accounts give {figure}.",
        Origin.AVERAGED: f"Weighting the schemes by their obligations, we arrive at {figure} at {day}.",
        Origin.OTHER: f"We understand that the accounts at {day} {verb} {figure}.",
    }[kind]
