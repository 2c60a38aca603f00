"""The screening stage: from measured scheme-years to intervals, peer gaps and flags."""

from dataclasses import dataclass

import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.domain.accounts import over
from pensionlens.measures.ratios import restate_obligation
from pensionlens.screening.basis import BASIS_COLUMNS, BASIS_WORKING_COLUMNS, whole_basis
from pensionlens.screening.clusters import peer_clusters
from pensionlens.screening.doubts import input_doubts, midpoint_range_bp
from pensionlens.screening.evidence import evidence, sided_q_values
from pensionlens.screening.flags import Flag, judge
from pensionlens.screening.foreign import foreign_plans
from pensionlens.screening.peers import CLUSTER, peer_statistics
from pensionlens.screening.reasons import flag_reasons, peer_groups
from pensionlens.screening.uncertainty import (
    INTERVAL_SDS,
    combined,
    curve_errors,
    duration_error,
    month_error_bp,
    slopes,
)
from pensionlens.study.analysis import ScreenSettings

SCREEN_COLUMNS = [
    *("discretion_low_bp", "discretion_high_bp", "peer_gap_bp", "peer_gap_low_bp", "peer_gap_high_bp"),
    *("peer_discretion_bp", "peer_group", "peer_count", "group_far_from_market", "hidden_deficit_mv"),
    *("amount_at_stake", "amount_at_stake_mv", "surplus_is_deficit", "surplus_reduction"),
    *("discretion_change_bp", "peer_gap_change_bp", "stance_years", "flag", "flag_reasons"),
    *("peer_scatter_bp", "peer_z", "q_value", "looks_foreign", CLUSTER, *BASIS_COLUMNS),
]
_WORKING_COLUMNS = [
    *("reliable", "range_bp", "duration_down_bp", "duration_up_bp", "curve_down_bp", "curve_up_bp"),
    *("peers_widened", "peer_error_bp", "between_months_bp", "gap_doubted", "wide_range"),
    *("slope_down_bp", "slope_up_bp", "wary_scatter_bp", *BASIS_WORKING_COLUMNS),
]
_FEWEST_BEHIND_A_PEERS_CURVE = 2


def changes(rows: pd.DataFrame) -> pd.DataFrame:
    """The changes from last year, and the years for which the flag has stood.

    A missing year or a new currency starts the scheme's history afresh. A new source of the benchmark moves
    discretion for everyone, so that year has no change in discretion; the peer gap is not moved.
    """
    compared = ["scheme_id", "year", "currency", "benchmark_source", "flag", "discretion_bp", "peer_gap_bp"]
    now = rows[compared].sort_values(["scheme_id", "year"])
    before = now.shift()
    follows = (
        (now["scheme_id"] == before["scheme_id"])
        & (now["currency"] == before["currency"])
        & (now["year"] == before["year"] + 1)
    )
    same_source = follows & (now["benchmark_source"] == before["benchmark_source"])
    spell = (~follows | (now["flag"] != before["flag"])).cumsum()
    return pd.DataFrame(
        {
            "discretion_change_bp": (now["discretion_bp"] - before["discretion_bp"]).where(same_source),
            "peer_gap_change_bp": (now["peer_gap_bp"] - before["peer_gap_bp"]).where(follows),
            "stance_years": spell.groupby(spell).cumcount() + 1,
        }
    ).reindex(rows.index)


@dataclass(frozen=True)
class Screened:
    columns: pd.DataFrame  # By row of the panel.
    working: pd.DataFrame  # The parts of each interval, which a dossier shows.


def screen(
    panel: pd.DataFrame, issues: pd.DataFrame, curves: BenchmarkCurves, settings: ScreenSettings
) -> Screened:
    rows = panel.join([input_doubts(panel, issues), duration_error(panel, curves), slopes(panel, curves)])
    rows["range_bp"] = midpoint_range_bp(rows)
    rows["wide_range"] = rows["range_bp"] > settings.wide_range_bp
    rows["reliable"] = rows["discretion_bp"].notna() & rows["doubt"].isna() & ~rows["wide_range"]

    rows["from_market"] = from_market = rows["benchmark_method"] != "peers"
    rows = rows.join(foreign_plans(rows, settings.min_peers))
    rows["reliable"] &= ~rows["looks_foreign"]

    rows = rows.join(_peers(rows, settings))
    rows["peer_group"] = peer_groups(rows)

    error = curve_errors(panel, curves, settings)
    rows = rows.join(_intervals(rows, error, fitted=~from_market & (settings.curve_error_bp is None)))
    rows["group_far_from_market"] = from_market & _far_from_market(rows, error, settings)
    rows = rows.join(evidence(rows, unshared_bp=rows["unshared_bp"]))
    year = rows.groupby(["currency", "year"]).ngroup()
    rows["q_value"] = sided_q_values(rows["p_value"], rows["peer_gap_bp"], year)
    rows = rows.join(judge(rows, settings))
    rows = rows.join([_amounts(rows), changes(rows), whole_basis(rows, issues, settings)])
    rows["flag_reasons"] = flag_reasons(rows, settings)
    return Screened(rows[SCREEN_COLUMNS], rows[_WORKING_COLUMNS])


