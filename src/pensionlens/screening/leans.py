"""A sponsor's recent years pooled, so that a steady lean counts though no one year stands out."""

import numpy as np
import pandas as pd

from pensionlens.screening.evidence import q_values

# A lean of long standing shows best over many years, and a new one over few.
_SPANS_YEARS = (3, 6)
# Honest differences last too, as a scheme's cash flows do. But a lasting gap is also what discretion looks
# like, so no more than half of the scatter is put down to them.
_MOST_LASTING_SHARE = 0.5
_PAIRS_BEHIND_THAT = 10
_ORDINARY_Z = 3.0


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
