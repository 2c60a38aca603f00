"""The years that headings name."""

import re
from collections.abc import Sequence
from itertools import groupby

from pensionlens.filings.layout.grid import Row
from pensionlens.filings.wording import MONTH, MONTHS

_YEAR = re.compile(
    r"(?<![\d,.])(?:(?P<early>(?<!\d)0?[1-7](?:st|nd|rd|th)? ?Jan(?:uary)?\.? ?|Jan(?:uary)?\.? 0?[1-7],? ?)?"
    r"(?P<year>(?:19|2 ?0) ?\d ?\d)(?: ?[/-] ?(?P<to>(?:20)?\d\d)(?!\d))?"
    r"|(?P<new_year>0?1[./]0?[1-7][./]|0?[1-7][./]0?1[./])(?P<short_early>(?:20)?\d\d)"
    r"|\d\d?[./]\d\d?[./](?P<short>(?:20)?\d\d)"
    r"|(?:FY ?|\d\d?[ -][A-Z][a-z][a-z][ -])(?P<brief>[0-3]\d)(?! [A-Z][a-z][a-z]))(?![\d,]\d)"
)
_DAY_THEN_YEAR = re.compile(r"(?<=[a-z.] \d\d,)(?=20\d\d)")
_MONTH = re.compile(rf"\b(?:{MONTH})(?![a-z])", re.IGNORECASE)
_NAMED_FOR_A_YEAR = re.compile(
    r"^(?:The )?\d{4} (?:Plan|Scheme|[Ss]ection)$|\b(?:[Pp]re|[Pp]ost)[ -](?:\d\d? )?(?:April )?\d{4}"
)
_OLDEST_COLUMN_YEARS = 6


def years_in(text: str) -> list[int]:
    """The years named, in order. 2019/20 is 2020, and a year that ends in early January is the one before."""
    years = []
    for match in _YEAR.finditer(_DAY_THEN_YEAR.sub(" ", text)):
        digits = match["to"] or match["year"] or match["short"] or match["short_early"] or match["brief"]
        year = int(digits.replace(" ", ""))
        years.append((year if year > 100 else 2000 + year) - bool(match["early"] or match["new_year"]))
    return [year for year in years if 1990 <= year < 2050]


def months_in(text: str) -> list[int]:
    return [[name[:3] for name in MONTHS].index(month[:3].lower()) + 1 for month in _MONTH.findall(text)]


def column_years(text: str, year: int | None) -> list[int]:
    """Those that can head a column of a report for `year`: not a scheme's name, nor a year long past."""
    found = [] if _NAMED_FOR_A_YEAR.search(text) else years_in(text)
    return [one for one in found if year is None or -1 <= year - one <= _OLDEST_COLUMN_YEARS]


def spread(lags: list[int], width: int, totals: Sequence[int]) -> list[int] | None:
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


def years_over(row: Row, year: int | None) -> list[int]:
    """The years that head a row's columns, without those that a title or a scheme's name happens to have."""
    heading = re.sub(
        r"(Jan(?:uary)?(?: \d,)?)\n(?!.{0,6}\d{4}.{1,20}\d{4})",
        r"\1 ",
        "\n".join(words.text for words in row.heading_lines),
    )
    lines = [years for line in heading.split("\n") if (years := column_years(line, year))]
    if not lines:
        # A table's caption can be printed between its years and its units.
        before = [words.text for words in row.above[-4:] if not words.prose and len(words.text) < 60]
        lines = [years for text in before if len(years := column_years(text, year)) > 1]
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
