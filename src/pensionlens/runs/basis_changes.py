"""What changed in the whole basis between two runs. A run of an earlier release has none, so nothing did."""

import pandas as pd

from pensionlens.runs.folder import Run
from pensionlens.screening.assumptions import ASSUMPTIONS, BASIS, DISCOUNT, OTHERS
from pensionlens.screening.flags import Flag

PARTS = [each.input_column for each in ASSUMPTIONS]
_SMALLEST_MOVE_PCT = 1e-6


def assumption_flags(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Each other assumption, or sum of several, that became or ceased to be aggressive. The panels share an index."""
    parts = []
    for each in (BASIS, *OTHERS) if _both_have_it(before, after) else ():
        old, new = before[each.flag].fillna(""), after[each.flag].fillna("")
        changed = (old == Flag.AGGRESSIVE) != (new == Flag.AGGRESSIVE)
        if each is BASIS:
            changed &= _is_a_sum(before, after)
        parts.append(after[["name"]].assign(assumption=each.input_column, before=old, after=new)[changed])
    columns = ["scheme_id", "year", "name", "assumption", "before", "after"]
    return pd.concat(parts).reset_index()[columns] if parts else pd.DataFrame(columns=columns, dtype="str")


def basis_effects(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Each change in a sum of effects, in percent of the obligation, and the part that each assumption gave."""
    columns = ["scheme_id", "year", "name", "before", "after", "change", *PARTS]
    if not _both_have_it(before, after):
        return pd.DataFrame(columns=columns, dtype="float64")
    moves = pd.DataFrame(
        {
            each.input_column: after[each.effect].fillna(0) - before[each.effect].fillna(0)
            for each in ASSUMPTIONS
        }
    )
    table = after[["name"]].assign(
        before=before[BASIS.effect], after=after[BASIS.effect], change=moves.sum(axis="columns"), **moves
    )
    table = table[(moves.abs() > _SMALLEST_MOVE_PCT).any(axis="columns") & _is_a_sum(before, after)]
    return table.reset_index().sort_values(
        "change", key=abs, ascending=False, kind="stable", ignore_index=True
    )


def grounds(first: Run, second: Run) -> pd.DataFrame:
    """Each sponsor that joined or left the shortlist, or is listed on other grounds."""
    columns = ["scheme_id", "name", "change", "before", "after"]
    if not (first.has_table("shortlist") and second.has_table("shortlist")):
        return pd.DataFrame(columns=columns, dtype="str")
    old, new = (
        listed.assign(grounds=listed.get("grounds", DISCOUNT.input_column)).set_index("scheme_id")
        for listed in (first.table("shortlist"), second.table("shortlist"))
    )
    old, new = old.align(new, axis="index")
    table = pd.DataFrame({"name": new["name"].fillna(old["name"]), "change": "on other grounds"})
    table["change"] = table["change"].mask(old["rank"].isna(), "joined").mask(new["rank"].isna(), "left")
    table = table.assign(before=old["grounds"].fillna(""), after=new["grounds"].fillna(""))
    return table[table["before"] != table["after"]].reset_index()[columns]


def _both_have_it(before: pd.DataFrame, after: pd.DataFrame) -> bool:
    return BASIS.flag in before and BASIS.flag in after


def _is_a_sum(before: pd.DataFrame, after: pd.DataFrame) -> pd.Series:
    """A basis of the discount rate alone would repeat what is said of that."""
    return (before["basis_parts"] > 1) | (after["basis_parts"] > 1)
