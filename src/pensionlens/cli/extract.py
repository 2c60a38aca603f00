"""`pensionlens extract`."""

from pathlib import Path
from typing import Annotated

import typer

from pensionlens.cli.options import NoPrefect
from pensionlens.cli.terminal import progress_display, tell


def command(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE_OR_FOLDER...", help="Reports as PDF, scans, HTML, Markdown or text; or archives."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the tables. Name it again to add or resume.")],
    country: Annotated[str, typer.Option(metavar="GB|US", help="Whose pension plans to take.")] = "GB",
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, metavar="W", help="Processes. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Read on the Dask cluster with this scheduler.")
    ] = None,
    no_prefect: NoPrefect = False,
) -> None:
    """Read cited pension figures from annual reports, and print the study file that runs on them."""
    if no_prefect:
        from pensionlens.filings.job.extraction import extract
    else:
        from pensionlens.flows.extraction import extract

    with progress_display(numbered=False) as progress:
        result = extract(paths, out, country, workers, scheduler, progress)
    for notice in result.notices:
        tell(notice)
    schemes = result.schemes
    without_row = result.unread.loc[result.unread["column"] == "", "report"].nunique()
    tell(
        f"Reports: {result.reports:,}, of which {result.reports_reused:,} were read before. "
        f"Companies: {schemes['scheme_id'].nunique():,}. "
        f"Company-years: {len(schemes):,}, of which {result.complete_rows:,} are complete."
    )
    if len(result.unread):
        tell(f"Reports without a row: {without_row:,}. {out / 'unread.csv'} explains them, and each blank.")
    if not result.complete_rows:
        tell(f"No study can run until a row is complete. {out / 'corrections.csv'} takes figures by hand.")
    print(result.study_file)
