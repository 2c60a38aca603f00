"""The method's own record one year ahead, and the interval that it supports."""

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import Floats
from pensionlens.restatement.rolling import a_year_after, roll_obligations

COVERAGE = 0.90
FEWEST_PAIRS, FEWEST_YEARS = 30, 2  # The misses of one year share its markets.
_PAIRS_A_BAND, _MOST_BANDS = 200, 4
# The log of reported over projected that 90% of pairs stay within, as benchmarks/projection.py measures it.
STANDARD_MARGIN = 0.17


def next_accounts(panel: pd.DataFrame) -> pd.DataFrame:
    """By row of `panel`, the figures of the same scheme's accounts twelve months later, where it has them."""
    keys = ["scheme_id", "currency", "amount_currency", "month_end"]
    later = panel[[*keys, "obligation", "plan_assets", "discount_rate_pct"]]
    due = panel[keys].assign(month_end=a_year_after(panel["month_end"])).reset_index(names="place")
    return due.merge(later, on=keys, validate="one_to_one").set_index("place")


def one_year_record(panel: pd.DataFrame, curves: BenchmarkCurves) -> pd.DataFrame:
    """Each miss, as the log of reported over projected, with the `month_end` at which it became known."""
    outcomes = next_accounts(panel)
    rolled = roll_obligations(panel.loc[outcomes.index], outcomes["month_end"], curves).query("lack == ''")
    outcomes = outcomes.loc[rolled.index]
    return outcomes[["currency", "month_end"]].assign(
        obligation=panel["obligation"].loc[rolled.index],
        miss=np.log(outcomes["obligation"] / rolled["obligation"]),
        rate_miss_bp=100 * (outcomes["discount_rate_pct"] - rolled["discount_rate_pct"]),
    )


def margins(rows: pd.DataFrame, record: pd.DataFrame) -> pd.DataFrame:
    """By row, from its currency's misses up to its own year-end: `margin`, `rate_margin_bp` and `pairs`.

    Where those are too few, the margin is the standard one, and `pairs` is 0.
    """
    found = np.tile([STANDARD_MARGIN, np.nan, 0], (len(rows), 1))
    for (currency, month_end), places in rows.groupby(["currency", "month_end"]).indices.items():
        known = record[(record["currency"] == currency) & (record["month_end"] <= month_end)]
        if len(known) >= FEWEST_PAIRS and known["month_end"].dt.year.nunique() >= FEWEST_YEARS:
            found[places] = _by_size(known, rows["obligation"].to_numpy()[places])
    return pd.DataFrame(found, rows.index, ["margin", "rate_margin_bp", "pairs"]).astype({"pairs": "int64"})


def _by_size(record: pd.DataFrame, obligations: Floats) -> Floats:
    """A long record is split by size, since a small scheme's obligation is far harder to foresee."""
    count = int(np.clip(len(record) // _PAIRS_A_BAND, 1, _MOST_BANDS))
    ordered = record.sort_values("obligation", kind="stable")[["obligation", "miss", "rate_miss_bp"]]
    bands = np.array_split(ordered.abs().to_numpy(), count)
    # The rank that covers a further miss as often as it should (split conformal prediction).
    found = [
        [*np.sort(band[:, 1:], axis=0)[int(np.ceil(COVERAGE * (len(band) + 1))) - 1], len(band)]
        for band in bands
    ]
    return np.array(found)[np.searchsorted([band[-1, 0] for band in bands[:-1]], obligations)]


def widening(years: pd.Series) -> pd.Series:
    """On a year's margin. Surprises within a year are independent, but a wrong trend builds up over several."""
    return np.maximum(np.sqrt(years), years**0.75)
