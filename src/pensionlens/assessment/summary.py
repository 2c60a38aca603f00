"""The few sentences at the top of the page."""

from collections.abc import Iterable, Sequence

from pensionlens.assessment.records import Assessment, Total
from pensionlens.assessment.words import VERDICTS, Money, percent, sentence
from pensionlens.screening.flags import Flag
from pensionlens.screening.lines import INDICES, Line, Status
from pensionlens.screening.reasons import listed

_LEANS_ON_SHARE = 1 / 3
_STANCES = {
    Flag.AGGRESSIVE: "more optimistic than we would expect",
    Flag.PRUDENT: "more cautious than we would expect",
    Flag.UNCERTAIN: "borderline: outside the expected range, but not by enough to be sure",
}


def summary(assessment: Assessment) -> str:
    found, total = assessment.assumptions, assessment.total
    judged = [line for line in found if line.status == Status.JUDGED]
    if not judged:
        return "No verdict: none of the assumptions could be judged. The table says why."
    said = []
    for flag, stance in _STANCES.items():
        if named := topics(line for line in judged if line.verdict == flag):
            said.append(f"{sentence(listed(named))} {_is(named)} {stance}.")
    if not said:
        named = topics(judged)
        said.append(f"{sentence(listed(named))} {_is(named)} in line with what we would expect.")
    if total and all(line.effect_pct is None for line in found if line.status != Status.JUDGED):
        is_plain = total.verdict == Flag.IN_LINE and all(line.verdict == Flag.IN_LINE for line in judged)
        if len(topics(judged)) > 1 and not is_plain:
            said.append(_together(judged, total))
        said += [_effect(total, assessment.money), *_from_lives(judged, total)]
    if unjudged := _unjudged(found):
        said.append(f"We give no verdict on {listed(unjudged, 'or')}.")
    return " ".join(said)


def _unjudged(found: Sequence[Line]) -> list[str]:
    """A scheme that follows one index has no need of the other, nor a closed one of salary growth."""
    named = topics(line for line in found if line.status != Status.JUDGED and line.reported is not None)
    subjects = {
        "the discount rate": found[:1],
        "inflation": [line for line in found if line.name in INDICES],
        "life expectancy": [line for line in found if line.unit == "years"],
    }
    return named + [
        name for name, own in subjects.items() if own and all(one.reported is None for one in own)
    ]


def topics(found: Iterable[Line]) -> list[str]:
    """The lines as a sentence names them. Both sexes' life expectancies are one topic."""
    found = list(found)
    both = sum(line.unit == "years" for line in found) > 1
    names = ("life expectancy" if both and line.unit == "years" else line.topic for line in found)
    return list(dict.fromkeys(f"the {name}" if name == "discount rate" else name for name in names))


def position(surplus: float, money: Money) -> str:
    return f"{'deficit' if surplus < 0 else 'surplus'} of {money(abs(surplus))}"


def _is(named: list[str]) -> str:
    return "are" if len(named) > 1 else "is"


def _together(judged: Iterable[Line], total: Total) -> str:
    kind = sum(line.effect_pct or 0.0 for line in judged if line.verdict == Flag.AGGRESSIVE)
    if total.verdict == Flag.IN_LINE and total.effect_pct < kind / 2 and kind > 0:
        return "Other assumptions offset the optimism, and taken together they are in line."
    if total.verdict == Flag.AGGRESSIVE and not kind:
        return "No one assumption is clearly out of line, but taken together they are optimistic."
    return f"Taken together, the assumptions that we could judge are {VERDICTS[total.verdict].lower()}."


def _from_lives(judged: Iterable[Line], total: Total) -> list[str]:
    """Life expectancy is a weak ground, so a total that leans on it says so."""
    share = sum(line.effect_pct or 0.0 for line in judged if line.unit == "years") / (total.effect_pct or 1.0)
    if total.verdict == Flag.IN_LINE or share < _LEANS_ON_SHARE:
        return []
    part = "All" if share >= 0.95 else f"About {round(100 * share, -1):.0f}%"
    return [f"{part} of the difference comes from life expectancy, which varies by industry, pay and region."]


def _effect(total: Total, money: Money) -> str:
    if abs(total.effect_pct) < 0.05:
        return "At the expected values the obligation would be much the same."
    share, way = percent(abs(total.effect_pct)), "higher" if total.effect_pct > 0 else "lower"
    size = share if total.effect is None else f"{money(abs(total.effect))} ({share})"
    said = f"At the expected values the obligation would be about {size} {way}"
    if total.verdict == Flag.IN_LINE:
        return f"{said}, which is within the usual variation between sponsors."
    if total.surplus is None or total.surplus_restated is None:
        return f"{said}."
    after = f"a {position(total.surplus_restated, money)}"
    if (total.surplus < 0) == (total.surplus_restated < 0):
        after = money(abs(total.surplus_restated))
    return f"{said}, and the {position(total.surplus, money)} would be {after}, before tax."
