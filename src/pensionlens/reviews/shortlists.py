"""A run's shortlist, and how it differs from the last run's."""

import json

import numpy as np
import pandas as pd

from pensionlens.runs.folder import CHANGES, Run
from pensionlens.screening.shortlist import shortlist
from pensionlens.screening.stage import SCREEN_COLUMNS, screen

NEW_NAMES = f"{CHANGES}/new_on_shortlist.json"
OLDER_RULE = (
    "This run was made by an earlier release, whose flags did not allow for foreign plans or for the peers' own "
    "scatter. Its shortlist is worked out now by today's rule, so the two may differ: run the study again."
)


def has_older_flags(run: Run) -> bool:
    return not run.has_table("shortlist")


def run_shortlist(run: Run) -> pd.DataFrame:
    """Under the index of `scheme_years`. A run from before shortlists is screened afresh, in memory."""
    if not has_older_flags(run):
        return run.table("shortlist")
    panel = run.scheme_years.drop(columns=SCREEN_COLUMNS, errors="ignore")
    panel = panel.assign(benchmark_source=panel.get("benchmark_source", panel["benchmark_method"]))
    screened = screen(panel, run.data_issues, run.curves, run.study.screen)
    return shortlist(panel.join([screened.columns, screened.working]), run.study.screen)


def with_changes(listed: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    """`listed` with each sponsor's `change`: `new`, `new accounts` or `still listed`."""
    year_before = listed["scheme_id"].map(dict(zip(before["scheme_id"], before["year"], strict=True)))
    is_new, is_later = year_before.isna(), year_before.astype("float64") < listed["year"]
    return listed.assign(change=np.select([is_new, is_later], ["new", "new accounts"], "still listed"))


def new_names(run: Run) -> list[str]:
    """The ids that a scheduled run put on the shortlist, by rank. In a study's first run, that is all of them."""
    file = run.path / NEW_NAMES
    return list(json.loads(file.read_bytes())["scheme_ids"]) if file.exists() else []
