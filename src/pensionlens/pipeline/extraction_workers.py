"""Where reports are read: on this machine's cores, or on a Dask cluster that the user names."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from pensionlens.errors import InputError
from pensionlens.filings.documents_worker import NotReadError, Readers
from pensionlens.filings.records import Country, Reading

_ON_DASK_WORKER = Readers()


@dataclass(frozen=True)
class Workers:
    count: int
    read: Callable[[str, bytes, Country], Reading]  # Waits for its answer; call it from `count` threads.


@contextmanager
def extraction_workers(workers: int | None, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is not None and workers:
        raise InputError("--workers does not apply to a Dask cluster.", "Give --workers or --scheduler.")
    if workers is not None and workers < 1:
        raise InputError(f"{workers} workers can read nothing.", "Give at least 1.")
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        with closing(Readers()) as readers:
            yield Workers(workers or cores or 1, readers.read)
        return
    from pensionlens.pipeline.simulation_cluster import cluster_client

    with cluster_client(scheduler) as client:
        from distributed import KilledWorker

        def read(name: str, content: bytes, country: Country) -> Reading:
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
