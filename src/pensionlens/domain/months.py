"""The month-end that a date belongs to."""

import numpy as np
import pandas as pd


def nearest_month_end(dates: pd.Series) -> pd.Series:
    """1 January 2023 gives 31 December 2022. A date midway between two month-ends takes the later."""
    days_since = dates.dt.day
    days_until = dates.dt.days_in_month - days_since
    shift = days_until.where(days_until <= days_since, -days_since)
    return (dates.dt.normalize() + pd.to_timedelta(shift, unit="D")).astype("datetime64[us]")


def own_month_end(dates: pd.Series) -> pd.Series:
    next_month = dates.to_numpy().astype("datetime64[M]") + np.timedelta64(1, "M")
    return pd.Series(next_month.astype("datetime64[us]") - np.timedelta64(1, "D"), dates.index)
