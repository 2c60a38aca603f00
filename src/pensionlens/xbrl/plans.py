"""Which of a filer's tagged plans are one country's pension plans, each counted once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from pensionlens.xbrl.concepts import FUNDED_STATUS, PLAN_CONCEPTS
from pensionlens.xbrl.facts import Fact
from pensionlens.xbrl.ledger import UNKNOWN_HOME, Ledger
from pensionlens.xbrl.members import ABROAD, Benefit, Subject

_MOST_PARTS = 40
_SAME_SHARE = 0.002
_UNFUNDED = r"unfunded|non ?qualified|supplementa|serp|restoration|excess"
_RATES = [f"{rate}{end}" for rate in PLAN_CONCEPTS["discount_rate"] for end in ("", "/low", "/high")]


class Doubt(Enum):
    """Why the tagged figures may not be those of the country's pension plans."""

    ONLY_ABROAD = "the pension plans are tagged as another country's"
    HEALTH = "the total names no benefit, and may hold the retiree health plans that are tagged apart"
    FOREIGN = "the total names no country, and may hold the foreign plans that are tagged apart"
    UNRECONCILED = "assets less obligation is not the tagged funded status"


@dataclass(frozen=True)
class Plans:
    place: str  # The country, or nothing where a group's total stands for it.
    subjects: tuple[Subject, ...]  # No two share a plan.
    is_topped_up: bool = (
        False  # The first is tagged as all the pensions, but executives' plans stand beside it.
    )
    share: float | None = None  # Of the group's obligation, where some is known to be abroad.
    doubt: Doubt | None = None


def choose_plans(ledger: Ledger, country: str) -> Plans | None:
    """The country's own plans; or, in the filer's own country, the group's where they are not split."""
    places = (country, "") if country == ledger.filer.home else (country,)
    candidates = [
        plans
        for is_strict in (True, False)
        for place in places
        if (plans := _owing(ledger, place, is_strict=is_strict))
    ] or [plans for place in places if (plans := _without_obligation(ledger, place))]
    if not candidates:
        owed = [one for one in _obligations(ledger) if one.benefit is not Benefit.HEALTH]
        # Seen from another country, the filer's foreign plans may well be that country's.
        is_known = country == ledger.filer.home or all(one.place != ABROAD for one in owed)
        is_abroad = owed and is_known and all(_is_abroad(one, country) for one in owed)
        return Plans(country, (), doubt=Doubt.ONLY_ABROAD) if is_abroad else None
    # Some filers split the obligation alone, in a sentence.
    assets = ledger.of(PLAN_CONCEPTS["plan_assets"])
    funded = {one.place for one in assets if one.benefit is not Benefit.HEALTH}
    plans = min(candidates, key=lambda one: (one.doubt is not None, one.place not in funded))
    if not plans.place:
        return _judged_against_foreign(ledger, plans, country)
    group = next((one for one in candidates if not one.place), None)
    return replace(
        plans, share=_share(_owed(ledger, plans.subjects), _owed(ledger, group.subjects)) if group else None
    )


def values_of_other_plans(ledger: Ledger, country: str, column: str) -> list[float]:
    """What is tagged for retiree health and for other countries, and for nothing that may be the country's."""
    # Seen from another country, the filer's foreign plans may well be that country's.
    possible_places = ("", country) if country == ledger.filer.home else ("", country, ABROAD)
    others: set[float] = set()
    possible: set[float] = set()
    for subject, fact in ledger.of(PLAN_CONCEPTS.get(column, ())).items():
        is_other = subject.benefit is Benefit.HEALTH or subject.place not in possible_places
        (others if is_other else possible).add(abs(fact.number))
    return sorted(others - possible)


def amounts_with_other_plans(ledger: Ledger, country: str) -> list[float]:
    """The obligations that would come of adding retiree health to the pensions."""
    owed = {one: abs(fact.number) for one, fact in _obligations(ledger).items() if one.place in ("", country)}
    health = [amount for one, amount in owed.items() if one.benefit is Benefit.HEALTH]
    pensions = [amount for one, amount in owed.items() if one.benefit is Benefit.PENSION]
    return [
        one + other for one in pensions[:_MOST_PARTS] for other in health[:_MOST_PARTS] if other > one / 100
    ]


def is_same(one: float, other: float, facts: Iterable[Fact]) -> bool:
    """Whether two amounts differ by no more than the rounding of the facts behind them."""
    return abs(one - other) <= max(sum(fact.rounding for fact in facts), _SAME_SHARE * abs(one))


def is_unfunded(ledger: Ledger, subject: Subject) -> bool:
    owed, status = _obligations(ledger).get(subject), ledger.of(FUNDED_STATUS).get(subject)
    return abs(status.number) == abs(owed.number) if owed and status else subject.says(_UNFUNDED)


def separate_parts(amounts: dict[Subject, Fact]) -> list[Subject]:
    """The subjects that share no plan and have the greatest sum. A subtotal of the others stands alone."""
    size = {subject: abs(fact.number) for subject, fact in amounts.items()}
    ranked = sorted(size, key=lambda subject: -size[subject])
    if len(ranked) > _MOST_PARTS:
        return []
    choices = []
    for first in ranked:
        chosen = [first]
        for other in ranked:
            if all(other.is_apart_from(one) for one in chosen):
                chosen.append(other)
        largest, *rest = (one for one in ranked if one in chosen)
        is_subtotal = len(rest) > 1 and is_same(size[largest], sum(map(size.__getitem__, rest)), ())
        choices.append([largest] if is_subtotal else [largest, *rest])
    return max(choices, key=lambda chosen: sum(map(size.__getitem__, chosen)), default=[])


