"""Where a note says that its defined-benefit schemes are."""

import re
from collections import Counter
from itertools import islice

from pensionlens.filings.layout.text import Text
from pensionlens.filings.scope.plans import Plans, Scope
from pensionlens.filings.wording import printed_matches, prints, says, squash

_MOST_MENTIONS, _FIRST_MENTIONS, _LONGEST_PRINTED_LINE = 60, 3, 200
_DENIAL = re.compile(
    r"\b(?:ha(?:s|ve) no|not (?:have|operate|sponsor|maintain|offer|provide)(?: an?y?)?|are no)(?: [\w.]{2,12})? $"
)
_CLAUSE_END = re.compile(r"(?<=[a-z)])\. |defined contribution|money purchase")


def places_of_schemes(text: Text, words: str, lines: range, plans: Plans, rate_is_abroad: bool) -> set[Scope]:
    """Those that the note's `words` name, or show by the country's own terms. `lines` are surely the note's."""
    clauses = _clauses(words)
    named = Counter(place for clause in clauses for place in plans.places_in(clause))
    places, mostly_abroad = set(named), named[Scope.ABROAD] > len(clauses) / 8
    signs = {match[0].lower() for match in printed_matches(f"{plans.country}_signs", words)}
    # One term of the country's is too little against a first table that follows words about schemes abroad.
    if Scope.HOME in places or len(signs) > (rate_is_abroad and Scope.ABROAD in named):
        return places | {Scope.HOME}
    about = Counter(place for line in lines for place in _places_of_a_scheme(text, line, plans))
    countries = (plans.places_in(clause) - {Scope.HEALTH} for clause in clauses[:_FIRST_MENTIONS])
    begins_abroad = next(filter(None, countries), None) == {Scope.ABROAD}
    if plans.country == "US" and prints("savings_plan", words) and (about[Scope.HOME] or not begins_abroad):
        return places | {Scope.HOME}
    places |= {Scope.HOME} if about[Scope.HOME] and not mostly_abroad else set()
    places |= {Scope.ABROAD} if about[Scope.ABROAD] > 1 else set()
    if Scope.HOME not in places and not mostly_abroad:
        elsewhere = _places_in_report(text, plans)
        places |= elsewhere & {Scope.HOME} if prints(f"{plans.country}_hints", words) else elsewhere
    # A note that names no country can still show by its terms that it is not this one's.
    if Scope.HOME not in places and (
        prints("abroad_signs", words) or not says(f"{plans.country}_usual", squash(words))
    ):
        places.add(Scope.ABROAD)
    return places


def _clauses(words: str) -> list[str]:
    """What is said of defined-benefit schemes, short of the next sentence or another kind of scheme."""
    return [
        _CLAUSE_END.split(words[max(match.start() - 40, 0) : match.start()])[-1]
        + _CLAUSE_END.split(words[match.start() : match.end() + 130])[0]
        for match in islice(printed_matches("about_schemes", words), _MOST_MENTIONS)
        if not _DENIAL.search(words[max(match.start() - 50, 0) : match.start()])
    ]


def _places_in_report(text: Text, plans: Plans) -> set[Scope]:
    """A note that names no country can rely on the accounting policies or the review."""
    lines = text.lines_with("definedbenefit", "finalsalary")[: 2 * _MOST_MENTIONS]
    clauses = (clause for line in lines for clause in _clauses(text.passage(line - 1, line + 1)))
    return {place for clause in clauses for place in plans.places_in(clause)}


def _places_of_a_scheme(text: Text, line: int, plans: Plans) -> set[Scope]:
    """Those that a line names, unless it or its neighbours speak of another kind of scheme."""
    words = text.passage(line, line)
    is_a_paragraph = len(words) > _LONGEST_PRINTED_LINE
    around = "" if is_a_paragraph else "".join(text.packed_lines[max(line - 1, 0) : line + 2])[:3000]
    found: set[Scope] = set()
    for part in _CLAUSE_END.split(words) if is_a_paragraph else [words]:
        key = squash(part)
        if says("a_scheme", key) and not (
            says("not_defined_benefit", around + key) or says("asset_class", key)
        ):
            places = plans.places_in(part)
            found |= set() if Scope.HEALTH in places or " no defined benefit" in part else places
    return found
