"""The figures of one country's pension plans: amounts summed over them, and assumptions weighted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from pensionlens.domain.columns import COLUMNS
from pensionlens.xbrl.concepts import FUNDED_STATUS, PLAN_CONCEPTS, SENSITIVITY_CONCEPTS, named_step_pct
from pensionlens.xbrl.facts import Fact, Members
from pensionlens.xbrl.ledger import Ledger
from pensionlens.xbrl.members import Benefit, Subject
from pensionlens.xbrl.plans import Doubt, Plans, choose_plans, is_same, is_unfunded, separate_parts

SUMMED = "the kinds of plan are summed"
WEIGHTED = "weighted by the {}"
FOR_THE_GROUP = "for all the group's plans"
WITH_HEALTH = "for pension and retiree health plans together"
FOR_THE_COUNTRY = "for the country's plans, though the amounts are the group's"
RECONCILED = "assets less obligation equals the stated surplus"

# A table's brackets are sometimes tagged as a sign, but only these amounts can be negative.
_SIGNED = ("net_interest", "pension_expense", "actual_return")
_OF_ASSETS = ("plan_assets", "actual_return", "expected_return", "expected_return_rate", "equity_share")
_HALVES = [("^qualified", "^non ?qualified"), ("^funded", "^unfunded"), ("^overfunded", "^underfunded")]
_ENDS = {"discount_rate_low": "low", "discount_rate_high": "high"}
_LEAST_COVER = 0.9  # Of the weight, for some plans' assumption to stand for all.


@dataclass(frozen=True)
class Tagged:
    """A figure and the facts behind it. Rates are decimals, as they are tagged; sensitivities are in percent."""

    value: float
    facts: tuple[Fact, ...]
    checks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Resolved:
    figures: Mapping[str, Tagged]  # By input column.
    is_split: bool  # The tags name the country. Otherwise the group's total stands for it.
    doubt: Doubt | None


def resolve(ledger: Ledger, country: str) -> Resolved | None:
    """None where no fact is about the country's pension plans, or about a total that may stand for them."""
    plans = choose_plans(ledger, country)
    if plans is None or not plans.subjects:
        return Resolved({}, False, plans.doubt) if plans else None
    reader = _Reader(ledger, plans, country)
    found = {
        column: (reader.amount if COLUMNS[column].kind == "money" else reader.assumption)(column, concepts)
        for column, concepts in PLAN_CONCEPTS.items()
    }
    figures = {column: figure for column, figure in found.items() if figure}
    figures |= reader.rate_range(figures.get("discount_rate"))
    doubt, checks = plans.doubt, []
    if "obligation" in figures:
        figures |= reader.sensitivities(figures["obligation"])
        status = reader.amount("funded_status", FUNDED_STATUS)
        if status and "plan_assets" in figures:
            if _reconciles(figures["obligation"], figures["plan_assets"], status):
                checks.append(RECONCILED)
            else:
                doubt = doubt or Doubt.UNRECONCILED
    if plans.share and not plans.place:
        checks.append(f"the group's total, of which {1 - plans.share:.0%} is abroad and is not split out")
    for column in {"obligation", "plan_assets"} & figures.keys():
        figures[column] = _checked(figures[column], *checks)
    return Resolved(figures, bool(plans.place), doubt)


def _checked(figure: Tagged, *checks: str) -> Tagged:
    return replace(figure, checks=(*figure.checks, *checks))


def _reconciles(obligation: Tagged, assets: Tagged, status: Tagged) -> bool:
    """Filers often get the sign of a funded status wrong."""
    facts = (*obligation.facts, *assets.facts, *status.facts)
    surplus = abs(assets.value - obligation.value)
    stated = (abs(status.value), sum(abs(fact.number) for fact in status.facts))
    return any(is_same(obligation.value, obligation.value + surplus - one, facts) for one in stated)


