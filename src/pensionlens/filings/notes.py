"""The passages of a report that hold a pension note, with all that their tables give."""

import re
from dataclasses import dataclass, replace
from datetime import date

from pensionlens.filings.assumptions import Rate, discount_rows
from pensionlens.filings.balances import (
    ROLLS_FORWARD,
    Balance,
    rolled_balances,
    side_by_side_balances,
    stated_balances,
)
from pensionlens.filings.headings import Headings, usual_unit
from pensionlens.filings.movements import Movement, find_movements
from pensionlens.filings.records import Country
from pensionlens.filings.scopes import Scope
from pensionlens.filings.tables import rebuild
from pensionlens.filings.text import Text, pension_passages
from pensionlens.filings.wording import says

_MOST_PASSAGES = 4
_PRINTED = re.compile(r"\d{1,3}(?:,\d{3}){1,4}(?:\.\d)?|\d{1,4}\.\d")


@dataclass(frozen=True)
class Note:
    """`printed` holds every amount in the note. `places` are those that it speaks of as having schemes."""

    passage: range
    headings: Headings
    rates: list[Rate]
    movements: list[Movement]
    balances: list[Balance]
    printed: set[float]
    places: set[Scope]
    only_shared: bool

    @property
    def only_abroad(self) -> bool:
        return Scope.ABROAD in self.places and Scope.HOME not in self.places


def find_notes(text: Text, country: Country, year_end: date | None) -> list[Note]:
    """The group's note, then any other passage with figures: a financial review's, or the parent company's."""
    notes = [_note(text, passage, country, year_end) for passage in pension_passages(text)[:_MOST_PASSAGES]]
    full = [note for note in notes if note.rates and note.balances]
    full = [note for note in full if note.movements] or full
    first = min(full, key=lambda note: note.passage.start, default=None)
    return sorted(notes, key=lambda note: note is not first)


def _note(text: Text, passage: range, country: Country, year_end: date | None) -> Note:
    rows = rebuild(text, passage)
    headings = Headings(rows, country, year_end)
    movements = find_movements(rows)
    packed = "".join(text.packed_lines[passage.start : passage.stop])
    printed = {round(cell.size, 4) for row in rows for cell in row.amounts}
    balances = [
        *stated_balances(headings),
        *rolled_balances(headings, movements, printed),
        *side_by_side_balances(headings),
    ]
    if any(balance.unit is None for balance in balances):
        usual = usual_unit(text)
        balances = [replace(balance, unit=balance.unit or usual) for balance in balances]
    shared = says("multi_employer", packed)
    if shared and movements:
        # A shared scheme's whole assets and liabilities are quoted in billions, and never rolled forward.
        balances = [
            one
            for one in balances
            if ROLLS_FORWARD in one.checks or not says("shared_scheme", _before(text, headings, one))
        ]
    rates = discount_rows(headings)
    places = _places(text, passage, headings)
    if says(f"{country}_signs", packed) or any(found.scope is Scope.HOME for found in (*rates, *balances)):
        places.add(Scope.HOME)
    if any(balance.scope is Scope.ABROAD and balance.firm_scope for balance in balances) or any(
        rate.beside_abroad for rate in rates
    ):
        places.add(Scope.ABROAD)
    only_shared = (
        shared
        and not movements
        and says("shared_scheme", packed)
        and not any("value" in one.label for one in balances)
    )
    return Note(passage, headings, rates, movements, balances, printed, places, only_shared)


def _before(text: Text, headings: Headings, balance: Balance) -> str:
    line = headings.rows[balance.index].line
    return "".join(text.packed_lines[max(line - 15, 0) : line])


def _places(text: Text, passage: range, headings: Headings) -> set[Scope]:
    lines = [
        line for line in passage if says("about_schemes", "".join(text.packed_lines[line : line + 1])[:400])
    ]
    return {place for line in lines[:60] for place in headings.places_in(text.passage(line - 1, line + 1))}