def _peers(rows: pd.DataFrame, settings: ScreenSettings) -> pd.DataFrame:
    """Where a group splits in two, a row's peers are those of its own cluster."""
    # A peers' curve is fitted to one year-end's schemes, so no other month has anything to add to them.
    min_peers = rows["from_market"].map({True: settings.min_peers, False: _FEWEST_BEHIND_A_PEERS_CURVE})

    def within(groups: pd.DataFrame) -> pd.DataFrame:
        found = peer_statistics(groups, rows["reliable"], min_peers, widen=rows["from_market"])
        return found.assign(peer_gap_bp=rows["discretion_bp"] - found["peer_discretion_bp"])

    peers = within(rows)
    cluster = {CLUSTER: peer_clusters(rows.join(peers), settings)}
    return (within(rows.assign(**cluster)) if cluster[CLUSTER].notna().any() else peers).assign(**cluster)


def _intervals(rows: pd.DataFrame, error: pd.DataFrame, fitted: pd.Series) -> pd.DataFrame:
    """The curve's error is common to a year-end: it counts in discretion, and cancels in the peer gap.

    A curve `fitted` to the peers is as uncertain as their median.
    """
    curve_down, curve_up = (
        rows["peer_error_bp"].where(fitted).fillna(error[allowance])
        for allowance in ("too_low_bp", "too_high_bp")
    )
    own_down, own_up = (combined(rows[f"duration_{way}_bp"], rows["range_bp"] / 2) for way in ("down", "up"))
    discretion, gap, month = rows["discretion_bp"], rows["peer_gap_bp"], month_error_bp(rows)
    between_months = rows["peers_widened"] * combined(error["between_months_bp"], month)
    peers = combined(rows["peer_error_bp"], between_months)
    slope_down, slope_up = ((way * rows["slope_bp"]).clip(lower=0).where(gap.notna(), 0) for way in (1, -1))
    afresh = rows["peers_widened"] * error["afresh_bp"] / INTERVAL_SDS
    return pd.DataFrame(
        {
            "curve_down_bp": curve_down,
            "curve_up_bp": curve_up,
            "between_months_bp": between_months,
            "discretion_low_bp": discretion - combined(own_down, curve_down),
            "discretion_high_bp": discretion + combined(own_up, curve_up),
            "slope_down_bp": slope_down,
            "slope_up_bp": slope_up,
            "unshared_bp": combined(afresh, month, slope_down.where(gap > 0, slope_up)),
            "peer_gap_low_bp": gap - combined(own_down, peers, slope_down),
            "peer_gap_high_bp": gap + combined(own_up, peers, slope_up),
        }
    )


def _far_from_market(rows: pd.DataFrame, error: pd.DataFrame, settings: ScreenSettings) -> pd.Series:
    median, far = rows["group_discretion_bp"], settings.far_from_market_bp
    return (median >= error["too_low_bp"].clip(lower=far)) | (-median >= error["too_high_bp"].clip(lower=far))


def _amounts(rows: pd.DataFrame) -> pd.DataFrame:
    """The amount at stake restates at the peers' stance, which leaves out the year's curve error.

    Where there are no peers, or all are far from the market, it is the hidden deficit.
    """
    rate, obligation, market_value = rows["discount_rate_pct"], rows["obligation"], rows["market_value"]
    at_peers = restate_obligation(obligation, rate, rate - rows["gap_bp"] / 100, rows["duration_years"])
    by_market = rows["group_far_from_market"] | (rows["peer_count"] == 0)
    at_stake = (at_peers - obligation).mask(by_market, rows["hidden_deficit"])
    return pd.DataFrame(
        {
            "hidden_deficit_mv": over(rows["hidden_deficit"], market_value),
            "amount_at_stake": at_stake,
            "amount_at_stake_mv": over(at_stake, market_value.mask(rows["market_value_doubted"])),
            "surplus_is_deficit": (rows["deficit_ratio"] < 1) & (rows["adj_ratio_duration"] > 1),
            "surplus_reduction": (rows["adj_ratio_duration"] < 1)
            & (rows["discretion_bp"] < 0)
            & (rows["flag"] == Flag.PRUDENT),
        }
    )
