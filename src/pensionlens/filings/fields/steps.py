"""The steps and the amounts in what is said of a sensitivity: "0.25% lower", "one year", "£42.5m", "3.0%"."""

import re
from typing import NamedTuple

from pensionlens.filings.wording import last_said, squash

_POINTS = re.compile(
    r"(?<![\d.,£$€])(?:(?P<percent>[012]?\.\d{1,3}|[12])\)? ?"
    r"(?:%|per ?cent(?:age)?(?:[ -]points?)?|ppts?\b|pp\b|-percentage[ -]points?)"
    r"|(?P<points>\d{1,3})[ -]?(?:bps?\b|basis[ -]?points?)"
    r"|(?P<words>\bone[ -](?:half|quarter)|\bhalf|\bquarter|\bone)"
    r"(?:[ -]of)?(?:[ -]a|[ -]one)?[ -]per ?cent(?:age)?(?:[ -]points?)?)",
    re.IGNORECASE,
)
_YEARS = re.compile(
    r"(?<![\d.,£$€])(?P<count>[123](?:\.0)?|0?\.5|\b(?:a )?half(?: of)?(?: a)?|\bone|\btwo"
    r"|\ban?(?: extra| additional| further)?|(?P<months>12|6|\bsix))"
    r"(?:[ -](?:additional|extra|more|further))?[ -]{0,2}(?(months)months|(?:year|yr)s?\b)",
    re.IGNORECASE,
)
_LARGE_STEPS = (1.5, 2, 3)
_WORDS = {"half": 0.5, "quarter": 0.25, "two": 2.0, "6": 0.5, "six": 0.5}
_AMOUNT = re.compile(
    r"(?<![\w.,])(?:(?P<open>[(+-])|(?P<spaced>[(+]) )?(?:c\.? ?|US)?(?:(?P<sign>[£$€]) ?)?(?P<minus>[(-]?)"
    r"(?P<digits>\d{1,3}(?:,\d{3}){1,3}(?:\.\d{1,2})?|\d{1,7}(?:\.\d{1,3})?)\)? ?"
    r"(?P<unit>%|per ?cent|m(?![a-z])|mn\b|million|bn\b|billion|k\b|thousand)?|(?<![^ ])(?:-|n/a|nil)(?= [-(\dn]| ?$)",
    re.IGNORECASE,
)
_NO_AMOUNT = re.compile(
    r"\d\d?(?:st|nd|rd|th)? (?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}"
    r"|(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6} \d\d?,|(?<![£$€\d,.])(?:19|20)\d\d(?![\dm]|[.,]\d)"
    r"|(?:IAS|FRS|[Nn]ote|[Aa]ged?|page) ?\d{1,3}|[£$€]'? ?000|\d\d?(?:\.\d)? years|(?<=[a-z)])\(\d\)"
)
_BOTH_WAYS = re.compile(
    r"\+ ?/ ?-|- ?/ ?\+|±|(?:in|de)creased? ?(?:/|or) ?\(?(?:in|de)crease|movement|change", re.IGNORECASE
)
_SCALES = {"m": 1e6, "b": 1e9, "k": 1e3, "t": 1e3}


class Step(NamedTuple):
    """`way` is 1 for a rise, -1 for a fall, 0 for either, and None if the words do not say."""

    size: float
    way: int | None
    start: int
    end: int


class Amount(NamedTuple):
    """`scale` is known only if it is printed with the amount."""

    value: float
    percent: bool = False
    scale: float | None = None
    signed: bool = False
    start: int = 0
    end: int = 0


def steps_in(words: str, unit: str) -> list[Step]:
    """Those in `unit`, which is points or years."""
    found = []
    for match in (_YEARS if unit == "years" else _POINTS).finditer(words):
        named = match.groupdict()
        printed = named.get("percent") or named.get("count") or named.get("words")
        size = int(match["points"]) / 100 if printed is None else _size(printed.lower())
        # A step is a round number.
        if size in _LARGE_STEPS or (0 < size <= 1 and abs(size * 20 - round(size * 20)) < 1e-9):
            way = _way(
                words[max(match.start() - 45, 0) : match.start()], words[match.end() : match.end() + 21]
            )
            found.append(Step(size, way, *match.span()))
    return found


def _size(printed: str) -> float:
    if printed[0] in "0123." and printed != "12":
        return float(printed)
    return next((size for word, size in _WORDS.items() if word in printed), 1.0)


def _way(before: str, after: str) -> int | None:
    led = re.search(r"(?:by|of|plus|minus|crease) ?$", before)
    if not led and not _BOTH_WAYS.search(after) and (way := way_in(squash(after)[:12])):
        return way
    one_way = re.search(r"(?:in|de)crease (?:by|of) $", before) and "/" not in before and " or " not in before
    if _BOTH_WAYS.search(before[-28 if way_in(squash(before)) else 0 :] + after) and not one_way:
        return 0
    signed = {"+": 1, "-": -1, "(": -1}.get(before[-1:]) or {"+": 1}.get(before.rstrip()[-1:])
    return signed or way_in(squash(before)) or way_in(squash(after)[:12]) or None


def way_in(key: str) -> int:
    rises, falls = last_said("rate_up", key), last_said("rate_down", key)
    return (rises > falls) - (falls > rises)


def amounts_in(words: str) -> list[Amount]:
    """A dash or "nil" is zero, since it holds a column's place."""
    found = []
    for match in _AMOUNT.finditer(_NO_AMOUNT.sub(lambda named: "x" * len(named[0]), words)):
        size, unit = float((match["digits"] or "0").replace(",", "")), (match["unit"] or " ").lower()
        negative = (match["open"] or match["spaced"]) in ("(", "-") or bool(match["minus"])
        found.append(
            Amount(
                -size if negative else size,
                unit[0] in "%p",
                _SCALES.get(unit[0]),
                bool(match["sign"]),
                *match.span(),
            )
        )
    return found
