"""The caution that goes beside b when a few rows decide it."""

import pandas as pd

from pensionlens.econometrics.headline import HEADLINE_SPECS
from pensionlens.econometrics.influence import DECIDING_SHARE
from pensionlens.reporting.shared.labels import coefficient, counted, number, percent
from pensionlens.runs.folder import Run


def fragile_model(run: Run, spec: str, measure: str = "duration") -> pd.Series | None:
    """The model's line of `influence.csv`, if a few rows decide its b."""
    if not run.has_table("influence"):
        return None
    lines = run.table("influence")
    lines = lines[(lines["spec"] == spec) & (lines["measure"] == measure) & lines["few_rows_decide"]]
    return lines.iloc[0] if len(lines) else None


def caution(run: Run, spec: str, measure: str = "duration") -> str:
    """Why this b is fragile, and the bounded figure. Empty if it is not."""
    line = fragile_model(run, spec, measure)
    return "" if line is None else f"A few rows decide this b: {_cause(line)}. {_bounded(line)}"


def brief_caution(run: Run, spec: str, measure: str = "duration") -> str:
    """The same in a phrase."""
    if (line := fragile_model(run, spec, measure)) is None:
        return ""
    if pd.isna(line["bounded_estimate"]) or not line["n_outside"]:
        return "a few rows decide it"
    return f"a few rows decide it; {bounded_figure(line)} without extreme ratios"


def cautions_on_b(run: Run) -> list[str]:
    """For a place that lists many estimates: a caution for each of the two headline models that needs one."""
    return [f"Model '{spec}'. {text}" for spec in HEADLINE_SPECS if (text := caution(run, spec))]


def bounded_figure(line: pd.Series) -> str:
    return f"{coefficient(line['bounded_estimate'])} (s.e. {coefficient(line['bounded_std_error'])})"


def _cause(line: pd.Series) -> str:
    if line["top_1pct_share"] > DECIDING_SHARE:
        cause = f"1% of rows carry {percent(line['top_1pct_share'])} of the ratio's variation"
    elif line["outside_share"] > DECIDING_SHARE:
        cause = f"extreme ratios carry {percent(line['outside_share'])} of the variation"
    else:
        cause = f"leaving out one sponsor makes it {coefficient(line['estimate'] + line['largest_move'])}"
    return f"{cause}, and {counted(line['n_clusters'], 'scheme')} count as {number(line['effective_clusters'], 0)}"


def _bounded(line: pd.Series) -> str:
    if not line["n_outside"]:
        return "No ratio is extreme, so the bounded estimate is the same."
    if pd.isna(line["bounded_estimate"]):
        return line["note"]
    return (
        f"On the {percent(1 - line['n_outside'] / line['n_obs'])} of rows with a ratio from "
        f"{number(line['bound_low'])} to {number(line['bound_high'])}, b is {bounded_figure(line)}."
    )
