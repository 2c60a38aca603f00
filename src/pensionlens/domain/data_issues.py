"""The lines of `data_issues.csv`: every row dropped, and every value blanked or doubted."""

from collections.abc import Iterable
from enum import StrEnum

import pandas as pd

ISSUE_COLUMNS = ["file", "row", "scheme_id", "column", "value", "problem", "action"]
_TYPES = {name: "int64" if name == "row" else "str" for name in (*ISSUE_COLUMNS, "code")}
_EMPTY = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in _TYPES.items()})


class Action(StrEnum):
    DROPPED = "dropped"  # The row is not used. A row has at most one such line.
    BLANKED = "blanked"  # The row is used without this value.
    DOUBTED = "doubted"  # The value is used, but may be wrong.
    NO_BENCHMARK = "no benchmark"
    NOT_IN_SAMPLE = "left out of regressions"


class Code(StrEnum):
    """The problems that other stages look for. A code is stored with the run, so a message may be reworded."""

    NONE = ""
    MERGED = "merged"


# Runs of the first release have no codes.
_FIRST_WORDING = {Code.MERGED: "the plan is consolidated into its sponsor's first row for this year-end"}


def has_code(issues: pd.DataFrame, code: Code) -> pd.Series:
    return issues["code"] == code if "code" in issues else issues["problem"] == _FIRST_WORDING.get(code)


def issues_for(
    rows: pd.DataFrame,
    column: str,
    problem: str | pd.Series,
    action: Action,
    values: pd.Series | None = None,
    code: Code = Code.NONE,
) -> pd.DataFrame:
    """One line for each of `rows`, which carry `source_file`, `source_row` and `scheme_id`."""
    if not len(rows):
        return _no_issues()
    return pd.DataFrame(
        {
            "file": rows["source_file"],
            "row": rows["source_row"],
            "scheme_id": rows["scheme_id"],
            "column": column,
            "value": "" if values is None else _as_text(values.reindex(rows.index)),
            "problem": problem if isinstance(problem, str) else problem.reindex(rows.index),
            "action": action.value,
            "code": code.value,
        }
    )


def _no_issues() -> pd.DataFrame:
    return _EMPTY.copy(deep=False)


def _as_text(values: pd.Series) -> pd.Series:
    text = values.astype("str")
    return text.str.removesuffix(".0") if values.dtype.kind == "f" else text


def combine_issues(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    if not filled:
        return _no_issues()
    lines = pd.concat(filled, ignore_index=True).reindex(columns=list(_TYPES))
    typed = pd.DataFrame({name: lines[name].astype(dtype) for name, dtype in _TYPES.items()})
    return typed.fillna("").sort_values(["file", "row"], kind="stable", ignore_index=True)
