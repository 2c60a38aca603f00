"""Rate against duration over the benchmark curve, for a year-end that the reader chooses."""

from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd

from pensionlens.curves.curve import Curve, Floats
from pensionlens.reporting.shared.blocks import Explorer, Figure, Section
from pensionlens.reporting.shared.charts import GREY
from pensionlens.reporting.shared.labels import counted, number
from pensionlens.reporting.shared.rows import FLAG_LABELS, LOOKS, packed_numbers, packed_text, scheme_names
from pensionlens.reporting.shared.yearly import FEWEST_AT_A_YEAR_END, well_covered
from pensionlens.runs.folder import Run
from pensionlens.screening.foreign import at_home

MOST_POINTS, MOST_POINTS_IN_A_VIEW = 30_000, 2_000
_FENCE_IN_SPREADS = 5  # Interquartile ranges beyond the quartiles, where the axis stops.
_LEAST_FENCE_PCT, _LEAST_SPAN_YEARS = 2.0, 10
_COLUMNS = [
    *("scheme_id", "name", "currency", "month_end", "flag", "duration_years", "duration_source"),
    *("discount_rate_pct", "benchmark_rate_pct", "discretion_bp", "peer_gap_bp"),
]


@dataclass(frozen=True)
class View:
    """One currency and year-end, with all that its drawing needs apart from the points."""

    label: str
    caption: str
    points: int
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    curve_years: list[float]
    curve_pct: list[float]
    median_discretion_pct: float | None  # Where the schemes are enough to have a middle of their own.


@dataclass(frozen=True)
class _YearEnd:
    """One currency and month's schemes, in falling order of discretion. Arrays, since there may be hundreds."""

    label: str
    years: Floats
    rates_pct: Floats
    discretion_bp: Floats  # Of those that do not look foreign.
    duration_sources: np.ndarray
    drawn: np.ndarray  # Places among them.


def section(run: Run) -> Section | None:
    rows = run.scheme_years[_COLUMNS].dropna(subset="discretion_bp")
    if rows.empty:
        return None
    rows = rows.sort_values("discretion_bp", ascending=False, kind="stable")
    groups = sorted(rows.groupby(["month_end", "currency"]).indices.items())
    sizes = np.array([len(places) for _, places in groups])
    most = _most_in_a_view(sizes)
    arrays = [
        rows[name].to_numpy()
        for name in ("duration_years", "discount_rate_pct", "discretion_bp", "duration_source")
    ]
    home = at_home(run.scheme_years).loc[rows.index].to_numpy()
    views, drawn = [], []
    for (month, currency), places in groups:
        month_end = pd.Timestamp(month)
        spaced = np.linspace(0, len(places) - 1, min(most, len(places))).round().astype(int)
        years, rates, gaps, sources = (values[places] for values in arrays)
        home_gaps = gaps[home[places]] if home[places].any() else gaps
        year_end = _YearEnd(f"{month_end:%Y-%m-%d}, {currency}", years, rates, home_gaps, sources, spaced)
        method = run.curves.sources(currency, month_end)[0]
        views.append(_view(year_end, run.curves.whole_curve(currency, month_end), method))
        drawn.append(places[spaced])

    first = int(np.flatnonzero(well_covered(pd.Series(sizes)))[-1])
    data = {"views": [vars(view) for view in views], "first": first, "caveat": run.study.caveat}
    still = _figure(views[first], rows.iloc[drawn[first]], run.study.caveat)
    explorer = Explorer("year_ends", data | _packed(rows.iloc[np.concatenate(drawn)]), still)
    lacking = len(run.scheme_years) - len(rows)
    notes = [f"Not drawn, for want of a benchmark: {counted(lacking, 'scheme-year')}."] if lacking else []
    return Section("year-ends", "Rate against duration", [explorer, *notes])


def _most_in_a_view(sizes: np.ndarray) -> int:
    limits = np.arange(1, MOST_POINTS_IN_A_VIEW + 1)
    return int(limits[np.minimum.outer(limits, sizes).sum(axis=1) <= MOST_POINTS].max(initial=1))


