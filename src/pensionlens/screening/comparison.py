"""The one comparison: a figure against its peers' median and their scatter, or else against what is typical."""

import numpy as np
import pandas as pd

from pensionlens.screening.assumptions import Assumption
from pensionlens.screening.evidence import evidence
from pensionlens.screening.peers import MEDIAN_ERROR_PER_SD, peer_statistics
from pensionlens.screening.uncertainty import combined

_FEWEST_FREEDOM = 4  # Behind a typical spread, which has already been widened where its evidence is thin.


def compare(
    assumption: Assumption, footing: pd.DataFrame, reliable: pd.Series, min_peers: int
) -> pd.DataFrame:
    """By row of `footing`, in hundredths that are positive where the figure flatters.

    Gives `lean_bp` with its `error_bp`, `scatter_bp`, `z`, `p_value` and `peer_count`, and whether it is `reliable`.
    """
    from scipy.special import stdtr

    least = assumption.least_scatter_bp
    reliable = reliable & ~footing["is_of_another_kind"]
    rows = footing.assign(discretion_bp=100 * assumption.flatters * footing["excess"])
    rows = rows.join(peer_statistics(rows, reliable, min_peers, widen=True, least_sd_bp=least))
    rows["peer_gap_bp"] = rows["discretion_bp"] - rows["peer_discretion_bp"]
    typical_gap = (100 * assumption.flatters * rows["typical_gap"]).where(rows["excess"].notna())
    lean = rows["peer_gap_bp"].fillna(typical_gap).round(6)
    rows["reliable"] = reliable & (lean.abs() <= assumption.believable_bp)
    between_months = rows["between_months_bp"] * rows["peers_widened"]
    slope = (assumption.flatters * rows["slope_bp"] * np.sign(lean)).clip(lower=0)
    found = evidence(rows, least, combined(between_months, slope))

    alone = rows["peer_gap_bp"].isna() & lean.notna()
    spread = (100 * rows["typical_scatter"]).clip(lower=least).where(alone)
    count = rows["typical_count"].clip(lower=1)
    chance = stdtr(np.maximum(count - 1, _FEWEST_FREEDOM), -lean.abs() / spread).where(rows["reliable"])
    scatter = found["wary_scatter_bp"].fillna(spread)
    error = combined(rows["peer_error_bp"], between_months, slope).fillna(
        MEDIAN_ERROR_PER_SD * spread / np.sqrt(count)
    )
    return pd.DataFrame(
        {
            "lean_bp": lean,
            "error_bp": error,
            "scatter_bp": scatter,
            "z": lean / scatter,
            "p_value": found["p_value"].fillna(chance),
            "peer_count": rows["peer_count"],
            "reliable": rows["reliable"],
        }
    )
