"""What to ask the sponsor. A question follows from a figure on the page, and alleges nothing."""

from pensionlens.assessment.records import Assessment, CitedLine
from pensionlens.assessment.summary import topics
from pensionlens.assessment.words import level, listed, sentence
from pensionlens.screening.flags import Flag
from pensionlens.screening.lines import Status
from pensionlens.screening.pricing import TYPICAL

_MOST = 5
_HOW_SET = {
    "discount_rate": "Which bonds and yield curve was it set from, and were any adjustments made?",
    "rpi_rate": "Which market curve was it set from, and what inflation risk premium was deducted?",
    "inflation_rate": "Which index is it, how was it set, and what inflation risk premium was deducted?",
    "cpi_rate": "What gap to RPI was assumed, and on what evidence?",
    "salary_growth_rate": "Is pensionable pay capped, and how does the figure compare with recent pay awards?",
}
_HOW_LONG = "What evidence on the scheme's own members supports it, and how recent is that?"
_ROUTINE = "Has the method of setting any assumption changed since last year, and with what effect?"


def questions(assessment: Assessment) -> list[str]:
    """The weightiest first."""
    found = assessment.assumptions
    apart = sorted(
        (line for line in found if line.status == Status.JUDGED and line.verdict != Flag.IN_LINE),
        key=lambda line: -(line.effect_pct or 0.0),
    )
    lives = [line for line in found if line in apart and line.unit == "years"]
    asked = [_about(lives if line in lives else [line]) for line in apart]
    if assessment.total and assessment.total.verdict == Flag.AGGRESSIVE and len(set(asked)) != 1:
        asked.insert(0, "Was the combined effect of the assumptions reviewed, as well as each one alone?")
    if doubted := topics(line for line in found if line.status == Status.DOUBTED):
        asked.append(f"Have we read {listed(doubted)} correctly, and which plans does each figure cover?")
    if unread := topics(line for line in found if _is_needed(line, assessment)):
        asked.append(f"What was assumed for {listed(unread)}, as one figure for these schemes together?")
    if guessed := topics(line for line in apart if line.priced_by == TYPICAL):
        asked.append(f"How sensitive is the obligation to {listed(guessed)}? We have used a typical figure.")
    if assessment.duration_source in ("assumed", "predicted"):
        asked.append(
            f"What is the obligation's duration? We have taken {assessment.duration_years:.0f} years."
        )
    return list(dict.fromkeys(asked))[:_MOST] or [_ROUTINE]


def _about(found: list[CitedLine]) -> str:
    first = found[0]
    reported = listed([level(line.reported, line.unit) for line in found])
    expected = listed([level(line.expected, line.unit) for line in found])
    topic = sentence(topics(found)[0]) + (" for men and women" if len(found) > 1 else "")
    return f"{topic} is {reported}, where we would expect about {expected}. {_HOW_SET.get(first.name, _HOW_LONG)}"


def _is_needed(line: CitedLine, assessment: Assessment) -> bool:
    """A blank is worth a question if every scheme of the kind makes that assumption, and no other line covers it."""
    if line.status not in (Status.NOT_READ, Status.NOT_DISCLOSED) or line.name == "salary_growth_rate":
        return False
    is_inflation = line.name in ("rpi_rate", "cpi_rate")
    indices = ("rpi_rate", "cpi_rate", "inflation_rate")
    return not is_inflation or all(
        one.reported is None for one in assessment.assumptions if one.name in indices
    )
