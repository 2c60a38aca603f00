"""The table of assumptions that the screen compares, and the columns of `scheme_years` that each one fills."""

from dataclasses import dataclass
from typing import Literal

from pensionlens.screening.peers import LEAST_SD_BP


@dataclass(frozen=True)
class Assumption:
    """Gaps are worked in hundredths of the assumption's unit: basis points, or hundredths of a year."""

    name: str  # The stem of its columns.
    input_column: str  # Also its code in `grounds` and `offset_by`.
    words: str
    flatters: Literal[1, -1]  # The sign of a gap that makes the obligation smaller.
    thresholds: float  # The gap that counts, as a multiple of `threshold_bp`. The margin scales with it.
    least_scatter_bp: float  # Peers are never taken to agree better than this.
    unit: Literal["pct", "years"] = "pct"
    believable_bp: float = float("inf")  # A wider gap is more likely a slip, or a figure of another kind.
    weight: float = 1.0  # Its claim on the false discovery rate that all tests share.
    honest_cause: str = ""  # Why it differs between honest sponsors, if that makes it a weak ground alone.

    @property
    def gap(self) -> str:
        return f"{self.name}_gap_{'bp' if self.unit == 'pct' else 'years'}"

    @property
    def expected(self) -> str:
        return f"{self.name}_expected_{self.unit}"

    @property
    def effect(self) -> str:
        return f"{self.name}_effect_pct"

    @property
    def flag(self) -> str:
        return "flag" if self.name == "discount" else f"{self.name}_flag"

    @property
    def z(self) -> str:
        return "peer_z" if self.name == "discount" else f"{self.name}_z"

    @property
    def q_value(self) -> str:
        """Among all the tests of the year. The discount rate's `q_value` is among discount rates alone."""
        return f"{self.name}_q_value"

    @property
    def peer_count(self) -> str:
        return "peer_count" if self.name == "discount" else f"{self.name}_peer_count"

    @property
    def priced_by(self) -> str:
        return f"{self.name}_priced_by"

    @property
    def per_gap_bp(self) -> float:
        """What turns the `gap` column into hundredths that are positive where it flatters."""
        return self.flatters * (1 if self.unit == "pct" else 100)

    @property
    def columns(self) -> list[str]:
        """Those of `scheme_years`. The discount rate had some before the others did."""
        figures = [self.expected, self.gap, self.effect, self.priced_by, self.q_value]
        return figures if self.name == "discount" else [*figures, self.peer_count, self.z, self.flag]


DISCOUNT = Assumption("discount", "discount_rate", "discount rate", 1, 1, LEAST_SD_BP)
INFLATION = Assumption("inflation", "inflation_rate", "inflation", -1, 1, 12, believable_bp=250)
CPI = Assumption("cpi", "cpi_rate", "CPI inflation", -1, 1, 15, believable_bp=250, weight=0.5)
SALARY_GROWTH = Assumption(
    *("salary_growth", "salary_growth_rate", "salary growth", -1, 4, 35),
    weight=0.25,
    honest_cause="a scheme's rules may cap pensionable pay",
)
LIFE = Assumption(
    *("life", "life_expectancy", "life expectancy", -1, 8, 75),
    unit="years",
    believable_bp=650,
    weight=0.25,
    honest_cause="life expectancy differs by industry, pay and region",
)
OTHERS = (INFLATION, CPI, SALARY_GROWTH, LIFE)
ASSUMPTIONS = (DISCOUNT, *OTHERS)
# Their sum is judged as the gap in the discount rate that would be worth as much.
BASIS = Assumption("basis", "basis", "whole basis", 1, 1, LEAST_SD_BP)
GROUNDS = {ground.input_column: ground for ground in (*ASSUMPTIONS, BASIS)}
SEPARATOR = "; "


def named_in(codes: object) -> list[Assumption]:
    """The assumptions in a cell of `grounds` or `offset_by`."""
    return [GROUNDS[code] for code in codes.split(SEPARATOR) if code] if isinstance(codes, str) else []
