"""On which assumptions a sponsor's latest accounts are worth a question, and how strong each case is."""

import numpy as np
import pandas as pd

from pensionlens.screening.assumptions import ASSUMPTIONS, BASIS, DISCOUNT, GROUNDS, INFLATION, Assumption
from pensionlens.screening.flags import UNUSUAL_Z, Flag
from pensionlens.screening.footing import may_be_cpi
from pensionlens.study.analysis import ScreenSettings

STEADY_YEARS = 3
_STEADY_P, _STRONG_Q = 0.02, 0.05
_LEAN_LEFT = 1 / 3  # Of its pooled gap, for a sponsor still to be leaning.
_WEAK_LEAST_EFFECT_PCT = 2.0
_MOST_FROM_WEAK = 0.75  # Of a sum, for it to say more than its weak parts do.


def cases(
    latest: pd.DataFrame, pooled: dict[Assumption, pd.DataFrame], settings: ScreenSettings
) -> dict[Assumption, pd.DataFrame]:
    """For each assumption and the sum, by row of `latest`: whether it `holds` as a ground, whether the sponsor
    `leans` on it over the years, whether the evidence `is_strong`, and `chance`, the q-value that shows it."""
    if BASIS in pooled:
        latest = latest.assign(discount_is_offset=latest["discount_is_offset"] | _long_offset(latest, pooled))
    return {each: _case(each, latest, pooled.get(each), settings) for each in GROUNDS.values()}


def _long_offset(latest: pd.DataFrame, pooled: dict[Assumption, pd.DataFrame]) -> pd.Series:
    """A rate that has been high for years, and offset for as long. One year's scatter can hide that."""
    rate, total = (pooled[each] for each in (DISCOUNT, BASIS))
    return (
        (total["pooled_years"] >= STEADY_YEARS)
        & (rate["pooled_years"] >= STEADY_YEARS)
        & (rate["years_above"] == rate["pooled_years"])
        & (total["pooled_gap_bp"] < _LEAN_LEFT * rate["pooled_gap_bp"])
        & (latest[BASIS.z] < UNUSUAL_Z)
    )


def _case(
    each: Assumption, latest: pd.DataFrame, pooled: pd.DataFrame | None, settings: ScreenSettings
) -> pd.DataFrame:
    q_value = latest[each.q_value]
    now = (latest[each.flag] == Flag.AGGRESSIVE) & ~(q_value > settings.false_discovery_rate)
    # Without peers a discount rate has no q-value, and its flag has had to clear the whole of the curve's error.
    chance = q_value.fillna(_STRONG_Q).where(now)
    leans = pd.Series(False, latest.index)
    if pooled is not None:
        proven = pooled["pooled_q_value"] <= settings.false_discovery_rate
        leans = _could_lean(each, latest, pooled, settings) & (
            proven | (each is DISCOUNT) & _is_steady(pooled)
        )
        chance = np.fmin(chance, pooled["pooled_q_value"].where(leans))
    holds = (now | leans) & _is_a_ground(each, latest)
    has_peers = latest[(DISCOUNT if each is BASIS else each).peer_count] > 0
    # Strong evidence never stands beside a flag that is uncertain.
    is_strong = holds & now & (chance <= _STRONG_Q) & (has_peers | (each is DISCOUNT))
    is_weak = (may_be_cpi(latest) & (each is INFLATION)) | bool(each.honest_cause)
    is_strong, chance = is_strong & ~is_weak, chance.mask(is_weak, chance.clip(lower=_STRONG_Q))
    return pd.DataFrame(
        {"holds": holds, "leans": holds & leans, "is_strong": is_strong, "chance": chance.where(holds)}
    )


def _is_a_ground(each: Assumption, latest: pd.DataFrame) -> pd.Series:
    if each is BASIS:
        weak = latest[[part.effect for part in ASSUMPTIONS if part.honest_cause]].sum(axis="columns")
        return (latest["basis_parts"] > 1) & (weak < _MOST_FROM_WEAK * latest[BASIS.effect])
    stands = ~latest[f"{each.name}_is_offset"]
    return stands & (latest[each.effect] >= _WEAK_LEAST_EFFECT_PCT) if each.honest_cause else stands


def _is_steady(pooled: pd.DataFrame) -> pd.Series:
    """A small market cannot prove a lean of two scatters, yet a reviewer would ask about one that lasts."""
    years = pooled["pooled_years"]
    return (
        (years >= STEADY_YEARS) & (pooled["years_above"] == years) & (pooled["pooled_p_value"] <= _STEADY_P)
    )


def _could_lean(
    each: Assumption, latest: pd.DataFrame, pooled: pd.DataFrame, settings: ScreenSettings
) -> pd.Series:
    if each is DISCOUNT:
        gap = latest["peer_gap_bp"]
        sound = (latest["discretion_high_bp"] > 0) & ~latest["gap_doubted"]
        sound &= (latest["peer_gap_low_bp"] > 0) | ~latest["wide_range"]
    else:
        gap = each.per_gap_bp * latest[each.gap]
        sound = (gap.round(6) >= settings.threshold_bp) & (latest[f"{each.name}_lean_low_bp"] > 0)
    mean = pooled["pooled_gap_bp"]
    return (
        (pooled["pooled_years"] > 1)
        & (mean.round(6) >= settings.threshold_bp)
        & (gap.round(6) >= (_LEAN_LEFT * mean).clip(lower=settings.margin_bp))
        # An error in the duration is the same every year, so pooling must not average it away.
        & (pooled["pooled_low_bp"] > 0)
        & sound
    )
