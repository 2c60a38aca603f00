"""A peer group that splits in two. So many high rates are a second practice, and each is compared within it."""

import numpy as np
import pandas as pd

from pensionlens.screening.peers import LEAST_SD_BP, LOWER, MONTH, SD_PER_MAD, UPPER, YEAR
from pensionlens.study.analysis import ScreenSettings

_HIGH_SDS, _PASSES = 2.0, 10
_MOST_OUTLIERS, _SAMPLING_SDS = (
    0.10,
    2.0,
)  # The share of a group that may each be high for reasons of its own.
_SCATTER_DOUBT = 3.0  # Over the root of the count: a few low rates can agree by chance.
_APART_SDS = 3.8
_FEWEST = 12
# Another grade of bond explains less than this, so it takes more sponsors to make a practice of it.
_FAR_BP, _FEWEST_FAR = 90.0, 40


def peer_clusters(rows: pd.DataFrame, settings: ScreenSettings) -> pd.Series:
    """`lower` or `upper` for each row of a group that splits, and otherwise blank.

    `rows` have their `peer_gap_bp` to the whole group. Month-ends are tried first, and then whole years, since a
    practice can be too thinly spread to show in any one month.
    """
    gaps, reliable = rows["peer_gap_bp"].to_numpy(), rows["reliable"].to_numpy()
    own_month, from_market = ~rows["peers_widened"].to_numpy(), rows["from_market"].to_numpy()
    foreign = rows["looks_foreign"].to_numpy() & own_month
    cuts = np.full(len(rows), np.nan)
    for keys in (MONTH, YEAR) if len(rows) > _FEWEST else ():
        for places in rows.groupby(keys).indices.values():
            # A widened row's gap may be the curve's error, and a peers' curve serves no other month.
            if keys == MONTH or from_market[places[0]]:
                sound = gaps[places][reliable[places] & own_month[places]]
                cut = _cut(sound[~np.isnan(sound)], settings, foreign[places].sum())
                cuts[places] = np.where(np.isnan(cuts[places]), cut, cuts[places])
    names = pd.array([LOWER, UPPER], dtype="str").take((gaps > cuts).astype("int64"))
    return pd.Series(names, rows.index).where(~np.isnan(gaps + cuts))


def _cut(gaps: np.ndarray, settings: ScreenSettings, set_aside: int = 0) -> float:
    """Halfway between the two clusters, or NaN if the high rates are few enough to be outliers.

    Plans `set_aside` as foreign are all low, so leaving them out of the count would swell the high share.
    """
    fewest, size = max(_FEWEST, settings.min_peers + 1), len(gaps)
    if size < 2 * fewest:
        return np.nan
    expected = _MOST_OUTLIERS * (size + set_aside)
    outliers = expected + _SAMPLING_SDS * np.sqrt(expected * (1 - _MOST_OUTLIERS))
    # Very many high rates lift the median into the valley, so the search is tried again from the lower half.
    # That can also halve one wide cluster, so its two parts must then lie well apart.
    for start, least_apart_sds in ((np.zeros(size, dtype=bool), 0.0), (gaps > np.median(gaps), _APART_SDS)):
        high = _high(gaps, start, settings.threshold_bp)
        if not max(fewest, outliers) <= high.sum() <= size / 2:
            continue
        lower, upper = np.median(gaps[~high]), np.median(gaps[high])
        within = SD_PER_MAD * np.median(np.abs(gaps - np.where(high, upper, lower)))
        is_a_practice = upper - lower < _FAR_BP or high.sum() >= _FEWEST_FAR
        if is_a_practice and upper - lower >= least_apart_sds * within:
            return float(lower + upper) / 2
    return np.nan


def _high(gaps: np.ndarray, high: np.ndarray, threshold_bp: float) -> np.ndarray:
    """Those far above the median of the rest. High rates widen only its upper side, so the lower says what is far."""
    generous = 1 + _SCATTER_DOUBT / np.sqrt(len(gaps))
    for _ in range(_PASSES):
        from_centre = gaps - np.median(gaps[~high])
        scatter = max(generous * SD_PER_MAD * -np.median(from_centre[from_centre <= 0]), LEAST_SD_BP)
        high = from_centre >= max(threshold_bp, _HIGH_SDS * scatter)
    return high
