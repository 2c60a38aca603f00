"""Where a figure was read."""

import math
import re
from dataclasses import dataclass

import pandas as pd

from pensionlens.domain.columns import COLUMNS
from pensionlens.filings.panel.corrections import CORRECTED
from pensionlens.filings.records import OF_SOME_MEMBERS, OF_THE_GROUP, SCANNED, WEIGHTED

_TAGS = re.compile(r"\[[\w-]+:\w+[^\]]*\]?")  # An inline XBRL fact's names, which the report does not print.
_WORD_CHARACTERS = 12  # How far a cut may move to fall between words.


@dataclass(frozen=True)
class Source:
    report: str
    page: int | None
    line: int | None
    quote: str
    value: str
    checks: str

    @property
    def place(self) -> str:
        """A page is counted from the file's first, which may not be the number printed on it."""
        return f"file page {self.page}" if self.page else f"line {self.line:,}" if self.line else ""

    @property
    def weighted(self) -> bool:
        return WEIGHTED in self.checks

    @property
    def scanned(self) -> bool:
        return SCANNED in self.checks

    @property
    def of_some_members(self) -> bool:
        return OF_SOME_MEMBERS in self.checks

    @property
    def of_the_group(self) -> bool:
        return OF_THE_GROUP in self.checks

    @property
    def corrected(self) -> bool:
        return CORRECTED in self.checks.split("; ")

    def gives(self, name: str, row: pd.Series) -> bool:
        """Whether the row still holds the figure that was read: a study's file can be edited, or scaled."""
        if name not in COLUMNS or COLUMNS[name].kind in ("text", "date"):
            return True
        used = row.get(COLUMNS[name].stored, math.nan)
        return math.isclose(abs(pd.to_numeric(self.value, errors="coerce")), abs(used))

    def excerpt(self, characters: int) -> str:
        """So much of the quotation, around the figure itself where that can be found."""
        quote = " ".join(_TAGS.sub("", self.quote).split())
        if len(quote) <= characters:
            return quote
        figure = re.search(rf"(?<![\d.]){re.escape(self.value)}(?:\.?0+)?(?!\.?\d)", quote)
        end = min(max(figure.end() + characters // 4 if figure else 0, characters), len(quote))
        start = end - characters
        if start:
            start = max(start, quote.find(" ", start, start + _WORD_CHARACTERS) + 1)
        if end < len(quote) and (gap := quote.rfind(" ", end - _WORD_CHARACTERS, end + 1)) > 0:
            end = gap
        return f"{'… ' if start else ''}{quote[start:end]}{' …' if end < len(quote) else ''}"


def sources_of(citations: pd.DataFrame, scheme_id: str, year_end: pd.Timestamp) -> dict[str, Source]:
    """By input column, from an extraction's or a run's citations."""
    own = (citations["scheme_id"] == scheme_id) & (pd.to_datetime(citations["year_end"]) == year_end)
    return {
        cited.column: Source(
            cited.report, _whole(cited.page), _whole(cited.line), cited.quote, str(cited.value), cited.checks
        )
        for cited in citations[own].itertuples()
    }


def _whole(cell: object) -> int | None:
    number = pd.to_numeric(cell, errors="coerce")
    return None if pd.isna(number) else int(number)
