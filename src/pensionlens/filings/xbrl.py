"""A report's tagged facts, laid over what was read from its text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from pensionlens.domain.columns import COLUMNS, HIGHEST_RATE_PCT, LOWEST_RATE_PCT
from pensionlens.filings.fields.declared import SCHEME_COLUMNS
from pensionlens.filings.records import Country, Figure, Reading
from pensionlens.filings.sources.pages import Document
from pensionlens.filings.xbrl_facts import Fact, local_name
from pensionlens.ingest.vendors.xbrl_terms import PLAN_CONCEPTS, SPONSOR_CONCEPTS

TAGGED = "tagged"

# A duration is tagged as a period in words, which the text's reader handles.
_CONCEPTS = {
    column: concepts
    for column, concepts in (PLAN_CONCEPTS | SPONSOR_CONCEPTS).items()
    if column in SCHEME_COLUMNS and column != "duration"
} | {
    "salary_growth_rate": [
        "DefinedBenefitPlanAssumptionsUsedCalculatingBenefitObligationRateOfCompensationIncrease",
        "ActuarialAssumptionOfExpectedRatesOfSalaryIncreases",
    ]
}
_NAMES = (
    "EntityRegistrantName",
    "NameOfReportingEntityOrOtherMeansOfIdentification",
    "EntityCurrentLegalOrRegisteredName",
)
_FUNDED_STATUS = ("DefinedBenefitPlanFundedStatusOfPlan", "SurplusDeficitInPlan")
_SPONSOR = ("total_assets", "total_liabilities")
_ABOUT_THE_REPORT = ("scheme_id", "name", "year_end", "currency", "reporting_currency", *_SPONSOR)
_CURRENCIES = {"GB": "GBP", "US": "USD"}

_ALL_PENSIONS = re.compile(r"(?:PensionPlansDefinedBenefit|PensionDefinedBenefitPlans|Consolidated)Member")
_HOME = {
    "US": re.compile(r"US|(?:UnitedStates|US)(?:Pension|Plan|Defined)\w*Member"),
    "GB": re.compile(r"GB|(?:UnitedKingdom|U[Kk])(?:Pension|Plan|Defined|Scheme|(?=Member))\w*"),
}
_DOMESTIC = re.compile(r"Domestic(?:Plan|DefinedBenefitPlans)Member")
_FOREIGN = re.compile(r"(?i)foreign|international|nonu[sk]|overseas")
_KIND = re.compile(r"(?i)(?:(?:non)?qualified|(?:un|under|over)?funded)plans?member")
_MEASURED_WITHIN_DAYS = 16  # US plans may be measured at the month-end nearest the balance sheet.
_YEAR_DAYS = range(350, 380)
_LONGEST_QUOTE = 300


def with_tags(reading: Reading, document: Document, facts: Sequence[Fact], country: Country) -> Reading:
    """A tagged figure replaces one from the text, unless it covers wider plans than the text's."""
    name = next((fact for fact in facts if local_name(fact.concept) in _NAMES and fact.value), None)
    if name is None:
        return reading
    tags = _Tags(document, facts, country)
    own = tags.figures(name.end, reading.figures)
    if not (reading.has_scheme or "obligation" in own):
        return reading
    own["name"] = tags.cite("name", name.value, [name])
    own["year_end"] = tags.cite("year_end", name.end.isoformat(), [name], "the period of ")
    comparatives = reading.comparatives
    if earlier := tags.year_end_before(name.end):
        before = tags.figures(earlier.end, comparatives)
        before["year_end"] = tags.cite("year_end", earlier.end.isoformat(), [earlier], "the date of ")
        comparatives = _overlaid(comparatives, before) if "obligation" in before else comparatives
    unread = tuple(item for item in reading.unread if item.column and item.column not in own)
    figures = _overlaid(reading.figures, own)
    return replace(reading, has_scheme=True, figures=figures, comparatives=comparatives, unread=unread)


def _overlaid(read: Iterable[Figure], tagged: dict[str, Figure]) -> tuple[Figure, ...]:
    kept = {figure.column: figure for figure in read}
    if (
        "obligation" in kept
        and "obligation" in tagged
        and kept["obligation"].value != tagged["obligation"].value
    ):
        # The text was read for other plans.
        kept = {column: figure for column, figure in kept.items() if column in _ABOUT_THE_REPORT}
    return tuple((kept | tagged).values())


