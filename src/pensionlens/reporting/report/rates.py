"""Each year's median rate, its quartiles, and how closely the rates bunch."""

from typing import Any

import altair as alt
import pandas as pd

from pensionlens.reporting.report.year_charts import by_currency, two_lines, year_axis
from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.charts import SKY
from pensionlens.reporting.shared.labels import number, percent
from pensionlens.reporting.shared.yearly import FEWEST_AT_A_YEAR_END, NEAR_BP, rates_by_year
from pensionlens.runs.folder import Run


def section(run: Run) -> Section:
    by_year = rates_by_year(run.scheme_years)
    chart, left_out = by_currency(by_year, _panels)
    figure = Figure(
        "rates_by_year",
        "Discount rates by year, and how closely they bunch",
        chart,
        "Left: the median rate, shaded from the lower to the upper quartile, and the median benchmark. Right: the "
        f"share of rates within {NEAR_BP} bp of the median.{left_out}",
        run.study.caveat,
    )
    return Section("rates", "Rates by year", [figure, _table(by_year)])


def _panels(rows: pd.DataFrame, currency: str) -> Any:
    rate_axis: dict[str, Any] = {"title": f"{currency} rate (%)", "scale": {"zero": False}}
    quartiles = (
        alt.Chart(rows)
        .mark_bar(color=SKY, opacity=0.4, width={"band": 0.6})
        .encode(x=year_axis(rows["year"]), y=alt.Y("p25_rate_pct:Q", **rate_axis), y2="p75_rate_pct:Q")
    )
    medians = two_lines(
        rows, {"median_rate_pct": "Median rate", "median_benchmark_pct": "Median benchmark"}, **rate_axis
    )
    shares = two_lines(
        rows,
        {
            "share_near_median": "Of the year's median",
            "share_near_year_end_median": "Of the year-end's median",
        },
        title=f"{currency} rates within {NEAR_BP} bp",
        scale={"domain": [0, 1]},
        axis={"format": "%"},
    )
    return alt.hconcat(quartiles + medians, shares)


def _table(by_year: pd.DataFrame) -> Table:
    header = ["Currency", "Year", "Schemes", "P25 (%)", "Median (%)", "P75 (%)", "Benchmark (%)"]
    header += ["Discretion (bp)", f"Within {NEAR_BP} bp, year", f"Within {NEAR_BP} bp, year-end"]
    rows = [
        [
            *(year.currency, str(year.year), number(year.schemes, 0)),
            *map(
                number,
                (year.p25_rate_pct, year.median_rate_pct, year.p75_rate_pct, year.median_benchmark_pct),
            ),
            number(year.median_discretion_bp, 0, signed=True),
            *map(percent, (year.share_near_median, year.share_near_year_end_median)),
        ]
        for year in by_year.itertuples()
    ]
    note = (
        "Benchmark and discretion are medians, over the rows that have one. Markets move within a year, so the last "
        f"column compares each rate with the median at its own year-end, where at least "
        f"{FEWEST_AT_A_YEAR_END} schemes share it."
    )
    return Table("rates_by_year", "Discount rates by year", header, rows, [note], by_year, text_columns=2)
