"""What an assessment holds. `assess --json` prints these fields."""

from dataclasses import dataclass

from pensionlens.assessment.sources import Source
from pensionlens.assessment.words import Money
from pensionlens.screening.lines import Line


@dataclass(frozen=True)
class CitedLine(Line):
    source: Source | None = None
    compared_with: str = ""  # In a sentence.


@dataclass(frozen=True)
class Total:
    """The sum of the lines' effects. Amounts are missing where the report's own were not read."""

    verdict: str
    effect_pct: float
    effect: float | None
    effect_after_tax: float | None
    tax_rate_pct: float | None
    surplus: float | None  # Assets less the obligation, as reported: a deficit is negative.
    surplus_restated: float | None


@dataclass(frozen=True)
class Size:
    measure: str  # `market value`, `net assets` or `total assets`.
    amount: float


@dataclass(frozen=True)
class EarlierYear:
    year_end: str
    verdict: str
    effect_pct: float
    assumptions: tuple[str, ...]  # Those in the sum.


@dataclass(frozen=True)
class Assessment:
    name: str
    year_end: str
    report: str
    currency: str  # Of the pensions.
    reporting_currency: str  # Of the amounts.
    in_whole_units: bool  # Otherwise the amounts are in a study's own units.
    caveat: str
    obligation: float | None
    plan_assets: float | None
    duration_years: float | None
    duration_source: str
    benchmark_rate_pct: float | None
    typical_rate_pct: float | None
    market_rpi_pct: float | None
    assumptions: tuple[CitedLine, ...]
    total: Total | None  # None if nothing could be compared.
    size: Size | None
    amount_sources: dict[str, Source]
    earlier_years: tuple[EarlierYear, ...] = ()
    summary: str = ""
    questions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()  # For whoever ran it, and not for the page: how to fill what is missing.

    @property
    def money(self) -> Money:
        return Money(self.reporting_currency, self.obligation or 1.0, self.in_whole_units)
