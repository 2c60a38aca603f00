"""The scheme-years worth a question, the most material first."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.screening.flags import Flag

WATCHLIST_COLUMNS = [
    *("scheme_id", "name", "industry", "year_end", "year", "currency", "flag", "discount_rate_pct"),
    *("benchmark_rate_pct", "duration_years", "duration_source"),
    *("discretion_bp", "discretion_low_bp", "discretion_high_bp"),
    *(
        "peer_gap_bp",
        "peer_gap_low_bp",
        "peer_gap_high_bp",
        "peer_group",
        "peer_count",
        "group_far_from_market",
    ),
    *(
        "obligation",
        "plan_assets",
        "hidden_deficit",
        "hidden_deficit_mv",
        "amount_at_stake",
        "amount_at_stake_mv",
    ),
    *(
        "surplus_is_deficit",
        "surplus_reduction",
        "discretion_change_bp",
        "peer_gap_change_bp",
        "stance_years",
    ),
    *(
        "flag_reasons",
        "source_file",
        "source_row",
        "peer_z",
        "q_value",
        "looks_foreign",
        "reporting_currency",
    ),
]
RANKING = (
    "Ranked by flag (aggressive, uncertain, prudent, in line), then by the amount at stake: over market value "
    "where that is known, and otherwise in money within each currency."
)


def watchlist(panel: pd.DataFrame) -> pd.DataFrame:
    """The screened rows that have a benchmark and something to ask about, under the panel's own index."""
    notable = (panel["flag"] != Flag.IN_LINE) | panel["group_far_from_market"] | panel["surplus_is_deficit"]
    ranked = by_materiality(panel.filter(WATCHLIST_COLUMNS)[notable & panel["discretion_bp"].notna()])
    ranked.insert(0, "rank", range(1, len(ranked) + 1))
    return ranked


def by_materiality(rows: pd.DataFrame) -> pd.DataFrame:
    keys = pd.DataFrame(
        {
            "flag": pd.Categorical(rows["flag"], [flag.value for flag in Flag]),
            "foreign": rows.get("looks_foreign", False),  # Their large amounts mean little.
            "percentile": stake_percentile(rows, rows["flag"]),
            "share_of_obligation": -(rows["amount_at_stake"] / rows["obligation"]).abs(),
        }
    )
    return rows.loc[keys.sort_values(list(keys), kind="stable").index]


def stake_percentile(rows: pd.DataFrame, tier: pd.Series, weight: pd.Series | float = 1.0) -> pd.Series:
    """Each row's place within its `tier` by `weight` times the amount at stake, from 0 for the largest.

    Shares of market value and amounts in different currencies cannot be compared with each other. So each
    kind is ranked apart, and the rankings are merged by percentile.
    """
    has_share = rows["amount_at_stake_mv"].notna()
    size = weight * rows["amount_at_stake_mv"].where(has_share, rows["amount_at_stake"]).abs()
    kinds = size.groupby([tier, amount_currency(rows).mask(has_share, "")])
    return (kinds.rank(ascending=False) - 0.5) / kinds.transform("count")
