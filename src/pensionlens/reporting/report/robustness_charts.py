"""The charts of the robustness section."""

from dataclasses import asdict
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from pensionlens.econometrics.instrumented import WEAK_BELOW_F
from pensionlens.econometrics.notes import MechanicalBias
from pensionlens.reporting.shared.charts import BLUE, GREEN, GREY, ORANGE, PANEL_WIDTH, VERMILION, WIDTH

SCOPES = {"controls": "Across schemes", "firm_fe": "Within a scheme"}
_SERIES = {
    "Honest rates: mean and 95% band": BLUE,
    "Our estimate": VERMILION,
    "Error too large to fit": "#D1D5DB",
}
_FAMILIES = {SCOPES["controls"]: BLUE, SCOPES["firm_fe"]: ORANGE, "Across schemes, one year": GREEN}
_SUFFIXES = {"controls": " (across)", "firm_fe": " (within)"}
_ROW_HEIGHT, _LABEL_WIDTH = 17, 320


def mechanical_chart(biases: list[MechanicalBias]) -> Any:
    """One panel per model, each on its own scale."""
    return alt.hconcat(*map(_mechanical_panel, biases))


def _mechanical_panel(bias: MechanicalBias) -> Any:
    points = pd.DataFrame(map(asdict, bias.simulated))
    known_bp = points.pop("benchmark_error_bp")
    errors_bp = np.linspace(0, known_bp.max(), 41)
    # The bias grows with the error's variance, so that is the scale on which to join the points.
    band = pd.DataFrame({name: np.interp(errors_bp**2, known_bp**2, points[name]) for name in points})
    honest, ours, too_large = _SERIES
    scale = alt.Scale(domain=list(_SERIES), range=list(_SERIES.values()))
    color = alt.Color(
        "series:N", scale=scale, legend=alt.Legend(title=None, symbolType="square", symbolOpacity=1)
    )
    x = alt.X(
        "error_bp:Q", title="Benchmark error (bp)", scale=alt.Scale(nice=False), axis=alt.Axis(tickCount=6)
    )
    simulated = alt.Chart(band.assign(error_bp=errors_bp, series=honest)).encode(x=x, color=color)
    marks = pd.DataFrame({"error_bp": [bias.largest_error_bp], "end": known_bp.max(), "b": bias.estimate})
    return alt.layer(
        alt.Chart(marks.assign(series=too_large))
        .mark_rect(opacity=0.45)
        .encode(x=x, x2="end:Q", color=color),
        simulated.mark_area(opacity=0.25).encode(
            y=alt.Y("low:Q", title="b", scale=alt.Scale(padding=10)), y2="high:Q"
        ),
        simulated.mark_line().encode(y="mean_estimate:Q"),
        alt.Chart(marks.assign(series=ours)).mark_rule(strokeWidth=2).encode(y="b:Q", color=color),
    ).properties(
        width=PANEL_WIDTH, height=230, title=alt.Title(SCOPES[bias.spec], fontSize=12, anchor="middle")
    )


def specification_chart(lines: pd.DataFrame) -> Any:
    """`lines` are estimated checks with a `label` and a `scope`. They are drawn from the largest b down."""
    yearly, weak = lines["check"] == "single_year", lines["first_stage_f"] < WEAK_BELOW_F
    start, end = _axis_range(lines[~yearly & ~weak], lines.loc[~weak, "estimate"])
    data = pd.DataFrame(
        {
            "row": lines["label"]
            + np.where(weak, ", weak", "")
            + lines["spec"].map(_SUFFIXES).mask(yearly, ""),
            "family": lines["scope"].mask(yearly, list(_FAMILIES)[-1]),
            "b": lines["estimate"].where(lines["estimate"].between(start, end)),
            "low": lines["low"].clip(start, end),
            "high": lines["high"].clip(start, end),
        }
    ).loc[lines["estimate"].sort_values(ascending=False, kind="stable").index]
    scale = alt.Scale(domain=[start, end], nice=False)
    cut = (lines["low"] < start).any() or (lines["high"] > end).any()
    title = "b (an arrow marks an interval that runs off the chart)" if cut else "b"
    axis = alt.Axis(title=None, labelLimit=_LABEL_WIDTH, labelPadding=10, ticks=False)
    families = {name: color for name, color in _FAMILIES.items() if name in set(data["family"])}
    rows = alt.Chart(data).encode(
        y=alt.Y("row:N", scale=alt.Scale(domain=list(data["row"])), axis=axis),
        color=alt.Color(
            "family:N", scale=alt.Scale(domain=list(families), range=list(families.values())), title=None
        ),
    )
    arrows = [
        rows.transform_filter(alt.datum[side] == limit)
        .mark_point(shape=shape, filled=True, size=70, opacity=1)
        .encode(x=f"{side}:Q")
        for side, limit, shape in (("low", start, "triangle-left"), ("high", end, "triangle-right"))
        if cut
    ]
    return alt.layer(
        alt.Chart(pd.DataFrame({"b": [0.0]}))
        .mark_rule(color=GREY)
        .encode(x=alt.X("b:Q", scale=scale, title=title, axis=alt.Axis(tickCount=8))),
        rows.mark_rule(strokeWidth=1.5).encode(x="low:Q", x2="high:Q"),
        rows.mark_circle(size=55, opacity=1).encode(x="b:Q"),
        *arrows,
    ).properties(width=WIDTH, height=_ROW_HEIGHT * len(data))


def _axis_range(main: pd.DataFrame, estimates: pd.Series) -> tuple[float, float]:
    """Wide enough for 0, every estimate and the main intervals: a few wild intervals must not squash the rest."""
    values = np.concatenate([[0], main["low"], main["high"], estimates])
    values = values[np.isfinite(values)]
    margin = 0.06 * np.ptp(values)
    return float(values.min() - margin), float(values.max() + margin)
