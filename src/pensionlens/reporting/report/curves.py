"""The benchmark against the sponsors' medians, the curves behind it, and their limits."""

from typing import Any

import altair as alt
import pandas as pd

from pensionlens.curves.benchmark import US_GOVERNMENT, Method
from pensionlens.measures.agreement import FEWEST_FOR_A_MEDIAN, medians_by_month
from pensionlens.reporting.report.year_charts import by_currency
from pensionlens.reporting.shared.blocks import Block, Figure, Section, Table
from pensionlens.reporting.shared.cautions import advice, benchmark_check, check_sentences
from pensionlens.reporting.shared.charts import BLUE, GREY, PANEL_WIDTH, VERMILION
from pensionlens.reporting.shared.labels import counted, number, year_span
from pensionlens.runs.folder import Run
from pensionlens.screening.uncertainty import curve_error

_PARITY_LIMITS = (
    "Parity takes the dollar AA yield at the scheme's duration, and converts it to other currencies through "
    "government yields (equation 19). That assumes the same credit spread in every currency."
)
_SEVERAL_SOURCES = (
    "The benchmark has more than one source. The regressions give each its own effect, and no change in a "
    "sponsor's discretion is measured across two of them."
)
_LINES = {"Sponsors": ("black", [1, 0]), "Benchmark": (BLUE, [1, 0]), "Parity": (VERMILION, [6, 3])}


def section(run: Run) -> Section:
    rows, found = benchmark_check(run)
    months = medians_by_month(rows)
    blocks: list[Block] = [" ".join([*check_sentences(run), *advice(run)])]
    if len(months):
        blocks += [_figure(months, run.study.caveat), _months_table(months), _sources_table(run, rows)]
    if len({one.method for one in found}) > 1:
        blocks.append(_SEVERAL_SOURCES)
    if any(
        one.method != Method.LOCAL and US_GOVERNMENT in run.curves.legs_for(one.currency, one.method)
        for one in found
    ):
        blocks.append(_PARITY_LIMITS)
    return Section("curves", "The benchmark", [*blocks, _curves_table(run)])


def _well_covered(months: pd.DataFrame) -> pd.DataFrame:
    """In each currency, the month-ends with enough schemes for a median; or all, if none has."""
    enough = months["schemes"] >= FEWEST_FOR_A_MEDIAN
    return months[enough | ~enough.groupby(months["currency"]).transform("any")]


def _figure(months: pd.DataFrame, caveat: str) -> Figure:
    chart, left_out = by_currency(_well_covered(months), _panels)
    description = (
        "Left: the sponsors' median rate at each month-end, and the benchmark at their durations. Right: how far "
        "each curve lies above them. A curve far from most sponsors is more likely wrong than they are."
    )
    return Figure(
        "benchmark_check", "Sponsors' medians against the benchmark", chart, description + left_out, caveat
    )


def _panels(months: pd.DataFrame, currency: str) -> Any:
    levels = {"median_discount_rate_pct": "Sponsors", "median_benchmark_rate_pct": "Benchmark"}
    levels["median_parity_pct"] = "Parity"
    gaps = months.assign(Benchmark=-months["median_discretion_bp"], Parity=-months["median_parity_gap_bp"])
    zero = alt.Chart(pd.DataFrame({"value": [0]})).mark_rule(color=GREY).encode(y="value:Q")
    return alt.hconcat(
        _lines(months.rename(columns=levels), title=f"{currency} rate (%)", scale={"zero": False}),
        zero + _lines(gaps, title="Curve less sponsors (bp)"),
    )


def _lines(months: pd.DataFrame, **y_axis: Any) -> Any:
    names = [name for name in _LINES if name in months and months[name].notna().any()]
    points = (
        months.assign(month=months["month_end"].dt.strftime("%Y-%m-%d")).melt("month", names, "line").dropna()
    )
    colours, dashes = zip(*(_LINES[name] for name in names), strict=True)
    legend = {"title": None, "symbolType": "stroke", "symbolSize": 500, "symbolStrokeWidth": 2.5}
    first, last = months["month_end"].dt.year.agg(["min", "max"])
    # Most year-ends are Decembers, which a tick at the turn of the year would seem to put in the next.
    ticks = [{"year": year, "month": 12, "date": 31, "utc": True} for year in range(first, last + 1)]
    spacing = {"values": ticks[:: 1 + len(ticks) // 6]} if len(ticks) > 2 else {"tickCount": 4}
    axis = {"format": "%b %Y", **spacing}
    base = alt.Chart(points, width=PANEL_WIDTH, height=230).encode(
        x=alt.X("month:T", title=None, scale={"type": "utc", "padding": 10}, axis=axis),
        y=alt.Y("value:Q", **y_axis),
        color=alt.Color("line:N", scale={"domain": names, "range": colours}, legend=legend),
    )
    dashed = alt.StrokeDash("line:N", scale={"domain": names, "range": dashes}, legend=legend)
    return base.mark_line(strokeWidth=1.5).encode(strokeDash=dashed) + base.mark_circle(size=20, opacity=1)


def _months_table(months: pd.DataFrame) -> Table:
    shown = _well_covered(months)
    shown = shown.loc[shown["median_discretion_bp"].abs().nlargest(8).index].sort_index()
    header = ["Currency", "Month", "Source", "Schemes", "Median rate (%)", "Benchmark (%)", "Discretion (bp)"]
    has_parity = bool(shown["median_parity_pct"].notna().any())
    rows = [
        [
            *(month.currency, f"{month.month_end:%Y-%m}", month.benchmark_source, number(month.schemes, 0)),
            *map(number, (month.median_discount_rate_pct, month.median_benchmark_rate_pct)),
            number(month.median_discretion_bp, 0, signed=True),
            *[number(month.median_parity_pct)] * has_parity,
        ]
        for month in shown.itertuples()
    ]
    note = (
        "Each figure is a median of its own, without plans that look foreign. The CSV file has every month."
    )
    title = "The month-ends at which sponsors and benchmark differ most"
    return Table(
        "benchmark_check", title, header + ["Parity (%)"] * has_parity, rows, [note], months, text_columns=3
    )


def _sources_table(run: Run, rows: pd.DataFrame) -> Table:
    lines = []
    for (currency, source), group in rows.groupby(["currency", "benchmark_source"]):
        allowance = "That of the peers' median."
        if source != Method.PEERS:
            errors = [
                curve_error(run.curves, currency, month, run.study.screen)
                for month in group["month_end"].unique()
            ]
            allowance = " ".join(dict.fromkeys(map(str, errors)))
        lines.append([currency, source, year_span(group["year"].min(), group["year"].max()), allowance])
    return Table(
        "benchmark_sources",
        "Each source's error",
        ["Currency", "Source", "Years", "Error"],
        lines,
        text_columns=4,
    )


def _curves_table(run: Run) -> Table:
    rows = [
        [leg, history.info.title, history.info.compounding, history.span, history.info.limits]
        for leg, history in run.curves.histories.items()
    ]
    panel = run.scheme_years
    notes = [
        f"{counted(count, 'scheme-year')}: {note}."
        for note, count in panel["benchmark_note"].value_counts().sort_index().items()
        if note
    ]
    if extrapolated := panel["benchmark_extrapolated"].sum():
        notes.append(f"{counted(extrapolated, 'scheme-year')}: a curve is extrapolated at the duration.")
    header = ["Leg", "Curve", "Compounding", "Months used", "Limits"]
    return Table("curves", "Curves used", header, rows, notes, text_columns=len(header))
