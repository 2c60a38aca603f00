"""Whose plans some words speak of."""

import re
from collections.abc import Sequence
from enum import Enum
from functools import cache

from pensionlens.filings.records import Country
from pensionlens.filings.wording import WORDING, says, squash, whole_words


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
_SHORT_NAME = re.compile(
    r"\((?:the |together,? the |collectively,? the )?[\"'“]?(?:the )?"
    r"([A-Z][A-Z&\d]{1,7}(?: [A-Z]{2,5})?|[A-Za-z]{3,14} (?:[Ss]cheme|[Pp]lan|[Ff]und)s?)[\"'”]?\)"
)
_NAME_START = re.compile(r"[,;:()]|(?<=[a-z])\. |\b(?:and|the|an?)\b(?= [A-Za-z])")
_MOST_SHORT_NAMES = 20


@cache
def _scope_pattern(country: Country, with_region: bool) -> re.Pattern[str]:
    places = WORDING["places"]
    home = places[country] + (places["domestic"] if country == "US" else [])
    abroad = places["abroad"] + places["US" if country == "GB" else "GB"]
    if with_region:
        region = WORDING["region"][country]
        home, abroad = home + region, [place for place in abroad if place not in region]
    words = {"abroad": abroad, "home": home} | WORDING["headings"]
    groups = "|".join(f"(?P<{scope}>{whole_words(listed)})" for scope, listed in words.items())
    return re.compile(rf"(?<![A-Za-z.])(?=[A-Za-z])(?:{groups})(?![A-Za-z$])")


class Plans:
    """Reads the words of one note, with the short names that the note's `words` give its schemes.

    `with_region` counts the country's part of the world as home.
    """

    def __init__(self, country: Country, words: str = "", with_region: bool = False) -> None:
        self.country, self._pattern = country, _scope_pattern(country, with_region)
        self._short_names: dict[str, Scope] = {}
        for match in _SHORT_NAME.finditer(words):
            name = _NAME_START.split(words[max(match.start() - 80, 0) : match.start()])[-1]
            named = [Scope(found.lastgroup) for found in self._pattern.finditer(name)]
            places = [scope for scope in named if scope in PLACES]
            known = any(Scope(found.lastgroup) in PLACES for found in self._pattern.finditer(match[1]))
            if Scope.SCHEME in named and places and not known and len(self._short_names) < _MOST_SHORT_NAMES:
                if Scope.HEALTH in places or len(set(places)) == 1:
                    self._short_names.setdefault(
                        squash(match[1]), Scope.HEALTH if Scope.HEALTH in places else places[0]
                    )
        spelt = "|".join(" ?".join(name) for name in sorted(self._short_names, key=len, reverse=True))
        self._short = re.compile(rf"(?<![A-Za-z])(?:{spelt})(?![A-Za-z])", re.IGNORECASE) if spelt else None
        self._scopes: dict[str, list[Scope]] = {}

    def scopes_in(self, text: str) -> list[Scope]:
        if text not in self._scopes:
            found = [(match.start(), Scope(match.lastgroup)) for match in self._pattern.finditer(text)]
            for match in self._short.finditer(text) if self._short else ():
                found.append((match.start(), self._short_names.get(squash(match[0]), Scope.SCHEME)))
            self._scopes[text] = [scope for _, scope in sorted(found, key=lambda item: item[0])]
        return self._scopes[text]

    def places_in(self, text: str) -> set[Scope]:
        return {scope for scope in self.scopes_in(text) if scope in PLACES}

    def scope_of(self, heading: Sequence[str]) -> Scope:
        """Whose column stands under these lines of heading."""
        named = self.scopes_in(" ".join(heading))
        if Scope.HEALTH in named and not says("pension_and_other", squash(" ".join(heading))):
            return Scope.HEALTH
        countries = set(named) & {Scope.HOME, Scope.ABROAD}
        if len(countries) > 1:
            # The lowest line is the narrowest. One line that names both is a total.
            lowest = next(
                filter(None, (self.places_in(line) & countries for line in reversed(heading))), countries
            )
            return Scope.TOTAL if len(lowest) > 1 else lowest.pop()
        vaguer = (Scope.TOTAL, Scope.OTHER, Scope.UNFUNDED, Scope.GROUP, Scope.PARENT)
        return next((scope for scope in (*countries, *vaguer) if scope in named), Scope.SCHEME)
