"""All the reports' readings to one row a company-year, each checked against the next year's comparatives."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from pensionlens.filings.fields.blanks import CORRECT
from pensionlens.filings.fields.declared import FIELDS, REQUIRED
from pensionlens.filings.panel.companies import company_ids, value_of
from pensionlens.filings.records import WEIGHTED, Figure, Panel, Reading, Row, Unread
from pensionlens.filings.scope.choice import UNTOTALLED

AGREES = "next year's comparative agrees"
FROM_COMPARATIVE = "a comparative in the next year's report"
_SETTLED = {"tagged", "corrected"}
A_YEAR_LATER = "stated a year later"
# 52- and 53-week years end within days of each other; a changed year-end moves by months.
_SAME_YEAR_DAYS, _SAME_PERIOD_DAYS = 10, 200
# Next year's report can restate an amount, or give it for the whole group. So a gap counts against an amount only if
# it is a sum of ours that the note gives no total for, or if the gap is as wide as a mistake in the units.
_WIDEST_RESTATEMENT, _OTHER_UNITS = 0.05, 0.99


def build_panel(readings: Iterable[Reading]) -> Panel:
    """Rows of accepted figures, and the reason for each report or required figure that is left out."""
    readings = sorted(readings, key=lambda reading: reading.report)
    companies: dict[str, list[Reading]] = {}
    for scheme_id, reading in zip(company_ids(readings), readings, strict=True):
        companies.setdefault(scheme_id, []).append(reading)
    rows: list[Row] = []
    unread: list[Unread] = []
    for scheme_id, reports in sorted(companies.items()):
        own_rows = []
        for reading in reports:
            blanks = list(reading.unread)
            if reading.has_scheme:
                figures = _checked(reading, reports)
                own_rows.append(Row(scheme_id, reading.report, False, _accepted(figures)))
                blanks = _blanks(reading, figures)
            whose = scheme_id if reading.figures else ""
            year_end = value_of(_accepted(reading.figures), "year_end")
            unread += [replace(blank, scheme_id=whose, year_end=year_end) for blank in blanks]
        rows += sorted(
            [*own_rows, *_missing_years(scheme_id, reports)],
            key=lambda row: value_of(row.figures, "year_end"),
        )
    return Panel(tuple(rows), tuple(unread))


def _days_apart(one: Sequence[Figure], other: Sequence[Figure]) -> float:
    ends = value_of(one, "year_end"), value_of(other, "year_end")
    return (
        abs((date.fromisoformat(ends[0]) - date.fromisoformat(ends[1])).days) if all(ends) else float("inf")
    )


def _accepted(figures: Iterable[Figure]) -> tuple[Figure, ...]:
    return tuple(
        figure
        for figure in figures
        if not figure.doubt and figure.value != "" and figure.column != "scheme_id"
    )


def _checked(reading: Reading, reports: list[Reading]) -> list[Figure]:
    """The report's figures after the next report's comparatives have borne them out or contradicted them."""
    later = next(
        (other for other in reports if _days_apart(reading.figures, other.comparatives) <= _SAME_YEAR_DAYS),
        None,
    )
    if later is None:
        return list(reading.figures)
    comparatives = {figure.column: figure for figure in _accepted(later.comparatives)}
    if value_of(later.comparatives, "reporting_currency") != value_of(reading.figures, "reporting_currency"):
        comparatives = {
            column: figure for column, figure in comparatives.items() if FIELDS[column].unit != "money"
        }
    figures = [
        _compared(figure, comparatives[figure.column], later.report)
        if figure.column in comparatives
        else figure
        for figure in reading.figures
    ]
    return figures + _later_duration(figures, later)


def _later_duration(figures: Sequence[Figure], later: Reading) -> list[Figure]:
    """For a year that says nothing of its own exposure to the rate: next year's comparative, or else its duration."""
    own = {figure.column for figure in _accepted(figures)}
    if "discount_sensitivity" in own or any(figure.column == "duration" for figure in figures):
        return []
    found = [
        replace(figure, checks=(*figure.checks, mark), report=later.report)
        for year, mark in ((later.comparatives, FROM_COMPARATIVE), (later.figures, A_YEAR_LATER))
        for figure in _accepted(year)
        if figure.column == "duration"
    ]
    return found[:1]


def _compared(figure: Figure, comparative: Figure, report: str) -> Figure:
    if isinstance(figure.value, str) or isinstance(comparative.value, str):
        return figure
    gap = abs(figure.value - comparative.value) / max(abs(figure.value), abs(comparative.value), 1e-9)
    if gap < 1e-3:
        return replace(figure, checks=(*figure.checks, AGREES), doubt="")
    if _SETTLED & set(figure.checks) or figure.doubt or WEIGHTED in figure.checks + comparative.checks:
        return figure
    said = f"{report} gives {comparative.value:,.12g} as its comparative"
    if figure.column == "discount_rate" or (
        figure.column in REQUIRED
        and gap > (_WIDEST_RESTATEMENT if UNTOTALLED in figure.checks else _OTHER_UNITS)
    ):
        return replace(figure, doubt=f"The figure is contradicted: {said}.")
    return replace(figure, checks=(*figure.checks, f"restated or regrouped: {said}"))


def _blanks(reading: Reading, figures: list[Figure]) -> list[Unread]:
    given = {figure.column for figure in figures}
    blanks = [item for item in reading.unread if item.column and item.column not in given]
    for figure in figures:
        if figure.value == "":
            blanks.append(Unread(reading.report, figure.column, "A correction leaves it blank."))
        elif figure.doubt and not FIELDS[figure.column].part_of:
            blanks.append(
                Unread(reading.report, figure.column, f"{figure.doubt} See {figure.place}, and {CORRECT}.")
            )
    return sorted(blanks, key=lambda blank: blank.column not in REQUIRED)


def _missing_years(scheme_id: str, reports: list[Reading]) -> list[Row]:
    """A row from a report's comparatives, if they are complete and the company has no report for their year."""
    rows: list[Row] = []
    for reading in reports:
        figures = _accepted(reading.comparatives)
        taken = [other.figures for other in reports if other.has_scheme] + [row.figures for row in rows]
        complete = reading.has_scheme and {figure.column for figure in figures} >= set(REQUIRED)
        if complete and all(_days_apart(figures, other) > _SAME_PERIOD_DAYS for other in taken):
            marked = tuple(replace(figure, checks=(*figure.checks, FROM_COMPARATIVE)) for figure in figures)
            rows.append(
                Row(
                    scheme_id,
                    reading.report,
                    True,
                    (*marked, *_later_duration(reading.comparatives, reading)),
                )
            )
    return rows
