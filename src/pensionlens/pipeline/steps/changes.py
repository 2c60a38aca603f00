"""Say what changed since the study's last run, if the run was asked to."""

import json

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.pipeline.steps import Artifacts
from pensionlens.reporting.changes.comparison import change_summary, change_tables, changes_markdown
from pensionlens.reporting.changes.shortlist import shortlist_sentences, shortlist_tables
from pensionlens.reporting.shared.blocks import Table
from pensionlens.reporting.shared.projection import projection_changes
from pensionlens.reviews.decisions import study_trail, with_decisions
from pensionlens.reviews.shortlists import NEW_NAMES, run_shortlist, with_changes
from pensionlens.runs.comparison import compare_runs
from pensionlens.runs.draft import Draft
from pensionlens.runs.folder import CHANGES, open_run
from pensionlens.runs.publishing import latest_run

SUMMARY = f"{CHANGES}/summary.md"
_MOST_ROWS = 25


def run(draft: Draft) -> Artifacts:
    title, caveat, before = "Changes", draft.study.caveat, run_shortlist(draft).head(0)
    compared, tables = ["This is the study's first run."], []
    projected = projection_changes(draft)
    if previous := latest_run(draft.request.runs_of(draft.study)):
        try:
            last = open_run(previous)
            diff, before = compare_runs(last, draft), run_shortlist(last)
            projected = projection_changes(draft, last)
        except InputError as error:
            # A damaged earlier run must not stop every later one.
            compared = [f"The last run could not be compared: {error}"]
        else:
            title, caveat = f"Changes since run {previous.name}", diff.caveat
            compared, tables = change_summary(diff), change_tables(diff, _MOST_ROWS)
            for name, table in diff.tables().items():
                draft.save_csv(f"{CHANGES}/{name}.csv", table)
    of_shortlist, reviewed = _shortlist(draft, before)
    sentences = [*draft.manifest.notices, *projected, *of_shortlist, *compared]
    draft.save_file(SUMMARY, changes_markdown(title, [caveat, *sentences], [*reviewed, *tables]))
    return {"changes": pd.DataFrame({"change": sentences})}


def _shortlist(draft: Draft, before: pd.DataFrame) -> tuple[list[str], list[Table]]:
    panel, unread = draft.scheme_years, []
    try:
        trail = study_trail(draft, draft.workspace.root)
    except InputError as error:
        trail, unread = [], [f"Decisions are not shown, for they could not be read: {error}"]
    listed = with_decisions(with_changes(run_shortlist(draft), before), panel, trail)
    rows = with_decisions(panel[["scheme_id", "name", "year", "flag"]], panel, trail)
    decided, left = rows[rows["decided_at"].notna()], before[~before["scheme_id"].isin(listed["scheme_id"])]

    draft.save_csv(f"{CHANGES}/shortlist.csv", listed)
    new = listed.loc[listed["change"] == "new", "scheme_id"].tolist()
    draft.save_file(NEW_NAMES, json.dumps({"format_version": 1, "scheme_ids": new}))
    return [*shortlist_sentences(listed, left, decided), *unread], shortlist_tables(listed, decided)
