"""The cores that this process may use, and a task that runs beside the main work on those that it leaves."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from importlib import import_module
from typing import Any

from pensionlens.compute.worker import Result, Worker


def usable_cores() -> int:
    """In a container, fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class SideTask:
    """Its pieces have all the cores but one until the main work waits for it, and then all."""

    def __init__(self, spare_cores: int) -> None:
        self._cores = threading.Semaphore(spare_cores)
        self._thread = ThreadPoolExecutor(1)
        self._outcome: Future[object] | None = None
        self._worker: Worker | None = None
        self._abandoned = False

    def hire_worker(self, module: str) -> None:
        """A process for the pieces, if they are long enough to repay its import of `module`."""
        if _SIDE_TASK.get() is self and usable_cores() > 1 and not self._worker:
            self._worker = Worker(import_module, module)

    def start(self, task: Callable[[], object]) -> None:
        """Without a worker it is done now, a piece at a time: on short pieces, threads only take turns."""
        if self._worker:
            self._outcome = self._thread.submit(copy_context().run, task)
        else:
            self._cores = threading.Semaphore(1)
            task()

    def map(self, function: Callable[..., Result], pieces: Sequence[tuple[Any, ...]]) -> list[Result]:
        """The function's result for each piece's arguments. Pieces begin in order, as cores come free."""
        waiting, results = deque(enumerate(pieces)), {}

        def work_off() -> None:
            while True:
                with self._cores:
                    if self._abandoned:
                        raise CancelledError("the main work failed")
                    try:
                        at, arguments = waiting.popleft()
                    except IndexError:
                        return
                    if self._worker and not self._worker.busy:
                        results[at] = self._worker.call(function, *arguments)
                    else:
                        results[at] = function(*arguments)

        with ThreadPoolExecutor(usable_cores()) as pool:
            try:
                for thread in as_completed([pool.submit(work_off) for _ in range(usable_cores())]):
                    thread.result()
            finally:
                waiting.clear()
        self._dismiss_worker()
        return [results[at] for at in range(len(pieces))]

    def _dismiss_worker(self) -> None:
        if worker := self._worker:
            self._worker = None
            worker.close()

    def finish(self) -> None:
        """Wait for the task, if there is one, and raise what it raised."""
        if self._outcome:
            self._cores.release()
            self._outcome.result()

    def close(self) -> None:
        self._abandoned = True
        self._cores.release()
        self._thread.shutdown()
        self._dismiss_worker()


_SIDE_TASK: ContextVar[SideTask | None] = ContextVar("side_task", default=None)


def side_task() -> SideTask:
    """That of the `beside` block that we are in. Outside one, pieces have every core."""
    return _SIDE_TASK.get() or SideTask(usable_cores())


@contextmanager
def beside() -> Iterator[SideTask]:
    """The task ends with the block. If the block fails, the task gives up at its next piece."""
    side = SideTask(usable_cores() - 1)
    token, interval = _SIDE_TASK.set(side), sys.getswitchinterval()
    # A thread that grows trees needs the interpreter often and briefly, and by default waits 5 ms each time.
    sys.setswitchinterval(0.001)
    try:
        yield side
        side.finish()
    finally:
        side.close()
        _SIDE_TASK.reset(token)
        sys.setswitchinterval(interval)
