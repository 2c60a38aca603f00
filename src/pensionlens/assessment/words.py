"""Figures as a finance director would write them."""

import math
from dataclasses import dataclass
from datetime import date

from pensionlens.screening.flags import Flag

VERDICTS: dict[str, str] = {
    Flag.AGGRESSIVE: "Optimistic",
    Flag.UNCERTAIN: "Borderline",
    Flag.IN_LINE: "In line",
    Flag.PRUDENT: "Cautious",
}
_SIGNS = {"GBP": "£", "USD": "$", "EUR": "€"}
_MILLIONS_FROM, _FEWER_DECIMALS_FROM = 20e6, (100e6, 3.5e9)
_MOST_DIGITS = 4  # Of the obligation, which sets the precision of every amount beside it.


@dataclass(frozen=True)
class Money:
    """Writes all the amounts of a page in one unit and to one precision."""

    currency: str
    obligation: float
    in_whole_units: bool = (
        True  # Otherwise they are in a study's own units, which may be thousands or millions.
    )

    @property
    def _unit_and_decimals(self) -> tuple[float, int]:
        if self.in_whole_units and self.obligation >= _MILLIONS_FROM:
            return 1e6, sum(self.obligation < limit for limit in _FEWER_DECIMALS_FROM)
        return 1, min(max(_MOST_DIGITS - 1 - math.floor(math.log10(self.obligation)), -3), 2)

    def rounded(self, amount: float) -> float:
        unit, decimals = self._unit_and_decimals
        return unit * round(amount / unit, decimals)

    def __call__(self, amount: float, signed: bool = False) -> str:
        unit, decimals = self._unit_and_decimals
        rounded, suffix = round(amount / unit, decimals), "m" if unit > 1 else ""
        sign = "\N{MINUS SIGN}" if rounded < 0 else "+" if signed and rounded else ""
        symbol = _SIGNS.get(self.currency, f"{self.currency} ") if self.in_whole_units else ""
        return f"{sign}{symbol}{abs(rounded):,.{max(decimals, 0)}f}{suffix}"


def percent(value: float, decimals: int = 1, signed: bool = False) -> str:
    rounded = round(value, decimals)
    sign = "\N{MINUS SIGN}" if rounded < 0 else "+" if signed and rounded else ""
    return f"{sign}{abs(rounded):,.{decimals}f}%"


def level(value: float | None, unit: str) -> str:
    """An assumption's value, or nothing."""
    if value is None:
        return ""
    return f"{value:.1f} years" if unit == "years" else percent(value, 2)


def span(low: float | None, high: float | None, unit: str) -> str:
    if low is None or high is None:
        return ""
    return f"{low:.1f} to {high:.1f}" if unit == "years" else f"{percent(low, 2)} to {percent(high, 2)}"


def date_in_words(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def day(iso: str) -> str:
    return date_in_words(date.fromisoformat(iso))


def month(iso: str) -> str:
    return f"{date.fromisoformat(iso):%B %Y}"


def sentence(text: str) -> str:
    """With a capital, and the rest as it is."""
    return text[:1].upper() + text[1:]
