"""The steps of a run, in order, and the run itself."""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from pathlib import Path

from threadpoolctl import ThreadpoolController

from pensionlens.compute.cores import beside
from pensionlens.compute.memory import release_freed_memory
from pensionlens.compute.progress import Progress
from pensionlens.pipeline.steps import Artifacts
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
BESIDE = "comparison"  # If it is long, it runs beside the steps that follow, until the report needs it.


def run_step(name: str, folder: Path) -> Artifacts:
    step = import_module(f"pensionlens.pipeline.steps.{name}")
    with _blas().limit(limits=1):
        artifacts = step.run(Draft(folder))
    release_freed_memory()
    return artifacts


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
    # The limit is the process's, so the first of two steps to end must not lift it.
    with drafting(study, request) as (folder, target), _blas().limit(limits=1), beside() as side:
        for done, (name, title) in enumerate(steps):
            if progress:
                progress(done, len(steps), title)
            if name == BESIDE:
                import_module(f"pensionlens.pipeline.steps.{name}")
                side.start(partial(runner, name, folder))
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
