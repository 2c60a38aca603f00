"""The duration that a disclosed rate sensitivity implies."""

import numpy as np
import pandas as pd


def implied_duration(rows: pd.DataFrame, default_step_pct: float | None) -> pd.Series:
    """From the amounts at the row's own step, or `discount_sensitivity`, or the amounts at the default step."""
    rate_pct, own_step_pct = rows["discount_rate_pct"], rows["sensitivity_step_pct"]
    from_amounts = sensitivity_duration(
        rate_pct,
        own_step_pct.fillna(default_step_pct or np.nan),
        rows["obligation"],
        rows["obligation_change_rate_up"],
        rows["obligation_change_rate_down"],
    )
    # Percent for a point is a modified duration. Runs of the first releases lack the column.
    from_percent = rows.get("discount_sensitivity_pct", np.nan) * (1 + rate_pct / 100)
    return from_amounts.where(own_step_pct.notna()).fillna(from_percent).fillna(from_amounts)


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
