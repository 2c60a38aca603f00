"""Life expectancies, from a table's rows and columns or from sentences."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

from pensionlens.filings.fields.assumptions import home_cells
from pensionlens.filings.fields.declared import FIELDS, Field, fields_of
from pensionlens.filings.fields.members import Member, ages_in, member_in, members_over, sexes_in
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.layout.cells import Cell, with_ranges
from pensionlens.filings.layout.grid import Row
from pensionlens.filings.layout.statements import Statement
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import OF_SOME_MEMBERS, WEIGHTED, Figure
from pensionlens.filings.scope.choice import Choice
from pensionlens.filings.scope.plans import FOREIGN, Scope
from pensionlens.filings.scope.units import unit_in
from pensionlens.filings.scope.weights import weights
from pensionlens.filings.wording import prints, says, squash

_AGE, _LATER, _YEARS = (FIELDS[f"life_expectancy_{name}"] for name in ("age", "future_years", "male"))
_MOST_ROWS_BETWEEN, _WIDEST_GAP_YEARS = 3, 10
_NEAR_LINES, _SAME_BASIS_LINES = 7, 60
_AGES_AT_DEATH = (78, 99)
_NEXT_CLAUSE = re.compile(r"[,;]| and | or | while | whilst ")
_STATED = re.compile(
    r"(?<![\d.])(?<!in )(?:(?P<to>(?<=to )|(?<=to age )|(?<=until )|(?<=until age )|(?<=the age of ))(?=[89]\d))?"
    r"(?P<years>\d\d(?:\.\d\d?)?)"
    r"(?: ?(?:more |further )?(?:years?|yrs)(?!'| time| old| of age| later| from (?:now|the))"
    r"|(?= and \d\d years)|(?<=\.\d)(?! ?%| per|\d|m)|(?(to)(?![\d%])|(?!)))"
)


@dataclass(frozen=True)
class _Life:
    member: Member
    years: float
    span: tuple[int, int]
    is_home: bool
    source: tuple[Row, Cell] | None = None


def read_lives(text: Text, note: Note, choice: Choice | None, lag: int) -> list[Figure]:
    year = note.headings.year_end.year if note.headings.year_end else 0
    found = list(_in_tables(note, lag, year))
    if not lag and not any(life.member.sex for life in found):
        found = list(_in_sentences(note, year)) or found
    found = [life for life in found if life.is_home] or found
    found = _with_ages([life for life in found if not _is_of_another_valuation(note, life)] or found)
    ages = Counter(
        age for age, _ in {(life.member.age, (life.member.sex, life.member.when)) for life in found}
    )
    if not ages:
        return []
    # Groups of members can count from different ages. The fullest set stands.
    age = max(ages, key=lambda age: (age is not None, ages[age], age))
    found = [life for life in found if life.member.age == age]
    figures = (
        [text.cite(_AGE.column, float(age), found[0].span, checks=("named with the life expectancies",))]
        if age
        else []
    )
    future = [life for life in found if life.member.when == "future"]
    # Of several later dates, twenty years is the usual one.
    future = [life for life in future if life.member.later == 20] or future
    if (
        len(later := {life.member.later for life in future}) == 1
        and (years := later.pop())
        and _LATER.allows(years)
    ):
        figures.append(
            text.cite(
                _LATER.column, float(years), future[0].span, checks=("named with the life expectancies",)
            )
        )
    lives = [life for life in found if life.member.when == "now"] + future
    for field in fields_of("lives"):
        if own := [life for life in lives if (life.member.sex, life.member.when) == field.of]:
            figures.append(_cited(text, note, choice, field, own, age, lag))
    if len({*ages} - {None}) > 1:
        figures = [replace(one, checks=(*one.checks, OF_SOME_MEMBERS)) for one in figures]
    return _if_in_order(figures)


def _is_of_another_valuation(note: Note, life: _Life) -> bool:
    """Whether it follows words on a shared scheme or a funding valuation, with no accounting rate since."""
    since = max(
        (
            note.headings.rows[rate.index].line
            for rate in note.rates
            if note.headings.rows[rate.index].line < life.span[0]
        ),
        default=0,
    )
    before = " ".join(
        one.text for one in note.statements if max(since, life.span[0] - 25) < one.line < life.span[0]
    )
    return prints("shared_scheme", before) or (not since and says("funding_basis", squash(before)))


def _cited(
    text: Text, note: Note, choice: Choice | None, field: Field, lives: list[_Life], age: int | None, lag: int
) -> Figure:
    first, checks = lives[0], ["among the life expectancies"]
    values = [round(one.years - (age or 0) * (one.years >= _AGES_AT_DEATH[0]), 2) for one in lives]
    checks += ["an age at death, less the age that it counts from"] * (values[0] != first.years)
    sources = [one.source for one in lives if one.source]
    value, spans, doubt = values[0], [first.span], ""
    if not all(map(field.allows, values)):
        doubt = "It is an age at death, and the age that it counts from is not given."
    elif len(set(values)) > 1:
        if (
            choice
            and not choice.doubt
            and sources
            and (shares := weights(note.headings, choice, sources, lag))
        ):
            value, spans = shares.mean(values), [*(one.span for one in lives), *shares.spans]
            checks += [WEIGHTED, shares.working(values)]
        else:
            doubt = "The note gives more than one for the country's schemes, and not the obligation of each."
    return text.cite(
        field.column,
        value,
        *spans,
        checks=tuple(checks),
        doubt=doubt,
        cell=sources[0][1] if sources else None,
    )


def _if_in_order(figures: list[Figure]) -> list[Figure]:
    """No table has men outliving women, or lives shortening, by more than a year: its words were misread."""
    years = {
        FIELDS[one.column].of: float(one.value) for one in figures if FIELDS[one.column].of and not one.doubt
    }
    pairs = [(("male", when), ("female", when)) for when in ("now", "future")]
    pairs += [((sex, "now"), (sex, "future")) for sex in ("male", "female")]
    if all(years[low] <= years[high] + 1 for low, high in pairs if low in years and high in years):
        return figures
    doubt = "The life expectancies are out of order, so their labels may have been misread."
    return [replace(one, doubt=doubt) if FIELDS[one.column].of else one for one in figures]


def _with_ages(found: list[_Life]) -> list[_Life]:
    """Each with its age and time settled. "Aged 45" counts from the age of the pensioners beside it."""
    retired = Counter(
        age for life in found if (age := life.member.age or life.member.aged) and _AGE.allows(age)
    )
    usual = max(retired, key=lambda age: (retired[age], age), default=None)
    has_younger = any(life.member.aged and not _AGE.allows(life.member.aged) for life in found)
    settled = []
    for life in found:
        member = life.member
        own = member.aged if member.aged and _AGE.allows(member.aged) and member.when != "future" else None
        age = member.age or own or usual
        later = (
            member.later if member.later is not None else age - member.aged if age and member.aged else None
        )
        if later == 0 and member.later is None and member.when == "future" and not has_younger:
            later = None
        younger = member.aged is not None and not _AGE.allows(member.aged)
        when = ("future" if later else "now") if later is not None else "future" if younger else member.when
        if (age is None or _AGE.allows(age)) and (later or 0) >= 0:
            settled.append(replace(life, member=Member(member.sex, age, None, later, when)))
    # A figure with no time is today's, unless another is.
    today = {life.member.sex for life in settled if life.member.when == "now"}
    return [
        life
        if life.member.when or life.member.sex in today
        else replace(life, member=replace(life.member, when="now"))
        for life in settled
    ]


def _is_a_life(years: float) -> bool:
    return _YEARS.allows(years) or _AGES_AT_DEATH[0] <= years <= _AGES_AT_DEATH[1]


def _in_tables(note: Note, lag: int, year: int) -> Iterator[_Life]:
    """A title or an earlier label holds for the rows below it, until other words replace it."""
    headings = note.headings
    member: Member | None = None
    heading, last = "", 0
    sentences = [one for one in note.statements if one.prose]
    for index, row in enumerate(headings.rows):
        over = " ".join(words.text for words in row.heading_lines)
        if row.after_prose or (member is None and row.above):
            before = sentences[: bisect_left(sentences, row.first_line, key=lambda one: one.line)][-1:]
            introduction = before[0].text if before and row.after_prose else ""
            said = member_in(introduction, year)
            about = _is_of_lives(introduction + over)
            member, heading, last = Member(said.sex, said.age) if about else None, "", index
        if (sexes_in(row.label) and not unit_in(over)) or any(
            map(_is_of_lives, (row.label, *(one.text for one in row.heading_lines)))
        ):
            member, last = member or Member(), index
        elif index - last > _MOST_ROWS_BETWEEN or (unit_in(over) and not sexes_in(row.label)):
            member = None
        cells = _life_cells(row)
        if not row.is_placed and len(with_ranges(cells)) == len(headings.years_named(index)) < len(cells):
            cells = with_ranges(cells)
        if member is None or not cells:
            continue
        last, label = index, row.label
        if cells[0].value != row.cells[0].value or label.isdigit():
            label += f" aged {label if label.isdigit() else int(row.cells[0].value)}"
        if len(sexes_in(row.label)) > 1 and not cells[0].pair:
            # A row with no label of its own takes the line of headings for one.
            over += f" {row.label}"
        for words in row.heading_lines:
            said = member_in(words.text, year)
            is_across = words.heads_columns or len(sexes_in(words.text)) > 1 or len(ages_in(words.text)) > 2
            member = member.then(Member(age=said.age) if is_across else said)
        heading = over if row.heading_lines and (not heading or headings.years_in(over)) else heading
        member = member.then(member_in(label, year))
        rate = home_cells(headings, index, cells) if not says("not_a_life", row.key) else None
        if rate is None or rate.scope in FOREIGN or (lag and not rate.dated):
            continue
        if not row.is_placed and len(cells) == 1 < len(set(headings.years_named(index))):
            continue  # The text does not show which year's cell is empty.
        across = members_over(cells, heading, year)
        if rate.scope is Scope.UNCLEAR and len(set(across)) < len(cells):
            continue
        if rate.scope is not Scope.HOME and _seems_abroad(note, row.line, rate.scope is Scope.OTHER):
            continue
        own = rate.cells.get(lag, [])
        if not rate.dated and not lag and len(set(across)) == len(cells):
            own = [cell for found in rate.cells.values() for cell in found]
        for cell, column in zip(cells, across, strict=True):
            if any(cell is one for one in own) and (cell.second is None or cell.pair):
                whose = member.then(column)
                sexes = sexes_in(row.label) or sexes_in(heading)
                halves = (
                    zip(sexes, (cell.value, cell.second or 0), strict=False)
                    if cell.pair
                    else [(whose.sex, cell.value)]
                )
                for sex, years in halves:
                    yield _Life(
                        replace(whose, sex=sex), years, row.span, rate.scope is Scope.HOME, (row, cell)
                    )


def _is_of_lives(words: str) -> bool:
    key = squash(words)
    return says("life", key) or says("about_lives", key)


def _seems_abroad(note: Note, line: int, in_a_section_abroad: bool) -> bool:
    """Where no words close by say, lives go with the country's mortality tables or the discount rate above."""
    near = " ".join(one.text for one in note.statements if 0 <= line - one.line < _NEAR_LINES)
    if prints(f"{note.headings.country}_signs", near):
        return False
    above = [
        rate for rate in note.rates if 0 < line - note.headings.rows[rate.index].line < _SAME_BASIS_LINES
    ]
    elsewhere = (*FOREIGN, Scope.OTHER)
    if above and any(rate.scope not in elsewhere for rate in note.rates):
        last = note.headings.rows[above[-1].index].line
        return all(
            rate.scope in elsewhere for rate in above if last - note.headings.rows[rate.index].line < 4
        )
    return in_a_section_abroad


