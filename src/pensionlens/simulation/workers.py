"""Running the simulation's chunks on this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from pensionlens.compute.cores import usable_cores
from pensionlens.errors import InputError
from pensionlens.simulation.chunks import Chunk, Totals, run_chunk

_ATTEMPTS = 3
_MOST_BY_DEFAULT = 8  # Beyond this, starting a worker costs more than it saves on Table 3.


def default_workers() -> int:
    return min(usable_cores(), _MOST_BY_DEFAULT)


@contextmanager
def local_workers(chunks: Sequence[Chunk], workers: int) -> Iterator[Callable[[Chunk], Totals]]:
    """Start on the chunks at once, and yield a function that waits for one chunk's totals.

    Each worker is a process with a thread to watch it. One that dies is replaced, and its chunk run again.
    """
    processes: dict[int, ProcessPoolExecutor] = {}

    def in_own_process(chunk: Chunk) -> Totals:
        thread = threading.get_ident()
        for _ in range(_ATTEMPTS):
            if thread not in processes:
                # A fork would copy locks that other threads hold.
                context = multiprocessing.get_context("spawn")
                processes[thread] = ProcessPoolExecutor(1, context, initializer=_follow_parent)
            try:
                return processes[thread].submit(run_chunk, chunk).result()
            except BrokenProcessPool:
                processes.pop(thread).shutdown()
        raise InputError(
            f"a worker process died {_ATTEMPTS} times on the same replications.",
            "It may lack memory: lower --workers or scheme_years.",
        )

    run = in_own_process if min(workers, len(chunks)) > 1 else run_chunk
    threads = ThreadPoolExecutor(workers)
    try:
        futures = {chunk: threads.submit(run, chunk) for chunk in chunks}
        yield lambda chunk: futures.pop(chunk).result()
    finally:
        threads.shutdown(cancel_futures=True)
        for process in processes.values():
            process.shutdown()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
