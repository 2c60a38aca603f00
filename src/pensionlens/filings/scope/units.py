"""The currency and scale that a table's amounts are in."""

import re
from collections import Counter
from dataclasses import dataclass, field

from pensionlens.filings.layout.text import Text
from pensionlens.filings.wording import CURRENCIES


@dataclass(frozen=True)
class Unit:
    currency: str
    scale: float
    line: int = field(default=0, compare=False)


_UNIT = re.compile(
    r"(?P<sign>[£$€]|GBP|USD|EUR) ?['`]? ?(?:in |s (?=mil|thou))?"
    r"(?:(?P<k>0 ?0 ?0(?![\d,])|k\b|thousand)|(?P<m>m\b|m(?=[£$€])|mn\b|mil)|(?P<b>bn\b|billion))"
    r"|(?:\bin |\(|nearest |^)(?:(?P<words_k>thousand)|(?P<words_m>millions)|(?P<words_b>billions))"
    r"|(?<!\S)(?P<bare>[£€])(?!\S| ?\d)",
    re.IGNORECASE,
)
_SAID_OF_ALL = re.compile(
    r"(?:[Tt]ables|[Aa]mounts|figures|dollars) (?:are )?(?:presented |stated |shown |expressed )?"
    r"(?:in U\.?S\.? dollars )?in (?:thousands|millions)"
)
_SCALES = {"k": 1e3, "m": 1e6, "b": 1e9}


def usual_unit(text: Text) -> Unit | None:
    """The unit that nearly all of the report's tables are in, or that it says they are in."""
    for line in text.lines_with("unlessotherwise", "exceptasnoted", "exceptwhere", "unlessstated")[:200]:
        if (said := _SAID_OF_ALL.search(text.passage(line, line + 1))) and (unit := unit_in(said[0], line)):
            return unit
    counts = Counter(
        unit_in(text.lines[line][:200], line)
        for line in text.lines_with(
            "£m", "$m", "€m", "£000", "$000", "€000", "inmillions", "inthousands", "nearestthousand"
        )[:400]
    )
    scales = Counter(unit.scale for unit in counts.elements() if unit)
    return next(
        (unit for unit, _ in counts.most_common() if unit and scales[unit.scale] >= 0.85 * scales.total()),
        None,
    )


def unit_in(text: str, line: int = 0) -> Unit | None:
    match = _UNIT.search(text)
    if match is None or match.lastgroup is None:
        return None
    sign = match["sign"] or match["bare"] or ""
    return Unit(
        CURRENCIES.get(sign, sign.upper()), 1.0 if match["bare"] else _SCALES[match.lastgroup[-1]], line
    )