def _life_cells(row: Row) -> tuple[Cell, ...]:
    cells = row.cells
    if not row.is_placed and len(cells) > 1 and 35 <= cells[0].value <= 70 and not cells[0].decimals:
        cells = cells[1:]
    figures = [cell for cell in cells if not cell.nil]
    is_bare = not (
        row.is_placed
        or any(cell.decimals for cell in cells)
        or (ages_in(row.label) or member_in(row.label, 0).age)
    )
    if is_bare and (len(cells) == 1 or abs(cells[0].value - cells[1].value) > _WIDEST_GAP_YEARS):
        return ()  # A page's number and a note's can end a line.
    return (
        cells
        if figures
        and all(
            _is_a_life(cell.value) and "%" not in cell.text and (row.is_placed or not cell.percent)
            for cell in figures
        )
        else ()
    )


def _in_sentences(note: Note, year: int) -> Iterator[_Life]:
    member, since = Member(), 99
    for statement in note.statements:
        key = squash(statement.text)
        since = 0 if says("life", key) or (since < 3 and _STATED.search(statement.text)) else since + 1
        if since > 3:
            member = Member()
            continue
        places = note.headings.places_in(statement.text) - {Scope.HEALTH}
        section = note.headings.section_places(statement.line)
        if not places and _seems_abroad(note, statement.line, section == {Scope.ABROAD}):
            continue
        if says("not_a_life", key) or (places and Scope.HOME not in places):
            continue
        member = yield from _in_sentence(statement, member, year, places == {Scope.HOME})


def _in_sentence(
    statement: Statement, member: Member, year: int, is_home: bool
) -> Generator[_Life, None, Member]:
    """Returns the member last spoken of, whom the next sentence may go on with."""
    words = statement.this_year
    found = [match for match in _STATED.finditer(words) if _is_a_life(float(match["years"]))]
    if not found:
        return member.then(Member(age=member_in(words, year).age))
    sexes = sexes_in(words)
    edges = [0, *(edge for match in found for edge in match.span()), len(words)]
    gaps = [words[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    for place, match in enumerate(found):
        # The words after a figure, as far as the next clause, are its own too.
        before = _NEXT_CLAUSE.split(gaps[place], 1)[-1] if place else gaps[0]
        after = _NEXT_CLAUSE.split(gaps[place + 1], 1)[0]
        member = member.then(member_in(f"{before} , {after}", year))
        sex = sexes[place] if len(sexes) == len(found) else member.sex
        yield _Life(replace(member, sex=sex), float(match["years"]), statement.span, is_home)
    return member