class _Tags:
    def __init__(self, document: Document, facts: Sequence[Fact], country: Country) -> None:
        self._pages, self._country = (
            ["\n".join(line.text for line in page.lines) for page in document.pages],
            country,
        )
        self._by_concept: dict[str, list[Fact]] = {}
        for fact in facts:
            if isinstance(fact.value, float) and (not fact.days or fact.days in _YEAR_DAYS):
                self._by_concept.setdefault(local_name(fact.concept), []).append(fact)
        self._is_us_gaap = any(fact.concept.startswith("us-gaap:") for fact in facts)
        in_sterling = any(fact.unit == "GBP" for fact in self._of(_CONCEPTS["total_assets"] + ["Equity"]))
        self._filer_is_home = country == ("GB" if in_sterling else "US" if self._is_us_gaap else None)

    def year_end_before(self, end: date) -> Fact | None:
        dated = self._of(_CONCEPTS["total_assets"] + _CONCEPTS["obligation"])
        return next((fact for fact in dated if (end - fact.end).days in _YEAR_DAYS), None)

    def figures(self, end: date, from_text: Iterable[Figure]) -> dict[str, Figure]:
        read = {figure.column: figure for figure in from_text if not figure.doubt}
        found = {
            column: self.cite(column, facts[0].value, facts)
            for column in _SPONSOR
            if (facts := self._part(_CONCEPTS[column], end, "group"))
        }
        scope = self._scope(end, read)
        if scope is None:
            return found
        for column in _CONCEPTS.keys() - _SPONSOR:
            if figure := self._plan_figure(column, end, scope):
                found[column] = figure
        obligations = self._part(_CONCEPTS["obligation"], end, scope)
        found["reporting_currency"] = self.cite(
            "reporting_currency", obligations[0].unit, obligations, "the unit of "
        )
        currency = self.cite("currency", _CURRENCIES[self._country], obligations, "the plans of ")
        if scope == "home":
            found["currency"] = currency
        elif "currency" not in read:
            found["currency"] = replace(
                currency, checks=("the filer's own: its plans are not split by country",)
            )
        found = {column: found[column] for column in SCHEME_COLUMNS if column in found}
        return self._reconciled(found, self._part(_FUNDED_STATUS, end, scope))

    def _scope(self, end: date, read: dict[str, Figure]) -> str | None:
        """Whether the tags give the country's own plans, a group total that may stand for them, or neither."""
        if self._part(_CONCEPTS["obligation"], end, "home"):
            return "home"
        total = self._part(_CONCEPTS["obligation"], end, "group")
        members = (member for fact in self._of(_CONCEPTS["obligation"]) for _, member in fact.members)
        if not (total and self._filer_is_home) or any(map(_FOREIGN.search, members)):
            return None
        # Only US filers must tag every figure of a note, so another's text may hold a split that its tags lack.
        is_split = "obligation" in read and float(read["obligation"].value) < _sum(total)
        return None if is_split and not self._is_us_gaap else "group"

    def _plan_figure(self, column: str, end: date, scope: str) -> Figure | None:
        facts = self._part(_CONCEPTS[column], end, scope)
        if COLUMNS[column].kind == "money":
            return self.cite(column, _sum(facts), facts) if facts else None
        # An assumption is often given for all plans together, though the amounts are split.
        is_wider = not facts and scope == "home" and self._filer_is_home
        facts = self._part(_CONCEPTS[column], end, "group") if is_wider else facts
        if len({fact.value for fact in facts}) != 1:
            return None
        rate_pct = round(100 * float(facts[0].value), 6)
        if not LOWEST_RATE_PCT <= rate_pct <= HIGHEST_RATE_PCT:
            return None  # Tagged without its scale.
        figure = self.cite(column, rate_pct, facts)
        return replace(figure, checks=(TAGGED, "for all the group's plans")) if is_wider else figure

    def _reconciled(self, found: dict[str, Figure], status: Sequence[Fact]) -> dict[str, Figure]:
        if not (status and "plan_assets" in found):
            return found
        surplus = float(found["plan_assets"].value) - float(found["obligation"].value)
        rounding = 1.5 * len(status) * 10 ** -max(min(status[0].decimals, 0), -12)
        # Filers often get the sign of a funded status wrong.
        stated = (sum(float(fact.value) for fact in status), sum(abs(float(fact.value)) for fact in status))
        if any(abs(abs(surplus) - abs(amount)) <= rounding for amount in stated):
            check = "assets less obligation equals the stated surplus"
            amounts = (found["obligation"], found["plan_assets"])
            return found | {one.column: replace(one, checks=(*one.checks, check)) for one in amounts}
        return {column: figure for column, figure in found.items() if column in _SPONSOR}

    def _of(self, concepts: Iterable[str]) -> list[Fact]:
        return [fact for concept in concepts for fact in self._by_concept.get(concept, [])]

    def _part(self, concepts: Iterable[str], end: date, scope: str) -> list[Fact]:
        """The one fact that covers the scope, or else the kinds of plan that add up to it."""
        for concept in concepts:
            by_kind: dict[frozenset[tuple[str, str]], list[Fact]] = {}
            for fact in self._by_concept.get(concept, []):
                near = abs(fact.end - end) <= timedelta(_MEASURED_WITHIN_DAYS)
                if near and (kinds := self._kinds(fact, scope)) is not None:
                    by_kind.setdefault(kinds, []).append(fact)
            chosen = {
                kinds: _most_exact(sorted(facts, key=self._wordiness)) for kinds, facts in by_kind.items()
            }
            if frozenset() in chosen:
                chosen = {frozenset(): chosen[frozenset()]}
            # Parts along different axes would overlap.
            axes = {frozenset(axis for axis, _ in kinds) for kinds in chosen}
            if len(axes) == 1 and all(chosen.values()):
                return [fact for fact in chosen.values() if fact]
        return []

    def _kinds(self, fact: Fact, scope: str) -> frozenset[tuple[str, str]] | None:
        """How a fact divides the scope's plans; None if it is about other plans, or a part of another sort."""
        members = {(axis, member) for axis, member in fact.members if not _ALL_PENSIONS.fullmatch(member)}
        home = {
            (axis, member)
            for axis, member in members
            if _HOME[self._country].fullmatch(member) or (self._filer_is_home and _DOMESTIC.fullmatch(member))
        }
        kinds = members - home
        if bool(home) != (scope == "home") or not all(_KIND.fullmatch(member) for _, member in kinds):
            return None
        return frozenset(kinds)

    def cite(self, column: str, value: float | str, facts: Sequence[Fact], aspect: str = "") -> Figure:
        first = facts[0]
        lines = dict.fromkeys(self._line(fact) for fact in facts if fact.page)
        members = dict.fromkeys(member for fact in facts for _, member in sorted(fact.members))
        tag = f"[{aspect}{', '.join([first.concept, *members])}]"
        page = first.page if first.page and len(self._pages) > 1 else None
        is_sum = len(facts) > 1 and column in _CONCEPTS and COLUMNS[column].kind == "money"
        checks = (TAGGED, "the kinds of plan are summed") if is_sum else (TAGGED,)
        return Figure(column, value, page, first.line or None, " ".join([*lines, tag]), checks)

    def _wordiness(self, fact: Fact) -> int:
        """A table's row makes a better quotation than a paragraph, and a hidden fact makes none."""
        return len(self._line(fact)) if fact.page else _LONGEST_QUOTE + 1

    def _line(self, fact: Fact) -> str:
        lines = self._pages[fact.page - 1].split("\n")
        return lines[fact.line - 1][:_LONGEST_QUOTE] if fact.line <= len(lines) else ""


def _sum(facts: Iterable[Fact]) -> float:
    """A table's brackets are sometimes tagged as a sign, but none of our amounts is negative."""
    return sum(abs(float(fact.value)) for fact in facts)


def _most_exact(facts: Sequence[Fact]) -> Fact | None:
    """Prose repeats a table's figure with fewer digits. Facts that are as exact, and differ, give none.

    A fact for pension plans comes before one that names no plans, which may hold retiree health too.
    """
    rank = max((len(fact.members), fact.decimals) for fact in facts)
    best = [fact for fact in facts if (len(fact.members), fact.decimals) == rank]
    return best[0] if len({(abs(float(fact.value)), fact.unit) for fact in best}) == 1 else None
