"""One report's text to its figures: find the note, rebuild its tables, name rows and columns, reconcile."""

from dataclasses import replace
from datetime import date

from pensionlens.filings.fields.amounts import read_amounts
from pensionlens.filings.fields.assumptions import read_rates, stated_rates
from pensionlens.filings.fields.notes import Note, find_notes
from pensionlens.filings.fields.sponsor import company_name, former_names, registration, year_ends
from pensionlens.filings.fields.totals import sponsor_totals
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import REQUIRED, Country, Figure, Reading, Unread
from pensionlens.filings.scope.choice import distinct
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.sources.pages import Document
from pensionlens.filings.wording import WORDING

_MAIN_SHARE = 0.85
_CORRECT = "If the report gives it, enter it in corrections.csv."
_NOT_FOUND = {
    "year_end": "The report names no date on which its year ended.",
    "discount_rate": "No discount rate for the schemes' liabilities was found.",
    "obligation": "No obligation was found that reconciles with assets and a stated surplus or deficit.",
    "plan_assets": "No plan assets were found that reconcile with an obligation and a stated surplus or deficit.",
}


def read_report(document: Document, country: Country = "GB") -> Reading:
    """The figures of `country`'s defined-benefit pension schemes that the report gives."""
    text = Text(document)
    name, ends = company_name(text), year_ends(text)
    year_end = date.fromisoformat(str(ends[0].value)) if ends[0] else None
    found = find_notes(text, country, year_end)
    main = found[0] if found else None
    notes = (
        []
        if main is None or main.only_shared or main.only_abroad
        else [note for note in found if not note.only_abroad]
    )
    years = [[*_rates(text, notes, lag), *read_amounts(text, notes, lag)] for lag in (0, 1)]
    if not _currency(years[0], notes, country):
        years = [[], []]
    has_scheme = bool(years[0])
    totals = sponsor_totals(text, country, year_end) if has_scheme else ([], [])
    for figures, end, total in zip(years, ends, totals, strict=True):
        figures += [*_currency(figures, notes, country), *total]
        figures[:0] = [figure for figure in (name, end) if figure]
    if has_scheme:
        given = {figure.column for figure in years[0]}
        unread = [
            Unread(document.name, column, f"{_NOT_FOUND[column]} {_CORRECT}")
            for column in REQUIRED
            if column not in given
        ]
    else:
        unread = [Unread(document.name, "", _no_scheme(main, country))]
    return Reading(
        document.name,
        has_scheme,
        figures=tuple(years[0]),
        comparatives=tuple(years[1]),
        unread=tuple(unread),
        former_names=former_names(text, str(name.value)) if name else (),
        registration=registration(text),
    )


def _rates(text: Text, notes: list[Note], lag: int) -> list[Figure]:
    for note in notes:
        if figures := read_rates(text, note.headings, note.rates, lag, _first_is_main(note, lag)):
            return figures
    for note in notes:
        if figures := stated_rates(text, note.headings, note.passage)[lag : lag + 1]:
            return figures
    return []


def _first_is_main(note: Note, lag: int) -> bool:
    """Whether the note has several schemes, of which the first has nearly all of the obligation."""
    balances = distinct([one for one in note.balances if one.lag == lag and not one.is_total][:100])
    owed = [one.obligation * one.scale for one in balances if one.scope is not Scope.HEALTH]
    if len(owed) > 2 and abs(sum(owed) / max(owed) - 2) < 0.01:
        owed.remove(max(owed))
    return len(owed) > 1 and owed[0] >= _MAIN_SHARE * sum(owed)


def _currency(figures: list[Figure], notes: list[Note], country: Country) -> list[Figure]:
    """The country's currency, where the note puts the schemes there or the amounts are in it."""
    home = WORDING["home_currency"][country]
    reported = next((figure for figure in figures if figure.column == "reporting_currency"), None)
    if reported and reported.value == home:
        return [replace(reported, column="currency", checks=("the note's amounts are in it",))]
    if figures and any(Scope.HOME in note.places for note in notes):
        return [
            replace(
                figures[0],
                column="currency",
                value=home,
                checks=("the note's schemes are in the country",),
                doubt="",
            )
        ]
    return []


def _no_scheme(note: Note | None, country: Country) -> str:
    if note and note.only_shared:
        return "The only defined-benefit scheme is a multi-employer one, whose figures are not the sponsor's own."
    if note and (note.rates or note.balances):
        return f"The note's defined-benefit schemes are not shown to be in {country}. Check --country."
    return "No defined-benefit scheme's figures were found. If it has any, enter them in corrections.csv."
