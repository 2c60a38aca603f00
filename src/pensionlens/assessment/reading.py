"""One sponsor's reports to its rows, with the year that is to be assessed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from pensionlens.assessment.words import day
from pensionlens.compute.progress import Progress
from pensionlens.errors import InputError
from pensionlens.filings.job.extraction import extraction_job, read_reports
from pensionlens.filings.job.outputs import panel_tables
from pensionlens.filings.panel.corrections import corrected, read_corrections
from pensionlens.filings.panel.rows import build_panel
from pensionlens.filings.records import Panel, Row, Unread
from pensionlens.screening.reasons import listed

_MOST_NAMED = 3
_ASSUMPTIONS = {
    "discount_rate",
    "inflation_rate",
    "cpi_rate",
    "life_expectancy_male",
    "life_expectancy_female",
}
_BY_HAND = "Figures can be typed into `pensionlens check`, or into a file named by --corrections."


@dataclass(frozen=True)
class Reports:
    chosen: Row
    earlier: list[Row]  # Oldest first.
    citations: pd.DataFrame
    blanks: dict[str, Unread]  # Of the chosen row, by column.
    remarks: list[str]  # For the page.
    notices: list[str]  # For whoever ran it.


def read_sponsor(
    paths: Sequence[Path], country: str, corrections: Path | None, progress: Progress
) -> Reports:
    """Raises `InputError` unless the reports are one sponsor's, and one of them gives a dated assumption."""
    panel, copies, notices = _panel(paths, country, corrections, progress)
    _refuse_several_sponsors(panel)
    rows = sorted((row for row in panel.rows if _year_end(row)), key=_year_end)
    # A comparative has no sensitivities, so it would not be priced as the other years are.
    usable = [row for row in rows if not row.from_comparative and _ASSUMPTIONS & row.cells().keys()]
    if not usable:
        raise _nothing_to_assess(panel)
    latest = _year_end(usable[-1])
    chosen = max((row for row in usable if _year_end(row) == latest), key=lambda row: len(row.figures))
    earlier = {_year_end(row): row for row in usable if _year_end(row) < latest}

    failed = {blank.report: blank for blank in panel.unread if blank.column in ("", "year_end")}
    notices += [f"{report} was not used. {blank.reason}" for report, blank in failed.items()]
    failed = {report: blank for report, blank in failed.items() if report not in copies}
    blanks = {blank.column: blank for blank in panel.unread if blank.report == chosen.report}
    return Reports(
        chosen,
        list(earlier.values()),
        panel_tables(panel)["citations.csv"].pipe(_of_year, chosen),
        blanks,
        _unused(rows, list(failed.values()), latest),
        notices,
    )


def _panel(
    paths: Sequence[Path], country: str, corrections: Path | None, progress: Progress
) -> tuple[Panel, set[str], list[str]]:
    """With the names of the files that only repeat another, and the notices on the corrections."""
    if not paths:
        raise InputError("no report is named.", "Name a sponsor's annual reports, or try --example.")
    if corrections and not corrections.is_file():
        raise InputError("there is no such file.", "Name a CSV file of corrections.", file=corrections)
    changes = read_corrections(corrections) if corrections else []
    with (
        TemporaryDirectory() as folder,
        extraction_job(paths, Path(folder), country, None, None, progress) as job,
    ):
        read = read_reports(job)
    readings, notices = corrected(read.readings, read.places, changes, corrections or Path())
    copies = {reading.report for reading, place in zip(read.readings, read.places, strict=True) if not place}
    return build_panel(readings), copies, notices


def _year_end(row: Row) -> str:
    return str(row.cells().get("year_end", ""))


def _of_year(citations: pd.DataFrame, row: Row) -> pd.DataFrame:
    """Two reports can be of one year, as an annual report and its summary are."""
    own = {(figure.report or row.report, figure.column) for figure in row.figures}
    return citations[[cited in own for cited in zip(citations["report"], citations["column"], strict=True)]]


def _refuse_several_sponsors(panel: Panel) -> None:
    sponsors = {row.scheme_id: row.report for row in panel.rows}
    if len(sponsors) > 1:
        named = [f"{sponsor} ({report})" for sponsor, report in sponsors.items()]
        more = [f"{len(named) - _MOST_NAMED:,} more"] * (len(named) > _MOST_NAMED)
        raise InputError(
            f"these reports are of {len(named):,} sponsors: {listed(named[:_MOST_NAMED] + more)}.",
            "Assess each on its own, or compare them with `pensionlens extract` and `pensionlens run`. "
            "If they are one sponsor, give them one scheme_id in a file named by --corrections.",
        )


def _nothing_to_assess(panel: Panel) -> InputError:
    order = ["", "year_end", "discount_rate"]
    reasons: dict[str, str] = {}
    for blank in sorted(panel.unread, key=lambda blank: [*order, blank.column].index(blank.column)):
        reasons.setdefault(blank.report, blank.reason)
    said = "".join(f"\n  {report}: {reason}" for report, reason in list(reasons.items())[:_MOST_NAMED])
    return InputError(f"no report gives a pension assumption that can be assessed.{said}\n{_BY_HAND}")


def _unused(rows: list[Row], failed: list[Unread], latest: str) -> list[str]:
    """So that the page is not taken for the latest word, when a report that may be later was given."""
    later = {_year_end(row) for row in rows} | {blank.year_end for blank in failed}
    if (last := max(later)) > latest:
        return [f"Later accounts, at {day(last)}, were supplied, but we read no pension assumption in them."]
    if undated := [blank.report for blank in failed if not blank.year_end]:
        count = "One other file was" if len(undated) == 1 else f"{len(undated):,} other files were"
        return [f"{count} supplied and could not be read, and may hold later accounts."]
    return []
