"""What a fact's dimensions say of its plans: their benefits, their country, and which part of them."""

import re
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from pensionlens.xbrl.concepts import words_of
from pensionlens.xbrl.facts import Members

ABROAD = "abroad"  # From the filer's own country.


class Benefit(Enum):
    PENSION = "pension"
    UNSTATED = "unstated"
    BOTH = "both"
    HEALTH = "health"  # Or any other benefit that is no pension.


@dataclass(frozen=True)
class Subject:
    """The plans that a fact is about."""

    benefit: Benefit = Benefit.UNSTATED
    place: str = ""  # A country's ISO code, the filer's own country, `ABROAD`, or nothing.
    parts: Members = frozenset()  # The members that leave out some pension plans of that place.

    def says(self, pattern: str) -> bool:
        return any(re.search(pattern, words_of(member)) for _, member in self.parts)

    def is_apart_from(self, other: "Subject") -> bool:
        """Two members of one axis share no plan. Those of different axes may."""
        theirs = dict(other.parts)
        return any(theirs.get(axis, member) != member for axis, member in self.parts)


_NEUTRAL = re.compile(
    r"(?:Consolidated|WeightedAverage|SegmentContinuingOperations|ScenarioActual)(?:Member)?"
)
# Members that say which figure a concept is, not whose.
_ASPECTS = {
    "low": "(?:Minimum|BottomOfRange)",
    "high": "(?:Maximum|TopOfRange)",
    "equities": "(?:DefinedBenefitPlan)?EquitySecurities",
    "obligation": "PresentValueOfDefinedBenefitObligation",
    "assets": "PlanAssets",
    "discount": "ActuarialAssumptionOfDiscountRates",
    "inflation": "ActuarialAssumptionOfExpectedRatesOfInflation",
}
_PLAN_AXIS = re.compile(r"RetirementPlan|PlanName|PlanType|DefinedBenefitPlans|FundingStatus")
_OTHER_AXIS = re.compile(
    r"Asset|FairValue|Segment|Entit|Scenario|Event|Acquisition|Disposal|Restatement|Multiemp"
)
_PLAN_WORD = re.compile(r"\b(?:plans?|schemes?|pensions?|postretirement)\b")
_HEALTH = re.compile(
    r"post ?(?:retirement|employment)|medical|health|dental|life insurance|opeb|welfare|\bretiree\b|other benefit"
    r"|defined contribution|savings|termination|severance|long service|non ?pension"
)
_PENSION = re.compile(r"(?<!non )(?<!than )\bpensions?\b|\bserps?\b|supplementa\w+ (?:\w+ )?retirement")
_GENERIC = re.compile(
    r"\b(?:pensions?|plans?|schemes?|defined|benefits?|retirement|member|of|entity|the|and|total|all|based)\b"
)
_DOMESTIC = "domestic"
_PLACES = {
    ABROAD: r"foreign|international|overseas|non ?domestic|rest of (?:the )?world|other countries"
    r"|(?:non|outside|other than|excluding) ?(?:of )?(?:the )?(?:us|uk|united states|united kingdom)",
    _DOMESTIC: "domestic",
    "US": r"usa?|united states(?: of america)?|puerto rico",
    "GB": r"uk|united kingdom|great britain|british",
    "IE": "ireland|irish",
    "CA": "canad(?:a|ian)",
    "DE": "germany?",
    "CH": "swiss|switzerland",
    "NL": "netherlands|dutch",
    "FR": "france|french",
    "BE": "belgi(?:um|an)",
    "SE": "swed(?:en|ish)",
    "NO": "norw(?:ay|egian)",
    "JP": "japan(?:ese)?",
    "KR": "korean?",
    "TW": "taiwan(?:ese)?",
    "IN": "india",
    "MX": "mexic(?:o|an)",
    "BR": "brazil(?:ian)?",
    "AU": "australian?",
    "ZA": "south african?",
    "EU": "europe(?:an)?|eurozone",
}
_PLACE = re.compile("|".join(rf"\b(?P<{place}>{words})\b" for place, words in _PLACES.items()))


@lru_cache(maxsize=4096)
def subject_of(members: Members, home: str) -> tuple[Subject, str] | None:
    """The plans and the aspect. None for a slice that is no set of plans, such as an asset class or a segment.

    `home` is the filer's own country, for which 'domestic' stands.
    """
    benefits, places, parts, aspects = set[Benefit](), set[str](), set[tuple[str, str]](), set[str]()
    for axis, member in members:
        if _NEUTRAL.fullmatch(member):
            continue
        if found := [name for name, words in _ASPECTS.items() if re.fullmatch(f"{words}Member", member)]:
            aspects.update(found)
        elif re.fullmatch("[A-Z]{2}", member) and not _OTHER_AXIS.search(axis):
            places.add({"PR": "US", "UK": "GB"}.get(member, member))
        else:
            words = words_of(member)
            rest = _GENERIC.sub("", _PLACE.sub("", words)).strip()
            if not _PLAN_AXIS.search(axis) and (
                _OTHER_AXIS.search(axis) or not words or (rest and not _PLAN_WORD.search(words))
            ):
                return None
            benefits.add(benefit := _benefit(words))
            places |= {
                home if match.lastgroup == _DOMESTIC else str(match.lastgroup)
                for match in _PLACE.finditer(words)
            }
            if rest and benefit in (Benefit.PENSION, Benefit.UNSTATED):
                parts.add((axis, member))
    if len(aspects) > 1:
        return None
    named = (one for one in (Benefit.HEALTH, Benefit.PENSION, Benefit.BOTH) if one in benefits)
    return Subject(next(named, Benefit.UNSTATED), _place(places, home), frozenset(parts)), "".join(aspects)


def _benefit(words: str) -> Benefit:
    is_pension = bool(_PENSION.search(words))
    if not _HEALTH.search(words):
        return Benefit.PENSION if is_pension else Benefit.UNSTATED
    if " and " in words and (is_pension or words.startswith("defined benefit plans and")):
        return Benefit.BOTH
    # 'Health' may be a word of the sponsor's name.
    return Benefit.PENSION if is_pension and not re.search(r"other|post|medical", words) else Benefit.HEALTH


def _place(named: set[str], home: str) -> str:
    """Plans of several countries together are no one country's, and if the filer's is among them, not abroad."""
    countries = named - {ABROAD}
    if len(named) > 1 and home in named:
        return ""
    return countries.pop() if len(countries) == 1 else ABROAD if named else ""
