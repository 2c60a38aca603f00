"""A fact, whether it came from a report's tags or from a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

YEAR_DAYS = (350, 380)  # With years of 52 and 53 weeks.

Members = frozenset[tuple[str, str]]  # Each axis and its member, without prefixes.


@dataclass(frozen=True)
class Fact:
    concept: str  # With its prefix.
    value: float | str
    end: date
    days: int = 0  # Zero for an instant.
    members: Members = frozenset()
    unit: str = ""
    decimals: float = 0  # The greater, the more exact.
    page: int = 0
    line: int = 0  # Or the row of a table. Zero for a fact that is hidden.
    shown: str = ""  # The text under the tag.
    preceded_by: str = ""  # The last characters that are shown before it, without spaces.

    @property
    def number(self) -> float:
        return float(self.value)

    @property
    def rounding(self) -> float:
        """The most by which the value may differ from the true one."""
        return 0.5 * 10 ** -min(max(self.decimals, -12), 12)

    @property
    def is_annual(self) -> bool:
        """Whether it holds at a date or for a whole year, and not for a quarter."""
        return not self.days or YEAR_DAYS[0] <= self.days <= YEAR_DAYS[1]


def local_name(name: str) -> str:
    return name.strip().rpartition(":")[2]


def most_exact(duplicates: Sequence[Fact]) -> Fact | None:
    """Prose repeats a table's figure with fewer digits. Facts that are as exact, and differ in size, give none."""
    decimals = max(fact.decimals for fact in duplicates)
    best = [fact for fact in duplicates if fact.decimals == decimals]
    return best[0] if len(best) == 1 or len({(abs(fact.number), fact.unit) for fact in best}) == 1 else None
