"""The scheme's years against the benchmark and its peers."""

import altair as alt
import numpy as np
import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import amount, basis_points, interval
from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.charts import BLUE, GREY, ORANGE, VERMILION, WIDTH
from pensionlens.reporting.shared.labels import EXTRA_OBLIGATION, number
from pensionlens.reporting.shared.rows import FLAG_LABELS
from pensionlens.screening.uncertainty import combined

_SERIES = ["This scheme", "Benchmark", "Peers, at this scheme's duration"]
_RATES_HEIGHT, _PEERS_HEIGHT = 210, 130
_BINS, _TAIL_SHARE = 40, 0.01


def section(case: Case) -> Section:
    figures = [_rates_figure(case), *([_peers_figure(case)] if case.has_peers else [])]
    return Section("history", "Against the benchmark and its peers", [*figures, history_table(case)])


def history_table(case: Case) -> Table:
    return Table(
        "history",
        "Year by year",
        [
            *("Year-end", "Flag", "Rate (%)", "Benchmark (%)", "Duration"),
            *("Discretion (bp)", "Peer gap (bp)", "Its interval", EXTRA_OBLIGATION),
        ],
        [
            [
                f"{row['year_end']:%Y-%m-%d}",
                FLAG_LABELS[row["flag"]].lower(),
                number(row["discount_rate_pct"]),
                number(row["benchmark_rate_pct"]),
                number(row["duration_years"], 1),
                basis_points(row["discretion_bp"]),
                basis_points(row["peer_gap_bp"]),
                interval(row, "peer_gap"),
                f"{amount(row['hidden_deficit'], row)} {amount_currency(row)}"
                if pd.notna(row["hidden_deficit"])
                else "",
            ]
            for row in case.years.to_dict("records")
        ],
        [
            "Discretion is the rate less the benchmark. The peer gap is that discretion less the peers' median. The "
            "extra obligation is its rise at the benchmark.",
            *_source_note(case),
        ],
        text_columns=2,
    )


def _source_note(case: Case) -> list[str]:
    if not case.source_changes:
        return []
    return [
        f"The benchmark's source changes in {', '.join(map(str, case.source_changes))}. That moves everyone's "
        "discretion, so compare years by the peer gap."
    ]


def _rates_figure(case: Case) -> Figure:
    # A missing year breaks the lines, and a new source the benchmark's.
    span = range(case.years["year"].min(), case.years["year"].max() + 1)
    years = case.years.set_index("year").reindex(span).rename_axis("year")
    rate, benchmark = years["discount_rate_pct"], years["benchmark_rate_pct"]
    values = (rate, benchmark, benchmark + years["peer_discretion_bp"] / 100)
    lines = (
        pd.DataFrame(dict(zip(_SERIES, values, strict=True))).reset_index().melt("year", var_name="series")
    )
    spell = np.searchsorted(case.source_changes, lines["year"], side="right")
    lines["spell"] = spell * (lines["series"] == "Benchmark")
    below, above = (combined(years[f"duration_{way}_bp"], years[f"curve_{way}_bp"]) for way in ("up", "down"))
    band = pd.DataFrame({"low": benchmark - below / 100, "high": benchmark + above / 100})
    x = alt.X("year:O", title=None, axis=alt.Axis(labelAngle=0, labelOverlap=True))
    scale = alt.Scale(zero=False)
    bars = alt.Chart(band.dropna().reset_index()).mark_bar(color=GREY, opacity=0.2, size=16)
    series = alt.Chart(lines).encode(
        x=x,
        y=alt.Y("value:Q", scale=scale, title="Rate (%)"),
        color=alt.Color(
            "series:N", scale=alt.Scale(domain=_SERIES, range=[VERMILION, GREY, BLUE]), title=None
        ),
    )
    by_source = series.mark_line().encode(detail="spell:N")
    shapes = alt.Shape("series:N", scale=alt.Scale(domain=_SERIES), title=None)
    chart = (
        bars.encode(x=x, y=alt.Y("low:Q", scale=scale, title="Rate (%)"), y2="high:Q")
        + by_source
        + series.mark_point(filled=True, size=70, opacity=1).encode(shape=shapes)
    )
    return Figure(
        "scheme_history",
        "The rate, the benchmark and the peers",
        chart.properties(width=WIDTH, height=_RATES_HEIGHT),
        "The grey bars span the benchmark's interval. The peers' line is the benchmark plus their median discretion.",
        case.run.study.caveat,
    )


def _peers_figure(case: Case) -> Figure:
    """Counts only: a dossier may be sent to the sponsor, and should not name the others."""
    own, peers = case.row["discretion_bp"], case.peers["discretion_bp"]
    low = min(peers.quantile(_TAIL_SHARE, interpolation="lower"), own) - 1
    high = max(peers.quantile(1 - _TAIL_SHARE, interpolation="higher"), own) + 1
    counts, edges = np.histogram(peers.clip(low, high), _BINS, (low, high))
    bins = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "peers": counts})
    x = alt.X("start:Q", title="Discretion (bp)", axis=alt.Axis(grid=False, tickCount=8, labelFlush=False))
    y = alt.Y("peers:Q", title="Peers", axis=alt.Axis(tickMinStep=1, format="d"))
    bars = alt.Chart(bins).mark_rect(color=BLUE).encode(x=x, x2="end:Q", y=y, y2=alt.datum(0))
    marker = alt.Chart(pd.DataFrame({"start": [own]})).encode(x=x)
    label = marker.mark_text(text="This scheme", baseline="bottom", dy=-3).encode(y=alt.value(0))
    first, last = peers.quantile([0.25, 0.75])
    return Figure(
        "scheme_peers",
        f"Among its peers: {case.row['peer_group']}",
        (bars + marker.mark_rule(color=ORANGE, size=3) + label).properties(width=WIDTH, height=_PEERS_HEIGHT),
        f"Peers with a higher discretion: {(peers > own).sum():,} of {len(peers):,}. The middle half lie between "
        f"{basis_points(first)} and {basis_points(last)} bp. The end bars hold any that lie further out.",
        case.run.study.caveat,
    )
