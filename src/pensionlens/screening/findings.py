"""One scheme-year's assumptions as plain values, for whatever shows them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pensionlens.screening.assumptions import ASSUMPTIONS, DISCOUNT, INFLATION, LIFE, Assumption
from pensionlens.screening.footing import NAMED


@dataclass(frozen=True)
class Finding:
    assumption: Assumption
    words: str  # As "RPI inflation", or "life expectancy at 65".
    reported: float  # Percent, or years. A life expectancy is the mean of the sexes that are given.
    expected: float
    gap: float  # Reported less expected: basis points, or years.
    peer_count: int  # With none, it is set against what is typical; a discount rate, against the benchmark.
    effect_pct: float  # The share of the obligation that the gap leaves out. NaN for a doubted figure.
    amount: float
    priced_by: str  # `own`, `duration` or `typical`; blank if it is not priced.
    flag: str

    @property
    def gap_in_words(self) -> str:
        """As "30 bp below" or "1.9 years above"."""
        size = f"{abs(self.gap):.1f} years" if self.assumption is LIFE else f"{abs(self.gap):,.0f} bp"
        if size in ("0.0 years", "0 bp"):
            return "level with"
        return f"{size} {'below' if self.gap < 0 else 'above'}"

    @property
    def against(self) -> str:
        if self.peer_count:
            return f"its {self.peer_count:,} peers"
        return "the benchmark" if self.assumption is DISCOUNT else "what sponsors typically assume"

    @property
    def reported_in_words(self) -> str:
        return f"{self.reported:.1f} years" if self.assumption is LIFE else f"{round(self.reported, 3):g}%"


def findings(row: "Mapping[str, Any] | pd.Series") -> list[Finding]:
    """The assumptions of a row of `scheme_years` that were compared. A run of an earlier release has none."""
    return [_finding(each, row) for each in ASSUMPTIONS if pd.notna(row.get(each.expected))]


def _finding(each: Assumption, row: "Mapping[str, Any] | pd.Series") -> Finding:
    gap, priced_by = row[each.gap], row[each.priced_by]
    return Finding(
        each,
        _words(each, row),
        round(row[each.expected] + (gap if each is LIFE else gap / 100), 6),
        row[each.expected],
        gap,
        int(row[each.peer_count]),
        row[each.effect],
        row[each.effect] / 100 * row["obligation"],
        priced_by if isinstance(priced_by, str) else "",
        row[each.flag],
    )


def _words(each: Assumption, row: "Mapping[str, Any] | pd.Series") -> str:
    if each is LIFE:
        sexes = [sex for sex in ("male", "female") if pd.notna(row.get(f"life_expectancy_{sex}"))]
        whose = {"male": "men's ", "female": "women's "}[sexes[0]] if len(sexes) == 1 else "average "
        return f"{whose}{each.words} at {row['life_expectancy_age']:g}"
    return "RPI inflation" if each is INFLATION and row["inflation_index"] == NAMED else each.words
