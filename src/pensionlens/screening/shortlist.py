"""The sponsors worth a question now: one row each, about their latest accounts."""

from typing import Any

import numpy as np
import pandas as pd

from pensionlens.screening.evidence import q_values
from pensionlens.screening.flags import Flag
from pensionlens.screening.levers import LEVERS
from pensionlens.screening.reasons import side
from pensionlens.screening.watchlist import stake_percentile
from pensionlens.study.analysis import ScreenSettings

# A lean of long standing shows best over many years, and a new one over few.
_SPANS_YEARS = (3, 6)
# Honest differences last too, as a scheme's cash flows do. But a lasting gap is also what discretion looks
# like, so no more than half of the scatter is put down to them.
_MOST_LASTING_SHARE = 0.5
_PAIRS_BEHIND_THAT = 10
_ORDINARY_Z = 3.0
SHORTLIST_COLUMNS = [
    *("rank", "scheme_id", "name", "industry", "year_end", "year", "currency", "flag", "why"),
    *("evidence", "is_recent"),
    *("discount_rate_pct", "benchmark_rate_pct", "duration_years", "duration_source", "discretion_bp"),
    *("peer_gap_bp", "peer_count", "peer_z", "q_value"),
    *("pooled_years", "pooled_gap_bp", "pooled_z", "pooled_q_value"),
    *(
        "obligation",
        "plan_assets",
        "hidden_deficit",
        "amount_at_stake",
        "amount_at_stake_mv",
        "reporting_currency",
    ),
    *(part.format(name) for name in LEVERS for part in ("{}_rate_pct", "{}_gap_bp", "net_of_{}_gap_bp")),
]
_RECENT_YEARS, _STEADY_YEARS = 1, 3
_CONCLUSIVE_Q = 0.005  # Past this the evidence is no stronger in practice, and the amount decides.
_STEADY_P, _STRONG_Q = 0.02, 0.05
_LEAN_LEFT = 1 / 3  # Of its pooled gap, for a sponsor still to be leaning.
_MUCH_SHORTER_YEARS = 4
SHORTLIST_RULE = (
    "A sponsor is listed if its latest rate is aggressive, or if its last three or six years together lean above its "
    "peers. Those with recent accounts come first. The rank then weighs the amount at stake (over market value, where "
    "known) by the evidence, which is strong where at most 1 in 20 such cases would be chance."
)


def pooled_leans(rows: pd.DataFrame, latest: pd.DataFrame) -> pd.DataFrame:
    """For each of `latest`, its scheme's usable gaps to peers up to that year, in the same currency."""
    from scipy.special import ndtr

    keys = ["scheme_id", "currency"]
    figures = ["year", "peer_gap_bp", "peer_gap_low_bp", "peer_z"]
    unusable = rows["gap_doubted"] | rows["wide_range"] | rows["looks_foreign"] | rows["peer_z"].isna()
    years = rows.loc[~unusable, [*keys, *figures]]
    lasting = _lasting_share(years)
    own = latest[[*keys, "year"]].reset_index(names="place").merge(years, on=keys, suffixes=("_latest", ""))
    own["is_above"] = own["peer_gap_bp"] > 0
    spans = pd.concat(
        own[own["year_latest"] - own["year"] < span]
        .groupby("place")
        .agg(
            pooled_years=("year", "size"),
            pooled_from_year=("year", "min"),
            years_above=("is_above", "sum"),
            pooled_gap_bp=("peer_gap_bp", "mean"),
            pooled_low_bp=("peer_gap_low_bp", "mean"),
            pooled_z=("peer_z", "mean"),
        )
        for span in _SPANS_YEARS
    )
    spans["pooled_z"] /= np.sqrt(lasting + (1 - lasting) / spans["pooled_years"])
    best = spans.sort_values("pooled_z", kind="stable").groupby(level=0).tail(1).reindex(latest.index)
    tries = spans["pooled_years"].groupby(level=0).nunique().reindex(latest.index)
    p_values = (tries * ndtr(-best["pooled_z"])).clip(upper=1)
    return best.assign(pooled_p_value=p_values, pooled_q_value=q_values(p_values, latest["currency"]))


def _lasting_share(years: pd.DataFrame) -> float:
    """The correlation of a scheme's ordinary gaps from one year to the next."""
    ordinary = years.loc[years["peer_z"].abs() < _ORDINARY_Z, ["scheme_id", "currency", "year", "peer_z"]]
    pairs = ordinary.merge(ordinary.assign(year=ordinary["year"] + 1), on=["scheme_id", "currency", "year"])
    now, before = pairs["peer_z_x"], pairs["peer_z_y"]
    spread = np.sqrt((now**2).sum() * (before**2).sum())
    measured = (now * before).sum() / spread if spread else _MOST_LASTING_SHARE
    drawn = np.average([measured, _MOST_LASTING_SHARE], weights=[len(pairs), _PAIRS_BEHIND_THAT])
    return float(np.clip(drawn, 0, _MOST_LASTING_SHARE))


