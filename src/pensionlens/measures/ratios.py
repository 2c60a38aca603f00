"""Equations (4) to (6), and section 6.1's arithmetic. Rates are in percent."""

from typing import Any

import pandas as pd

from pensionlens.domain.accounts import over

FIXED_SENSITIVITY = 19

# Each measure's deficit ratio, and its deficit over market value.
MEASURES = {
    "reported": ("deficit_ratio", "deficit_mv"),
    "duration": ("adj_ratio_duration", "adj_deficit_duration_mv"),
    "perpetual": ("adj_ratio_perpetual", "adj_deficit_perpetual_mv"),
    "fixed": ("adj_ratio_fixed", "adj_deficit_fixed_mv"),
}


def restate_obligation(obligation: Any, rate_pct: Any, benchmark_pct: Any, duration_years: Any) -> Any:
    """An obligation reported at `rate_pct`, valued at `benchmark_pct` by equation (4). Numbers or arrays."""
    return obligation * ((100 + rate_pct) / (100 + benchmark_pct)) ** duration_years


def perpetual_adjustment(ratio: Any, rate_pct: Any, benchmark_pct: Any) -> Any:
    return ratio * rate_pct / benchmark_pct


def fixed_adjustment(ratio: Any, rate_pct: Any, benchmark_pct: Any) -> Any:
    return ratio * (1 + FIXED_SENSITIVITY * (rate_pct - benchmark_pct) / 100)


def hidden_share(b: float, ratio: float, duration_years: float, rate_pct: float, rise: float = 0.10) -> float:
    """The share of a rise in the deficit that goes unreported when the rate answers it with slope `b`.

    Assets fall until the unbiased deficit ratio is higher by `rise`, as in section 6.1.
    """
    fall_in_assets = rise / (ratio + rise)
    fall_in_obligation = ratio - restate_obligation(ratio, rate_pct, rate_pct + b * rise, duration_years)
    return fall_in_obligation / fall_in_assets


def deficit_measures(panel: pd.DataFrame) -> pd.DataFrame:
    """Discretion, the four ratios and the four deficits over market value, from raw values."""
    rate, benchmark, years = panel["discount_rate_pct"], panel["benchmark_rate_pct"], panel["duration_years"]
    obligation, assets = panel["obligation"], panel["plan_assets"]
    ratio = obligation / assets
    measures = pd.DataFrame(
        {
            "discretion_bp": 100 * (rate - benchmark),
            "deficit_ratio": ratio,
            "adj_ratio_duration": restate_obligation(ratio, rate, benchmark, years),
            "adj_ratio_perpetual": perpetual_adjustment(ratio, rate, benchmark.where(benchmark > 0)),
            "adj_ratio_fixed": fixed_adjustment(ratio, rate, benchmark),
            "hidden_deficit": restate_obligation(obligation, rate, benchmark, years) - obligation,
        }
    )
    for ratio_name, deficit_name in MEASURES.values():
        measures[deficit_name] = over((measures[ratio_name] - 1) * assets, panel["market_value"])
    return measures
