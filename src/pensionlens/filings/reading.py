"""One report's text to its figures: find the note, rebuild its tables, name rows and columns, reconcile."""

from dataclasses import replace
from datetime import date

from pensionlens.filings.fields.amounts import choose_schemes, read_amounts, wound_up
from pensionlens.filings.fields.blanks import blanks
from pensionlens.filings.fields.declared import FIELDS
from pensionlens.filings.fields.duration import read_duration
from pensionlens.filings.fields.lives import read_lives
from pensionlens.filings.fields.notes import Note, find_notes
from pensionlens.filings.fields.rates import read_rates
from pensionlens.filings.fields.sensitivities import read_sensitivities
from pensionlens.filings.fields.sponsor import company_name, former_names, registration, year_ends
from pensionlens.filings.fields.totals import sponsor_totals
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Country, Figure, Reading, Unread
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.sources.pages import Document
from pensionlens.filings.wording import WORDING


def read_report(document: Document, country: Country = "GB") -> Reading:
    """The figures of `country`'s defined-benefit pension schemes that the report gives."""
    text = Text(document)
    name, ends = company_name(text), year_ends(text)
    year_end = date.fromisoformat(str(ends[0].value)) if ends[0] else None
    found = find_notes(text, country, year_end, str(name.value) if name else "")
    main = found[0] if found else None
    notes = (
        []
        if main is None or main.only_shared or main.only_abroad
        else [note for note in found if not note.only_abroad]
    )
    years = [_year(text, notes, lag) for lag in (0, 1)]
    if not _currency(years[0], notes, country):
        years = [[], []]
    has_scheme = bool(years[0])
    totals = sponsor_totals(text, country, year_end) if has_scheme else ([], [])
    for figures, end, total in zip(years, ends, totals, strict=True):
        figures += [*_currency(figures, notes, country), *total]
        figures[:0] = [figure for figure in (name, end) if figure]
    if has_scheme:
        given = {figure.column for figure in years[0]}
        unread = list(blanks(document.name, text, notes[0].passage, given, country))
    else:
        unread = [_no_scheme(document.name, main, country)]
    return Reading(
        document.name,
        has_scheme,
        figures=tuple(years[0]),
        comparatives=tuple(years[1]),
        unread=tuple(unread),
        former_names=former_names(text, str(name.value)) if name else (),
        registration=registration(text),
        only_abroad=bool(main and main.only_abroad),
    )


def _year(text: Text, notes: list[Note], lag: int) -> list[Figure]:
    """The figures of the year that lies `lag` years back."""
    note, choice = choose_schemes(text, notes, lag) or (None, None)
    figures = read_rates(text, notes, choice, lag)
    if note and choice:
        figures += read_amounts(text, note, choice)
    elif not lag and (nothing := wound_up(text, notes)):
        return figures + nothing
    if not figures:
        return []
    duration = read_duration(text, notes[0], lag)
    figures += [*filter(None, [duration]), *read_lives(text, notes[0], choice, lag)]
    if choice and not lag:
        figures += read_sensitivities(text, notes[0], choice, float(duration.value) if duration else None)
    order = list(FIELDS)
    return sorted(figures, key=lambda figure: order.index(figure.column))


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


def _no_scheme(report: str, note: Note | None, country: Country) -> Unread:
    if note and note.only_shared:
        reason = "The only defined-benefit scheme is a multi-employer one, whose figures are not the sponsor's own."
        return Unread(report, "", reason, "not_disclosed")
    if note and (note.rates or note.balances):
        reason = f"The note's defined-benefit schemes are not shown to be in {country}. Check --country."
        return Unread(report, "", reason, "not_disclosed" if note.only_abroad else "unsure")
    reason = "No defined-benefit scheme's figures were found. If it has any, enter them in corrections.csv."
    return Unread(report, "", reason, "unsure" if note and note.movements else "not_disclosed")
