"""What links one measure of UK inflation to another, and sponsors' own RPI where the market's is not at hand."""

from functools import cache

import numpy as np
import pandas as pd

from pensionlens.references.practice import durations_or_usual, periods, practice, years_between

# Statutory increases moved to CPI from this month. Until then "inflation" meant RPI.
CPI_BEGINS = pd.Timestamp("2010-07-01")
# RPI is to be computed as CPIH from February 2030, as the Treasury confirmed in November 2020.
REFORM_CONFIRMED, REFORM = pd.Timestamp("2020-11-01"), pd.Timestamp("2030-02-01")
GAP_BEFORE_REFORM_PCT, GAP_AFTER_REFORM_PCT = 1.0, 0.1
_NEAREST_YEARS, _FURTHEST_YEARS = 1.01, 1.51  # A year and a year and a half, with their leap days.


def reform_gap_pct(rows: pd.DataFrame) -> pd.Series:
    """RPI less CPI, averaged over the duration: the old gap until the reform, and the new one after it."""
    share_before = (years_between(rows["month_end"], REFORM) / durations_or_usual(rows)).clip(0, 1)
    share_before = share_before.where(rows["month_end"] >= REFORM_CONFIRMED, 1.0)
    return GAP_AFTER_REFORM_PCT + share_before * (GAP_BEFORE_REFORM_PCT - GAP_AFTER_REFORM_PCT)


def sponsors_rpi(month_ends: pd.Series) -> pd.DataFrame:
    """As `practice`, with sponsors' RPI around each month-end as `centre`: blank if none is within a year."""
    codes, months = pd.factorize(month_ends)
    scatters = practice("rpi_less_market", pd.Series(months))["scale"]
    columns = ["centre", "scale", "count", "first", "last", "years_away"]
    found = pd.DataFrame(map(_pooled, months, scatters), columns=columns).iloc[codes]
    return found.set_axis(month_ends.index).assign(thin=True)


@cache
def _pooled(
    month_end: pd.Timestamp, scatter: float
) -> tuple[float, float, int, pd.Timestamp, pd.Timestamp, float]:
    """The best linear estimate if the market's RPI is a random walk: near months and full months count for most."""
    published = periods("rpi_in_month")
    offsets = years_between(published["start"], month_end).to_numpy()
    nearest, is_used = np.abs(offsets).min(), np.abs(offsets) <= _FURTHEST_YEARS
    if nearest > _NEAREST_YEARS:
        return np.nan, np.nan, 0, month_end, month_end, nearest
    used, offsets = published[is_used], offsets[is_used]
    # Two months on one side of the date share the market's move as far as the nearer of them.
    shared_years = np.minimum.outer(np.abs(offsets), np.abs(offsets)) * (np.outer(offsets, offsets) > 0)
    errors = used["drift"].iloc[0] ** 2 * shared_years + np.diag(scatter**2 / used["sponsors"].to_numpy())
    weights = np.linalg.solve(errors, np.ones(len(used)))
    centre, scale = (
        weights @ used["centre"].to_numpy() / weights.sum(),
        np.sqrt(scatter**2 + 1 / weights.sum()),
    )
    return centre, scale, used["count"].sum(), used["start"].iloc[0], used["start"].iloc[-1], nearest
