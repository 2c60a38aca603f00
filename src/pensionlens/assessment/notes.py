"""What each line was compared with, and the conditions that go with the page's figures."""

import re
from collections.abc import Mapping

import pandas as pd

from pensionlens.assessment.records import Assessment
from pensionlens.assessment.sources import Source
from pensionlens.assessment.summary import topics
from pensionlens.assessment.words import VERDICTS, day, month, percent, sentence
from pensionlens.screening.alone import GIVEN_SOURCE, typical_rate
from pensionlens.screening.lines import Line, Status, known
from pensionlens.screening.pricing import TYPICAL
from pensionlens.screening.reasons import listed

_CURRENCIES = {"GBP": "sterling", "USD": "US dollars", "EUR": "euros"}
_COUNTRIES = {"GBP": "UK", "USD": "US"}
_COMMAND = re.compile(r"`[^`]*`[^.]*\.")  # A sentence for whoever ran it, and not for the page.
_DURATIONS = {
    "reported": "as reported",
    "sensitivity": "inferred from the reported sensitivity to the discount rate",
    "payments": "inferred from the expected payments",
    "predicted": "our estimate, since none was read",
    "assumed": "our assumption, since none was read",
}
_BLANKS = {
    Status.NOT_READ: "The note refers to it, but we could not read one figure for these schemes with confidence.",
    Status.NOT_DISCLOSED: "We found no figure in the pension note.",
    Status.NOT_GIVEN: "The figures that we hold do not include it.",
}


def compared_with(line: Line, row: pd.Series) -> str:
    if line.status in _BLANKS:
        closed = " A scheme closed to accrual may need none." * (line.name == "salary_growth_rate")
        return _BLANKS[line.status] + closed * (line.status == Status.NOT_DISCLOSED)
    if line.status == Status.NO_REFERENCE:
        return _COMMAND.sub("", line.reason).strip()
    if line.name == "discount_rate":
        said = _rate_compared_with(line, row)
    elif line.peer_count:
        said = f"Compared with {line.peer_count:,} other sponsors' accounts for {row['year']}{_allowing(line, row)}."
    else:
        said = line.evidence or "Compared with what sponsors typically assume."
    if line.status == Status.WITHIN_ERROR:
        duration = " or in the duration" * (row["duration_source"] != "reported")
        return f"{said} The gap, and so its effect, could be error in that estimate{duration}."
    if line.status == Status.DOUBTED:
        return f"{_doubt(line, row)} {said}"
    return said


def _allowing(line: Line, row: pd.Series) -> str:
    if line.unit == "years":
        return ", allowing for the age that each quotes"
    return "" if known(row, "market_rpi_pct") is None else ", allowing for the market's RPI at each date"


def _rate_compared_with(line: Line, row: pd.Series) -> str:
    when = f"the end of {month(f'{row.month_end:%Y-%m-%d}')}"
    if line.peer_count:
        dates = (
            f"in {row['year']}, allowing for date and"
            if row.get("peers_widened")
            else f"at {when}, allowing for"
        )
        return f"Compared with {line.peer_count:,} other sponsors {dates} duration."
    if row["benchmark_method"] == "peers":
        return f"Compared with other sponsors' rates at {when}."
    said = f"The expected rate is our estimate of AA corporate bond yields at {when}."
    if row.get("benchmark_source") == GIVEN_SOURCE:
        said = "The expected rate is an AA corporate bond yield supplied for this page."
    typical = typical_rate(row)
    return said if typical is None else f"{said} Sponsors typically use about {percent(typical, 2)}."


def _doubt(line: Line, row: pd.Series) -> str:
    if line.name == "discount_rate" and row.get("looks_foreign"):
        return "The rate is so low that it may cover plans in other currencies."
    if line.name == "discount_rate" and row.get("wide_range"):
        return "The rate is the midpoint of a wide range."
    return "This figure, or one that it depends on, looks wrong: check it against the report."


def notes(assessment: Assessment, row: pd.Series, sources: Mapping[str, Source]) -> list[str]:
    said = []
    if any(source.scanned for source in sources.values()):
        said.append("The report is a scan, read by character recognition: check each figure against it.")
    if any(source.of_some_members for source in sources.values()):
        said.append("The life expectancies are those of one of the note's groups of members.")
    if any(source.of_the_group for source in sources.values()):
        said.append(
            "The amounts are the whole group's, with its schemes abroad; the assumptions are the home country's."
        )
    elif sources and (country := _COUNTRIES.get(assessment.currency)):
        said.append(
            f"Figures are for the {country} schemes that the note sets out, or for all if it does not split them."
        )
    if assessment.reporting_currency != assessment.currency:
        amounts, pensions = (
            _CURRENCIES.get(code, code) for code in (assessment.reporting_currency, row.currency)
        )
        said.append(f"Amounts are in {amounts}, as reported; the pensions are payable in {pensions}.")
    if not assessment.in_whole_units and assessment.obligation is not None:
        said.append(f"Amounts are in the units of the study's data ({assessment.reporting_currency}).")
    if assessment.obligation is None or assessment.plan_assets is None:
        said.append(
            "The obligation and the assets could not both be read with confidence, so amounts are left out."
        )
    if assessment.duration_years is not None:
        origin = _DURATIONS[assessment.duration_source]
        if (source := sources.get("duration")) and source.report != assessment.report:
            origin = f"from the following year's report, {source.report}"
        said.append(f"We take the duration as {round(assessment.duration_years, 1):g} years, {origin}.")
    said += _benchmark_error(assessment, row) + _pricing(assessment) + _earlier(assessment)
    return said


def _benchmark_error(assessment: Assessment, row: pd.Series) -> list[str]:
    rate, low, high = assessment.assumptions[0], known(row, "curve_down_bp"), known(row, "curve_up_bp")
    if rate.expected is None or rate.peer_count or low is None or high is None:
        return []
    if row.get("benchmark_source") == GIVEN_SOURCE:
        return []
    return [
        f"Our bond yield could be {low / 100:.2f} percentage points too low, or {high / 100:.2f} too high."
    ]


def _pricing(assessment: Assessment) -> list[str]:
    priced = [line for line in assessment.assumptions if line.effect_pct is not None]
    said = []
    if typical := topics(line for line in priced if line.priced_by == TYPICAL):
        said.append(
            f"† Priced by a typical sensitivity, since the sponsor's own was not read: {listed(typical)}."
        )
    shared = [line for line in priced if line.unit == "pct" and line.name != "discount_rate"]
    if len(shared) > 1:
        said.append(
            f"{sentence(listed(topics(shared)))} share one sensitivity, in proportions that we have judged."
        )
    return said


def _earlier(assessment: Assessment) -> list[str]:
    if not (years := assessment.earlier_years[-3:]):
        return []
    now = {line.name for line in assessment.assumptions if line.effect_pct is not None}
    effects = [
        f"{percent(year.effect_pct, signed=True)} ({VERDICTS[year.verdict].lower()}) at {day(year.year_end)}"
        for year in years
    ]
    unlike = ", though not all of the same assumptions could be compared"
    return [
        f"On the same method the total effect was {listed(effects)}"
        f"{unlike * any(set(year.assumptions) != now for year in years)}."
    ]
