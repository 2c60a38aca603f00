"""An extraction's steps: read each report, reconcile the readings, write the folder."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast, get_args

import pandas as pd
from filelock import FileLock, Timeout

from pensionlens.compute.cores import usable_cores
from pensionlens.compute.progress import Progress
from pensionlens.errors import InputError
from pensionlens.filings.fields.declared import REQUIRED
from pensionlens.filings.job.one_file import NotReadError, Watch, not_read
from pensionlens.filings.job.outputs import STATE, STUDY, check_folder, panel_tables, write_outputs
from pensionlens.filings.job.readers import Readers
from pensionlens.filings.job.store import ReadingStore, content_hash
from pensionlens.filings.panel.corrections import CORRECTIONS, Correction, corrected, read_corrections
from pensionlens.filings.panel.rows import build_panel
from pensionlens.filings.records import Country, Reading
from pensionlens.filings.sources.archives import ReportFile, ReportSearch, short_names

_ON_DASK_WORKER = Readers()
_PROGRESS_STEPS = 25
_SECONDS_BETWEEN_NEWS = 2


@dataclass(frozen=True)
class Workers:
    count: int
    # Waits for its answer; call it from `count` threads. A Dask cluster tells nothing of a scan's progress.
    read: Callable[[str, bytes, Country, Watch], Reading]


@contextmanager
def extraction_workers(workers: int | None, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is not None and workers:
        raise InputError("--workers does not apply to a Dask cluster.", "Give --workers or --scheduler.")
    if workers is not None and workers < 1:
        raise InputError(f"{workers} workers can read nothing.", "Give at least 1.")
    if scheduler is None:
        with closing(Readers()) as readers:
            yield Workers(workers or usable_cores(), readers.read)
        return
    from pensionlens.compute.cluster import cluster_client

    with cluster_client(scheduler) as client:
        from distributed import KilledWorker

        def read(name: str, content: bytes, country: Country, watch: Watch) -> Reading:
            try:
                return client.submit(_read_on_dask_worker, (name, content, country), pure=False).result()
            except KilledWorker:
                raise NotReadError("Several Dask workers died on it. Give them more memory.") from None

        yield Workers(max(sum(client.nthreads().values()), 1), read)
        client.run(_release_idle_readers)


def _read_on_dask_worker(request: tuple[str, bytes, Country]) -> Reading:
    """In a child process there too, which is what holds a report to its limits."""
    return _ON_DASK_WORKER.read(*request)


def _release_idle_readers() -> None:
    _ON_DASK_WORKER.close_idle()


@dataclass(frozen=True)
class Extraction:
    """The tables as they were written, and the study that runs on them."""

    study_file: Path
    schemes: pd.DataFrame
    citations: pd.DataFrame
    unread: pd.DataFrame
    reports: int
    reports_reused: int  # Whose readings an earlier extraction had stored.
    notices: tuple[str, ...]

    @property
    def complete_rows(self) -> int:
        return int(self.schemes[list(REQUIRED)].notna().all(axis="columns").sum())


@dataclass(frozen=True)
class ExtractionJob:
    search: ReportSearch
    out: Path
    country: Country
    corrections: Sequence[Correction]
    workers: Workers
    progress: Progress


@dataclass(frozen=True)
class Readings:
    places: list[str]
    readings: list[Reading]
    reused: int


@contextmanager
def extraction_job(
    paths: Sequence[Path],
    out: Path,
    country: str,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Iterator[ExtractionJob]:
    """Refuse what can be refused before any report is read; then hold the folder and the workers."""
    code = {"UK": "GB"}.get(country.upper(), country.upper())
    if code not in get_args(Country):
        raise InputError(f"the plans of '{country}' cannot be read.", "Give GB or US as the country.")
    search = ReportSearch(paths, leave_out=out)
    check_folder(out)
    corrections = read_corrections(out / CORRECTIONS)
    with extraction_workers(workers, scheduler) as pool:
        (out / STATE).mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(out / STATE / "lock").acquire(timeout=0)
        except Timeout:
            raise InputError("another extraction is writing here.", "Wait for it to end.", file=out) from None
        with lock:
            yield ExtractionJob(search, out, cast(Country, code), corrections, pool, progress)


def read_reports(job: ExtractionJob) -> Readings:
    """Only a few files are in memory at a time, and each reading is stored as soon as it is made."""
    store = ReadingStore(job.out / STATE, job.country)

    def read(at: int, file: ReportFile, digest: str) -> Reading:
        told = float("-inf")

        def watch(doing: str, _: float) -> None:
            nonlocal told
            if time.monotonic() - told >= _SECONDS_BETWEEN_NEWS:
                told = time.monotonic()
                job.progress(shown, _PROGRESS_STEPS, f"Report {at + 1:,} is a scan: {doing}")

        try:
            reading = job.workers.read(file.name, file.content, job.country, watch)
        except NotReadError as error:
            return error.reading(file.name)
        store.put(file.name, digest, reading)
        return reading

    places: list[str] = []
    results: list[Reading | Future[Reading] | int] = []  # A number is the place of an identical file.
    first_with: dict[str, int] = {}
    running: set[Future[Reading]] = set()
    reused, shown = 0, -1
    threads = ThreadPoolExecutor(job.workers.count)
    try:
        for at, file in enumerate(job.search):
            if (step := int(job.search.share_done * (_PROGRESS_STEPS - 1))) > shown:
                job.progress(shown := step, _PROGRESS_STEPS, f"Reading report {at + 1:,}")
            places.append(file.place)
            digest = content_hash(file.content)
            if file.fault:
                results.append(not_read(file.name, file.fault))
            elif file.content and first_with.setdefault(digest, at) != at:
                results.append(first_with[digest])
            elif stored := store.get(file.name, digest):
                results.append(stored)
                reused += 1
            else:
                results.append(future := threads.submit(read, at, file, digest))
                running.add(future)
            if len(running) > job.workers.count:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                for future in done:
                    future.result()
        finished = [result.result() if isinstance(result, Future) else result for result in results]
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
    if not places:
        raise InputError(
            "no report was found.", "Name PDF, HTML, Markdown or text files, or folders or archives of them."
        )
    return _named(places, finished, reused)


def _named(places: list[str], results: Sequence[Reading | int], reused: int) -> Readings:
    """A copy takes no part in naming the rest, so that it cannot lengthen the name of its original."""
    originals = {at: result for at, result in enumerate(results) if isinstance(result, Reading)}
    names = dict(zip(originals, short_names([places[at] for at in originals]), strict=True))
    readings = [
        replace(
            reading, report=names[at], unread=tuple(replace(one, report=names[at]) for one in reading.unread)
        )
        for at, reading in originals.items()
    ]
    copies = [
        not_read(name, f"It is the same file as {names[result]}, which stands for both.")
        for name, result in zip(short_names(places), results, strict=True)
        if isinstance(result, int)
    ]
    return Readings([places[at] for at in originals] + [""] * len(copies), readings + copies, reused)


def write_extraction(job: ExtractionJob, read: Readings) -> Extraction:
    job.progress(0, 0, "Reconciling the reports")
    readings, notices = corrected(read.readings, read.places, job.corrections, job.out / CORRECTIONS)
    tables = panel_tables(build_panel(readings))
    notices += write_outputs(job.out, tables, job.country)
    if job.search.passed_over:
        notices.append(f"Files passed over as images, styles, data or a README: {job.search.passed_over:,}.")
    schemes, citations, unread = tables.values()
    return Extraction(job.out / STUDY, schemes, citations, unread, len(readings), read.reused, tuple(notices))


def extract(
    paths: Sequence[Path],
    out: Path,
    country: str,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Extraction:
    with extraction_job(paths, out, country, workers, scheduler, progress) as job:
        return write_extraction(job, read_reports(job))
