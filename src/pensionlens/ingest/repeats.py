"""Rows that share a scheme and a year."""

import pandas as pd

from pensionlens.columns import COLUMNS
from pensionlens.data_issues import Action, issues_for

_KEY = ["scheme_id", "year"]
_PLACE = ["source_file", "source_row"]


def drop_other_formats(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """Of a vendor's rows for one scheme and date, only those nearest its usual format stay."""
    if "format_rank" not in rows:
        return rows, []
    rank = rows["format_rank"].fillna(0)
    others = rows[rank > rank.groupby([rows["scheme_id"], rows["month_end"]]).transform("min")]
    lines = issues_for(others, "", others["other_format"], Action.DROPPED)
    return rows.drop(index=others.index, columns=["format_rank", "other_format"]), [lines]


def drop_copies(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """`rows` are in order of scheme and date."""
    shared = _sharing_a_year(rows)
    if shared.empty:
        return rows, []
    copies = shared[shared.drop(columns=_PLACE).duplicated()]
    lines = issues_for(copies, "year", "the row is a copy of another", Action.DROPPED, copies["year"])
    return (rows.drop(copies.index) if len(copies) else rows), [lines]


def keep_last_of_year(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """`rows` are in order of scheme, date and reading. The row kept is doubted where the others contradict it."""
    shared = _sharing_a_year(rows)
    if shared.empty:
        return rows, []
    is_earlier = shared.duplicated(_KEY, keep="last")
    problem = "another row has the same scheme and year; the last is used"
    issues = [issues_for(shared[is_earlier], "year", problem, Action.DROPPED, shared["year"])]
    same_date = shared.groupby(["scheme_id", "month_end"])
    for name in ("discount_rate", "obligation", "plan_assets"):
        stored = COLUMNS[name].stored
        contradicted = shared[~is_earlier & (same_date[stored].transform("nunique") > 1)]
        problem = f"{name} differs in another row of this scheme and date; if they are plans, set consolidate"
        issues.append(issues_for(contradicted, name, problem, Action.DOUBTED, contradicted[stored]))
    return rows.drop(shared.index[is_earlier]), issues


def _sharing_a_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Sorting has made them neighbours."""
    repeats = (rows["year"] == rows["year"].shift()) & (rows["scheme_id"] == rows["scheme_id"].shift())
    return rows[repeats | repeats.shift(-1, fill_value=False)]