class _Reader:
    def __init__(self, ledger: Ledger, plans: Plans, country: str) -> None:
        self._ledger, self._plans, self._country = ledger, plans, country

    def amount(self, column: str, concepts: Sequence[str]) -> Tagged | None:
        """The one fact that covers the plans, or else the sum of a fact for each."""
        if not (tagged := self._ledger.of(concepts)):
            return None
        plans = self._plans
        whole = None if plans.is_topped_up or column == "obligation" else self._own(tagged, frozenset())
        facts = [whole] if whole else []
        for subject in () if whole else plans.subjects:
            own = tagged.get(subject) or self._own(tagged, subject.parts)
            found = [own] if own else self._halves(tagged, subject)
            if not found and not (column in _OF_ASSETS and is_unfunded(self._ledger, subject)):
                return None
            facts += found
        if len({fact.unit for fact in facts}) != 1:
            return None
        is_signed = column in _SIGNED or column == "funded_status"
        total = sum(fact.number if is_signed else abs(fact.number) for fact in facts)
        return Tagged(round(total, 6), tuple(facts), (SUMMED,) if len(facts) > 1 else ())

    def _own(self, tagged: Mapping[Subject, Fact], parts: Members) -> Fact | None:
        for benefit in (Benefit.PENSION, Benefit.UNSTATED):
            subject = Subject(benefit, self._plans.place, parts)
            if subject in tagged and not self._ledger.may_hold_health(subject):
                return tagged[subject]
        return None

    def _within(self, tagged: Mapping[Subject, Fact], whole: Subject) -> dict[Subject, Fact]:
        return {
            one: fact
            for one, fact in tagged.items()
            if one.place == whole.place and one.parts > whole.parts and not self._ledger.may_hold_health(one)
        }

    def _halves(self, tagged: Mapping[Subject, Fact], whole: Subject) -> list[Fact]:
        """Two facts that split the plans between them. One half alone is not the whole."""
        within = {
            replace(one, parts=one.parts - whole.parts): fact
            for one, fact in self._within(tagged, whole).items()
        }
        for pair in _HALVES:
            halves = [
                [fact for one, fact in within.items() if len(one.parts) == 1 and one.says(words)]
                for words in pair
            ]
            if all(len(half) == 1 for half in halves):
                return [half[0] for half in halves]
        return []

    def assumption(self, column: str, concepts: Sequence[str]) -> Tagged | None:
        """The filer's own average, or else ours, or else one that it gives for wider or narrower plans."""
        if not (tagged := self._ledger.of(concepts)):
            return None
        plans = self._plans
        stated, weighted = _stated(tagged, [plans.place], frozenset()), self._weighted(column, tagged)
        if stated or weighted:
            return (weighted or stated) if plans.is_topped_up else (stated or weighted)
        rates = self._of_parts(tagged)
        if len(rates) > 1 and len({fact.value for fact in rates}) == 1:
            return Tagged(rates[0].number, tuple(rates))
        if rates or self._country != self._ledger.filer.home:
            return None
        if not plans.place:
            narrower = _stated(tagged, [self._country], frozenset())
            return narrower and _checked(narrower, FOR_THE_COUNTRY)
        wider = _stated(tagged, [""], frozenset()) if (plans.share or 1) >= 0.5 else None
        return wider and _checked(wider, FOR_THE_GROUP)

    def _of_parts(self, tagged: Mapping[Subject, Fact]) -> list[Fact]:
        return list(self._within(tagged, Subject(place=self._plans.place)).values())

    def _weighted(self, column: str, tagged: Mapping[Subject, Fact]) -> Tagged | None:
        by_assets = column in _OF_ASSETS
        sizes = self._ledger.of(PLAN_CONCEPTS["plan_assets" if by_assets else "obligation"])
        # A plan's name is enough to know it by, so its assumptions often lack its country.
        places = [self._plans.place, ""]
        known: list[tuple[float, Fact]] = []
        total = 0.0
        for subject in self._plans.subjects:
            total += abs(sizes[subject].number) if subject in sizes else 0.0
            has_own = _stated(tagged, places if subject.parts else places[:1], subject.parts)
            for one in [subject] if has_own else separate_parts(self._within(sizes, subject)):
                if one in sizes and (rate := _stated(tagged, places, one.parts)):
                    known.append((abs(sizes[one].number), rate.facts[0]))
        weight = sum(size for size, _ in known)
        if not (total and _LEAST_COVER <= weight / total <= 1.01):
            return None
        facts = tuple(fact for size, fact in known if size)
        checks = [] if weight / total > 0.995 else [f"for plans that are {weight / total:.0%} of the whole"]
        if len({fact.value for fact in facts}) == 1:
            return Tagged(facts[0].number, facts, tuple(checks))
        mean = round(sum(size * fact.number for size, fact in known) / weight, 6)
        return Tagged(mean, facts, (WEIGHTED.format("assets" if by_assets else "obligations"), *checks))

    def rate_range(self, rate: Tagged | None) -> dict[str, Tagged]:
        """The ends that are tagged as such, or else the lowest and highest of the plans' own rates."""
        concepts = PLAN_CONCEPTS["discount_rate"]
        ends = {
            column: end
            for column, aspect in _ENDS.items()
            if (
                end := _stated(
                    self._ledger.of([f"{one}/{aspect}" for one in concepts]), [self._plans.place], frozenset()
                )
            )
        }
        facts = rate.facts if rate else self._of_parts(self._ledger.of(concepts))
        ranked = sorted(facts, key=lambda fact: fact.number)
        if ends or not ranked or ranked[0].value == ranked[-1].value:
            return ends
        return {
            column: Tagged(fact.number, (fact,))
            for column, fact in zip(_ENDS, (ranked[0], ranked[-1]), strict=True)
        }

    def sensitivities(self, obligation: Tagged) -> dict[str, Tagged]:
        """In percent of the obligation for a point. Of a rise and a fall, the mean."""
        found = {}
        for assumption in ("discount", "inflation"):
            sides = [
                (100 * change.value / obligation.value / step_pct, change.facts)
                for concept, step_pct in self._steps(assumption)
                if (change := self.amount("change", [concept]))
                and obligation.value
                and change.facts[0].unit == obligation.facts[0].unit
            ]
            if sides:
                mean = round(sum(size for size, _ in sides) / len(sides), 2)
                facts = tuple(fact for _, each in sides for fact in each)
                found[f"{assumption}_sensitivity"] = Tagged(
                    mean, facts, ("in percent of the obligation, for a point",)
                )
        return found

    def _steps(self, assumption: str) -> Iterable[tuple[str, float]]:
        """Each concept for the change in the obligation, with the assumption's move in points."""
        for change, move in SENSITIVITY_CONCEPTS.items():
            moves = self._ledger.of([f"{move}/{assumption}"])
            if len(steps := {abs(fact.number) for fact in moves.values()}) == 1 and (step := steps.pop()):
                yield f"{change}/{assumption}", 100 * step
        for concept in self._ledger.by_concept if assumption == "discount" else ():
            if "/" not in concept and (step_pct := named_step_pct(concept)):
                yield concept, step_pct


def _stated(tagged: Mapping[Subject, Fact], places: Sequence[str], parts: Members) -> Tagged | None:
    """Rates are not added up, so one that also serves retiree health is still the pensions' rate."""
    for place in places:
        for benefit in (Benefit.PENSION, Benefit.UNSTATED, Benefit.BOTH):
            if fact := tagged.get(Subject(benefit, place, parts)):
                return Tagged(fact.number, (fact,), (WITH_HEALTH,) if benefit is Benefit.BOTH else ())
    return None