def _view(year_end: _YearEnd, curve: Curve, method: str) -> View:
    years, rates = year_end.years, year_end.rates_pct
    margin = max(1.0, (_LEAST_SPAN_YEARS - np.ptp(years)) / 2)
    shortest, longest = max(0.0, np.floor(years.min() - margin)), np.ceil(years.max() + margin)
    nodes = np.unique(np.clip([shortest, *curve.maturities_years, longest], shortest, longest))
    curve_pct, median_bp = curve.rate_pct(nodes), float(np.median(year_end.discretion_bp))
    has_middle = method != "peers" and len(rates) >= FEWEST_AT_A_YEAR_END

    # A few wild rates would flatten all the others, so they are drawn at the axis's end.
    lower, upper = np.quantile(rates, [0.25, 0.75])
    reach = max(_FENCE_IN_SPREADS * (upper - lower), _LEAST_FENCE_PCT)
    shown = np.r_[
        rates.clip(lower - reach, upper + reach), curve_pct, curve_pct + has_middle * median_bp / 100
    ]
    bottom, top = np.floor(4 * shown.min() - 0.2) / 4, np.ceil(4 * shown.max() + 0.2) / 4
    return View(
        year_end.label,
        _caption(year_end, median_bp, beyond_axis=((rates < bottom) | (rates > top))[year_end.drawn].sum()),
        len(year_end.drawn),
        (float(shortest), float(longest)),
        (float(bottom), float(top)),
        nodes.round(3).tolist(),
        curve_pct.round(4).tolist(),
        round(median_bp / 100, 4) if has_middle else None,
    )


def _caption(year_end: _YearEnd, median_bp: float, beyond_axis: int) -> str:
    schemes, median = len(year_end.years), number(median_bp, 0, signed=True)
    sentences = [f"{year_end.label}: {counted(schemes, 'scheme')}, with a median discretion of {median} bp."]
    if foreign := schemes - len(year_end.discretion_bp):
        sentences.append(f"That leaves out {foreign:,} whose plans look foreign.")
    for source in ("predicted", "assumed"):
        if count := (year_end.duration_sources == source).sum():
            sentences.append(f"The duration is {source} for {count:,}.")
    if len(year_end.drawn) < schemes:
        sentences.append(f"Only {len(year_end.drawn):,} are drawn, evenly spaced in order of discretion.")
    if beyond_axis:
        sentences.append(f"Rates beyond the axis ({beyond_axis:,}) are drawn at its edge.")
    return " ".join(sentences)


def _packed(points: pd.DataFrame) -> dict[str, object]:
    digits = {"duration_years": 2, "discount_rate_pct": 3, "benchmark_rate_pct": 4}
    digits |= {"discretion_bp": 0, "peer_gap_bp": 0}
    return {
        "rows": points.index.tolist(),
        "schemes": pd.factorize(points["scheme_id"])[0].tolist(),
        "names": packed_text(scheme_names(points)),
        "flags": packed_text(points["flag"]),
        "sources": packed_text(points["duration_source"]),
        **{name: packed_numbers(points[name], places) for name, places in digits.items()},
    }


def _figure(view: View, points: pd.DataFrame, caveat: str) -> Figure:
    x = alt.X("years:Q", title="Duration (years)", scale={"domain": view.x_range, "nice": False})
    y = alt.Y("rate:Q", title="Rate (%)", scale={"domain": view.y_range, "nice": False, "clamp": True})
    labels, looks = list(FLAG_LABELS.values()), LOOKS.values()
    marks = pd.DataFrame(
        {
            "years": points["duration_years"],
            "rate": points["discount_rate_pct"],
            "flag": points["flag"].map(FLAG_LABELS),
        }
    )
    schemes = (
        alt.Chart(marks)
        .mark_point(filled=True, size=90, opacity=0.75, aria=False)
        .encode(
            x=x,
            y=y,
            color=alt.Color(
                "flag:N", title=None, scale={"domain": labels, "range": [k.colour for k in looks]}
            ),
            shape=alt.Shape("flag:N", title=None, scale={"domain": labels, "range": [k.path for k in looks]}),
        )
    )
    curve = pd.DataFrame({"years": view.curve_years, "rate": view.curve_pct})
    chart = schemes + alt.Chart(curve).mark_line(color="black").encode(x=x, y=y)
    lines = "The solid line is the benchmark."
    if view.median_discretion_pct is not None:
        middle = curve.assign(rate=curve["rate"] + view.median_discretion_pct)
        chart += alt.Chart(middle).mark_line(color=GREY, strokeDash=[6, 4]).encode(x=x, y=y)
        lines += " The dashed line adds the median discretion."
    title = f"Rate against duration: {view.label}"
    chart = chart.properties(width=900, height=380)
    return Figure("rate_against_duration", title, chart, f"{view.caption} {lines}", caveat)
