"""`pensionlens assess`."""

import shutil
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pensionlens.cli.options import AsJson, Benchmark, CurvesStudy, MarketRpi, rate
from pensionlens.cli.terminal import print_json, print_table, printable, progress_display, tell
from pensionlens.errors import InputError

if TYPE_CHECKING:
    from pensionlens.assessment.records import Assessment

_WIDEST_PROSE = 110


def command(
    reports: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="REPORT...", help="One sponsor's annual reports. The latest year is assessed."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PAGE.html", help="Default: in this folder, named for the sponsor; none with --json."
        ),
    ] = None,
    peers: Annotated[
        Path | None, typer.Option(metavar="RUN_DIR", help="Compare with the sponsors of this run.")
    ] = None,
    benchmark: Benchmark = None,
    market_rpi: MarketRpi = None,
    curves: CurvesStudy = None,
    country: Annotated[str, typer.Option(metavar="GB|US", help="Whose pension plans to take.")] = "GB",
    tax_rate: Annotated[
        float | None,
        typer.Option(metavar="PCT", parser=rate, help="Default: the rate enacted at the year-end."),
    ] = None,
    corrections: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Figures by hand, as in an extraction's corrections.csv."),
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Assess the synthetic report that ships.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Judge one sponsor's assumptions from its annual reports, on one page."""
    from pensionlens.assessment.example import EXAMPLE
    from pensionlens.assessment.sponsor import assess_reports
    from pensionlens.reporting.assessment.page import check_page_path, default_page, save_assessment

    if example and reports:
        raise InputError("--example takes no report.", "Give one or the other.")
    if out:
        check_page_path(out)
    with progress_display(numbered=False) as progress:
        assessment = assess_reports(
            [EXAMPLE] if example else reports or [],
            peers=peers,
            benchmark_pct=benchmark,
            market_rpi_pct=market_rpi,
            country=country,
            curves=curves,
            tax_rate_pct=tax_rate,
            corrections=corrections,
            progress=progress,
        )
    page = out or (None if as_json else default_page(assessment, Path()))
    if page:
        save_assessment(assessment, page)
    for notice in assessment.notices:
        tell(notice)
    if as_json:
        print_json(assessment)
    else:
        _print_assessment(assessment)
        print(f"\n{page}")


def _print_assessment(assessment: "Assessment") -> None:
    from pensionlens.reporting.assessment import cells

    _say(assessment.name, cells.subtitle(assessment), assessment.caveat, "\n", assessment.summary, "\n")
    rows = [*cells.assumption_rows(assessment), *filter(None, [cells.total_row(assessment)])]
    print_table(
        ["Assumption", "Verdict", "Reported", "Expected range", "Effect on the obligation"],
        [[row.assumption, row.verdict, row.reported, row.expected_range, row.effect] for row in rows],
        text_columns=2,
    )
    if position := cells.position_rows(assessment):
        print()
        print_table(["", "As reported", "At expected values", "Change"], position)
    _say(" ".join(cells.position_notes(assessment)), "\n")
    _say(*(f"{at}. {question}" for at, question in enumerate(assessment.questions, 1)))
    _say("\n", " ".join([*assessment.notes, cells.NOT_PROOF]))


def _say(*paragraphs: str) -> None:
    """A pipe gets each paragraph on one line."""
    width = min(shutil.get_terminal_size().columns, _WIDEST_PROSE) if sys.stdout.isatty() else sys.maxsize
    for paragraph in filter(None, paragraphs):
        print(textwrap.fill(printable(paragraph), width))
