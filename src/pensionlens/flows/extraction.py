"""An extraction as a Prefect flow. A report's name is a sponsor's, so a server learns only how many there were."""

from collections.abc import Sequence
from pathlib import Path

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE

from pensionlens.compute.progress import Progress
from pensionlens.filings.job.extraction import (
    Extraction,
    Readings,
    extraction_job,
    read_reports,
    write_extraction,
)
from pensionlens.flows.server import connected
from pensionlens.flows.sharing import withholding


def extract(
    paths: Sequence[Path],
    out: Path,
    country: str,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Extraction:
    # Prefect would copy a task's arguments and results as it searches them for futures.
    read: list[Readings] = []
    written: list[Extraction] = []

    @task(name="read-reports", cache_policy=NO_CACHE, persist_result=False, log_prints=False)
    def read_task() -> None:
        with withholding(False):
            read.append(read_reports(job))
        get_run_logger().info("Reports: %d. Read before: %d.", len(read[0].readings), read[0].reused)

    @task(name="reconcile-and-write", cache_policy=NO_CACHE, persist_result=False, log_prints=False)
    def write_task() -> None:
        with withholding(False):
            written.append(write_extraction(job, read[0]))

    @flow(name="pensionlens-extract", persist_result=False, log_prints=False)
    def extraction_flow(country: str) -> None:
        read_task()
        write_task()

    with extraction_job(paths, out, country, workers, scheduler, progress) as job:
        progress(0, 0, "Starting Prefect")
        with connected():
            extraction_flow(job.country)
    return written[0]
