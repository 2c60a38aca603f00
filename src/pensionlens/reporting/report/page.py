"""`report.html`: its sections, in order."""

from collections.abc import Iterable
from types import ModuleType

from altair.utils.schemapi import debug_mode

from pensionlens.reporting.report import (
    assumptions,
    bases,
    curves,
    data_quality,
    deficits,
    durations,
    findings,
    funding,
    influence,
    projection,
    rates,
    regressions,
    robustness,
    shortlist,
    watchlist,
    year_ends,
)
from pensionlens.reporting.shared.blocks import Section
from pensionlens.reporting.shared.cautions import opening_warnings
from pensionlens.reporting.shared.headlines import headlines, scope
from pensionlens.reporting.shared.html import render
from pensionlens.reporting.shared.rows import LOOKS
from pensionlens.reporting.shared.units import with_units_once
from pensionlens.runs.folder import Run

OPENING = (
    *(shortlist, findings, assumptions, watchlist, projection, year_ends, rates, deficits, funding, bases),
    *(regressions, influence, robustness, curves),
)
CLOSING = (durations, data_quality)  # Only these may need the comparison of duration models.


def report_sections(run: Run, modules: Iterable[ModuleType] = (*OPENING, *CLOSING)) -> list[Section]:
    # Checking each part of each chart against Vega-Lite's schema is slow, so the tests do it instead.
    with debug_mode(False):
        return [section for module in modules if (section := module.section(run))]


def report_html(run: Run, sections: list[Section]) -> str:
    return render(
        "report.html",
        title=f"Discount rates against the benchmark: {run.study.name}",
        scope=scope(run),
        caveat=run.study.caveat,
        warnings=opening_warnings(run),
        headlines=headlines(run),
        looks={flag: vars(look) for flag, look in LOOKS.items()},
        sections=with_units_once(sections, run.study),
    )
