"""Where the benchmark is a poor guide: in a month of turmoil, or at a duration far from its anchors'."""

from functools import cache

import numpy as np
import pandas as pd

from pensionlens.curves.accuracy import EIOPA, HQM_SOURCES, error_of
from pensionlens.curves.eiopa import BUILTIN_RATES, builtin_table
from pensionlens.references.practice import RANGE_SCALES, numbers, periods

BUILTIN_SOURCE = f"local:{EIOPA}"
ANCHORED_HQM = tuple(f"anchored:{source}" for source in HQM_SOURCES)
# After the EU referendum and at the start of the pandemic, the sterling curve was this far below published rates.
TURMOIL_BP, _TURMOIL_MONTHS = 40.0, ("2016-06-30", "2020-03-31")
# Up to this size, a month's move did not foretell its miss. No published rate tests a larger one.
_LARGEST_TESTED_MOVE_PCT, _MOVE_READ_AT = 0.7, "15"
_ANCHORED_BP = 15.0  # Nine in ten anchors left out in turn were missed by under 25 bp.
_ANCHOR_YEARS, _TESTED_YEARS = 18.0, (11.0, 30.0)


def benchmark_doubt_bp(rows: pd.DataFrame) -> pd.Series:
    """The standard deviation of the benchmark's own error at each row, which few peers cannot reveal.

    `rows` has `month_end`, `currency`, `benchmark_source` and `duration_years`. It is the source's usual error,
    or `turmoil_bp` if that is more, combined with `tilt_bp`.
    """
    usual = pd.Series(0.0, rows.index)
    for (source, currency), group in rows.groupby([sources(rows), "currency"]).indices.items():
        usual.iloc[group] = _usual_bp(source, currency)
    return np.hypot(np.maximum(usual, turmoil_bp(rows)), tilt_bp(rows))


def turmoil_bp(rows: pd.DataFrame) -> pd.Series:
    """The built-in sterling curve's error in a month of turmoil, and zero elsewhere.

    Its credit spread is the month's average, so it lags when markets jump near the month's end.
    """
    is_builtin = sources(rows).eq(BUILTIN_SOURCE) & rows["currency"].eq("GBP")
    return TURMOIL_BP * (is_builtin & rows["month_end"].isin(_turmoil_months())).astype("float64")


def tilt_bp(rows: pd.DataFrame) -> pd.Series:
    """How far sponsors of a row's duration lie above an anchored sterling curve, and zero on any other.

    Anchors set its level at 18 years. Its slope is the dollar curve's, which is steeper than sponsors' rates are.
    Peers of other durations do not share this error.
    """
    is_anchored = sources(rows).isin(ANCHORED_HQM) & rows["currency"].eq("GBP")
    tilt = 100 * periods("anchored_tilt")["centre"].iloc[0] * tilt_shape(numbers(rows, "duration_years"))
    return tilt.where(is_anchored, 0.0).fillna(0.0)


def tilt_shape(durations_years: pd.Series) -> pd.Series:
    """Zero at the anchors' duration. Curves are steep at the short end and flat at the long."""
    return (_ANCHOR_YEARS / durations_years.clip(*_TESTED_YEARS)) ** 2 - 1


def sources(rows: pd.DataFrame) -> pd.Series:
    return rows.reindex(columns=["benchmark_source"])["benchmark_source"].astype("str").fillna("")


def _usual_bp(source: str, currency: str) -> float:
    method, _, curve = source.partition(":")
    if method == "anchored":
        return _ANCHORED_BP
    if method == "peers":
        return 0.0
    error = error_of(curve, currency)
    return (error.too_low_bp + error.too_high_bp) / (2 * RANGE_SCALES)


@cache
def _turmoil_months() -> pd.DatetimeIndex:
    moves = builtin_table(BUILTIN_RATES, "GBP")[_MOVE_READ_AT].diff().abs()
    return moves.index[moves > _LARGEST_TESTED_MOVE_PCT].union(pd.to_datetime(list(_TURMOIL_MONTHS)))
