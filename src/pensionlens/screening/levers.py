"""The other assumptions that move an obligation, beside those of the peers. They never change a flag."""

import pandas as pd

from pensionlens.screening.peers import peer_statistics

# Each is read from `<name>_rate_pct`.
LEVERS = {"inflation": "inflation", "salary_growth": "salary growth"}
LEVER_COLUMNS = [column for name in LEVERS for column in (f"{name}_gap_bp", f"net_of_{name}_gap_bp")]


def lever_gaps(rows: pd.DataFrame, min_peers: int) -> pd.DataFrame:
    """Each assumption less its peers' median, and the peer gap of the discount rate net of it."""
    gaps = pd.DataFrame(index=rows.index, columns=LEVER_COLUMNS, dtype="float64")
    for name in LEVERS:
        rate = rows.get(f"{name}_rate_pct")
        if rate is not None and rate.notna().any():
            rate_bp = (100 * rate).where(rows["peer_count"] > 0)
            peers = peer_statistics(
                rows[["currency", "month_end", "year", "benchmark_source"]].assign(discretion_bp=rate_bp),
                rows["reliable"],
                min_peers,
                widen=True,
            )
            gaps[f"{name}_gap_bp"] = gap = (rate_bp - peers["peer_discretion_bp"]).round(6)
            gaps[f"net_of_{name}_gap_bp"] = rows["peer_gap_bp"] - gap
    return gaps
