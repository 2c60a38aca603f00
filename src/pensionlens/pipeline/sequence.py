"""The steps of a run, in order, and the run itself."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from pensionlens.pipeline.progress import Progress
from pensionlens.pipeline.steps import Artifacts
from pensionlens.runs.draft import Draft, RunRequest, drafting
from pensionlens.study.model import Study

# Each is a module of `pipeline.steps`, imported when its turn comes.
STEPS = {
    "ingest": "Reading the scheme files",
    "curves": "Building the curves",
    "duration": "Finding durations",
    "measures": "Restating deficits",
    "regressions": "Running the regressions",
    "robustness": "Testing the estimate",
    "screen": "Screening the rates",
    "bases": "Valuing on other bases",
    "export": "Writing the tables",
    "report": "Writing the report",
    "workbook": "Writing the workbook",
}


def run_step(name: str, folder: Path) -> Artifacts:
    step = import_module(f"pensionlens.pipeline.steps.{name}")
    # Our matrices are thin, so BLAS threads only slow them, and make the last digits depend on the cores.
    with threadpool_limits(1, "blas"):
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
    with drafting(study, request) as (folder, target):
        for done, (name, title) in enumerate(steps):
            if progress:
                progress(done, len(steps), title)
            runner(name, folder)
    return target
