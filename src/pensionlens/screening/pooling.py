"""A sponsor's last years taken together, which can show a lean that no one year proves."""

import numpy as np
import pandas as pd

from pensionlens.screening.assumptions import BASIS, CPI, DISCOUNT, INFLATION, Assumption
from pensionlens.screening.evidence import q_values

# Life expectancy and pay differ between honest sponsors for good, so more years add no evidence on them.
_POOLED = (DISCOUNT, INFLATION, CPI, BASIS)
# A lean of long standing shows best over many years, and a new one over few.
_SPANS_YEARS = (3, 6)
# Honest differences last too, as a scheme's cash flows do. But a lasting gap is also what discretion looks
# like, so no more than half of the discount rate's scatter is put down to them. In the rest, all of it may be.
_MOST_LASTING_IN_RATE = 0.5
_PAIRS_BEHIND_THAT = 10
_ORDINARY_Z = 3.0
_KEYS = ["scheme_id", "currency"]


def pooled_leans(rows: pd.DataFrame, latest: pd.DataFrame) -> dict[Assumption, pd.DataFrame]:
    """For each of `latest`, its scheme's usable gaps to peers up to that year, in the same currency.

    Gaps are positive where they flatter. One false discovery rate covers every assumption's tests.
    """
    usable = {each: _usable_years(each, rows) for each in _POOLED}
    found = {
        each: _pooled(years, latest, _MOST_LASTING_IN_RATE if each is DISCOUNT else 1.0)
        for each, years in usable.items()
        if each is DISCOUNT or len(years)
    }
    p_values = pd.concat([leans["pooled_p_value"] for leans in found.values()], ignore_index=True)
    joint = q_values(p_values, pd.concat([latest["currency"]] * len(found), ignore_index=True))
    by_assumption = joint.to_numpy().reshape(len(found), len(latest))
    return {each: found[each].assign(pooled_q_value=q) for each, q in zip(found, by_assumption, strict=True)}


def _usable_years(each: Assumption, rows: pd.DataFrame) -> pd.DataFrame:
    if each is DISCOUNT:
        unusable = rows["gap_doubted"] | rows["wide_range"] | rows["looks_foreign"]
        gap, low = rows["peer_gap_bp"], rows["peer_gap_low_bp"].mask(unusable)
        z = gap / rows["wary_scatter_bp"]
    else:
        gap, low = each.per_gap_bp * rows[each.gap], rows[f"{each.name}_lean_low_bp"]
        z = each.flatters * rows[each.z]
        low = low.where(
            (rows["basis_parts"] > 1) & (rows["peer_count"] > 0)
            if each is BASIS
            else rows[each.peer_count] > 0
        )
    years = rows[[*_KEYS, "year"]].assign(gap=gap, low=low, z=z)
    return years.dropna(subset=["low", "z"])


def _pooled(years: pd.DataFrame, latest: pd.DataFrame, most_lasting: float) -> pd.DataFrame:
    from scipy.special import ndtr

    lasting = _lasting_share(years, most_lasting)
    own = latest[[*_KEYS, "year"]].reset_index(names="place").merge(years, on=_KEYS, suffixes=("_latest", ""))
    own["is_above"] = own["gap"] > 0
    spans = pd.concat(
        own[own["year_latest"] - own["year"] < span]
        .groupby("place")
        .agg(
            pooled_years=("year", "size"),
            pooled_from_year=("year", "min"),
            years_above=("is_above", "sum"),
            pooled_gap_bp=("gap", "mean"),
            pooled_low_bp=("low", "mean"),
            pooled_z=("z", "mean"),
        )
        for span in _SPANS_YEARS
    )
    spans["pooled_z"] /= np.sqrt(lasting + (1 - lasting) / spans["pooled_years"])
    best = spans.sort_values("pooled_z", kind="stable").groupby(level=0).tail(1).reindex(latest.index)
    tries = spans["pooled_years"].groupby(level=0).nunique().reindex(latest.index)
    return best.assign(pooled_p_value=(tries * ndtr(-best["pooled_z"])).clip(upper=1))


def _lasting_share(years: pd.DataFrame, most: float) -> float:
    """The correlation of a scheme's ordinary gaps from one year to the next."""
    ordinary = years.loc[years["z"].abs() < _ORDINARY_Z, [*_KEYS, "year", "z"]]
    pairs = ordinary.merge(ordinary.assign(year=ordinary["year"] + 1), on=[*_KEYS, "year"])
    now, before = pairs["z_x"], pairs["z_y"]
    spread = np.sqrt((now**2).sum() * (before**2).sum())
    measured = (now * before).sum() / spread if spread else most
    return float(np.clip(np.average([measured, most], weights=[len(pairs), _PAIRS_BEHIND_THAT]), 0, most))
