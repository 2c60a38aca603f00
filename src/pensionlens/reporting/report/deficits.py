"""Reported and restated deficits over time."""

from typing import Any

import altair as alt
import pandas as pd

from pensionlens.reporting.report.year_charts import by_currency, two_lines
from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.cautions import approximation_warning
from pensionlens.reporting.shared.labels import (
    EQUATION_4,
    EXTRA_OBLIGATION,
    compact,
    counted,
    number,
    percent,
)
from pensionlens.reporting.shared.units import money_units
from pensionlens.reporting.shared.yearly import deficits_by_year
from pensionlens.runs.folder import Run

_COMPACT_LABELS = (
    "abs(datum.value) < 1e6 ? format(datum.value, ',~r') "
    ": replace(replace(replace(format(datum.value, '~s'), 'M', 'm'), 'G', 'bn'), 'T', 'tn')"
)


def section(run: Run) -> Section | None:
    by_year = deficits_by_year(run.scheme_years, run.data_issues)
    if by_year.empty:
        return None
    chart, left_out = by_currency(by_year, _panels)
    figure = Figure(
        "deficits_by_year",
        "Deficits as reported and at the benchmark",
        chart,
        "Left: the total deficit, net of surpluses. It also moves as schemes enter and leave the data. Right: the "
        f"median scheme's obligation over its assets; above 1 is a deficit.{left_out}",
        run.study.caveat,
    )
    table = _table(by_year, len(run.scheme_years) - by_year["schemes"].sum(), money_units(run.study))
    return Section(
        "deficits", "Deficits over time", [" ".join([EQUATION_4, *approximation_warning(run)]), figure, table]
    )


def _panels(rows: pd.DataFrame, currency: str) -> Any:
    totals = two_lines(
        rows,
        {"deficit_reported": "As reported", "deficit_benchmark": "At the benchmark"},
        title=f"Total deficit ({currency}, in the study's units)",
        axis={"labelExpr": _COMPACT_LABELS},
    )
    ratios = two_lines(
        rows,
        {"median_ratio_reported": "As reported", "median_ratio_restated": "At the benchmark"},
        title=f"Median deficit ratio ({currency})",
        scale={"zero": False},
    )
    return alt.hconcat(totals, ratios)


def _table(by_year: pd.DataFrame, left_out: int, units: str) -> Table:
    header = ["Currency", "Year", "Schemes", "Obligation", "Deficit, reported", "Deficit, restated"]
    header += [EXTRA_OBLIGATION, "Median ratio, reported", "Median ratio, restated", "Largest scheme"]
    rows = [
        [
            *(year.currency, str(year.year), number(year.schemes, 0)),
            *map(
                compact, (year.obligation, year.deficit_reported, year.deficit_benchmark, year.hidden_deficit)
            ),
            *map(number, (year.median_ratio_reported, year.median_ratio_restated)),
            percent(year.largest_share),
        ]
        for year in by_year.itertuples()
    ]
    notes = [
        "Restated is at the benchmark, by equation (4), and carries the benchmark's own error. The extra obligation is "
        "what that adds. A negative deficit "
        f"is a surplus. The last column is the largest scheme's share of the obligation. Schemes are "
        f"grouped by the currency of their amounts. {units}"
    ]
    if left_out:
        notes.append(
            f"Left out, with no benchmark, foreign plans or a doubted input: {counted(left_out, 'scheme-year')}."
        )
    return Table("deficits_by_year", "Deficits by year", header, rows, notes, by_year, text_columns=2)
