"""From rows read to rows in the sample, and what was wrong on the way."""

import pandas as pd

from pensionlens.domain.data_issues import Action
from pensionlens.ingest.summary import IngestSummary
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.runs.folder import Run

_MOST_PROBLEMS_SHOWN = 20


def section(run: Run) -> Section:
    summary = run.detail("ingest", IngestSummary)
    tables = [_files(summary), _row_counts(run, summary.rows_read), _problems(run.data_issues)]
    return Section(
        "data-quality", "Data quality", [*summary.notes, *(table for table in tables if table.rows)]
    )


def _files(summary: IngestSummary) -> Table:
    files = pd.DataFrame(
        [(file.file, " ".join(file.notes), file.rows_read) for file in summary.files],
        columns=["file", "notes", "rows_read"],
    )
    rows = [[file, notes, f"{count:,}"] for file, notes, count in files.to_numpy()]
    return Table(
        "input_files",
        "The scheme files",
        ["File", "How it was read", "Rows"],
        rows,
        data=files,
        text_columns=2,
    )


def _commonest(reasons: pd.Series) -> pd.Series:
    return reasons.value_counts().sort_index().sort_values(ascending=False, kind="stable")


def _row_counts(run: Run, rows_read: int) -> Table:
    issues, panel = run.data_issues, run.scheme_years
    dropped = _commonest(issues.loc[issues["action"] == Action.DROPPED, "problem"])
    steps = [
        ("Rows read", rows_read),
        *((f"Dropped: {reason}", count) for reason, count in dropped.items()),
        ("Usable scheme-years", len(panel)),
        *((f"Left out: {reason}", count) for reason, count in _commonest(panel["sample_exclusion"]).items()),
        ("Regression sample", int(panel["in_sample"].sum())),
    ]
    notes = ["data_issues.csv lists each of these rows, with its file and reason."]
    if panel["industry"].isna().all():
        notes.append("The data names no industries, so financial sponsors could not be left out.")
    return Table(
        "row_counts",
        "From rows read to the regression sample",
        ["Step", "Rows"],
        [[step, f"{count:,}"] for step, count in steps],
        notes,
        pd.DataFrame(steps, columns=["step", "rows"]),
    )


def _problems(issues: pd.DataFrame) -> Table:
    others = issues[~issues["action"].isin([Action.DROPPED, Action.NOT_IN_SAMPLE])]
    counts = _commonest(others[["action", "column", "problem"]]).reset_index(name="rows")
    shown = counts.head(_MOST_PROBLEMS_SHOWN)
    return Table(
        "data_problems",
        "Other problems in the data",
        ["Action", "Column", "Problem", "Rows"],
        [[action, column, problem, f"{rows:,}"] for action, column, problem, rows in shown.to_numpy()],
        [f"The commonest {len(shown)} of {len(counts)} kinds."] if len(shown) < len(counts) else [],
        counts,
        text_columns=3,
    )
