"""The passages of a report that hold a pension note, with all that their tables give."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial

from pensionlens.filings.fields.assumptions import Rate, discount_rows, with_assumptions_as_rows
from pensionlens.filings.fields.balances import (
    ROLLS_FORWARD,
    Balance,
    rolled_balances,
    stated_balances,
)
from pensionlens.filings.fields.movements import Movement, find_movements
from pensionlens.filings.fields.side_by_side import side_by_side_balances
from pensionlens.filings.layout.grid import rebuild
from pensionlens.filings.layout.statements import Statement, statements
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Country
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.places import places_of_schemes
from pensionlens.filings.scope.plans import Plans, Scope
from pensionlens.filings.scope.units import Unit, usual_unit
from pensionlens.filings.wording import CURRENCIES, WORDING, prints, says, squash

_MOST_PASSAGES = 4
# A note's words lie no further apart than this, and its tables no further than this from them.
_GAP_LINES, _MARGIN_LINES = 170, 60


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
    rows_after_abroad: list[int]
    find_statements: Callable[[], list[Statement]]

    @cached_property
    def statements(self) -> list[Statement]:
        return self.find_statements()

    @property
    def only_abroad(self) -> bool:
        return Scope.ABROAD in self.places and Scope.HOME not in self.places


def find_notes(text: Text, country: Country, year_end: date | None, sponsor: str = "") -> list[Note]:
    """The group's note, then any other passage with figures: a financial review's, or the parent company's.

    The group's note comes before the parent's, so it is the first that is rich in pension words.
    """
    passages = _passages(text)[:_MOST_PASSAGES]
    notes = [(_note(text, passage, country, year_end, sponsor), richness) for passage, richness in passages]
    full = [(note, richness) for note, richness in notes if note.balances and (note.rates or note.movements)]
    rich = [note for note, richness in full if richness >= full[0][1] / 3]
    first = min(rich, key=lambda note: note.passage.start, default=None)
    return sorted((note for note, _ in notes), key=lambda note: note is not first)


def _passages(text: Text) -> list[tuple[range, int]]:
    """Runs of lines that use a pension note's words, each with how many of its lines do, richest first."""
    runs: list[list[int]] = []
    for mark in text.lines_with(*WORDING["squashed"]["note"]):
        if runs and mark - runs[-1][-1] <= _GAP_LINES:
            runs[-1].append(mark)
        else:
            runs.append([mark])
    runs = sorted((run for run in runs if len(run) > 1), key=len, reverse=True)
    last = len(text.lines)
    return [
        (range(max(run[0] - _MARGIN_LINES, 0), min(run[-1] + _MARGIN_LINES, last)), len(run)) for run in runs
    ]


def _note(text: Text, passage: range, country: Country, year_end: date | None, sponsor: str) -> Note:
    passage = _short_of_anothers_plan(text, passage)
    printed_rows, words = rebuild(text, passage), text.passage(passage.start, passage.stop)
    rows = with_assumptions_as_rows(printed_rows)
    headings = Headings(rows, Plans(country, words, sponsor), year_end)
    movements = find_movements(rows)
    packed = "".join(text.packed_lines[passage.start : passage.stop])
    printed = {round(cell.size, 4) for row in rows for cell in row.amounts}
    balances = [
        *stated_balances(headings),
        *rolled_balances(headings, movements, printed),
        *side_by_side_balances(headings, printed),
    ]
    if any(balance.unit is None for balance in balances):
        usual = usual_unit(text)
        balances = [
            replace(balance, unit=balance.unit or _unit_by_prose(text, balance) or usual)
            for balance in balances
        ]
    shared = says("multi_employer", packed)
    if shared and movements:
        # A shared scheme's whole assets and liabilities are quoted in billions, and never rolled forward.
        balances = [
            one
            for one in balances
            if ROLLS_FORWARD in one.checks or not prints("shared_scheme", _before(text, headings, one))
        ]
    rates = discount_rows(headings)
    core = passage[_MARGIN_LINES // 2 : -_MARGIN_LINES // 2]
    places = places_of_schemes(
        text, words, core, headings.plans, bool(rates) and rates[0].scope in (Scope.ABROAD, Scope.OTHER)
    )
    if any(rate.scope is Scope.HOME for rate in rates) or any(
        one.scope is Scope.HOME and one.firm_scope for one in balances
    ):
        places.add(Scope.HOME)
    if any(balance.scope is Scope.ABROAD for balance in balances) or any(
        rate.beside_abroad or Scope.ABROAD in headings.places_in(rows[rate.index].label) for rate in rates
    ):
        places.add(Scope.ABROAD)
    if Scope.HOME in places and rates and all(rate.scope is Scope.ABROAD for rate in rates):
        # Where the country has no column of its own, its region's rate is the narrowest that is given.
        rates = discount_rows(Headings(rows, Plans(country, words, sponsor, with_region=True), year_end))
    own = any(
        one.assets and 1 < one.scale < 1e9 and not prints("shared_scheme", _before(text, headings, one, 90))
        for one in balances
    )
    only_shared = shared and not movements and not own
    return Note(
        passage,
        headings,
        rates,
        movements,
        balances,
        printed,
        places,
        only_shared,
        _rows_after_abroad(headings),
        partial(statements, text, passage, printed_rows),
    )


def _short_of_anothers_plan(text: Text, passage: range) -> range:
    """A company in a plan that a parent accounts for must quote the whole plan, after its own schemes."""
    for line in text.lines_with("asawhole"):
        if (
            line in passage
            and says("whole_plan", squash(text.passage(line - 1, line)))
            and says("not_allocated", squash(text.passage(line - 15, line)))
        ):
            return range(passage.start, line)
    return passage


def _unit_by_prose(text: Text, balance: Balance) -> Unit | None:
    """Thousands or millions, if a sentence gives the table's surplus or deficit in full."""
    net = abs(balance.assets - balance.obligation)
    sign = max(CURRENCIES, key=text.packed.count)
    # A table in thousands has no decimals, and "£0.1m" is said of too many things to show a unit.
    thousands = [f"{net:,.0f},000", *[f"{net / 1e3:.1f}m"] * (net >= 500)] if balance.step == 1 else []
    for scale, phrases in ((1e3, thousands), (1e6, [f"{net:,.1f}m"])):
        if net >= 10 * balance.step and (lines := text.lines_with(*(sign + phrase for phrase in phrases))):
            return Unit(CURRENCIES[sign], scale, lines[0])
    return None


def _before(text: Text, headings: Headings, balance: Balance, lines: int = 15) -> str:
    line = headings.rows[balance.index].line
    return text.passage(line - lines, line)


def _rows_after_abroad(headings: Headings) -> list[int]:
    """The rows that come straight after words about a scheme in another country."""
    about = (
        (index, words)
        for index, row in enumerate(headings.rows)
        for words in (*(one.text for one in row.above), *(cell.text for cell in row.cells if cell.worded))
    )
    return [
        index
        for index, words in about
        if says("a_scheme", squash(words))
        and (not says("asset_class", squash(words)) or says("plans_abroad", squash(words)))
        and Scope.ABROAD in headings.scopes_in(words)
    ]
