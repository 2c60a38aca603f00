"""The steps of a run, in order, and the run itself."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import cache
from importlib import import_module
from pathlib import Path

from threadpoolctl import ThreadpoolController

from pensionlens.compute.progress import Progress
from pensionlens.pipeline.steps import ABANDONED, Artifacts
from pensionlens.runs.draft import Draft, RunRequest, drafting
from pensionlens.study.model import Study

# Each is a module of `pipeline.steps`, imported when its turn comes.
STEPS = {
    "ingest": "Reading the scheme files",
    "curves": "Building the curves",
    "duration": "Finding durations",
    "comparison": "Comparing duration models",
    "measures": "Restating deficits",
    "regressions": "Running the regressions",
    "robustness": "Testing the estimate",
    "screen": "Screening the rates",
    "bases": "Valuing on other bases",
    "export": "Writing the tables",
    "workbook": "Writing the workbook",
    "report": "Writing the report",
}
# Steps that run beside those that follow them, until the step that needs their result.
_BESIDE_UNTIL = {"comparison": "report"}


def run_step(name: str, folder: Path) -> Artifacts:
    step = import_module(f"pensionlens.pipeline.steps.{name}")
    with _blas().limit(limits=1):
        return step.run(Draft(folder))


def run_steps(
    study: Study,
    request: RunRequest,
    progress: Progress | None = None,
    runner: Callable[[str, Path], object] = run_step,
) -> Path:
    """Run every step through `runner`, and return the finished run folder."""
    steps = list(STEPS.items())
    if study.projection:
        steps.insert(list(STEPS).index("export"), ("projection", "Rolling the accounts forward"))
    if request.compare:
        steps.append(("changes", "Comparing with the last run"))
    with drafting(study, request) as (folder, target), _side_thread(folder) as side:
        needed_by: dict[str, Future[object]] = {}
        for done, (name, title) in enumerate(steps):
            if progress:
                progress(done, len(steps), title)
            if name in needed_by:
                needed_by[name].result()
            if name in _BESIDE_UNTIL:
                import_module(f"pensionlens.pipeline.steps.{name}")
                needed_by[_BESIDE_UNTIL[name]] = side.submit(copy_context().run, runner, name, folder)
            else:
                runner(name, folder)
    return target


@cache
def _blas() -> ThreadpoolController:
    """Our matrices are thin, so BLAS threads only slow them, and make the last digits depend on the cores.

    The libraries are looked for once: a search can deadlock with another thread's import.
    """
    import_module("scipy.linalg")  # It has a BLAS of its own.
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def _side_thread(folder: Path) -> Iterator[ThreadPoolExecutor]:
    # A thread that grows trees needs the interpreter often and briefly, and by default waits 5 ms each time.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    # The limit is the process's, so the first of two steps to end must not lift it.
    with _blas().limit(limits=1), ThreadPoolExecutor(1) as side:
        try:
            yield side
        except BaseException:
            with suppress(OSError):
                (folder / ABANDONED).touch()
            raise
        finally:
            sys.setswitchinterval(interval)
