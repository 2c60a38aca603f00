"""Reviewers' decisions, in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pensionlens.reviews.decisions import LAPSED


def decision_in_words(row: Mapping[str, Any]) -> str:
    """Of a row with the columns of `with_decisions`. Empty if nobody has decided on this year or one before."""
    sentences = []
    if pd.notna(row["decided_at"]):
        lapsed = row["decision"] == LAPSED
        made = f"{row['earlier_decision' if lapsed else 'decision']} ({row['decided_by']}, {row['decided_at'][:10]})"
        said = f"{made}{_quoted(row['note'])}"
        if lapsed:
            return f"Decision: lapsed, for the figures were restated ({row['restated']}). It was {said}"
        sentences.append(f"Decision: {said}")
    if pd.notna(row["earlier_decision"]):
        if not sentences:
            sentences.append("Decision: open, for these are new accounts.")
        sentences.append(
            f"For {row['earlier_year']} it was {row['earlier_decision']}{_quoted(row['earlier_note'])}"
        )
    return " ".join(sentences)


def _quoted(note: Any) -> str:
    return "." if pd.isna(note) else f': "{" ".join(note.split())}"'
