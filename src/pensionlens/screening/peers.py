"""Each scheme-year's peers, and their median discretion."""

import numpy as np
import pandas as pd

# Two sources of the benchmark differ by more than sponsors do, so a group never holds both.
MONTH, YEAR = ["currency", "month_end", "benchmark_source"], ["currency", "year", "benchmark_source"]
CLUSTER, LOWER, UPPER = "peer_cluster", "lower", "upper"
SD_PER_MAD = 1.4826
MEDIAN_ERROR_PER_SD = 1.645 * 1.2533  # Half of a median's 90% interval, times the root of the count.
LEAST_SD_BP = 10.0  # A few peers can agree by chance; in surveys they scatter by about this much.


def group_numbers(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    """One number for each group of `MONTH` or `YEAR`, and another for its upper cluster if it splits."""
    upper = rows[CLUSTER] == UPPER if CLUSTER in rows else False
    return 2 * rows.groupby(keys, dropna=False).ngroup() + upper


def peer_statistics(
    panel: pd.DataFrame,
    reliable: pd.Series,
    min_peers: pd.Series | int,
    widen: pd.Series | bool,
    least_sd_bp: float = LEAST_SD_BP,
) -> pd.DataFrame:
    """Peers are the other `reliable` rows of the same currency and month-end, or else of the same year.

    A group never spans years, whose curves have errors of their own. A row with too few peers has none.
    """
    discretion = panel["discretion_bp"].where(reliable)
    peers = _others(discretion, group_numbers(panel, MONTH), least_sd_bp).assign(peers_widened=False)
    small = (peers["peer_count"] < min_peers) & widen
    if small.any():
        whole_year = _others(discretion, group_numbers(panel, YEAR), least_sd_bp).assign(peers_widened=True)
        peers = pd.concat([peers[~small], whole_year[small]]).reindex(panel.index)
    found = (peers["peer_count"] >= min_peers) & panel["discretion_bp"].notna()
    return (
        peers[found]
        .reindex(panel.index)
        .assign(peer_count=peers["peer_count"].where(found, 0), peers_widened=peers["peers_widened"] & found)
    )


def group_of(panel: pd.DataFrame, row: pd.Series) -> pd.DataFrame:
    """The rows of `panel` from which the peers of `row` are drawn, itself included."""
    keys = [key for key in (YEAR if row["peers_widened"] else MONTH) if key in panel]
    group = panel[(panel[keys] == row[keys]).all(axis="columns")]
    return group[(group[CLUSTER] == UPPER) == (row[CLUSTER] == UPPER)] if CLUSTER in panel else group


def _others(values: pd.Series, group: pd.Series, least_sd_bp: float) -> pd.DataFrame:
    """For each row, the count and median of the other values in its group, and that median's error."""
    grouped = values.groupby(group)
    size, median = grouped.transform("count"), grouped.transform("median")
    sd = SD_PER_MAD * (values - median).abs().groupby(group).transform("median")
    count = size - values.notna()

    # Sorted by group and value, the middle of the others lies one place on if the row itself comes before it.
    order = np.lexsort((values, group))
    ordered, start = values.to_numpy()[order], np.searchsorted(group.to_numpy()[order], group)
    own_place = np.argsort(order) - start
    middles = [(count.to_numpy() - 1) // 2, count.to_numpy() // 2]
    lower, upper = (ordered.take(start + at + (own_place <= at), mode="clip") for at in middles)
    return pd.DataFrame(
        {
            "peer_count": count,
            "peer_discretion_bp": (lower + upper) / 2,
            "peer_error_bp": MEDIAN_ERROR_PER_SD * sd.clip(lower=least_sd_bp) / np.sqrt(count),
            "group_discretion_bp": median,
        }
    )