def shortlist(rows: pd.DataFrame, settings: ScreenSettings) -> pd.DataFrame:
    """`rows` are screened scheme-years with their working. The result keeps the index of those it is about."""
    rows = rows.assign(last_year=rows.groupby("scheme_id")["year"].transform("max"))
    measured = rows[rows["discretion_bp"].notna()]
    usual = measured.groupby(["currency", "year"])["duration_years"].transform("median")
    whole = (rows["discount_rate_pct"].round(6) % 1 == 0).groupby(rows["scheme_id"])
    rounded = whole.transform("all") & (whole.transform("size") >= _STEADY_YEARS)
    measured = measured.assign(usual_duration_years=usual, looks_rounded=rounded.loc[measured.index])
    latest = measured.sort_values("year", kind="stable").drop_duplicates("scheme_id", keep="last")
    latest = latest.join(pooled_leans(measured, latest))
    latest["is_recent"] = latest["last_year"] >= _present_year(measured) - _RECENT_YEARS
    could_lean = _could_lean(latest, settings)
    proven = could_lean & (latest["pooled_q_value"] <= settings.false_discovery_rate)
    latest["leans"] = proven | (could_lean & _is_steady(latest))
    aggressive = latest["flag"] == Flag.AGGRESSIVE
    # Without peers there is no q-value, and a flag has had to clear the whole of the curve's error.
    own_q_value = latest["q_value"].fillna(_STRONG_Q).where(aggressive)
    latest["chance"] = np.fmin(own_q_value, latest["pooled_q_value"].where(latest["leans"]))

    listed = latest[aggressive | latest["leans"]]
    keys = {
        "old": ~listed["is_recent"],
        "percentile": stake_percentile(
            listed, listed["is_recent"], 1 / listed["chance"].clip(lower=_CONCLUSIVE_Q)
        ),
        "chance": listed["chance"],
        "scheme_id": listed["scheme_id"],
    }
    ranked = listed.loc[pd.DataFrame(keys).sort_values(list(keys)).index]
    return ranked.assign(
        rank=np.arange(1, len(ranked) + 1),
        evidence=pd.array(np.where(ranked["chance"] <= _STRONG_Q, "strong", "moderate"), dtype="str"),
        why=pd.array([_why(row, settings) for row in ranked.to_dict("records")], dtype="str"),
        pooled_years=ranked["pooled_years"].fillna(0).astype("int64"),
    ).reindex(columns=SHORTLIST_COLUMNS)


def _present_year(measured: pd.DataFrame) -> float:
    """The latest year, less any that only a stray date reaches."""
    return float(measured["year"].quantile(0.99, interpolation="higher"))


def _is_steady(latest: pd.DataFrame) -> pd.Series:
    """A small market cannot prove a lean of two scatters, yet a reviewer would ask about one that lasts."""
    years = latest["pooled_years"]
    return (
        (years >= _STEADY_YEARS) & (latest["years_above"] == years) & (latest["pooled_p_value"] <= _STEADY_P)
    )


def _could_lean(latest: pd.DataFrame, settings: ScreenSettings) -> pd.Series:
    # An error in the duration is the same every year, so pooling must not average it away.
    beyond_errors = (latest["pooled_low_bp"] > 0) & (latest["discretion_high_bp"] > 0)
    return (
        (latest["pooled_years"] > 1)
        & (latest["pooled_gap_bp"].round(6) >= settings.threshold_bp)
        & (
            latest["peer_gap_bp"].round(6)
            >= (_LEAN_LEFT * latest["pooled_gap_bp"]).clip(lower=settings.margin_bp)
        )
        & ((latest["peer_gap_low_bp"] > 0) | ~latest["wide_range"])
        & beyond_errors
        & ~latest["gap_doubted"]
    )


def _side(gap_bp: float) -> str:
    return side(round(gap_bp))


def _why(row: dict[str, Any], settings: ScreenSettings) -> str:
    """One sentence."""
    rate = f"Its {row['year']} rate of {round(row['discount_rate_pct'], 3):g}% is"
    market = f"{_side(row['discretion_bp'])} the benchmark"
    if not row["peer_count"]:
        clauses = [f"{rate} {market}, with no peers to compare"]
    else:
        peers = f"{_side(row['peer_gap_bp'])} its {row['peer_count']:,} peers"
        clauses = [f"{rate} {peers}" + (f" and {market}" if row["benchmark_method"] != "peers" else "")]
    if row["leans"]:
        above, years = int(row["years_above"]), int(row["pooled_years"])
        often = "both" if above == years == 2 else f"all {years}" if above == years else f"{above} of {years}"
        clauses.append(
            f", and it was above its peers in {often} years compared since {row['pooled_from_year']:.0f}, by "
            f"{row['pooled_gap_bp']:,.0f} bp on average"
        )
    elif row["peer_count"]:
        clauses.append(f", where peers scatter by {row['peer_scatter_bp']:.0f} bp")
    for name, words in LEVERS.items():
        if row[f"{name}_gap_bp"] <= -settings.threshold_bp:
            clauses.append(f"; it also assumes {words} {_side(row[f'{name}_gap_bp'])} theirs")
    years, usual = row["duration_years"], row["usual_duration_years"]
    unused = row.get("later_unused_year", np.nan)
    cautions = {
        "the rate is only the midpoint of a range": row["wide_range"],
        "its rates are all whole numbers, so they may be rounded": row["looks_rounded"],
        "its plan assets are doubted, so check its figures first": not (row["reliable"] or row["wide_range"]),
        f"the duration is {row['duration_source']}": row["duration_source"] in ("assumed", "predicted"),
        f"the gap allows for a short duration, {years:.0f} years against a usual {usual:.0f}": (
            usual - years >= _MUCH_SHORTER_YEARS
        ),
        "its peers have other year-ends": row["peers_widened"],
        "its later accounts have no benchmark": row["last_year"] > row["year"],
        f"later accounts, for {unused:.0f}, were given but could not be used": unused > row["last_year"],
        "these are the latest accounts that the run could use": (
            not row["is_recent"] and row["last_year"] == row["year"] and not unused > row["last_year"]
        ),
    }
    said = "; ".join(text for text, applies in cautions.items() if applies)
    return "".join(clauses) + (f" ({said})." if said else ".")
