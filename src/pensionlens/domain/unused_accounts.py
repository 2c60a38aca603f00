"""Accounts that a study was given and could not use, so that nobody is told that there were none."""

from enum import StrEnum

import pandas as pd

from pensionlens.domain.months import nearest_month_end


class Unused(StrEnum):
    INCOMPLETE = "incomplete"  # A row that lacks a figure that a run needs.
    UNREAD = "unread"  # A report that could not be opened, or whose note was not understood.
    NO_SCHEME = "no_scheme"  # A report that shows no defined-benefit scheme of the country.


def unused_accounts(rows: pd.DataFrame, reports: pd.DataFrame | None = None) -> pd.DataFrame:
    """The `scheme_id`, `year` and `cause` of each dropped row, and of each report that gave no row.

    The id or the year is missing where the row or the report does not show it.
    """
    parts = [rows.assign(year=rows["month_end"].dt.year, cause=Unused.INCOMPLETE.value)]
    if reports is not None:
        causes = {True: Unused.NO_SCHEME.value, False: Unused.UNREAD.value}
        parts.append(
            reports.assign(
                scheme_id=reports["scheme_id"].mask(reports["scheme_id"] == ""),
                year=nearest_month_end(reports["year_end"]).dt.year,
                cause=(reports["kind"] == "not_disclosed").map(causes),
            )
        )
    types = {"scheme_id": "str", "year": "float64", "cause": "str"}
    return pd.concat([part[list(types)].astype(types) for part in parts], ignore_index=True)


def later_unused_years(panel: pd.DataFrame, unused: pd.DataFrame) -> pd.Series:
    """By row of `panel`: the last year of its scheme's unused accounts, if that is after all its usable ones."""
    last_unused = unused.groupby("scheme_id")["year"].max().reindex(panel["scheme_id"]).set_axis(panel.index)
    return last_unused.where(last_unused > panel.groupby("scheme_id")["year"].transform("max"))
