"""Scheme-years as a page shows them: names, the look of each flag, and packed columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.reporting.shared.charts import BLUE, GREY, ORANGE, VERMILION
from pensionlens.runs.folder import Run
from pensionlens.screening.flags import Flag


def first_rows(run: Run, limit: int) -> pd.DataFrame:
    """Up to `limit` scheme-years, with their `rank`: the watchlist in its order, then the latest of the rest."""
    panel, ranks = run.scheme_years, run.table("watchlist")["rank"]
    keys = pd.DataFrame({"rank": ranks.reindex(panel.index), "age": -panel["year"]})
    chosen = keys.sort_values(["rank", "age"], kind="stable").head(limit)
    return panel.loc[chosen.index].assign(rank=chosen["rank"])


def cut_note(shown: int, total: int, which: str, whole_file: str) -> list[str]:
    """What must be said if rows were left out; nothing if none were."""
    return [f"Only {shown:,} of the {total:,} {which}. {whole_file} has them all."] if shown < total else []


def scheme_names(rows: pd.DataFrame) -> pd.Series:
    return rows["name"].fillna(rows["scheme_id"])


def packed_text(text: pd.Series) -> dict[str, Any]:
    """Each distinct value once, and each row's place among them."""
    codes, levels = pd.factorize(text.astype("str").fillna(""))
    return {"levels": levels.tolist(), "codes": codes.tolist()}


def packed_numbers(values: pd.Series, digits: int) -> list[float | None]:
    return values.round(digits).astype(object).where(np.isfinite(values), None).tolist()


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    path: str  # An SVG path within a square from -1 to 1.


LOOKS: dict[str, Look] = {
    Flag.AGGRESSIVE: Look("Aggressive", VERMILION, "M0,-1L1,0.8L-1,0.8Z"),
    Flag.UNCERTAIN: Look("Uncertain", ORANGE, "M-0.65,-0.65H0.65V0.65H-0.65Z"),
    Flag.PRUDENT: Look("Prudent", BLUE, "M0,1L1,-0.8L-1,-0.8Z"),
    Flag.IN_LINE: Look("In line", GREY, "M-0.6,0A0.6,0.6,0,1,0,0.6,0A0.6,0.6,0,1,0,-0.6,0Z"),
}
FLAG_LABELS = {flag: look.label for flag, look in LOOKS.items()}
