"""Who was assessed, who was not, and why: what every count of sponsors must be read with."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.domain.data_issues import Action
from pensionlens.domain.unused_accounts import Unused, later_unused_years
from pensionlens.reporting.shared.labels import counted
from pensionlens.runs.folder import Run


@dataclass(frozen=True)
class Coverage:
    assessed: int
    not_assessed: dict[str, int]  # By reason, in words that follow the count.
    remarks: tuple[str, ...] = ()

    def in_words(self, noun: str) -> str:
        """As '12 sponsors were assessed, and 3 were not: 2 with no benchmark; 1 with a doubted input.'"""
        verb = "was" if self.assessed == 1 else "were"
        if not (others := sum(self.not_assessed.values())):
            sentence = f"{counted(self.assessed, noun)} {verb} assessed, and none was left out."
        else:
            sentence = (
                f"{counted(self.assessed, noun)} {verb} assessed, and {others:,} "
                f"{'was' if others == 1 else 'were'} not: {self.reasons}."
            )
        return " ".join([sentence, *self.remarks])

    @property
    def reasons(self) -> str:
        return "; ".join(f"{count:,} {reason}" for reason, count in self.not_assessed.items())


def why_not_assessed(run: Run) -> pd.Series:
    """By scheme-year: what kept its rate from being judged; empty if nothing did."""
    rows = run.scheme_years.join(run.table("screen_working"))
    no = pd.Series(False, rows.index)
    reasons = {
        "with no benchmark": rows["discretion_bp"].isna(),
        "with plans that look to be in another currency": rows.get("looks_foreign", no),
        "with only a wide range of rates": rows["range_bp"] > run.study.screen.wide_range_bp,
        "with a doubted input": ~rows["reliable"],
    }
    return pd.Series(np.select(list(reasons.values()), list(reasons), ""), rows.index)


def of_rows(reasons: pd.Series) -> Coverage:
    """`reasons` are some of those of `why_not_assessed`."""
    return Coverage(int((reasons == "").sum()), reasons[reasons != ""].value_counts().to_dict())


def of_sponsors(run: Run, listed: pd.DataFrame) -> Coverage:
    """Each by the accounts that the shortlist looks at: its latest with a benchmark. One that is `listed` counts."""
    panel, issues, unused = run.scheme_years, run.data_issues, unused_accounts_of(run)
    measured = panel[["scheme_id", "year"]].assign(has_benchmark=panel["discretion_bp"].notna())
    latest = measured.sort_values(["has_benchmark", "year"]).drop_duplicates("scheme_id", keep="last")
    reasons = why_not_assessed(run).loc[latest.index].mask(latest["scheme_id"].isin(listed["scheme_id"]), "")
    found = of_rows(reasons)

    known = {*panel["scheme_id"], ""}
    incomplete = set(issues.loc[issues["action"] == Action.DROPPED, "scheme_id"]) - known
    by_cause = {cause: unused.loc[unused["cause"] == cause, "scheme_id"] for cause in Unused}
    unread = set(by_cause[Unused.UNREAD].dropna()) - known - incomplete
    without = set(by_cause[Unused.NO_SCHEME].dropna()) - known - incomplete - unread
    absent = {
        "with no complete set of figures": len(incomplete),
        "with no report that could be read": len(unread),
        "with no defined-benefit scheme found in their reports": len(without),
    }
    has_later = later_unused_years(panel, unused).notna() | (
        panel.groupby("scheme_id")["year"].transform("max") > panel["year"]
    )
    behind = int(has_later.loc[latest.index][reasons == ""].sum())
    nameless = int(by_cause[Unused.UNREAD].isna().sum())
    remarks = {
        f"For {behind:,} of those assessed, later accounts were given and could not be used.": behind,
        f"{counted(nameless, 'report')} of unknown sponsors could not be read.": nameless,
    }
    return Coverage(
        found.assessed,
        found.not_assessed | {reason: count for reason, count in absent.items() if count},
        tuple(remark for remark, count in remarks.items() if count),
    )


def unused_accounts_of(run: Run) -> pd.DataFrame:
    """None for a run of an earlier release, which did not keep them."""
    if run.has_table("unused_accounts"):
        return run.table("unused_accounts")
    return pd.DataFrame({"scheme_id": [], "year": [], "cause": []}).astype({"scheme_id": "str"})
