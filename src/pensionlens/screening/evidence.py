"""Whether a gap stands out from the peers' own scatter, allowing for how many rates were looked at."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pensionlens.screening.peers import CLUSTER, LEAST_SD_BP, MONTH, SD_PER_MAD, YEAR, group_numbers

_COLUMNS = ["peer_scatter_bp", "peer_z", "p_value", "wary_scatter_bp"]
_BORROWED_ROWS = 20  # The weight of the wider pool in a group's scatter.
_OUTLIER_SDS, _VARIANCE_KEPT = 3.0, 0.9733  # The second is a normal's variance within the first.
_EFFICIENCY = 0.7  # Of a scatter without its outliers, beside a standard deviation.


def evidence(
    rows: pd.DataFrame, least_sd_bp: float = LEAST_SD_BP, unshared_bp: pd.Series | float = 0.0
) -> pd.DataFrame:
    """By row with peers: their scatter, the gap in units of it, and the chance of a gap so far to that side.

    `unshared_bp` is the standard deviation of an error in the row's reference that its peers do not have.
    The chance allows for it, as does `wary_scatter_bp`.
    """
    used = [*{*MONTH, *YEAR}, CLUSTER, "peer_gap_bp", "reliable", "peers_widened"]
    judged = rows.filter(used)[rows["peer_gap_bp"].notna()]
    if judged.empty:
        return pd.DataFrame(np.nan, rows.index, _COLUMNS)
    from scipy.special import ndtr, stdtr  # One scheme checked alone must not wait for this.

    gap = judged["peer_gap_bp"]
    measured, freedom = _scatter(judged, least_sd_bp)
    least = np.hypot(least_sd_bp, pd.Series(unshared_bp, rows.index)).loc[judged.index]
    scatter = measured.clip(lower=least_sd_bp)
    # The floor is a given, but a measured scatter has an error of its own: the gap must stand out from both.
    beyond = np.fmax(ndtr(-gap.abs() / least), stdtr(freedom, -gap.abs() / measured.clip(lower=1e-6)))
    found = (scatter, gap / scatter, beyond.where(judged["reliable"]), np.maximum(measured, least))
    return pd.DataFrame(dict(zip(_COLUMNS, found, strict=True))).reindex(rows.index)


def sided_q_values(
    p_values: pd.Series, gap: pd.Series, family: pd.Series, weights: pd.Series | None = None
) -> pd.Series:
    """The q-value of each gap on its own side: high and low gaps are tested apart.

    `weights` that average one in each family keep the false discovery rate, and favour the heavier tests.
    """
    share = (
        1 if weights is None else weights / weights.where(p_values.notna()).groupby(family).transform("mean")
    )
    high, low = (q_values(p_values.where(side, 1 - p_values) / share, family) for side in (gap > 0, gap <= 0))
    return high.where(gap > 0, low).clip(upper=1)


def q_values(p_values: pd.Series, family: pd.Series) -> pd.Series:
    """Benjamini and Hochberg's: the lowest false discovery rate at which each test of a family would pass."""
    falling = p_values.dropna().sort_values(ascending=False, kind="stable")
    grouped = falling.groupby(family)
    size = grouped.transform("size")
    return (falling * size / (size - grouped.cumcount())).groupby(family).cummin().reindex(p_values.index)


def _scatter(rows: pd.DataFrame, least_sd_bp: float) -> tuple[pd.Series, pd.Series]:
    """How far the other rows of each group lie from their own peers, and the degrees of freedom behind that.

    Rows of widened groups are measured apart, so that the curve's error between months is in their scatter.
    """
    gap, widened = rows["peer_gap_bp"].where(rows["reliable"]), rows["peers_widened"]
    month, year = (group_numbers(rows, keys) for keys in (MONTH, YEAR))
    currency = rows.groupby("currency").ngroup()
    pools = [currency, 2 * currency + widened, month.mask(widened, -1 - year)]

    variances, counts = [pd.Series(np.nan, rows.index)], []
    for pool, *sides in zip(pools, _rough_sds(gap, pools), _rough_sds(-gap, pools), strict=True):
        # Many outliers on one side would hide each other, so the quieter side says what an outlier is.
        # Each pool judges that for itself, or one wild year would widen the scatter of all.
        limit = _OUTLIER_SDS * np.fmin(*sides).clip(lower=least_sd_bp)
        squares = (gap**2).where(gap.abs() <= limit) / _VARIANCE_KEPT
        grouped = squares.groupby(pool)
        counts.append(grouped.transform("count") - squares.notna())
        total = (grouped.transform("sum") - squares.fillna(0)).clip(lower=0)
        variances.append(_blended(total, counts[-1], variances[-1]))
    # Other months cannot agree better than one month does.
    variance = variances[-1].mask(widened, np.maximum(variances[-1], variances[1]))
    own_share = counts[-1] / (counts[-1] + _BORROWED_ROWS)
    behind = 1 / (own_share / (counts[-1] + _BORROWED_ROWS) + (1 - own_share**2) / counts[0].clip(lower=1))
    return np.sqrt(variance.fillna(0)), (_EFFICIENCY * np.maximum(behind, counts[-1])).clip(lower=1)


def _rough_sds(gap: pd.Series, pools: list[pd.Series]) -> Iterator[pd.Series]:
    """In each pool in turn, from the median of the gaps that are not negative."""
    variance = pd.Series(np.nan, gap.index)
    for pool in pools:
        grouped = gap.where(gap >= 0).groupby(pool)
        count = grouped.transform("count")
        variance = _blended(count * (SD_PER_MAD * grouped.transform("median")) ** 2, count, variance)
        yield np.sqrt(variance)


def _blended(total: pd.Series, count: pd.Series, wider: pd.Series) -> pd.Series:
    """A group's mean square, drawn towards the wider pool's if there is one."""
    weight = _BORROWED_ROWS * wider.notna()
    return (total.fillna(0) + weight * wider.fillna(0)) / (count + weight)
