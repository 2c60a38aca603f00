"""The public functions that span several stages."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from pensionlens.compute.progress import Progress
from pensionlens.curves.quote import Quote, quote
from pensionlens.measures.study_curves import chosen_currency, study_curves, study_or_builtin
from pensionlens.pipeline.sequence import run_steps
from pensionlens.runs.draft import RunRequest
from pensionlens.runs.folder import Run, open_run
from pensionlens.storage.workspace import Workspace
from pensionlens.study.loading import as_study
from pensionlens.study.model import Study

if TYPE_CHECKING:
    from pensionlens.filings.job.extraction import Extraction


def extract_reports(
    reports: str | Path | Iterable[str | Path],
    out: str | Path,
    *,
    country: str = "GB",
    workers: int | None = None,
    scheduler: str | None = None,
    prefect: bool = False,
    progress: Progress | None = None,
) -> "Extraction":
    """Read cited pension figures from annual reports in files, folders or archives, and write them to `out`."""
    paths = [Path(reports)] if isinstance(reports, str | Path) else list(map(Path, reports))
    arguments = (paths, Path(out), country, workers, scheduler, progress or (lambda *_: None))
    if prefect:
        from pensionlens.flows.extraction import extract

        return extract(*arguments)
    from pensionlens.filings.job import extraction

    return extraction.extract(*arguments)


def run_study(
    study: Study | str | Path,
    out: str | Path | None = None,
    *,
    workspace: str | Path | None = None,
    prefect: bool = False,
    keep_inputs: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Run the whole pipeline, directly or as a Prefect flow, and open the finished run."""
    request = RunRequest(Workspace.locate(workspace), Path(out) if out else None, keep_inputs)
    arguments = (as_study(study), request, progress)
    if prefect:
        from pensionlens.flows.pipeline import run_as_flow

        return open_run(run_as_flow(*arguments))
    return open_run(run_steps(*arguments))


def benchmark_rate(
    study: Study | str | Path | None, year_end: date | str, duration_years: float, currency: str | None = None
) -> Quote:
    """One benchmark rate, with each curve leg behind it. With no study, from the built-in curves."""
    study = study_or_builtin(study, currency)
    return quote(study_curves(study), chosen_currency(study, currency), year_end, duration_years)
