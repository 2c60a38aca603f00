"""Whose plans each column of a table holds, from the words that head it."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cache

from pensionlens.filings.records import Country
from pensionlens.filings.wording import WORDING, whole_words


class Scope(Enum):
    """Whose plans. `SCHEME` is a pension scheme of no stated country; `UNCLEAR` has headings that do not fit."""

    HOME = "home"
    ABROAD = "abroad"
    HEALTH = "health"
    TOTAL = "total"
    GROUP = "group"
    PARENT = "parent"
    OTHER = "other"
    UNFUNDED = "unfunded"
    SCHEME = "scheme"
    UNSTATED = "unstated"
    UNCLEAR = "unclear"


PLACES = (Scope.HOME, Scope.ABROAD, Scope.HEALTH)
FOREIGN = (Scope.ABROAD, Scope.HEALTH)
_DEFINITE = {*PLACES, Scope.TOTAL}
_VAGUE = {Scope.OTHER, Scope.GROUP, Scope.PARENT, Scope.UNFUNDED}


@cache
def scope_pattern(country: Country) -> re.Pattern[str]:
    places = WORDING["places"]
    home = places[country] + (places["domestic"] if country == "US" else [])
    abroad = places["abroad"] + places["US" if country == "GB" else "GB"]
    words = {"abroad": abroad, "home": home} | WORDING["headings"]
    groups = "|".join(f"(?P<{scope}>{whole_words(listed)})" for scope, listed in words.items())
    return re.compile(rf"(?<![A-Za-z])(?=[A-Za-z])(?:{groups})(?![A-Za-z$])")


def name_columns(
    lines: list[list[Scope]], whole: list[Scope], lags: list[int], totals: Sequence[int]
) -> list[Scope] | None:
    """A name for each column from a heading's words, by line and as a whole, if some reading of them fits."""
    if _is_scrambled(lines):
        return None
    places = {scope for scope in whole if scope in (Scope.HOME, Scope.ABROAD)}
    for names in _readings(lines, whole):
        if places <= {*names} and (scopes := _fit(_spanning_last(names), lags, totals)):
            return scopes
    return None


def unnamed_columns(seen: list[Scope], lags: list[int], totals: Sequence[int]) -> list[Scope]:
    """What can be said of columns whose headings do not match them one for one."""
    places = [scope for scope in seen if scope in PLACES]
    countries = [scope for scope in places if scope is not Scope.HEALTH]
    years = len(set(lags))
    first, rest = Scope.UNCLEAR, Scope.UNCLEAR
    if not places:
        first = rest = Scope.SCHEME
    elif not countries:
        first, rest = (Scope.SCHEME, Scope.OTHER) if Scope.SCHEME in seen else (Scope.HEALTH, Scope.HEALTH)
    elif Scope.ABROAD not in places and Scope.HEALTH not in places and Scope.OTHER not in seen:
        first = rest = Scope.HOME
    elif (
        countries[0] is Scope.HOME
        and countries.count(Scope.HOME) in (1, years)
        and Scope.ABROAD in countries[1:2]
    ):
        first, rest = Scope.HOME, Scope.OTHER
    return [
        Scope.TOTAL if place in totals else first if lags.index(lag) == place else rest
        for place, lag in enumerate(lags)
    ]


def _is_scrambled(lines: list[list[Scope]]) -> bool:
    """Headings that wrap, read across line by line, name the countries out of order."""
    countries = [found for line in lines if (found := [s for s in line if s in (Scope.HOME, Scope.ABROAD)])]
    wide = any(
        len([scope for scope in line if scope is not Scope.SCHEME]) > 1 and set(line) & set(PLACES)
        for line in lines
    )
    mixed = any(Scope.HOME in line for line in countries[1:]) and Scope.HOME not in countries[0]
    return wide and mixed


def _readings(lines: list[list[Scope]], whole: list[Scope]) -> Iterator[list[Scope]]:
    """The ways to read a heading as a list of column names, surest first. A title may lead it."""
    for kept in (_DEFINITE, _DEFINITE | _VAGUE, set(Scope)):
        yield _names(whole, kept)
        for start in range(1, min(len(lines), 6)):
            yield _names([scope for line in lines[start:] for scope in line], kept)
        for line in reversed(lines):
            yield _names(line, kept)


def _names(scopes: list[Scope], kept: set[Scope]) -> list[Scope]:
    """One name a column: "UK pension scheme" is one, and so is "Other overseas"."""
    names: list[Scope] = []
    previous = None
    for scope in scopes:
        qualifies = scope is Scope.SCHEME and previous is not None
        if previous is Scope.OTHER and scope in FOREIGN and names[-1:] == [Scope.OTHER]:
            names[-1] = scope
        elif scope in kept and not qualifies and not (scope is previous is Scope.HEALTH):
            names.append(scope)
        previous = scope
    return names


def _spanning_last(names: list[Scope]) -> list[Scope]:
    """A heading on a line of its own is read first, though its column comes after the countries'."""
    start = 0
    while start < len(names) and names[start] in (Scope.HEALTH, Scope.UNFUNDED, Scope.OTHER, Scope.TOTAL):
        start += 1
    if Scope.HOME not in names[start:] and Scope.SCHEME not in names[start:]:
        return names
    end = len(names) - (names[-1] is Scope.TOTAL)
    return names[start:end] + names[:start] + names[end:]


def _fit(names: list[Scope], lags: list[int], totals: Sequence[int]) -> list[Scope] | None:
    """The names laid over the columns. Where arithmetic shows the totals, their names need not be in place."""
    scopes = _lay(names, lags)
    if (
        scopes
        and not (totals and scopes[0] is Scope.TOTAL)
        and all(_can_be_total(scopes, place) for place in totals)
    ):
        return scopes
    rest = [lag for place, lag in enumerate(lags) if place not in totals]
    parts = (
        _lay([name for name in names if name is not Scope.TOTAL], rest) if totals and len(rest) > 1 else None
    )
    if parts is None:
        return None
    remaining = iter(parts)
    return [Scope.TOTAL if place in totals else next(remaining) for place in range(len(lags))]


def _can_be_total(scopes: list[Scope], place: int) -> bool:
    if scopes[place] is Scope.HOME:
        return scopes[place - 1] not in FOREIGN
    return scopes[place] in (Scope.TOTAL, Scope.GROUP, Scope.SCHEME)


def _lay(names: list[Scope], lags: list[int]) -> list[Scope] | None:
    """The names over the columns, if there is one for each, or for each of a year's."""
    per_year = lags.count(min(lags))
    if len(names) == len(lags):
        return names
    if len(names) != per_year:
        return None
    return [
        names[lags[:place].count(lag)] if lags.count(lag) == per_year else Scope.TOTAL
        for place, lag in enumerate(lags)
    ]
