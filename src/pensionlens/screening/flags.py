"""The rule that gives each scheme-year its flag."""

from enum import StrEnum

import numpy as np
import pandas as pd

from pensionlens.study.analysis import ScreenSettings

UNUSUAL_Z = 1.96
_NEVER_ORDINARY_BP = 100  # However widely peers scatter.


class Flag(StrEnum):
    """In the watchlist's order."""

    AGGRESSIVE = "aggressive"
    UNCERTAIN = "uncertain"
    PRUDENT = "prudent"
    IN_LINE = "in_line"


def judge(rows: pd.DataFrame, settings: ScreenSettings) -> pd.DataFrame:
    """The `flag`, and the steps to it. The gap judged is to the peers, or without peers to the benchmark."""
    gap, low, high = (
        rows[f"peer_gap{end}_bp"].fillna(rows[f"discretion{end}_bp"]).round(6)
        for end in ("", "_low", "_high")
    )
    # A rate below its peers' but surely above the market's is not prudent, nor the reverse aggressive.
    contradicted = rows["discretion_high_bp"].where(gap > 0, -rows["discretion_low_bp"]) < 0
    gaps = pd.DataFrame({"gap_bp": gap, "gap_low_bp": low, "gap_high_bp": high})
    test = gaps.assign(
        z=rows["peer_z"], q_value=rows["q_value"], reliable=rows["reliable"], contradicted=contradicted
    )
    return gaps.join(decide(test, settings))


def decide(test: pd.DataFrame, settings: ScreenSettings, thresholds: float = 1.0) -> pd.DataFrame:
    """The rule for any assumption, whose gap is positive where it flatters. `thresholds` scales the limits."""
    gap = test["gap_bp"]
    large = gap.abs() >= thresholds * settings.threshold_bp
    clear = test["gap_low_bp"].where(gap > 0, -test["gap_high_bp"]) >= thresholds * settings.margin_bp
    contradicted = large & test["contradicted"]
    # Without peers a discount rate has no q-value, and the interval alone decides.
    unproven = large & (test["q_value"] > settings.false_discovery_rate)
    ordinary = unproven & (test["z"].abs() < UNUSUAL_Z) & (gap.abs() < thresholds * _NEVER_ORDINARY_BP)
    flag = np.select(
        [~test["reliable"], ~large | ordinary, ~clear | contradicted | unproven, gap > 0],
        [Flag.UNCERTAIN, Flag.IN_LINE, Flag.UNCERTAIN, Flag.AGGRESSIVE],
        Flag.PRUDENT,
    )
    steps = {"gap_is_large": large, "gap_is_clear": clear, "market_contradicts": contradicted & ~ordinary}
    steps |= {"gap_is_ordinary": ordinary, "gap_may_be_chance": unproven & ~ordinary}
    return pd.DataFrame(steps | {"flag": pd.array(flag, dtype="str")})
