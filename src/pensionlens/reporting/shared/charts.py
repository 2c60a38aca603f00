"""One look for every chart."""

import re
from typing import Any

from pensionlens.reporting.shared.drawing import draw
from pensionlens.storage.hashing import value_hash

# Okabe and Ito's palette, which the colour-blind can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY = "#6B7280"
WIDTH, HEIGHT = 620, 280
PANEL_WIDTH = 440  # Of each of two charts side by side.

_CONFIG = {
    "font": "Liberation Sans, Arial, sans-serif",
    "view": {"stroke": None, "continuousWidth": WIDTH, "continuousHeight": HEIGHT},
    "axis": {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal", "gridColor": "#E5E7EB"},
    # Text is laid out in this font, but the reader's may be wider.
    "axisX": {"labelSeparation": 10},
    "padding": {"left": 30, "right": 16, "top": 5, "bottom": 5},
    "legend": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "orient": "bottom",
        "labelLimit": 300,
        "columnPadding": 36,
    },
    "title": {"anchor": "start", "fontSize": 14, "subtitleColor": VERMILION, "offset": 12},
    "concat": {"spacing": 36},
    "range": {"category": [BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY]},
}
_GENERATED_ID = re.compile(r'( id="|="url\(#)((?:clip|gradient_)\d+)(?=\)?"[^<>]*>)')


def to_svg(chart: Any, title: str, caveat: str = "") -> str:
    spec = chart.to_dict(validate=False) | {"title": {"text": title, "subtitle": caveat}, "config": _CONFIG}
    return _with_stable_ids(draw(spec), title)


def _with_stable_ids(svg: str, title: str) -> str:
    """Vega numbers its ids from the start of the process, so the same chart would differ between runs."""
    numbers: dict[str, int] = {}
    prefix = f"id-{value_hash(title)[:8]}"
    return _GENERATED_ID.sub(lambda id_: f"{id_[1]}{prefix}-{numbers.setdefault(id_[2], len(numbers))}", svg)
