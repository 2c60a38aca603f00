"""What to ask the sponsor. A question follows from a figure on the page, and alleges nothing."""

from collections.abc import Collection, Iterable

from pensionlens.assessment.records import Assessment, CitedLine
from pensionlens.assessment.summary import topics
from pensionlens.assessment.words import level, sentence
from pensionlens.screening.flags import Flag
from pensionlens.screening.lines import INDICES, Status
from pensionlens.screening.pricing import TYPICAL
from pensionlens.screening.reasons import listed

_MOST = 5
_NEAR_THE_END, _WORTH_ASKING_PCT = 0.6, 2.0
_HOW_SET = {
    "discount_rate": "Which bonds and yield curve was it set from, and were any adjustments made?",
    "rpi_rate": "Which market curve was it set from, and what inflation risk premium was deducted?",
    "inflation_rate": "Which index is it, how was it set, and what inflation risk premium was deducted?",
    "cpi_rate": "What gap to RPI was assumed, and on what evidence?",
    "salary_growth_rate": "Is pensionable pay capped, and how does the figure compare with recent pay awards?",
}
_HOW_LONG = "What evidence on the scheme's own members supports it, and how recent is that?"
_ROUTINE = "Has the method of setting any assumption changed since last year, and with what effect?"


def questions(assessment: Assessment, unread: Collection[str] = ()) -> list[str]:
    """The weightiest first. Nothing is asked for that is `unread`, since the report may well give it."""
    found, total = assessment.assumptions, assessment.total
    apart = sorted(filter(_stands_apart, found), key=lambda line: -(line.effect_pct or 0.0))
    lives = [line for line in found if line in apart and line.unit == "years"]
    asked = list(dict.fromkeys(_about(lives if line in lives else [line]) for line in apart))
    is_one_cause = sum(line.verdict == Flag.AGGRESSIVE for line in apart) == 1 == len(asked)
    if total and total.verdict == Flag.AGGRESSIVE and len(topics(_priced(found))) > 1 and not is_one_cause:
        asked.insert(0, "Was the combined effect of the assumptions reviewed, as well as each one alone?")
    if doubted := topics(line for line in found if line.status == Status.DOUBTED):
        asked.append(f"Have we read {listed(doubted)} correctly, and which plans does each figure cover?")
    if absent := topics(line for line in found if _is_needed(line, assessment)):
        asked.append(f"What was assumed for {listed(absent)}? We found no figure in the pension note.")
    if guessed := topics(
        line for line in apart if line.priced_by == TYPICAL and _sensitivity(line) not in unread
    ):
        asked.append(f"How sensitive is the obligation to {listed(guessed)}? We have used a typical figure.")
    if assessment.duration_source in ("assumed", "predicted") and "duration" not in unread:
        asked.append(
            f"What is the obligation's duration? We have taken {assessment.duration_years:.0f} years."
        )
    return asked[:_MOST] or [_ROUTINE]


def _priced(found: Iterable[CitedLine]) -> list[CitedLine]:
    return [line for line in found if line.effect_pct is not None]


def _stands_apart(line: CitedLine) -> bool:
    """Outside its range; or near the optimistic end of it, where that is worth much."""
    if line.status != Status.JUDGED or line.verdict != Flag.IN_LINE:
        return line.status == Status.JUDGED
    assert line.reported is not None and line.expected is not None and line.expected_high is not None
    is_near_end = abs(line.reported - line.expected) > _NEAR_THE_END * (line.expected_high - line.expected)
    return is_near_end and (line.effect_pct or 0.0) >= _WORTH_ASKING_PCT


def _about(found: list[CitedLine]) -> str:
    first = found[0]
    reported = listed([level(line.reported, line.unit) for line in found])
    expected = listed([level(line.expected, line.unit) for line in found])
    topic = sentence(topics(found)[0]) + (" for men and women" if len(found) > 1 else "")
    stance = "where we would expect about"
    if all(line.verdict == Flag.IN_LINE for line in found):
        stance = "within our range but some way from the expected"
    return f"{topic} is {reported}, {stance} {expected}. {_HOW_SET.get(first.name, _HOW_LONG)}"


def _sensitivity(line: CitedLine) -> str:
    return "life_sensitivity" if line.unit == "years" else "inflation_sensitivity"


def _is_needed(line: CitedLine, assessment: Assessment) -> bool:
    """A blank is worth a question if every scheme of the kind makes that assumption, and no other line covers it."""
    if line.status != Status.NOT_DISCLOSED or line.name == "salary_growth_rate":
        return False
    others = (one for one in assessment.assumptions if one.name in INDICES)
    return line.name not in INDICES or all(one.status == Status.NOT_DISCLOSED for one in others)
