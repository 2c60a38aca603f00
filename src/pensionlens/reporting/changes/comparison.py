"""The difference between two runs, as sentences and short tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.reporting.shared.assumptions import in_words
from pensionlens.reporting.shared.blocks import Table
from pensionlens.reporting.shared.files import markdown_text, table_markdown
from pensionlens.reporting.shared.labels import coefficient, number
from pensionlens.runs.basis_changes import PARTS
from pensionlens.runs.comparison import CAUSES, RunDiff

_MONEY = ("before", "after", "change", *CAUSES)
_SMALLEST_MOVE = 1e-9


def change_summary(diff: RunDiff) -> list[str]:
    def counted(table: pd.DataFrame) -> str:
        return ", ".join(f"{count:,} {change}" for change, count in table["change"].value_counts().items())

    moved, lone = _moved_and_lone(diff.estimates)
    # A flag that went with its row was not looked at again.
    aggressive = diff.flags.loc[diff.flags["change"] != "removed", ["before", "after"]].eq("aggressive").sum()
    newly = (diff.assumption_flags["after"] == "aggressive").sum()
    lines = [
        *_cautions(diff),
        len(diff.rows) and f"Scheme-years: {counted(diff.rows)}.",
        len(diff.flags)
        and f"Flags: {counted(diff.flags)}. Newly aggressive: {aggressive['after']:,}; no longer: "
        f"{aggressive['before']:,}. A flag is a reason to ask, not proof of manipulation.",
        len(diff.assumption_flags)
        and f"Other assumptions, or their sums, newly aggressive: {newly:,}; no longer: "
        f"{len(diff.assumption_flags) - newly:,}.",
        len(diff.grounds) and f"Sponsors on the shortlist: {counted(diff.grounds)}.",
        len(diff.basis_effects) and f"Effects of the whole basis changed: {len(diff.basis_effects):,}.",
        len(diff.inputs) and f"Inputs restated: {len(diff.inputs):,}.",
        len(diff.curves) and f"Curve months in use: {counted(diff.curves)}.",
        len(diff.settings) and f"Settings or versions changed: {len(diff.settings):,}.",
        moved and f"b moved in {moved} of {len(diff.estimates) - lone} specifications.",
        lone and f"Specifications estimated in one run only: {lone}.",
        len(diff.hidden_deficits) and f"Extra obligations changed: {len(diff.hidden_deficits):,}.",
    ]
    return [line for line in lines if isinstance(line, str)] or ["Nothing changed."]


def _moved_and_lone(estimates: pd.DataFrame) -> tuple[int, int]:
    """In how many specifications b moved, and how many only one of the runs could estimate."""
    return int((estimates["change"].abs() > _SMALLEST_MOVE).sum()), int(estimates["change"].isna().sum())


def _cautions(diff: RunDiff) -> list[str]:
    """What makes the two runs' rows or amounts less alike than they look."""
    settings, cautions = diff.settings["setting"].tolist(), []
    if "name" in settings:
        cautions.append(
            "These are runs of different studies. Rows with one id and year count as one scheme's."
        )
    if any(setting.startswith("schemes.scale.") for setting in settings):
        cautions.append(
            "[schemes.scale] differs, so the two runs' amounts may be in different units. A rescaled obligation "
            "counts under the cause 'obligation', and is not listed as restated."
        )
    if recoded := (diff.inputs["column"] == "currency").sum():
        cautions.append(
            f"Scheme-years in another currency: {recoded:,}. Each one's extra obligation leaves the old currency's "
            "total and joins the new one's, under the cause 'coverage'."
        )
    return cautions


def _money_formats(table: pd.DataFrame) -> dict[str, Callable[[Any], str]]:
    """Whole amounts, unless the largest change needs decimals to show three digits, as in billions."""
    largest = table["change"].abs().max()
    digits = int(np.clip(2 - np.floor(np.log10(largest)), 0, 6)) if largest > 0 else 0
    return {column: lambda amount: number(amount, digits) for column in _MONEY if column in table}


def change_tables(diff: RunDiff, most_rows: int) -> list[Table]:
    def table(name: str, title: str, frame: pd.DataFrame, formats: dict[str, Callable[[Any], str]]) -> Table:
        """`formats` is for the columns of figures, which come last."""
        shown = frame.head(most_rows)
        cells = (
            shown.astype("str")
            .fillna("")
            .assign(**{key: shown[key].map(show) for key, show in formats.items()})
        )
        notes = [f"The first {len(shown)} of {len(frame):,}."] if len(shown) < len(frame) else []
        header = [column.replace("_", " ").capitalize().replace("Cpi", "CPI") for column in frame.columns]
        return Table(
            name, title, header, cells.to_numpy().tolist(), notes, text_columns=len(header) - len(formats)
        )

    money = _money_formats(diff.hidden_deficits)
    totals = diff.hidden_deficits.groupby("currency")[["change", *CAUSES]].sum().reset_index()
    moved = diff.estimates if any(_moved_and_lone(diff.estimates)) else diff.estimates.head(0)
    moved = moved.rename(columns={"std_error": "std_error_after"})
    flags = diff.assumption_flags.assign(assumption=diff.assumption_flags["assumption"].map(in_words))
    grounds = diff.grounds.assign(**{side: diff.grounds[side].map(in_words) for side in ("before", "after")})
    idle = [part for part in PARTS if not diff.basis_effects[part].any()]
    effects = diff.basis_effects.drop(columns=["name", *idle])
    tables = [
        table("flags", "Flags", diff.flags.drop(columns=["currency", "reasons"]), {}),
        table("assumption_flags", "Other assumptions' flags", flags, {}),
        table("grounds", "The shortlist and its grounds", grounds, {}),
        table("rows", "Scheme-years added or removed", diff.rows, {}),
        table("inputs", "Restated inputs", diff.inputs, {}),
        table(
            "curves", "Curves", diff.curves, {"largest_revision_bp": lambda bp: number(bp, 1, signed=True)}
        ),
        table("settings", "Settings and versions", diff.settings, {}),
        table("estimates", "The estimate of b", moved, dict.fromkeys(moved.columns[1:], coefficient)),
        table(
            "causes",
            "Change in the extra obligation, by cause",
            totals,
            {key: money[key] for key in totals.columns[1:]},
        ),
        table(
            "hidden",
            "Largest changes in the extra obligation",
            diff.hidden_deficits.drop(columns="name"),
            money,
        ),
        table(
            "basis_effects",
            "Largest changes in the whole basis, in percent of the obligation",
            effects,
            dict.fromkeys(effects.columns[2:], lambda effect: number(effect, 2, signed=True)),
        ),
    ]
    return [table for table in tables if table.rows]


def changes_markdown(title: str, sentences: list[str], tables: list[Table]) -> str:
    paragraphs = map(markdown_text, filter(None, sentences))
    return "\n\n".join([f"# {title}", *paragraphs, *(table_markdown(table, "") for table in tables)]) + "\n"
