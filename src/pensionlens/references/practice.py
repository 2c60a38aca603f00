"""What sponsors typically do against each reference, by period, and how far that evidence can be stretched."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pensionlens.references.builtin import PRACTICE_TABLE, read_builtin

RANGE_SCALES = 1.645  # So many standard deviations either way hold nine sponsors in ten.
FEWEST_SPONSORS = 20  # With fewer, the evidence is called thin.
OLD_YEARS, LONGEST_STRETCH_YEARS = 1.0, 10.0
_RATES_ROSE = pd.Timestamp("2022-06-30")
_USUAL_YEARS_BEFORE, _USUAL_YEARS_SINCE = 18.0, 13.0
_YEAR = pd.Timedelta(days=365.25)


def numbers(rows: pd.DataFrame, name: str) -> pd.Series:
    """A column that may be absent."""
    return rows.reindex(columns=[name])[name].astype("float64")


def durations_or_usual(rows: pd.DataFrame) -> pd.Series:
    """Each row's `duration_years`, or that of a usual UK scheme, which shortened as rates rose."""
    usual = np.where(rows["month_end"] < _RATES_ROSE, _USUAL_YEARS_BEFORE, _USUAL_YEARS_SINCE)
    years = numbers(rows, "duration_years")
    return years.where(years > 0, usual)


def years_between(earlier: pd.Series, later: pd.Series | pd.Timestamp) -> pd.Series:
    return (later - earlier) / _YEAR


@cache
def periods(measure: str, currency: str = "GBP") -> pd.DataFrame:
    """The table's rows for one measure, in order. Callers must not change them."""
    table = _table()
    return table[(table["measure"] == measure) & (table["currency"] == currency)].reset_index(drop=True)


def period_of(measure: str, month_ends: pd.Series, currency: str = "GBP") -> pd.DataFrame:
    """The table's row for each month-end. The first and last periods serve for all time before and after."""
    table = periods(measure, currency)
    return table.iloc[table["start"].iloc[1:].searchsorted(month_ends, side="right")].set_axis(
        month_ends.index
    )


def practice(measure: str, month_ends: pd.Series, currency: str = "GBP") -> pd.DataFrame:
    """`period_of`, with `years_away` from its evidence and whether that is `thin`.

    `scale` is widened for a small sample, as Student's prediction interval is, and for the drift of practice
    over the years away. `centre` is blank where those are too many.
    """
    found = period_of(measure, month_ends, currency)
    away = np.maximum(years_between(found["last"], month_ends), years_between(month_ends, found["first"]))
    away, sponsors = away.clip(lower=0), found["sponsors"].clip(lower=5)
    small_sample = stdtrit(sponsors - 1, 0.95) / RANGE_SCALES * np.sqrt(1 + 1 / sponsors)
    return found.assign(
        centre=found["centre"].where(away <= LONGEST_STRETCH_YEARS),
        scale=np.hypot(small_sample * found["scale"], found["drift"] * np.sqrt(away)),
        years_away=away,
        thin=(found["sponsors"] < FEWEST_SPONSORS) | (away > OLD_YEARS),
    )


@cache
def _table() -> pd.DataFrame:
    table = read_builtin(PRACTICE_TABLE)
    return table.assign(**{name: pd.to_datetime(table[name]) for name in ("start", "first", "last")})
