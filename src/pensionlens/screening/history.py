"""Each scheme-year beside the same scheme's year before."""

import pandas as pd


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
