"""Charts over the years: a row of two panels for each currency."""

from collections.abc import Callable, Mapping
from typing import Any

import altair as alt
import pandas as pd

from pensionlens.reporting.shared.charts import BLUE, PANEL_WIDTH, VERMILION
from pensionlens.reporting.shared.yearly import commonest_currencies

_MOST_CURRENCIES = 4
_MOST_YEAR_LABELS = 12
_OWN_LEGENDS = {"scale": {"color": "independent", "strokeDash": "independent"}}


def by_currency(by_year: pd.DataFrame, panels: Callable[[pd.DataFrame, str], Any]) -> tuple[Any, str]:
    """The chart, and a sentence on the currencies that it leaves to the table."""
    currencies = commonest_currencies(by_year)
    rows = [panels(by_year[by_year["currency"] == name], name) for name in currencies[:_MOST_CURRENCIES]]
    for row in rows:
        row.resolve = _OWN_LEGENDS  # `resolve_scale` would copy every layer.
    rest = ", ".join(currencies[_MOST_CURRENCIES:])
    return alt.vconcat(*rows, resolve=_OWN_LEGENDS), rest and f" The table adds {rest}."


def year_axis(years: pd.Series) -> alt.X:
    every = list(range(years.min(), years.max() + 1))
    labelled = every[:: 1 + (len(every) - 1) // _MOST_YEAR_LABELS]
    return alt.X("year:O", title=None, scale={"domain": every}, axis={"labelAngle": 0, "values": labelled})


def two_lines(rows: pd.DataFrame, labels: Mapping[str, str], **y_axis: Any) -> Any:
    """Two columns by year, the first solid and the second dashed, so that colour is not needed."""
    lines = rows.rename(columns=labels).melt("year", list(labels.values()), "line").dropna()
    names = list(labels.values())
    legend = {"title": None, "symbolType": "stroke", "symbolSize": 500, "symbolStrokeWidth": 2.5}
    base = alt.Chart(lines, width=PANEL_WIDTH, height=230).encode(
        x=year_axis(rows["year"]),
        y=alt.Y("value:Q", **y_axis),
        color=alt.Color("line:N", scale={"domain": names, "range": [BLUE, VERMILION]}, legend=legend),
    )
    dashes = alt.StrokeDash("line:N", scale={"domain": names, "range": [[1, 0], [6, 3]]}, legend=legend)
    return base.mark_line(strokeWidth=2).encode(strokeDash=dashes) + base.mark_circle(size=30, opacity=1)
