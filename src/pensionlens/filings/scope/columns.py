"""What each column of a row stands for: which year, whose plans, and in what units."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from pensionlens.filings.layout.grid import Row, Words
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Country
from pensionlens.filings.scope.plans import PLACES, Scope, name_columns, scope_pattern, unnamed_columns
from pensionlens.filings.wording import CURRENCIES, says, squash


@dataclass(frozen=True)
class Column:
    """`lag` is 0 for the report's own year and 1 for the year before. If not `dated`, no heading gave it."""

    lag: int
    scope: Scope
    dated: bool = True


@dataclass(frozen=True)
class Unit:
    currency: str
    scale: float
    line: int = field(default=0, compare=False)


_YEAR = re.compile(
    r"(?<![\d,.])(?:(?P<early>(?<!\d)[1-7] ?Jan(?:uary)? ?)?(?P<year>(?:19|2 ?0) ?\d ?\d)"
    r"(?: ?[/-] ?(?P<to>(?:20)?\d\d)(?!\d))?"
    r"|\d\d?[./]\d\d?[./](?P<short>(?:20)?\d\d)"
    r"|(?:FY ?|\d\d?[ -][A-Z][a-z][a-z][ -])(?P<brief>[0-3]\d)(?! [A-Z][a-z][a-z]))(?![\d,]\d)"
)
_UNIT = re.compile(
    r"(?P<sign>[£$€]|GBP|USD|EUR) ?['`]? ?(?:in |s (?=mil|thou))?"
    r"(?:(?P<k>0 ?0 ?0(?![\d,])|k\b|thousand)|(?P<m>m\b|m(?=[£$€])|mn\b|mil)|(?P<b>bn\b|billion))"
    r"|(?:\bin |\(|nearest |^)(?:(?P<words_k>thousand)|(?P<words_m>millions)|(?P<words_b>billions))"
    r"|(?<!\S)(?P<bare>[£€])(?!\S| ?\d)",
    re.IGNORECASE,
)
_SCALES = {"k": 1e3, "m": 1e6, "b": 1e9}
# How far above a row its table's headings, its section's title and the paragraph about it can be.
_TABLE_ROWS, _SECTION_LINES, _PARAGRAPH_LINES = 45, 220, 30


def years_in(text: str) -> list[int]:
    """The years named, in order. 2019/20 is 2020, and a year that ends in early January is the one before."""
    years = []
    for match in _YEAR.finditer(text):
        year = int((match["to"] or match["year"] or match["short"] or match["brief"]).replace(" ", ""))
        years.append((year if year > 100 else 2000 + year) - bool(match["early"]))
    return [year for year in years if 1990 <= year < 2050]


def usual_unit(text: Text) -> Unit | None:
    """The unit that nearly all of the report's tables are in, or that it says they are in."""
    counts = Counter(
        unit_in(text.lines[line][:200], line)
        for line in text.lines_with(
            "£m", "$m", "€m", "£000", "$000", "€000", "inmillions", "inthousands", "nearestthousand"
        )[:400]
    )
    scales = Counter(unit.scale for unit in counts.elements() if unit)
    return next(
        (unit for unit, _ in counts.most_common() if unit and scales[unit.scale] >= 0.85 * scales.total()),
        None,
    )


def unit_in(text: str, line: int = 0) -> Unit | None:
    match = _UNIT.search(text)
    if match is None or match.lastgroup is None:
        return None
    sign = match["sign"] or match["bare"] or ""
    return Unit(
        CURRENCIES.get(sign, sign.upper()), 1.0 if match["bare"] else _SCALES[match.lastgroup[-1]], line
    )


