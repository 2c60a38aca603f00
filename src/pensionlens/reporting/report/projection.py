"""The position since the accounts, if the study asks for it."""

import altair as alt
import pandas as pd

from pensionlens.reporting.shared.blocks import Block, Figure, Section, Table
from pensionlens.reporting.shared.charts import BLUE, VERMILION, WIDTH
from pensionlens.reporting.shared.labels import compact, counted, number, percent
from pensionlens.reporting.shared.projection import (
    ESTIMATES,
    coverage,
    funding_levels,
    latest_totals,
    movers,
    sponsor,
    weak_points,
)
from pensionlens.restatement.projection import ProjectionNotes
from pensionlens.runs.folder import Run

_BASES = {"funding_level": "On the sponsors' own rates", "funding_level_benchmark": "At the benchmark"}
_MOVERS, _RATES = 10, 25


def section(run: Run) -> Section | None:
    if not run.has_table("projection"):
        return None
    schemes, months, left_out = (run.table(f"projection{part}") for part in ("", "_months", "_left_out"))
    to_date = pd.Timestamp(run.manifest.projected_to)
    current = schemes[schemes["in_totals"]]
    blocks: list[Block] = [
        " ".join([ESTIMATES, *funding_levels(latest_totals(run), to_date), *weak_points(run)])
    ]
    if len(current):
        blocks += [
            *_charts(months, run.study.caveat),
            _by_month(months),
            *_stress(run),
            _movers(current),
            _next_rates(current),
        ]
    blocks += [*run.detail("projection", ProjectionNotes).assumptions, *coverage(schemes, left_out)]
    return Section("projection", f"Estimated position at {to_date:%Y-%m-%d}", blocks)


def _charts(months: pd.DataFrame, caveat: str) -> list[Figure]:
    figures = []
    for currency, lines in months.groupby("amount_currency"):
        if len(lines) < 2:
            continue
        # Months count as numbers: Vega would move a date into the machine's time zone.
        data = lines.assign(month=12 * lines["month_end"].dt.year + lines["month_end"].dt.month - 1)
        data = data.rename(columns=_BASES).melt("month", list(_BASES.values()), "basis", "level")
        label = "floor(datum.value / 12) + '-' + pad(datum.value % 12 + 1, 2, '0', 'left')"
        ticks = list(range(data["month"].max(), data["month"].min() - 1, -3))
        colors = alt.Scale(domain=list(_BASES.values()), range=[BLUE, VERMILION])
        chart = (
            alt.Chart(data)
            .mark_line(point=True)
            .encode(
                x=alt.X(
                    "month:Q",
                    title=None,
                    scale=alt.Scale(zero=False, nice=False, padding=10),
                    axis=alt.Axis(values=ticks, labelExpr=label),
                ),
                y=alt.Y(
                    "level:Q",
                    title="Assets over obligation",
                    scale=alt.Scale(zero=False),
                    axis=alt.Axis(format="~%", tickCount=6),
                ),
                color=alt.Color("basis:N", scale=colors, legend=alt.Legend(title=None, columnPadding=30)),
            )
        )
        first, last = lines.iloc[0], lines.iloc[-1]
        description = (
            f"On the sponsors' own rates, the estimate went from {percent(first['funding_level'], 1)} in "
            f"{first['month_end']:%Y-%m} to {percent(last['funding_level'], 1)} in {last['month_end']:%Y-%m}. Each "
            "month starts from the latest accounts by then, so new accounts can bring a step."
        )
        title = f"Estimated funding level by month, {currency}"
        figures.append(
            Figure(f"funding_by_month_{currency}", title, chart.properties(width=WIDTH), description, caveat)
        )
    return figures


def _by_month(months: pd.DataFrame) -> Table:
    ordered = months.sort_values(["amount_currency", "month_end"], ascending=[True, False])
    rows = [
        [
            f"{line.month_end:%Y-%m}",
            line.amount_currency,
            number(line.schemes, 0),
            *map(compact, (line.obligation, line.plan_assets, line.deficit)),
            percent(line.funding_level, 1),
            percent(line.funding_level_benchmark, 1),
        ]
        for line in ordered.groupby("amount_currency").head(6).itertuples()
    ]
    header = [
        "Month",
        "Currency",
        "Schemes",
        "Obligation",
        "Assets",
        "Deficit",
        "Funding level",
        "At the benchmark",
    ]
    notes = ["A month is left out if the curves lack it, or too few of these schemes had accounts by then."]
    return Table("funding_by_month", "Estimated totals in the latest months", header, rows, notes, months, 2)


