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
_NAME_START = re.compile(r"[,;:]|(?<![A-Z.])\)|(?<=[a-z])\. |\b(?:and|the|an?)\b(?= [A-Za-z])")
# Words after "post retirement" that make it a time, and not a medical plan.
_NO_PLAN = " (?i:mortality|discount|increase|pension|rate|life)"
_KIND = re.compile(r" (?:[Ss]cheme|[Pp]lan|[Ff]und)s?$")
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
    words["health"] = words["health"] + WORDING["health"][country]
    groups = "|".join(f"(?P<{scope}>{whole_words(listed)})" for scope, listed in words.items())
    return re.compile(
        rf"(?<![A-Za-z.])(?=[A-Za-z])(?:{groups})(?![A-Za-z$])"
        rf"(?!(?<=retirement){_NO_PLAN})(?<!ill.health)(?<!normal health)"
    )


def _short_names(words: str, pattern: re.Pattern[str]) -> list[tuple[re.Pattern[str], Scope]]:
    """From words such as "the Acme Ireland Pension Scheme (AIPS)"."""
    found: dict[str, Scope] = {}
    for match in _SHORT_NAME.finditer(words):
        name = _NAME_START.split(words[max(match.start() - 80, 0) : match.start()])[-1]
        named, own = (
            {Scope(one.lastgroup) for one in pattern.finditer(text)}
            for text in (name, _KIND.sub("", match[1]))
        )
        places = (
            {Scope.HEALTH}
            if Scope.HEALTH in named and not says("pension_and_other", squash(name))
            else named & {*PLACES}
        )
        if (
            (Scope.SCHEME in named or places == {Scope.HEALTH})
            and len(places) == 1
            and not own
            and not says("any_scheme", squash(match[1]))
        ):
            found.setdefault(match[1], places.pop())
    return [(_spelt(name), scope) for name, scope in list(found.items())[:_MOST_SHORT_NAMES]]


def _spelt(name: str) -> re.Pattern[str]:
    """In a heading that wraps, "Main plan" is "Main" beside the next column's first word."""
    first = _KIND.sub("", name)
    alone = (
        ""
        if first == name
        else rf"|{first.capitalize()}(?=\d? [A-Z][a-z]{{2,12}}\d? {first.capitalize()}|\d? Other|\d?$)"
    )
    return re.compile(
        rf"(?<![A-Za-z])(?:{whole_words([name.replace(' ', '') if name.isupper() else name])}{alone})(?![A-Za-z])"
    )


class Plans:
    """Reads the words of one note, with the short names that the note's `words` give the `sponsor`'s schemes.

    `with_region` counts the country's part of the world as home.
    """

    def __init__(
        self, country: Country, words: str = "", sponsor: str = "", with_region: bool = False
    ) -> None:
        self.country, self._pattern = country, _scope_pattern(country, with_region)
        self._short_names = _short_names(words, self._pattern)
        # "Acme International plc" has British schemes that bear its name.
        foreign = [
            one for one in self._pattern.finditer(sponsor) if Scope(one.lastgroup) in FOREIGN and one.start()
        ]
        self._own_name = sponsor[: foreign[-1].end()] if foreign else ""
        self._scopes: dict[str, list[Scope]] = {}

    def scopes_in(self, text: str) -> list[Scope]:
        if text not in self._scopes:
            words = text.replace(self._own_name, "x" * len(self._own_name))
            found = [(match.start(), Scope(match.lastgroup)) for match in self._pattern.finditer(words)]
            found += [
                (match.start(), scope) for name, scope in self._short_names for match in name.finditer(text)
            ]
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
        if named[-2:] == [Scope.GROUP, Scope.SCHEME]:
            named = [scope for scope in named if scope is not Scope.GROUP]  # As in "Acme Group Scheme".
        vaguer = (Scope.TOTAL, Scope.OTHER, Scope.UNFUNDED, Scope.GROUP, Scope.PARENT)
        return next((scope for scope in (*countries, *vaguer) if scope in named), Scope.SCHEME)
