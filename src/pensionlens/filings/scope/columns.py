"""What each column of a row stands for: which year, whose plans, and in what units."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.layout.grid import Row, Words
from pensionlens.filings.scope.bare_headings import name_columns, unnamed_columns
from pensionlens.filings.scope.plans import FOREIGN, PLACES, Plans, Scope
from pensionlens.filings.scope.units import Unit, unit_in
from pensionlens.filings.scope.years import column_years, months_in, spread, years_in, years_over
from pensionlens.filings.wording import says, squash

_Name = TypeVar("_Name")


@dataclass(frozen=True)
class Column:
    """`lag` is 0 for the report's own year and 1 for the year before. If not `dated`, no heading gave it."""

    lag: int
    scope: Scope
    dated: bool = True


# A column of changes, or of forecasts, is no year's.
_NO_YEAR = 99
# How far above a row its table's headings, its section's title and the paragraph about it can be.
_TABLE_ROWS, _SECTION_LINES, _PARAGRAPH_LINES, _INTRODUCTION_LINES = 45, 220, 30, 4


class Headings:
    """Names the columns of a passage's rows."""

    def __init__(self, rows: list[Row], plans: Plans, year_end: date | None) -> None:
        self.rows, self.plans, self.year_end = rows, plans, year_end
        self.country, self.scopes_in, self.places_in = plans.country, plans.scopes_in, plans.places_in
        self._titles: dict[Words, set[Scope] | None] = {}
        self._year = year = year_end.year if year_end else None
        self._years = [years_over(row, year) for row in rows]
        latest = Counter(max(years) for years in self._years if len(set(years)) > 1)
        # A year that ends early in the calendar is often called by the year before.
        early = year_end is not None and year_end.month <= 3
        if early and not latest:
            latest = Counter(sorted({one for years in self._years for one in years}, reverse=True))
        named = [found for found, _ in latest.most_common() if year is None or 0 <= year - found <= early]
        self.latest = named[0] if named else year or 0
        self._earliest_name = year - 1 if year and year_end and year_end.month <= 2 else self.latest

    def table_of(self, index: int) -> Iterator[int]:
        """The row and those above it, up to the sentence that introduces their table."""
        for earlier in range(index, max(index - _TABLE_ROWS, -1), -1):
            yield earlier
            if self.rows[earlier].after_prose:
                return

    def table_start(self, index: int) -> int:
        return min(self.table_of(index))

    def header(self, index: int) -> int:
        """The nearest row at or above this one that has years over it, or else the table's first."""
        table = list(self.table_of(index))
        return next((earlier for earlier in table if self._years[earlier]), table[-1])

    def introduction(self, index: int, lines: int = 4) -> str:
        """The words just before the row's table, and those within it down to the row."""
        header = self.header(index)
        above = self.rows[header].above
        start = max(len(above) - len(self.rows[header].heading_lines) - lines, 0)
        within = (words for row in self.rows[header + 1 : index + 1] for words in row.above)
        return " ".join(words.text for words in (*above[start:], *within))

    def unit(self, index: int) -> Unit | None:
        for earlier in range(index, max(index - 2 * _TABLE_ROWS, -1), -1):
            row = self.rows[earlier]
            for text, line in (
                (row.label, row.line),
                *((words.text, words.line) for words in reversed(row.above)),
            ):
                if unit := unit_in(text, line):
                    return unit
        return None

    def years_named(self, index: int) -> list[int]:
        return self._years[self.header(index)]

    def columns(
        self, index: int, cells: Sequence[Cell], totals: Sequence[int] = (), year_before: int | None = None
    ) -> list[Column] | None:
        """A name for each of these cells of the row: from its own headings, or in bare text, from their order.

        `totals` are the columns that sum those before them, and `year_before` closes where the first opens.
        """
        width, placed = len(cells), self._placed_lags(index, cells)
        lags, dated = placed or self._lags(index, width, totals)
        if lags is None:
            return None
        if year_before is not None and lags[year_before] == lags[0]:
            lags = [lags[0] + (place // year_before) % 2 for place in range(width)]
        if lags.count(min(lags)) == 1:
            scopes = [Scope.UNSTATED] * width
        elif self._has_own_headings(index, cells):
            scopes = [self.plans.scope_of(cell.heading or ()) for cell in cells]
            for place in totals:
                is_of_all = scopes[place] is Scope.SCHEME or scopes[place - 1] in FOREIGN
                scopes[place] = Scope.TOTAL if is_of_all else scopes[place]
        else:
            scopes = self._column_scopes(index, lags, totals)
            if lags == [0, 1] * 2 and scopes == scopes[:2] * 2 and {*scopes} == {Scope.HOME, Scope.ABROAD}:
                # Countries and years cannot both alternate. It is the years that span.
                lags = sorted(lags)
        return [Column(lag, scope, dated) for lag, scope in zip(lags, scopes, strict=True)]

    def _has_own_headings(self, index: int, cells: Sequence[Cell]) -> bool:
        """Whether the cells' headings tell them apart, and have every country that the table's headings name."""
        if not all(cell.heading for cell in cells) or len({cell.heading for cell in cells}) == 1:
            return False
        own = self.places_in(" ".join(" ".join(cell.heading or ()) for cell in self.rows[index].cells))
        across = (
            self.places_in(words.text) for words in self.rows[self.header(index)].above if words.heads_columns
        )
        return all(len(named) < 2 or named <= own for named in across)

    def _placed_lags(self, index: int, cells: Sequence[Cell]) -> tuple[list[int], bool] | None:
        if not all(cell.heading for cell in cells):
            return None
        headings = [" ".join(cell.heading or ()) for cell in cells]
        years = [self.years_in(heading)[-1:] for heading in headings]
        own = self.years_in(self.rows[index].label)
        if not any(years) or (len(own) == 1 and all(one == years[0] for one in years)):
            if len(set(headings)) == 1 < len(cells) or len(set(self.years_named(index))) > 1 > len(own):
                return None
            year = own[-1:] or self.years_named(index)[-1:] or self._years_in_introduction(index)
            return (self.lags_of(year) or [0]) * len(cells), bool(year)
        undated = [heading for heading, year in zip(headings, years, strict=True) if not year]
        if not all(says("difference", squash(heading)) for heading in undated):
            return None
        lags = iter(self.lags_of([year for found in years for year in found], " ".join(headings)))
        return [next(lags) if year else _NO_YEAR for year in years], True

    def years_in(self, heading: str) -> list[int]:
        return column_years(heading, self._year)

    def lags_of(self, years: list[int], heading: str = "") -> list[int]:
        """How many years back each of a heading's years is."""
        distinct = sorted(set(years), reverse=True)
        if len(distinct) > 1 and distinct[0] >= min(self.latest, self._earliest_name):
            distinct = [year for year in distinct if year <= (self._year or self.latest + 1)]
            return [distinct.index(year) if year in distinct else _NO_YEAR for year in years]
        months = months_in(heading)
        if (
            self.year_end
            and len(months) == len(years)
            and len({*months}) == 2
            and self.year_end.month in months
        ):
            # Two year-ends can fall in one calendar year.
            return [int(month != self.year_end.month) for month in months]
        return [max(self.latest - year, 0) for year in years]

    def _lags(self, index: int, width: int, totals: Sequence[int]) -> tuple[list[int] | None, bool]:
        years, own = self.years_named(index), years_in(self.rows[index].label)
        if len(own) == 1 and (len(set(years)) < 2 or width == 1):
            years = own
        if not years:
            years = self._years_in_introduction(index)
        named = self.names_over(index)
        if not years or (len(years) == 1 < width and not named and not totals and years[0] >= self.latest):
            return spread([0, 1][:width], width, totals) if named or totals else list(range(width)), False
        over = " ".join(words.text for words in self.rows[self.header(index)].heading_lines)
        lags = [lag for lag in self.lags_of(years, over) if lag != _NO_YEAR]
        if lags and lags[0] > min(lags) and not self._years_share_a_line(index):
            # "Restated" lifts last year's heading a line above this year's.
            if "restate" not in squash(self.introduction(index, 0)) and len(lags) != width:
                return None, False
            if "restate" in squash(self.introduction(index, 0)):
                lags = sorted(lags)
        countries = [scope for scope in named if scope in PLACES]
        starts = [place for place, scope in enumerate(countries) if scope is Scope.HOME]
        if len(countries) == width and len(starts) == len(lags) and starts[:1] == [0]:
            # Each year begins with the country's column, and the years may have different columns after it.
            return [lags[bisect_right(starts, place) - 1] for place in range(width)], True
        laid = spread(lags, width, totals)
        return (laid, True) if laid or named or totals or lags[:1] != [0] else (list(range(width)), False)

    def names_over(self, index: int) -> list[Scope]:
        """The words over a row's table that could name its columns."""
        lines = (
            words.text
            for earlier in reversed(list(self.table_of(index)))
            for words in self.rows[earlier].heading_lines
        )
        named = self.scopes_in(
            " ".join(text for text in lines if not says("asset_class", squash(text)))[-600:]
        )
        return named if len(named) > 1 else []

    def _years_share_a_line(self, index: int) -> bool:
        named = self.years_named(index)
        return any(years_in(words.text) == named for words in self.rows[self.header(index)].above[-20:])

    def _years_in_introduction(self, index: int) -> list[int]:
        years = years_in(last_sentence(self.introduction(index, 2)))
        return years if len(years) == 1 else []

    def _column_scopes(self, index: int, lags: list[int], totals: Sequence[int]) -> list[Scope]:
        seen: list[Scope] = []
        for earlier in self.table_of(index):
            lines = [self.scopes_in(words.text) for words in self.rows[earlier].heading_lines]
            whole = self.scopes_in(" ".join(words.text for words in self.rows[earlier].heading_lines))
            of_which = any("ofwhich" in squash(words.text) for words in self.rows[earlier].heading_lines[-8:])
            if scopes := name_columns(lines, whole, lags, totals, of_which):
                return scopes
            seen += whole
            if self._years[earlier] and any(scope in PLACES for scope in seen):
                break
        return unnamed_columns(seen, lags, totals)

    def context(self, index: int) -> tuple[set[Scope], bool]:
        """The places that the words over a row speak of, and whether those words are close to it."""
        if found := self.places_in(self.rows[index].label):
            return found, True
        if (titled := self._table_title(index)) is not None:
            return titled, bool(titled)
        if found := self.places_in(last_sentence(self.introduction(index, 3))):
            return found, True
        return self.section_places(self.rows[index].line), False

    def is_of_a_medical_plan(self, index: int) -> bool:
        """Whether the nearest words that name a kind of plan, in the row's table or just over it, name only that."""
        table = [self.rows[earlier] for earlier in self.table_of(index)]
        within = (words for row in table for words in reversed(row.heading_lines) if not words.heads_columns)
        over = [words for words in table[-1].above if words not in table[-1].heading_lines][
            -_INTRODUCTION_LINES:
        ]
        # A British note's paragraph on medical plans often comes just before a table of its pensions.
        over = [words for words in over if self.country == "US" or not words.prose]
        for text in (table[0].label, *(words.text for words in (*within, *reversed(over)))):
            if says("pensions_too", squash(text)):
                return False
            if Scope.HEALTH in self.scopes_in(text):
                return True
        return False

    def section_places(self, line: int) -> set[Scope]:
        """The places that the title or the paragraph above a line speaks of."""
        index = bisect_right(self.rows, line - 1, key=lambda row: row.line)
        for row in reversed(self.rows[max(index - _SECTION_LINES, 0) : index + 1]):
            for words in reversed([words for words in row.above if words.line <= line]):
                if line - words.line > _SECTION_LINES:
                    return set()
                if line - words.line < _PARAGRAPH_LINES and self._is_about_schemes_abroad(words, row):
                    return {Scope.ABROAD}
                if words not in self._titles:
                    self._titles[words] = self._section_title(words, row)
                if (titled := self._titles[words]) is not None:
                    return titled
        return set()

    def _table_title(self, index: int) -> set[Scope] | None:
        """The places in the nearest title within a row's table, none for "Group", or None if no title has any."""
        ruled_out: set[Scope] = set()
        for earlier in self.table_of(index):
            lines = (words.text for words in self.rows[earlier].heading_lines)
            titles = [
                text for text in lines if not says("asset_class", squash(text)) and not text[0].islower()
            ]
            if not self._years[earlier] and says("asset_class", self.rows[earlier].key):
                # "Overseas" over equities is where they are listed.
                titles = [
                    title
                    for title in titles
                    if Scope.SCHEME in self.scopes_in(title) or not self.places_in(title) - {Scope.HOME}
                ]
            if found := self.places_in(" ".join(titles)) - ruled_out:
                return found
            if titles and says("pensions_title", squash(titles[-1])):
                ruled_out = {Scope.HEALTH}
            if any(says("parent_title", squash(title)) for title in titles):
                return {Scope.PARENT}
            if titles and squash(titles[-1]) == "group":
                return set()
            if self._years[earlier] and unit_in(" ".join(titles)):
                break
        return None

    def _is_about_schemes_abroad(self, words: Words, row: Row) -> bool:
        if not words.prose or self.places_in(words.text) != {Scope.ABROAD}:
            return False
        around = " ".join(near.text for near in row.above if abs(near.line - words.line) < 4)
        return Scope.SCHEME in self.scopes_in(words.text) and Scope.HOME not in self.places_in(around)

    def _section_title(self, words: Words, row: Row) -> set[Scope] | None:
        """The places in a title such as "Overseas schemes", none in a scheme's own name, or None if it is no title."""
        text, key = words.text, squash(words.text)
        if (
            words.prose
            or words.heads_columns
            or len(text) > 70
            or re.search(r"\d\d|%", text[6:])
            or says("asset_class", key)
        ):
            return None
        if not text.lstrip("(ivxabcdefgh").startswith((")", ".")) and text[0].islower():
            return None
        if words in row.heading_lines[1:] or (words in row.heading_lines and len(row.cells) > 2):
            return None
        if says("parent_title", key):
            return {Scope.PARENT}
        found = self.places_in(text)
        if found and (
            Scope.SCHEME in self.scopes_in(text) or (len(key) < 22 and words not in row.heading_lines)
        ):
            return found
        return set() if _SCHEME_NAME.search(text) or says("all_schemes", key) else None


_SENTENCE_END = re.compile(r"(?<=[a-z\d)%]{2})\. ?(?=[A-Z])")
_SCHEME_NAME = re.compile(r"[A-Z]\w{1,20} [A-Z]\w{1,20} (?:Scheme|Plan|Fund)$")


def last_sentence(text: str) -> str:
    return _SENTENCE_END.split(text)[-1]


def names_over_columns(
    cells: Sequence[Cell], bare_heading: str, names_in: Callable[[str], list[_Name]]
) -> list[_Name | None] | None:
    """Which of a family of words, such as the sexes, heads each cell; or None if that cannot be told.

    In bare text only their order is known. A line with one for each column stands, and words that are fewer than the
    columns span them equally.
    """
    if all(cell.heading for cell in cells):
        return [next(reversed(names_in(" ".join(cell.heading or ()))), None) for cell in cells]
    lines = [found for line in bare_heading.split("\n") if len(found := names_in(line)) == len(cells) > 1]
    names: list[_Name | None] = [*(lines[-1] if lines else names_in(bare_heading.replace("\n", " ")))] or [
        None
    ]
    names = names[:1] if len(set(names)) == 1 else names
    if len(names) >= len(cells):
        return names[-len(cells) :]
    # A title can repeat one of them.
    names = names[1:] if len(cells) % len(names) and names[0] in names[1:] else names
    each, spare = divmod(len(cells), len(names))
    return None if spare else [name for name in names for _ in range(each)]
