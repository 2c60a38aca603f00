"""The sponsors worth a question now: one row each, about their latest accounts."""

import numpy as np
import pandas as pd

from pensionlens.domain.accounts import over
from pensionlens.screening.assumptions import BASIS, DISCOUNT, OTHERS, SEPARATOR, Assumption
from pensionlens.screening.footing import may_be_cpi
from pensionlens.screening.grounds import STEADY_YEARS, cases
from pensionlens.screening.pooling import pooled_leans
from pensionlens.screening.watchlist import stake_percentile
from pensionlens.screening.why import why
from pensionlens.study.analysis import ScreenSettings

SHORTLIST_COLUMNS = [
    *("rank", "scheme_id", "name", "industry", "year_end", "year", "currency", "flag", "why"),
    *("evidence", "is_recent"),
    *("discount_rate_pct", "benchmark_rate_pct", "duration_years", "duration_source", "discretion_bp"),
    *("peer_gap_bp", "peer_count", "peer_z", "q_value"),
    *("pooled_years", "pooled_gap_bp", "pooled_z", "pooled_q_value"),
    *("obligation", "plan_assets", "hidden_deficit"),
    *("amount_at_stake", "amount_at_stake_mv", "reporting_currency"),
    *("inflation_rate_pct", "inflation_gap_bp", "net_of_inflation_gap_bp"),
    *("salary_growth_rate_pct", "salary_growth_gap_bp", "net_of_salary_growth_gap_bp"),
    *("grounds", "cpi_gap_bp", "life_gap_years", DISCOUNT.effect, *(each.effect for each in OTHERS)),
    *(BASIS.effect, "basis_amount", BASIS.flag),
]
_RECENT_YEARS = 1
_CONCLUSIVE_Q = 0.005  # Past this the evidence is no stronger in practice, and the amount decides.
SHORTLIST_RULE = (
    "A sponsor is listed if one of its latest assumptions, or their sum, is aggressive, or has leaned that way over "
    "its last three or six years; but not for an assumption that its others offset. Those with recent accounts come "
    "first. The rank then weighs the amount at stake (over market value, where known) by the evidence, which is "
    "strong where the latest accounts show it alone and at most 1 in 20 such cases would be chance."
)


def shortlist(rows: pd.DataFrame, settings: ScreenSettings) -> pd.DataFrame:
    """`rows` are screened scheme-years with their working. The result keeps the index of those it is about."""
    rows = rows.assign(last_year=rows.groupby("scheme_id")["year"].transform("max"))
    measured = rows[rows["discretion_bp"].notna()]
    usual = measured.groupby(["currency", "year"])["duration_years"].transform("median")
    whole = (rows["discount_rate_pct"].round(6) % 1 == 0).groupby(rows["scheme_id"])
    rounded = whole.transform("all") & (whole.transform("size") >= STEADY_YEARS)
    measured = measured.assign(usual_duration_years=usual, looks_rounded=rounded.loc[measured.index])
    latest = measured.sort_values("year", kind="stable").drop_duplicates("scheme_id", keep="last")
    latest = latest.copy()  # In few blocks, or pandas warns at each new column.
    pooled = pooled_leans(measured, latest)
    found = cases(latest, pooled, settings)

    def each_ground(column: str) -> pd.DataFrame:
        return pd.DataFrame({each.input_column: case[column] for each, case in found.items()})

    holds = each_ground("holds")
    listed = latest.join(pooled[DISCOUNT]).assign(
        is_recent=latest["last_year"] >= _present_year(measured) - _RECENT_YEARS,
        may_be_cpi=may_be_cpi(latest),
        chance=each_ground("chance").min(axis="columns"),
        is_strong=each_ground("is_strong").any(axis="columns"),
        **_at_stake(latest, holds),
    )[holds.any(axis="columns")]
    ranked = listed.loc[_order(listed)]
    codes = [SEPARATOR.join(holds.columns[held]) for held in holds.loc[ranked.index].to_numpy()]
    ranked = ranked.assign(grounds=pd.array(codes, dtype="str"), leans=_leans(ranked.index, found, pooled))
    return ranked.assign(
        rank=np.arange(1, len(ranked) + 1),
        evidence=pd.array(np.where(ranked["is_strong"], "strong", "moderate"), dtype="str"),
        why=pd.array([why(row) for row in ranked.to_dict("records")], dtype="str"),
        pooled_years=ranked["pooled_years"].fillna(0).astype("int64"),
    ).reindex(columns=SHORTLIST_COLUMNS)


def _present_year(measured: pd.DataFrame) -> float:
    """The latest year, less any that only a stray date reaches."""
    return float(measured["year"].quantile(0.99, interpolation="higher"))


def _at_stake(latest: pd.DataFrame, holds: pd.DataFrame) -> dict[str, pd.Series]:
    """What the grounds are worth: the whole basis if that is one of them, or else those listed."""
    effect = sum(latest[each.effect].where(holds[each.input_column], 0) for each in OTHERS)
    amount = (
        latest["amount_at_stake"].where(holds[DISCOUNT.input_column], 0) + effect / 100 * latest["obligation"]
    )
    amount = amount.mask(holds[BASIS.input_column], latest["basis_amount"])
    market_value = latest["market_value"].where(latest["amount_at_stake_mv"].notna())
    return {"amount_at_stake": amount, "amount_at_stake_mv": over(amount, market_value)}


def _order(listed: pd.DataFrame) -> pd.Index:
    weight = 1 / listed["chance"].clip(lower=_CONCLUSIVE_Q)
    keys = {
        "old": ~listed["is_recent"],
        "percentile": stake_percentile(listed, listed["is_recent"], weight),
        "chance": listed["chance"],
        "scheme_id": listed["scheme_id"],
    }
    return pd.DataFrame(keys).sort_values(list(keys)).index


def _leans(
    places: pd.Index, found: dict[Assumption, pd.DataFrame], pooled: dict[Assumption, pd.DataFrame]
) -> list[dict[Assumption, dict[str, float]]]:
    """For each place, the pooled figures of the assumptions on which it leans."""
    leaning = {each: years[found[each]["leans"]].to_dict("index") for each, years in pooled.items()}
    return [{each: rows[place] for each, rows in leaning.items() if place in rows} for place in places]
