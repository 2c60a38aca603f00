"""The obligation's duration, from a table's row or a sentence."""

import re
from collections.abc import Iterator

from pensionlens.filings.fields.assumptions import home_cells
from pensionlens.filings.fields.declared import FIELDS
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Figure
from pensionlens.filings.scope.plans import FOREIGN, Scope
from pensionlens.filings.wording import WORDING, says, squash

_NUMBER_WORDS = {word: number for number, word in enumerate(WORDING["numbers"]["words"], 1)}
_COUNT = rf"(?:[1-3] ?)?\d(?: ?\.\d\d?)?|{'|'.join(sorted(_NUMBER_WORDS, key=len, reverse=True))}"
_YEARS = re.compile(
    rf"(?<![\w.])(?:(?P<first>{_COUNT}) ?(?:years? )?(?:to|and|-) ?)?(?P<years>{_COUNT})[ -]?y ?ears?"
)
_COMPARATIVE = re.compile(r"\((?:[^()\d]{0,24}|\d\d? \w{3,9} )(?:19|20)\d\d[ /:,-][^()]{0,40}\)")
_SENTENCE_END = re.compile(r"(?<=[a-z\d)])\. ?(?=[A-Z(]|$)")
_NEXT_LINE = re.compile(r"(?<=years) {1,3}(?=[A-Z][a-z]{2,20} [a-z])")
_DURATION = re.compile(r"d ?u ?r ?a ?t ?i ?o ?n|average term of|mean term", re.IGNORECASE)
_FIELD = FIELDS["duration"]
# A range this narrow has its middle for a duration.
_WIDEST_RANGE_YEARS = 3


def read_duration(text: Text, note: Note, lag: int) -> Figure | None:
    """The duration, if the note gives the country's schemes just one."""
    found = [*_durations_in_tables(note, lag), *([] if lag else _durations_in_sentences(text, note))]
    found = [item for item in found if item[0] == max(rank for rank, _, _ in found)]
    values = {years for _, years, _ in found}
    if len(values) != 1 or (years := values.pop()) is None or not _FIELD.allows(years):
        return None
    return text.cite("duration", years, found[0][2], checks=("the note's only duration for these schemes",))


# How surely it is for all of the country's schemes, the years, and the lines.
_Found = tuple[int, float | None, tuple[int, int]]


def _durations_in_tables(note: Note, lag: int) -> Iterator[_Found]:
    for index, row in enumerate(rows := note.headings.rows):
        over = (
            words.text for earlier in note.headings.table_of(index) for words in rows[earlier].heading_lines
        )
        is_of_all = (
            says("all_members", row.key) and len(row.key) < 30 and _FIELD.is_in(squash(" ".join(over)))
        )
        if is_of_all or (_FIELD.is_in(row.key) and len(row.key) < 90 and not says("asset_class", row.key)):
            rate = home_cells(note.headings, index, row.cells)
            if rate and lag in rate.cells and (rate.dated or not lag) and rate.scope not in FOREIGN:
                yield 2 * (rate.scope is Scope.HOME) + is_of_all, rate.value(lag), row.span


def _durations_in_sentences(text: Text, note: Note) -> Iterator[_Found]:
    for line in note.passage:
        if not _FIELD.is_in(text.packed_lines[line][:4000]):
            continue
        lead = text.passage(line - 1, line - 1)
        words = f"{lead} {text.passage(line, line + 4)}"
        named_in_line = _DURATION.finditer(words, len(lead), len(lead) + len(text.passage(line, line)) + 1)
        yield from filter(None, (_stated(text, note, line, words, named) for named in named_in_line))


def _stated(text: Text, note: Note, line: int, words: str, named: re.Match[str]) -> _Found | None:
    before = _SENTENCE_END.split(words[: named.start()])[-1][-100:]
    after = _SENTENCE_END.split(_COMPARATIVE.sub("", words[named.start() :]))[0][:320]
    after = _NEXT_LINE.split(after)[0]
    counts = list(_YEARS.finditer(after))
    if not counts or _YEARS.search(before):
        return None
    about = squash(before + after[: counts[0].start()])
    if says("bond_duration", about) or not says("liability_duration", about + squash(after)):
        return None
    scopes = note.headings.scopes_in(before + after)
    places = [scope for scope in scopes if scope in (Scope.HOME, *FOREIGN)]
    if places and Scope.HOME not in places:
        return None
    places += [Scope.OTHER] * (
        {*places} == {Scope.HOME} and Scope.OTHER in scopes[scopes.index(Scope.HOME) :]
    )
    values = [_years(count) for count in counts]
    if len(values) > 1 and len(set(places)) > 1:
        values = (
            [values[places.index(Scope.HOME)]]
            if len(places) == len(values) or (places[0] is Scope.HOME and places[-1] is not Scope.HOME)
            else [None]
        )
    elif len(values) > 1 and says("breakdown", squash(after[counts[0].end() : counts[1].start()])):
        values = values[:1]
    last = next((end for end in range(line, line + 4) if counts[0][0] in text.passage(line, end)), line + 4)
    whole = says("all_members", about)
    return 2 * (Scope.HOME in places) + whole, values[0] if len(set(values)) == 1 else None, (line, last)


def _years(count: re.Match[str]) -> float | None:
    last, first = (
        float(_NUMBER_WORDS.get(printed, printed.replace(" ", "")))
        for printed in (count["years"], count["first"] or count["years"])
    )
    is_one = "and" not in count[0] or "between" in count.string[max(count.start() - 9, 0) : count.start()]
    return (first + last) / 2 if is_one and 0 <= last - first <= _WIDEST_RANGE_YEARS else None
