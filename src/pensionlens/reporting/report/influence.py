"""Whether a few rows decide b."""

from typing import Any

import altair as alt
import pandas as pd

from pensionlens.econometrics.influence import BOUND_SDS
from pensionlens.reporting.report.robustness_charts import SCOPES
from pensionlens.reporting.shared.blocks import Block, Figure, Section, Table
from pensionlens.reporting.shared.charts import BLUE, GREEN, PANEL_WIDTH, VERMILION
from pensionlens.reporting.shared.influence import bounded_figure, caution
from pensionlens.reporting.shared.labels import coefficient, number, percent
from pensionlens.runs.folder import Run

_SERIES = {
    "rate_pct": ("A bin of rows", BLUE),
    "fitted_pct": ("b, on all rows", VERMILION),
    "bounded_pct": ("Bounded b", GREEN),
}
_LOG_SCALE_FROM = 8  # The highest bin's ratio over the lowest's.
_SPONSORS_SHOWN = 5


def section(run: Run) -> Section | None:
    if not run.has_table("influence"):
        return None
    lines = run.table("influence").query("measure == 'duration' and spec in @SCOPES")
    if lines.empty:
        return None
    verdicts = [
        f"{SCOPES[line.spec]}, b is {coefficient(line.estimate)}. "
        + (caution(run, line.spec) or _range(line))
        for _, line in lines.iterrows()
    ]
    blocks: list[Block] = [*verdicts, *_scatter(run), _summary(lines), _sponsors(run)]
    return Section("influence", "Which rows decide b", blocks)


def _range(line: pd.Series) -> str:
    without = coefficient(line["estimate"] + line["largest_move"])
    bounded = line["note"] or f"Without extreme ratios it is {bounded_figure(line)}."
    return f"Without the sponsor that moves it most, it is {without}. {bounded}"


def _summary(lines: pd.DataFrame) -> Table:
    rows = [
        [
            SCOPES[line["spec"]],
            f"{coefficient(line['estimate'])} (s.e. {coefficient(line['std_error'])})",
            number(line["n_clusters"], 0),
            number(line["effective_clusters"], 0),
            percent(line["top_1pct_share"]),
            f"{number(line['bound_low'])} to {number(line['bound_high'])}",
            f"{line['n_outside']:,} of {line['n_obs']:,}",
            "not estimated" if pd.isna(line["bounded_estimate"]) else bounded_figure(line),
        ]
        for _, line in lines.iterrows()
    ]
    header = ["Model", "b", "Schemes", "Effective", "Top 1% of rows", "Bounds", "Rows outside", "Bounded b"]
    notes = [
        "A row's weight in b is its share of the ratio's variation, once the controls and effects are taken out. The "
        "effective number is how many schemes of equal weight would tell as much; where it is small, standard errors "
        "are too narrow. With a normally distributed ratio, the top 1% of rows carry 8%.",
        f"The bounded b leaves out rows whose ratio is more than {BOUND_SDS:g} robust standard deviations from the "
        "median, and says nothing of them. Where the plot bends, other bounds would give another figure. "
        "It is as open to error in the benchmark as b is.",
        *lines.loc[lines["note"] != "", "note"].unique(),
    ]
    return Table("influence", "How concentrated the evidence for b is", header, rows, notes, lines)


def _sponsors(run: Run) -> Table:
    lines = run.table("influence_sponsors")
    rows = [
        [
            SCOPES[line.spec],
            line.scheme_id if pd.isna(line.name) else f"{line.name} ({line.scheme_id})",
            number(line.rows, 0),
            number(line.median_ratio),
            percent(line.variation_share, 1),
            coefficient(line.estimate_without) or "not estimable",
        ]
        for line in lines.groupby("spec").head(_SPONSORS_SHOWN).itertuples()
    ]
    header = ["Model", "Sponsor", "Rows", "Median ratio", "Share of variation", "b without it"]
    notes = ["Each is left out in turn. Moving b says nothing of whether a sponsor's own rate is fair."]
    return Table("influence_sponsors", "The sponsors that move b most", header, rows, notes, lines, 2)


def _scatter(run: Run) -> list[Figure]:
    bins = run.table("influence_bins")
    if bins.empty:
        return []
    chart = alt.hconcat(*(_panel(spec, points) for spec, points in bins.groupby("spec", sort=False)))
    description = (
        "Each dot is a bin of scheme-years, of about equal number: their mean ratio, and their rate with the "
        "benchmark, controls and effects held at the sample's means. The lines have the slopes b and bounded b."
    )
    title = "Discount rate against deficit ratio, with the controls removed"
    return [Figure("binned_scatter", title, chart, description, run.study.caveat)]


def _panel(spec: str, points: pd.DataFrame) -> Any:
    wide = points["ratio"].max() > _LOG_SCALE_FROM * points["ratio"].min() > 0
    names, colors = zip(*_SERIES.values(), strict=True)
    data = points.melt("ratio", list(_SERIES), "series", "rate").dropna()
    data["series"] = data["series"].map(dict(zip(_SERIES, names, strict=True)))
    ticks: dict[str, Any] = {
        "values": [step * 10.0**power for power in range(-2, 7) for step in (1, 2, 5)],
        "format": ",~f",
    }
    base = alt.Chart(data).encode(
        x=alt.X(
            "ratio:Q",
            title="Adjusted deficit ratio" + ", on a log scale" * bool(wide),
            scale=alt.Scale(type="log" if wide else "linear", nice=False, padding=12, zero=False),
            axis=alt.Axis(**ticks) if wide else alt.Axis(tickCount=6),
        ),
        y=alt.Y("rate:Q", title="Discount rate (%)", scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=6)),
        color=alt.Color(
            "series:N",
            scale=alt.Scale(domain=list(names), range=list(colors)),
            legend=alt.Legend(title=None, columnPadding=20),
        ),
    )
    return alt.layer(
        base.transform_filter(alt.datum.series != names[0]).mark_line(),
        base.transform_filter(alt.datum.series == names[0]).mark_circle(size=50, opacity=1),
    ).properties(width=PANEL_WIDTH, height=230, title=alt.Title(SCOPES[spec], fontSize=12, anchor="middle"))