def _obligations(ledger: Ledger) -> dict[Subject, Fact]:
    return ledger.of(PLAN_CONCEPTS["obligation"])


def _owed(ledger: Ledger, subjects: Sequence[Subject]) -> float:
    amounts = _obligations(ledger)
    return sum(abs(amounts[one].number) for one in subjects if one in amounts)


def _share(part: float, whole: float) -> float | None:
    return part / whole if 0 < part < whole else None


def _is_abroad(subject: Subject, country: str) -> bool:
    if country == UNKNOWN_HOME:
        return subject.place == ABROAD
    return subject.place not in ("", country)


def _owing(ledger: Ledger, place: str, *, is_strict: bool) -> Plans | None:
    """The place's plans, by their obligations. If not strict, a total that may hold retiree health will do."""
    owed = {one: fact for one, fact in _obligations(ledger).items() if one.place == place}
    if not is_strict:
        total = Subject(Benefit.UNSTATED, place)
        return Plans(place, (total,), doubt=Doubt.HEALTH) if total in owed else None
    owed = {one: fact for one, fact in owed.items() if not ledger.may_hold_health(one)}
    if (pensions := Subject(Benefit.PENSION, place)) in owed:
        beside = separate_parts({one: fact for one, fact in owed.items() if _stands_beside(ledger, one)})
        return Plans(place, (pensions, *beside), is_topped_up=bool(beside))
    if (total := Subject(Benefit.UNSTATED, place)) in owed:
        return Plans(place, (total,))
    parts = separate_parts(owed)
    return Plans(place, tuple(parts)) if parts and _are_all(ledger, parts) else None


def _stands_beside(ledger: Ledger, subject: Subject) -> bool:
    """Executives' plans are a type of their own. With no movements of their own, they may be an 'of which'."""
    has_movements = any(
        subject in ledger.of(PLAN_CONCEPTS[name]) for name in ("interest_cost", "benefits_paid")
    )
    is_a_type = any("Type" in axis for axis, _ in subject.parts)
    return is_a_type and subject.says(_UNFUNDED) and has_movements


def _are_all(ledger: Ledger, parts: Sequence[Subject]) -> bool:
    """Whether nothing shows that a plan is missing from `parts`."""
    over, under = (any(one.says(words) for one in parts) for words in ("over ?funded", "under ?funded"))
    if over != under:
        return False
    assets = {
        one: fact
        for one, fact in ledger.of(PLAN_CONCEPTS["plan_assets"]).items()
        if one.place == parts[0].place and not ledger.may_hold_health(one)
    }
    own = [assets[one] for one in parts if one in assets]
    held = sum(abs(fact.number) for fact in own)
    if not own and not all(is_unfunded(ledger, one) for one in parts):
        return len(parts) > 1
    return all(
        abs(fact.number) <= held or is_same(abs(fact.number), held, [fact, *own]) for fact in assets.values()
    )


def _without_obligation(ledger: Ledger, place: str) -> Plans | None:
    tagged = ledger.of([*PLAN_CONCEPTS["plan_assets"], *_RATES])
    wholes = (Subject(benefit, place) for benefit in (Benefit.PENSION, Benefit.UNSTATED))
    return next(
        (Plans(place, (one,)) for one in wholes if one in tagged and not ledger.may_hold_health(one)), None
    )


def _judged_against_foreign(ledger: Ledger, group: Plans, country: str) -> Plans:
    """A total stands for the filer's country unless the tags put all or most of it abroad, or split that off."""

    def of_pensions(concepts: Sequence[str]) -> list[Subject]:
        return [one for one in ledger.of(concepts) if one.benefit is not Benefit.HEALTH]

    rates = of_pensions(_RATES)
    # A plan with only a name may be anywhere, but 'qualified' is a term of the filer's own tax law.
    unplaced = [one for one in rates if not one.place]
    has_own_rate = any(one.place == country for one in rates) or any(
        not one.parts or one in group.subjects or one.says("qualified") for one in unplaced
    )
    if not has_own_rate and any(_is_abroad(one, country) for one in rates):
        return replace(group, doubt=Doubt.ONLY_ABROAD)
    places = {one.place for one in of_pensions(PLAN_CONCEPTS["obligation"]) if _is_abroad(one, country)}
    if not places:
        return group
    owed = {
        place: _owed(ledger, plans.subjects)
        for place in places
        if (plans := _owing(ledger, place, is_strict=True) or _owing(ledger, place, is_strict=False))
    }
    # Named countries may lie within the plans that are tagged as foreign, or beside them.
    unnamed = owed.pop(ABROAD, 0.0)
    total, named = _owed(ledger, group.subjects), sum(owed.values())
    if any(is_same(total, foreign, ()) for foreign in (unnamed, named, unnamed + named)):
        return replace(group, doubt=Doubt.ONLY_ABROAD)
    share = _share(total - max(unnamed, named), total)
    with_assets = {one.place for one in of_pensions(PLAN_CONCEPTS["plan_assets"])}
    # Beside a full set of foreign figures, the unmarked ones may be the total or the domestic plans.
    if share is None or share < 0.5 or "" not in with_assets or with_assets & places:
        return replace(group, doubt=group.doubt or Doubt.FOREIGN)
    return replace(group, share=share)
