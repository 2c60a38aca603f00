"""The duration that a disclosed rate sensitivity implies."""

import numpy as np
import pandas as pd


def sensitivity_duration(
    rate_pct: pd.Series,
    step_pct: pd.Series,
    obligation: pd.Series,
    change_up: pd.Series,
    change_down: pd.Series,
) -> pd.Series:
    """Macaulay duration from the change in the obligation a step either side of the rate; one side will do."""
    high_rate, low_rate = rate_pct + step_pct * change_up.notna(), rate_pct - step_pct * change_down.notna()
    value_ratio = (obligation + change_down.fillna(0)) / (obligation + change_up.fillna(0))
    rate_ratio = (100 + high_rate) / (100 + low_rate)
    return np.log(value_ratio.where(value_ratio > 0)) / np.log(rate_ratio.where(rate_ratio > 1))