class Headings:
    """Names the columns of a passage's rows."""

    def __init__(
        self, rows: list[Row], country: Country, year_end: date | None, with_region: bool = False
    ) -> None:
        self.rows, self.country = rows, country
        self._pattern = scope_pattern(country, with_region)
        self._scopes: dict[str, list[Scope]] = {}
        year = year_end.year if year_end else None
        self._years = [_years_over(row, year) for row in rows]
        latest = Counter(max(years) for years in self._years if len(set(years)) > 1)
        # A year that ends early in the calendar is often called by the year before.
        early = year_end is not None and year_end.month <= 3
        named = [found for found, _ in latest.most_common() if year is None or 0 <= year - found <= early]
        self.latest = named[0] if named else year or 0
        self._earliest_name = year - 1 if year and year_end and year_end.month <= 2 else self.latest

    def scopes_in(self, text: str) -> list[Scope]:
        if text not in self._scopes:
            self._scopes[text] = [Scope(match.lastgroup) for match in self._pattern.finditer(text)]
        return self._scopes[text]

    def places_in(self, text: str) -> set[Scope]:
        return {scope for scope in self.scopes_in(text) if scope in PLACES}

    def table_of(self, index: int) -> Iterator[int]:
        """The row and those above it, up to the sentence that introduces their table."""
        for earlier in range(index, max(index - _TABLE_ROWS, -1), -1):
            yield earlier
            if self.rows[earlier].after_prose:
                return

    def header(self, index: int) -> int:
        """The nearest row at or above this one that has years over it, or else the table's first."""
        table = list(self.table_of(index))
        return next((earlier for earlier in table if self._years[earlier]), table[-1])

    def introduction(self, index: int, lines: int = 4) -> str:
        """The words just before the row's table, and those within it down to the row."""
        header = self.header(index)
        above = self.rows[header].above
        start = max(len(above) - len(_heading_lines(self.rows[header])) - lines, 0)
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
        self, index: int, width: int, totals: Sequence[int] = (), year_before: int | None = None
    ) -> list[Column] | None:
        """A name for each of the row's columns.

        `totals` are the columns that sum those before them, and `year_before` closes where the first opens.
        """
        lags, dated = self._lags(index, width, totals)
        if lags is None:
            return None
        if year_before is not None and lags[year_before] == lags[0]:
            lags = [lags[0] + (place // year_before) % 2 for place in range(width)]
        scopes = self._column_scopes(index, lags, totals)
        return [Column(lag, scope, dated) for lag, scope in zip(lags, scopes, strict=True)]

    def _lags(self, index: int, width: int, totals: Sequence[int]) -> tuple[list[int] | None, bool]:
        years, own = self.years_named(index), years_in(self.rows[index].label)
        if len(own) == 1 and (len(set(years)) < 2 or width == 1):
            years = own
        if not years:
            years = self._years_in_introduction(index)
        named = self.names_over(index)
        if not years or (len(years) == 1 < width and not named and not totals and years[0] >= self.latest):
            return _spread([0, 1][:width], width, totals) if named or totals else list(range(width)), False
        distinct = sorted(set(years), reverse=True)
        if len(distinct) > 1 and distinct[0] >= min(self.latest, self._earliest_name):
            distinct = [year for year in distinct if year <= self.latest + 1]
            lags = [distinct.index(year) for year in years if year in distinct]
        else:
            lags = [max(self.latest - year, 0) for year in years]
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
        spread = _spread(lags, width, totals)
        return (spread, True) if spread or named or totals or lags[:1] != [0] else (list(range(width)), False)

    def names_over(self, index: int) -> list[Scope]:
        """The words over a row's table that could name its columns."""
        lines = (
            words.text
            for earlier in reversed(list(self.table_of(index)))
            for words in _heading_lines(self.rows[earlier])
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
        if lags.count(min(lags)) == 1:
            return [Scope.UNSTATED] * len(lags)
        seen: list[Scope] = []
        for earlier in self.table_of(index):
            lines = [self.scopes_in(words.text) for words in _heading_lines(self.rows[earlier])]
            whole = self.scopes_in(" ".join(words.text for words in _heading_lines(self.rows[earlier])))
            if scopes := name_columns(lines, whole, lags, totals):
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
        for row in reversed(self.rows[max(index - _SECTION_LINES, 0) : index + 1]):
            for words in reversed(row.above):
                distance = self.rows[index].line - words.line
                if distance > _SECTION_LINES:
                    return set(), False
                if distance < _PARAGRAPH_LINES and self._is_about_schemes_abroad(words, row):
                    return {Scope.ABROAD}, False
                if (titled := self._section_title(words, row)) is not None:
                    return titled, False
        return set(), False

    def _table_title(self, index: int) -> set[Scope] | None:
        """The places in the nearest title within a row's table, none for "Group", or None if no title has any."""
        for earlier in self.table_of(index):
            lines = (words.text for words in _heading_lines(self.rows[earlier]))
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
            if found := self.places_in(" ".join(titles)):
                return found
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
        if words.prose or len(text) > 70 or re.search(r"\d\d|%", text[6:]) or says("asset_class", key):
            return None
        if not text.lstrip("(ivxabcdefgh").startswith((")", ".")) and text[0].islower():
            return None
        if words in _heading_lines(row)[1:] or (words in _heading_lines(row) and len(row.cells) > 2):
            return None
        if says("parent_title", key):
            return {Scope.PARENT}
        found = self.places_in(text)
        if found and (
            Scope.SCHEME in self.scopes_in(text) or (len(key) < 22 and words not in _heading_lines(row))
        ):
            return found
        return set() if _SCHEME_NAME.search(text) or says("all_schemes", key) else None


_NAMED_FOR_A_YEAR = re.compile(
    r"^(?:The )?\d{4} (?:Plan|Scheme|[Ss]ection)$|\b(?:[Pp]re|[Pp]ost)[ -](?:\d\d? )?(?:April )?\d{4}"
)
_OLDEST_COLUMN_YEARS = 6
_SENTENCE_END = re.compile(r"(?<=[a-z\d)%]{2})\. ?(?=[A-Z])")
_SCHEME_NAME = re.compile(r"[A-Z]\w{1,20} [A-Z]\w{1,20} (?:Scheme|Plan|Fund)$")


def last_sentence(text: str) -> str:
    return _SENTENCE_END.split(text)[-1]


def _heading_lines(row: Row) -> tuple[Words, ...]:
    """The lines above a row since the last sentence."""
    start = max((place + 1 for place, words in enumerate(row.above) if words.prose), default=0)
    return row.above[max(start, len(row.above) - 70) :]


def _spread(lags: list[int], width: int, totals: Sequence[int]) -> list[int] | None:
    """The years of a heading laid over a row's columns."""
    if len(lags) == width:
        return lags
    runs = [lag for lag, _ in groupby(lags)]
    if len(runs) == 1:
        return runs * width
    if len(runs) == width:
        return runs
    if len(runs) > width:
        # A title can repeat a year; and the last columns of a row can be empty.
        distinct = list(dict.fromkeys(runs))
        return (
            distinct
            if len(distinct) == width
            else runs[:width]
            if runs[: len(distinct)] == distinct
            else None
        )
    if len(set(runs)) < len(runs):
        return None
    if totals and totals[0] + len(runs) == width:
        return runs[:1] * totals[0] + runs
    return (
        [lag for lag in runs for _ in range(width // len(runs))] if runs and width % len(runs) == 0 else None
    )


def _years_over(row: Row, year: int | None) -> list[int]:
    """The years that head a row's columns, without those that a title or a scheme's name happens to have."""

    def named(text: str) -> list[int]:
        found = [] if _NAMED_FOR_A_YEAR.search(text) else years_in(text)
        return [one for one in found if year is None or -1 <= year - one <= _OLDEST_COLUMN_YEARS]

    heading = re.sub(r"(Jan(?:uary)?)\n", r"\1 ", "\n".join(words.text for words in _heading_lines(row)))
    lines = [years for line in heading.split("\n") if (years := named(line))]
    if not lines:
        # A table's caption can be printed between its years and its units.
        before = [words.text for words in row.above[-4:] if not words.prose and len(words.text) < 60]
        lines = [years for text in before if len(years := named(text)) > 1]
    years = [one for line in lines for one in line]
    longest = max(reversed(lines), key=len, default=[])
    if len(set(longest)) > 1 and len(row.cells) % len(longest) == 0 and len(years) != len(row.cells):
        return longest
    from_latest = years[years.index(max(years)) :] if years else []
    return (
        from_latest
        if len(set(from_latest)) > 1 and len(lines[0]) == 1 and len(years) != len(row.cells)
        else years
    )
