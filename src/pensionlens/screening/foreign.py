"""Plans that look to be in another currency than the file says.

A group's accounts often give one rate for its plans abroad, under the home currency's label. Only low rates
are set aside: a high one may be foreign too, but is never excused by a guess.
"""

import numpy as np
import pandas as pd

from pensionlens.screening.peers import MONTH, SD_PER_MAD, YEAR

_LEAST_DROP_BP, _DROP_IN_SCATTERS = 75.0, 2.5
_ONE_YEAR_SUFFICES, _STILL_LOW = 2, 1 / 3  # As multiples of that drop.
_CLUSTER_SHARE, _CLUSTER_REACH_BP = 1 / 3, 35.0
_NEAR_MARKET_BP, _WIDTH_PER_BP_FROM_MARKET = 40.0, 0.5


def foreign_plans(rows: pd.DataFrame, min_peers: int) -> pd.DataFrame:
    """By row: whether it `looks_foreign`, and `home_gap_bp`, its gap to the main cluster of its group."""
    level = _home_level(rows, min_peers)
    gap = rows["discretion_bp"] - level
    if gap.isna().all():
        return pd.DataFrame({"looks_foreign": False, "home_gap_bp": gap})
    # Foreign plans lie below the cluster, so only the side above it shows how far home plans scatter.
    above = gap.where(rows["reliable"] & (gap >= 0))
    scatter = SD_PER_MAD * above.groupby(rows["currency"]).transform("median")
    drop = np.fmax(_DROP_IN_SCATTERS * scatter, _LEAST_DROP_BP)
    # Where most lie far above the market, one that keeps to it is no foreigner.
    low = gap + (level - _NEAR_MARKET_BP).clip(lower=0) * rows["from_market"]
    habitual = (_usual_gap(rows, low) < -drop) & (low < -_STILL_LOW * drop)
    foreign = habitual | (low < -_ONE_YEAR_SUFFICES * drop)
    return pd.DataFrame({"looks_foreign": foreign, "home_gap_bp": gap})


def at_home(panel: pd.DataFrame) -> pd.Series:
    """The rows that do not look foreign. In a run of the first release, that is all."""
    return ~panel.get("looks_foreign", pd.Series(False, panel.index))


def _usual_gap(rows: pd.DataFrame, gap: pd.Series) -> pd.Series:
    """The scheme's median over all its years or over these three, whichever is lower: plans come and go."""
    ordered = gap.dropna().loc[lambda known: rows.loc[known.index, "year"].sort_values(kind="stable").index]
    own = ordered.groupby([rows["scheme_id"], rows["currency"]])
    nearby = pd.concat([own.shift(1), ordered, own.shift(-1)], axis="columns").median(axis="columns")
    return np.minimum(own.transform("median"), nearby).reindex(rows.index)


def _home_level(rows: pd.DataFrame, min_peers: int) -> pd.Series:
    """The discretion of the month's main cluster, or of the year's where too few in the month agree."""
    values = rows["discretion_bp"].where(rows["reliable"]).to_numpy()
    from_market = rows["from_market"].to_numpy()
    level = np.full(len(rows), np.nan)
    for keys in (YEAR, MONTH) if len(rows) > min_peers else ():
        for places in rows.groupby(keys).indices.values():
            known = np.sort(values[places][~np.isnan(values[places])])
            if len(known) > min_peers:
                market = from_market[places[0]]
                centre = _main_cluster(known, market)
                agreeing = np.count_nonzero(np.abs(known - centre) <= _CLUSTER_REACH_BP)
                if keys == YEAR or agreeing > min_peers or not market:
                    level[places] = centre
    return pd.Series(level, rows.index)


def _main_cluster(ordered: np.ndarray, from_market: bool) -> float:
    """The middle of the densest third. Of two clusters, the market favours the one that is nearer to it."""
    size = max(3, int(np.ceil(_CLUSTER_SHARE * len(ordered))))
    first, last = ordered[: len(ordered) - size + 1], ordered[size - 1 :]
    middles = (first + last) / 2
    beyond_market = from_market * np.maximum(np.abs(middles) - _NEAR_MARKET_BP, 0)
    start = np.argmin(last - first + _WIDTH_PER_BP_FROM_MARKET * beyond_market)
    centre = ordered[start + size // 2]
    for _ in range(2):  # A mode is noisy, and the median of the rates around it is not.
        centre = np.median(ordered[np.abs(ordered - centre) <= _LEAST_DROP_BP])
    return float(centre)
