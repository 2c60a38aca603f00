"""The scheme and year that a dossier is about."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pensionlens.assessment.building import assess_run_row
from pensionlens.assessment.records import Assessment
from pensionlens.domain.columns import COLUMNS
from pensionlens.domain.data_issues import Code, has_code
from pensionlens.domain.months import nearest_month_end
from pensionlens.reporting.dossier.wording import one_line
from pensionlens.reporting.shared.labels import name_and_id
from pensionlens.reviews.decisions import find_row
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.reviews.trail import Decision
from pensionlens.runs.folder import Run
from pensionlens.screening.assumptions import BASIS, DISCOUNT, INFLATION, SALARY_GROWTH, Assumption, named_in
from pensionlens.screening.findings import Finding, findings
from pensionlens.screening.flags import Flag
from pensionlens.screening.peers import group_of


@dataclass(frozen=True)
class Case:
    run: Run
    panel: pd.DataFrame  # The run's scheme-years, with the screen's working as it was stored.
    years: pd.DataFrame  # This scheme's rows, oldest first.
    row: pd.Series  # The year that is worked through.
    decisions: Sequence[Decision] = ()  # On this scheme, oldest first.

    @property
    def title(self) -> str:
        scheme_id, name = self.row["scheme_id"], self.row["name"]
        return one_line(f"{name_and_id(name, scheme_id)}, {self.row['year']}")

    @property
    def has_benchmark(self) -> bool:
        return pd.notna(self.row["discretion_bp"])

    @property
    def has_peers(self) -> bool:
        return bool(self.row["peer_count"])

    @cached_property
    def source_changes(self) -> list[int]:
        """The years whose benchmark has another source than that of the scheme's accounts before."""
        measured = self.years[self.years["discretion_bp"].notna()]
        source = measured.get("benchmark_source", measured["benchmark_method"])
        return list(measured["year"][source != source.shift()].iloc[1:])

    @cached_property
    def listing(self) -> pd.Series | None:
        """The scheme's row of the shortlist, whichever year it is about."""
        listed = run_shortlist(self.run)
        own = listed[listed["scheme_id"] == self.row["scheme_id"]]
        return own.iloc[0] if len(own) else None

    @cached_property
    def assessment(self) -> Assessment:
        return assess_run_row(self.run, self.row)

    @cached_property
    def grounds(self) -> list[Assumption]:
        """What this year's accounts are listed on. Earlier releases listed on the discount rate alone."""
        if self.listing is None or self.listing["year"] != self.row["year"]:
            return []
        return named_in(self.listing.get("grounds", DISCOUNT.input_column))

    @cached_property
    def findings(self) -> list[Finding]:
        return self.findings_of(self.row)

    def findings_of(self, row: pd.Series) -> list[Finding]:
        if BASIS.flag in row:
            return findings(row)
        # Earlier releases kept the gaps of three assumptions, priced none, and flagged only the first.
        threshold, found = self.run.study.screen.threshold_bp, []
        for each in (DISCOUNT, INFLATION, SALARY_GROWTH):
            own = row["peer_gap_bp" if row["peer_count"] else "discretion_bp"]
            if pd.notna(gap := own if each is DISCOUNT else row.get(each.gap)):
                rate = row[f"{each.input_column}_pct"]
                low = Flag.AGGRESSIVE if gap <= -threshold else Flag.IN_LINE
                flag = row["flag"] if each is DISCOUNT else low
                figures = rate, rate - gap / 100, gap, int(row["peer_count"]), math.nan, math.nan
                found.append(Finding(each, each.words, *figures, "", flag))
        return found

    @cached_property
    def citations(self) -> pd.DataFrame:
        """Of this year's figures, by input column; none unless they were extracted from a report."""
        if not self.run.has_table("citations"):
            return pd.DataFrame()
        cited = self.run.table("citations")
        own = (cited["scheme_id"] == self.row["scheme_id"]) & (cited["year_end"] == self.row["year_end"])
        cited = cited[own & cited["column"].isin(COLUMNS)]
        return cited.drop_duplicates("column", keep="last").set_index("column")

    @cached_property
    def issues(self) -> pd.DataFrame:
        return self.run.data_issues[self.run.data_issues["scheme_id"] == self.row["scheme_id"]]

    @cached_property
    def other_plans(self) -> pd.DataFrame:
        """The `file` and `row` of each plan that was consolidated into this year's row."""
        merged = self.issues[has_code(self.issues, Code.MERGED)]
        return merged[nearest_month_end(pd.to_datetime(merged["value"])) == self.row["month_end"]]

    @cached_property
    def peers(self) -> pd.DataFrame:
        group = group_of(self.panel, self.row)
        return group[group["reliable"] & (group.index != self.row.name) & self.has_peers]


def open_case(run: Run, scheme: str, year: int | None = None, trail: Sequence[Decision] = ()) -> Case:
    """`trail` holds the decisions on the run's study."""
    row = find_row(run, scheme, year)
    panel = run.scheme_years.join(run.table("screen_working"))
    years = panel[panel["scheme_id"] == row["scheme_id"]].sort_values("year")
    decisions = [decision for decision in trail if decision.scheme_id == row["scheme_id"]]
    return Case(run, panel, years, panel.loc[row.name], decisions)