def _stress(run: Run) -> list[Table]:
    totals = run.table("projection_stress").sort_values(
        ["schemes", "amount_currency"], ascending=False, kind="stable"
    )
    if totals["scenario"].nunique() < 2:
        return []
    changes = totals["deficit"] - totals.groupby("amount_currency")["deficit"].transform("first")
    totals = totals.assign(deficit_change=changes)
    rows = [
        [
            line.scenario.capitalize() or "As estimated",
            line.amount_currency,
            *map(compact, (line.obligation, line.plan_assets, line.deficit)),
            compact(line.deficit_change) if line.scenario else "",
            percent(line.funding_level, 1),
        ]
        for line in totals.itertuples()
    ]
    header = ["Shock", "Currency", "Obligation", "Assets", "Deficit", "Change", "Funding level"]
    notes = [
        "On the sponsors' own rates. A negative deficit is a surplus. These are illustrations, not forecasts."
    ]
    schemes = run.table("projection").query("in_totals")
    if unmoved := int(schemes["inflation_sensitivity_pct"].isna().sum()):
        notes.append(f"Inflation does not move {counted(unmoved, 'scheme')} with no known sensitivity to it.")
    return [Table("projection_stress", "If markets moved on that day", header, rows, notes, totals, 2)]


def _movers(schemes: pd.DataFrame) -> Table:
    shown = movers(schemes).head(_MOVERS)
    has_rpi = bool(shown["rpi_move_bp"].notna().any())
    rows = [
        [
            sponsor(row.scheme_id, row.name),
            f"{row.from_year_end:%b\N{NO-BREAK SPACE}%Y}",
            row.amount_currency,
            number(row.benchmark_move_bp, 0, signed=True),
            *[number(row.rpi_move_bp, 0, signed=True)] * has_rpi,
            f"{compact(row.obligation)} ({compact(row.obligation_low)} to {compact(row.obligation_high)})",
            *map(compact, (row.reported_deficit, row.deficit, row.deficit_change)),
        ]
        for row in shown.itertuples()
    ]
    header = [
        *("Sponsor", "Accounts", "Currency", "Move (bp)"),
        *["Inflation (bp)"] * has_rpi,
        *("Est. obligation (90%)", "Reported deficit", "Est. deficit", "Change"),
    ]
    title = "The largest estimated changes in deficit since the accounts"
    return Table(
        "projection_movers",
        title,
        header,
        rows,
        [
            "The move is the benchmark's"
            + ", and inflation the change in the market's" * has_rpi
            + ". A negative deficit is a surplus."
        ],
        shown,
        3,
    )


def _next_rates(schemes: pd.DataFrame) -> Table:
    standing = schemes.groupby("amount_currency")["obligation"].rank(ascending=False, pct=True)
    ordered = schemes.loc[standing.sort_values(kind="stable").index]
    rows = [
        [
            sponsor(row.scheme_id, row.name),
            f"{row.next_year_end:%Y-%m-%d}",
            number(row.reported_rate_pct),
            number(row.next_rate_pct),
            (margin := number(row.next_rate_margin_bp, 0)) and f"±{margin}",
        ]
        for row in ordered.head(_RATES).itertuples()
    ]
    header = ["Sponsor", "Next year-end", "Last reported (%)", "To expect (%)", "90% margin (bp)"]
    notes = [
        "The last reported rate plus the benchmark's move, up to that year-end if it has passed. The margin is how far "
        "sponsors have strayed from that in this panel; it leaves out any move of the market that is still to come.",
        *[f"The {_RATES} largest of {len(schemes):,} schemes. projection.csv has all."]
        * (len(schemes) > _RATES),
    ]
    columns = [
        "scheme_id",
        "name",
        "next_year_end",
        "reported_rate_pct",
        "next_rate_pct",
        "next_rate_margin_bp",
    ]
    return Table(
        "next_rates", "The rate to expect in the next accounts", header, rows, notes, ordered[columns], 2
    )
