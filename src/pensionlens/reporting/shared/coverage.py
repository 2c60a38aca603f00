"""Who was assessed, who was not, and why: what every count must be read with."""

import numpy as np
import pandas as pd

from pensionlens.domain.data_issues import Action
from pensionlens.domain.unused_accounts import Unused, later_unused_years
from pensionlens.reporting.shared.labels import counted
from pensionlens.runs.folder import Run
from pensionlens.screening.foreign import at_home
from pensionlens.screening.reasons import listed

# A cause completes "3 ...". These are of sponsors with no row, the nearest to having one first.
_WITHOUT_A_ROW = {
    Unused.INCOMPLETE: "with no complete set of figures",
    Unused.UNREAD: "whose reports could not be read",
    Unused.NO_SCHEME: "whose reports show no scheme to assess",
}
_NO_BENCHMARK = "with no benchmark"


def latest_accounts(panel: pd.DataFrame) -> pd.DataFrame:
    """Each sponsor's last row with a benchmark, which is the one that the shortlist judges."""
    measured = panel[panel["discretion_bp"].notna()]
    return measured.sort_values("year", kind="stable").drop_duplicates("scheme_id", keep="last")


def row_causes(run: Run) -> pd.Series:
    """By scheme-year: what kept its rate from being judged; empty if nothing did."""
    panel, working = run.scheme_years, run.table("screen_working").loc[run.scheme_years.index]
    causes = {
        _NO_BENCHMARK: panel["discretion_bp"].isna(),
        "whose plans look to be in another currency": ~at_home(panel),
        "with only a wide range of rates": working["range_bp"] > run.study.screen.wide_range_bp,
        "with a doubted figure": ~working["reliable"],
    }
    return pd.Series(np.select(list(causes.values()), list(causes), ""), panel.index, dtype="str")


def sponsor_causes(run: Run, shortlist: pd.DataFrame) -> pd.Series:
    """The same by `scheme_id`, on the accounts that the shortlist looks at. A listed sponsor was assessed."""
    panel, issues, unused = run.scheme_years, run.data_issues, _unused(run)
    latest = latest_accounts(panel)["scheme_id"]
    dropped = issues.loc[issues["action"] == Action.DROPPED, "scheme_id"]
    others = {_NO_BENCHMARK: panel["scheme_id"], _WITHOUT_A_ROW[Unused.INCOMPLETE]: dropped}
    if unused is not None:
        for cause in (Unused.UNREAD, Unused.NO_SCHEME):
            others[_WITHOUT_A_ROW[cause]] = unused.loc[unused["cause"] == cause, "scheme_id"]
    judged = row_causes(run).loc[latest.index].mask(latest.isin(shortlist["scheme_id"]), "").set_axis(latest)
    found = pd.concat(
        [judged, *(pd.Series(why, ids.dropna().unique(), dtype="str") for why, ids in others.items())]
    )
    return found[~found.index.duplicated() & (found.index != "")].rename_axis("scheme_id")


def left_out(causes: pd.Series) -> str:
    """As '2 with a doubted figure and 1 with no benchmark'; empty if all were assessed."""
    counts = causes[causes != ""].value_counts()
    return listed([f"{count:,} {cause}" for cause, count in counts.items()]) if len(counts) else ""


def assessed_in_words(causes: pd.Series, noun: str) -> str:
    if not (missed := int((causes != "").sum())):
        return (
            f"The one {noun} was assessed."
            if len(causes) == 1
            else f"All {len(causes):,} {noun}s were assessed."
        )
    return (
        f"Of {counted(len(causes), noun)}, {len(causes) - missed:,} could be assessed and {missed:,} could not: "
        f"{left_out(causes)}."
    )


def later_unused(run: Run) -> pd.Series:
    """By scheme-year: the year of its sponsor's last accounts, if they are later than all that the run could use."""
    if (unused := _unused(run)) is None:
        return pd.Series(np.nan, run.scheme_years.index)
    return later_unused_years(run.scheme_years, unused)


def unused_in_words(run: Run) -> str:
    """What the counts of sponsors do not show."""
    panel, unused = run.scheme_years, _unused(run)
    latest = latest_accounts(panel).index
    has_later = panel.groupby("scheme_id")["year"].transform("max") > panel["year"]
    behind = int((has_later | later_unused(run).notna()).loc[latest].sum())
    unknown = (
        0 if unused is None else int(unused.loc[unused["cause"] == Unused.UNREAD, "scheme_id"].isna().sum())
    )
    sentences = {
        f"For {counted(behind, 'sponsor')}, later accounts were given and could not be used.": behind,
        f"{counted(unknown, 'report')} could not be read at all, and may be any sponsor's.": unknown,
    }
    return " ".join(sentence for sentence, count in sentences.items() if count)


def _unused(run: Run) -> pd.DataFrame | None:
    """A run of an earlier release did not keep them."""
    return run.table("unused_accounts") if run.has_table("unused_accounts") else None
