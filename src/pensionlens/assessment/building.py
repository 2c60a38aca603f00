"""A screened scheme-year and its citations to an assessment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from pensionlens.assessment.notes import compared_with, notes
from pensionlens.assessment.questions import questions
from pensionlens.assessment.records import Assessment, CitedLine, EarlierYear, Size, Total
from pensionlens.assessment.sources import Source, sources_of
from pensionlens.assessment.summary import summary
from pensionlens.assessment.tax import enacted_tax_rate_pct
from pensionlens.domain.accounts import amount_currency
from pensionlens.filings.records import Unread
from pensionlens.measures.ratios import restate_obligation
from pensionlens.runs.folder import Run
from pensionlens.screening.alone import typical_rate
from pensionlens.screening.assumptions import DISCOUNT
from pensionlens.screening.flags import Flag
from pensionlens.screening.lines import NOT_DISCLOSED, Line, Status, known, lines
from pensionlens.screening.pricing import BY_DURATION
from pensionlens.study.analysis import ScreenSettings


@dataclass(frozen=True)
class Context:
    """What an assessment needs beside the row."""

    settings: ScreenSettings
    caveat: str = ""
    sources: Mapping[str, Source] = field(default_factory=dict)
    blanks: Mapping[str, Unread] = field(default_factory=dict)
    tax_rate_pct: float | None = None  # By default, the one enacted at the year-end.
    earlier_years: Sequence[EarlierYear] = ()
    remarks: Sequence[str] = ()  # About the reports as a whole.


def assess_run_row(run: Run, row: pd.Series) -> Assessment:
    """For a row of the run's `scheme_years`, with the run's own flags. Join `screen_working` to it first."""
    sources = {}
    if run.has_table("citations"):
        cited = sources_of(run.table("citations"), row["scheme_id"], row["year_end"])
        sources = {name: source for name, source in cited.items() if source.gives(name, row)}
    return assess_row(_with_discount_finding(row), Context(run.study.screen, run.study.caveat, sources))


def assess_row(row: pd.Series, context: Context) -> Assessment:
    found = tuple(_cited(line, row, context) for line in lines(row, context.settings))
    first = context.sources.get("discount_rate") or context.sources.get("year_end")
    assessment = Assessment(
        name=" ".join(str(row["scheme_id"] if pd.isna(row["name"]) else row["name"]).split()),
        year_end=f"{row['year_end']:%Y-%m-%d}",
        report=first.report if first else row["source_file"],
        currency=row["currency"],
        reporting_currency=amount_currency(row),
        in_whole_units="obligation" in context.sources,
        caveat=context.caveat,
        obligation=known(row, "obligation"),
        plan_assets=known(row, "plan_assets"),
        duration_years=known(row, "duration_years"),
        duration_source=row["duration_source"] if pd.notna(row["duration_source"]) else "",
        benchmark_rate_pct=known(row, "benchmark_rate_pct"),
        typical_rate_pct=typical_rate(row),
        market_rpi_pct=known(row, "market_rpi_pct"),
        assumptions=found,
        total=total_of(found, row, context.tax_rate_pct),
        size=_size(row),
        amount_sources={
            name: context.sources[name] for name in ("obligation", "plan_assets") if name in context.sources
        },
        earlier_years=tuple(context.earlier_years),
    )
    unread = [name for name, blank in context.blanks.items() if blank.kind != "not_disclosed"]
    return replace(
        assessment,
        summary=" ".join([summary(assessment), *context.remarks]),
        questions=tuple(questions(assessment, unread)),
        notes=tuple(notes(assessment, row, context.sources)),
    )


def total_of(found: Sequence[Line], row: pd.Series, tax_rate_pct: float | None = None) -> Total | None:
    priced = [line for line in found if line.effect_pct is not None]
    if not priced:
        return None
    effect_pct = sum(line.effect_pct or 0.0 for line in priced)
    verdict = priced[0].verdict if len(priced) == 1 else row.get("basis_flag", Flag.UNCERTAIN)
    if tax_rate_pct is None:
        tax_rate_pct = enacted_tax_rate_pct(row["currency"], f"{row['year_end']:%Y-%m-%d}")
    obligation, assets = known(row, "obligation"), known(row, "plan_assets")
    if obligation is None:
        return Total(verdict, effect_pct, None, None, tax_rate_pct, None, None)
    effect = obligation * effect_pct / 100
    after_tax = None if tax_rate_pct is None else effect * (1 - tax_rate_pct / 100)
    surpluses = (None, None) if assets is None else (assets - obligation, assets - obligation - effect)
    return Total(verdict, effect_pct, effect, after_tax, tax_rate_pct, *surpluses)


def _cited(line: Line, row: pd.Series, context: Context) -> CitedLine:
    if line.status == Status.NOT_GIVEN and (blank := _blank(line.name, row, context.blanks)):
        status = Status.NOT_DISCLOSED if blank.kind == "not_disclosed" else Status.NOT_READ
        verdict = NOT_DISCLOSED if status == Status.NOT_DISCLOSED else Flag.UNCERTAIN
        line = replace(line, status=status, verdict=verdict, reason=blank.reason)
    source = context.sources.get(line.name) if line.reported is not None else None
    return CitedLine(**vars(line), source=source, compared_with=compared_with(line, row))


def _blank(name: str, row: pd.Series, blanks: Mapping[str, Unread]) -> Unread | None:
    """Inflation that the note speaks of may be RPI, unless it was read as CPI."""
    may_be_unnamed = name == "rpi_rate" and known(row, "cpi_rate_pct") is None
    found = [blanks[one] for one in (name, *["inflation_rate"] * may_be_unnamed) if one in blanks]
    return min(found, key=lambda blank: blank.kind == "not_disclosed", default=None)


def _size(row: pd.Series) -> Size | None:
    """The first measure that is known and positive."""
    assets, liabilities = known(row, "total_assets"), known(row, "total_liabilities")
    measures = {
        "market value": None if row.get("market_value_doubted") else known(row, "market_value"),
        "net assets": None if assets is None or liabilities is None else assets - liabilities,
        "total assets": assets,
    }
    return next((Size(name, amount) for name, amount in measures.items() if amount and amount > 0), None)


def _with_discount_finding(row: pd.Series) -> pd.Series:
    """A run of an earlier release priced the discount rate alone, and under other names."""
    if DISCOUNT.expected in row or pd.isna(row["discretion_bp"]):
        return row
    gap = row["peer_gap_bp"] if row["peer_count"] else row["discretion_bp"]
    expected = row["discount_rate_pct"] - gap / 100
    ratio = restate_obligation(1.0, row["discount_rate_pct"], expected, row["duration_years"])
    found = {DISCOUNT.expected: expected, DISCOUNT.gap: gap, DISCOUNT.effect: 100 * (ratio - 1)}
    return pd.Series(row.to_dict() | found | {DISCOUNT.priced_by: BY_DURATION})
