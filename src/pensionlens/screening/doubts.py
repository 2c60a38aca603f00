"""Inputs too doubtful to rest a flag on."""

from collections.abc import Sequence

import pandas as pd

from pensionlens.domain.columns import COLUMNS
from pensionlens.domain.data_issues import Action

# An empty name is a doubt about the whole row.
_ALWAYS_USED = ("", "scheme_id", "year_end", "year", "currency", "discount_rate", "obligation", "plan_assets")
_USED_BY_DURATION_SOURCE = {
    "reported": ("duration",),
    "sensitivity": (
        "duration",
        "sensitivity_step",
        "obligation_change_rate_up",
        "obligation_change_rate_down",
        "discount_sensitivity",
    ),
    "payments": ("duration", *(name for name in COLUMNS if name.startswith("payments_"))),
}
_ROUNDING_PCT = 0.0051  # A midpoint printed to two decimals.


def columns_used(duration_source: str) -> tuple[str, ...]:
    """The input columns that a row's flag and hidden deficit rest on."""
    return _ALWAYS_USED + _USED_BY_DURATION_SOURCE.get(duration_source, ())


def input_doubts(panel: pd.DataFrame, issues: pd.DataFrame) -> pd.DataFrame:
    """By row of `panel`: the first `doubt` that bears on its flag, `gap_doubted` and `market_value_doubted`.

    Plan assets bear on the deficit, but not on how far the rate lies from others.
    """
    # In a sheet with companies across, a row holds many schemes.
    keys = ["source_file", "source_row", "scheme_id"]
    rows = panel[[*keys, "duration_source"]].reset_index(names="place")
    doubted = issues[issues["action"] == Action.DOUBTED].merge(
        rows, left_on=["file", "row", "scheme_id"], right_on=keys
    )
    bears = doubted["column"].isin(_ALWAYS_USED)
    for source, names in _USED_BY_DURATION_SOURCE.items():
        bears |= (doubted["duration_source"] == source) & doubted["column"].isin(names)
    first = doubted[bears].drop_duplicates("place").set_index("place")["problem"]
    return pd.DataFrame(
        {
            "doubt": first.reindex(panel.index).astype("str"),
            "gap_doubted": panel.index.isin(
                doubted.loc[bears & (doubted["column"] != "plan_assets"), "place"]
            ),
            "market_value_doubted": panel.index.isin(
                doubted.loc[doubted["column"] == "market_value", "place"]
            ),
        }
    )


def doubted_in(panel: pd.DataFrame, issues: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """By row of `panel`: whether any of these input columns is doubted."""
    lines = issues[(issues["action"] == Action.DOUBTED) & issues["column"].isin(columns)]
    if lines.empty:
        return pd.Series(False, panel.index)
    places = pd.MultiIndex.from_frame(panel[["source_file", "source_row", "scheme_id"]])
    return pd.Series(places.isin(pd.MultiIndex.from_frame(lines[["file", "row", "scheme_id"]])), panel.index)


def midpoint_range_bp(panel: pd.DataFrame) -> pd.Series:
    """The width of the range whose midpoint stands for the rate; 0 for a rate given in its own right.

    Where one end is missing, the rate is taken as the midpoint: that end is often the one too odd to keep.
    """
    rate, low, high = (panel[f"discount_rate{end}_pct"] for end in ("", "_low", "_high"))
    low, high = low.fillna(2 * rate - high), high.fillna(2 * rate - low)
    is_midpoint = (rate - (low + high) / 2).abs() <= _ROUNDING_PCT
    return (100 * (high - low)).abs().round(6).where(is_midpoint, 0.0)
