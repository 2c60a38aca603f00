"""What a scheduled run says of its shortlist: what is new, and what reviewers have settled."""

import pandas as pd

from pensionlens.reporting.dossier.wording import one_line
from pensionlens.reporting.shared.blocks import Table
from pensionlens.reporting.shared.decisions import decision_in_words
from pensionlens.reporting.shared.rows import scheme_names
from pensionlens.reviews.decisions import LAPSED, NEEDS_A_LOOK

_NAMES_IN_A_SENTENCE, _MOST_ROWS = 10, 25


def shortlist_sentences(listed: pd.DataFrame, left: pd.DataFrame, decided: pd.DataFrame) -> list[str]:
    """These may go to a Prefect server, so they hold no note and no reviewer's name."""
    groups = {
        "New on the shortlist": listed[listed["change"] == "new"],
        "Still on the shortlist, with new accounts": listed[listed["change"] == "new accounts"],
        "No longer on the shortlist": left,
        "Decisions lapsed, since their figures were restated": decided[decided["decision"] == LAPSED],
    }
    sentences = [f"{title}: {_named(rows)}." for title, rows in groups.items() if len(rows)]
    if listed["decided_at"].notna().any():
        counts = ", ".join(
            f"{count:,} {status}" for status, count in listed["decision"].value_counts().items()
        )
        sentences.append(f"Decisions on the shortlist: {counts}.")
    return sentences


def shortlist_tables(listed: pd.DataFrame, decided: pd.DataFrame) -> list[Table]:
    """`decided` are the scheme-years with a decision, on the shortlist or not."""
    moved = (listed["change"] != "still listed") & listed["decision"].isin(NEEDS_A_LOOK)
    fresh = listed[moved | (listed["decision"] == LAPSED)]
    settled = decided.drop(fresh.index, errors="ignore").sort_values("decided_at", ascending=False)
    settled = settled.sort_values("decision", key=lambda decisions: decisions != LAPSED, kind="stable")
    tables = [
        _table("to_look_at", "To look at", fresh, {"Rank": "rank", "Change": "change", "Why": "why"}),
        _table("decided", "Already decided", settled, {"Flag": "flag"}),
    ]
    return [table for table in tables if table.rows]


def _table(name: str, title: str, rows: pd.DataFrame, others: dict[str, str]) -> Table:
    shown = rows.head(_MOST_ROWS).fillna({"name": ""})
    columns = {"Scheme": "scheme_id", "Name": "name", "Year": "year", **others}
    cells = [
        [
            *(str(row[key]) for key in columns.values()),
            decision_in_words(row).removeprefix("Decision: ") or "open",
        ]
        for row in shown.to_dict("records")
    ]
    notes = [f"The first {len(shown)} of {len(rows):,}."] if len(shown) < len(rows) else []
    return Table(name, title, [*columns, "Decision"], cells, notes, text_columns=len(columns) + 1)


def _named(rows: pd.DataFrame) -> str:
    names = scheme_names(rows).drop_duplicates()
    more = len(names) - _NAMES_IN_A_SENTENCE
    return "; ".join(map(one_line, names.head(_NAMES_IN_A_SENTENCE))) + (
        f"; and {more:,} more" if more > 0 else ""
    )
