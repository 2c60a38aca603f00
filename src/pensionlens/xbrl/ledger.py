"""One filer's facts about its plans at one year-end, indexed by concept and by the plans that they describe."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from pensionlens.xbrl.concepts import PLAN_CONCEPTS, is_of_plans, is_us_gaap
from pensionlens.xbrl.facts import Fact, local_name, most_exact
from pensionlens.xbrl.members import Benefit, Subject, subject_of

UNKNOWN_HOME = "home"
_IN_THE_ACCOUNTS_CURRENCY = {
    *("Assets", "Equity", "StockholdersEquity"),
    *PLAN_CONCEPTS["obligation"],
    *PLAN_CONCEPTS["plan_assets"],
}


class Filer:
    """Its usual `currency`, since a foreign filer may add a translation, and the `home` country that this implies."""

    def __init__(self, facts: Sequence[Fact]) -> None:
        units = Counter(fact.unit for fact in facts if local_name(fact.concept) in _IN_THE_ACCOUNTS_CURRENCY)
        self.currency = units.most_common(1)[0][0] if units else ""
        self.uses_us_gaap = any(is_us_gaap(fact.concept) for fact in facts)
        # A currency's code starts with its country's. But groups of any country keep IFRS accounts in dollars.
        says_nothing = self.currency in ("", "EUR") or (self.currency == "USD" and not self.uses_us_gaap)
        self.home = UNKNOWN_HOME if says_nothing else self.currency[:2]


class Ledger:
    """`facts` are those of the year-end `end`, or near it. Of duplicates that are as good, the first is cited."""

    def __init__(self, facts: Iterable[Fact], filer: Filer, end: date) -> None:
        self.filer = filer
        duplicates: dict[tuple[str, Subject], list[Fact]] = {}
        for fact in facts:
            concept = local_name(fact.concept)
            is_usable = isinstance(fact.value, float) and fact.is_annual and is_of_plans(concept)
            if is_usable and (about := subject_of(fact.members, filer.home)):
                subject, aspect = about
                duplicates.setdefault((f"{concept}/{aspect}" if aspect else concept, subject), []).append(
                    fact
                )
        self.subjects = {subject for _, subject in duplicates}
        self.by_concept: dict[str, dict[Subject, Fact]] = {}
        for (concept, subject), alike in duplicates.items():
            ranks = [(fact.unit != filer.currency, abs(fact.end - end)) for fact in alike]
            best = min(ranks)
            if chosen := most_exact([fact for fact, rank in zip(alike, ranks, strict=True) if rank == best]):
                self.by_concept.setdefault(concept, {})[subject] = chosen
        self._health = {(one.place, one.parts) for one in self.subjects if one.benefit is Benefit.HEALTH}
        self._health |= {("", parts) for _, parts in self._health}

    def of(self, concepts: Sequence[str]) -> dict[Subject, Fact]:
        """For each subject, the fact of the first concept that has one."""
        found: dict[Subject, Fact] = {}
        for concept in reversed(concepts):
            found |= self.by_concept.get(concept, {})
        return found

    def may_hold_health(self, subject: Subject) -> bool:
        """Where a filer sets its health plans apart, a fact that names no benefit may be the total of both."""
        if subject.benefit is Benefit.UNSTATED:
            return (subject.place, subject.parts) in self._health
        return subject.benefit is not Benefit.PENSION
