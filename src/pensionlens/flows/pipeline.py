"""The pipeline as Prefect flows: one parent, and under it a flow for each step.

Scheme-years stay in the run folder. Only a server that `shares` is sent paths, small tables and errors.
"""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import TypeVar

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from pensionlens.compute.progress import Progress
from pensionlens.errors import InputError
from pensionlens.flows.artifacts import publish_tables
from pensionlens.flows.server import OwnServer, connected
from pensionlens.flows.sharing import named_server, withholding
from pensionlens.pipeline.sequence import BESIDE, run_step, run_steps
from pensionlens.pipeline.steps import Artifacts
from pensionlens.runs.draft import RunRequest
from pensionlens.runs.publishing import check_free
from pensionlens.study.model import Study

Result = TypeVar("Result")


def run_as_flow(study: Study, request: RunRequest, progress: Progress | None) -> Path:
    # A missing file should not wait for a server.
    study.find(study.input_patterns())
    if request.out:
        check_free(request.out)
    if not named_server():
        return _run_ahead_of_own_server(study, request, progress)
    with connected() as server:
        work = partial(steps_as_flows, study, request, server.shares, progress)
        return _parent_flow(study, server.shares, work)


def steps_as_flows(study: Study, request: RunRequest, shares: bool, progress: Progress | None = None) -> Path:
    """The body of a parent flow."""

    def runner(step: str, folder: Path) -> None:
        _step_flow(study, shares, step, partial(run_step, step, folder))

    return run_steps(study, request, progress, runner)


def _parent_flow(study: Study, shares: bool, work: Callable[[], Path]) -> Path:
    @flow(name="pensionlens", persist_result=False, log_prints=False)
    def pipeline(study_file: str) -> Path:
        with withholding(shares):
            return work()

    return pipeline(str(study.path) if shares else "")


def _step_flow(study: Study, shares: bool, step: str, work: Callable[[], Artifacts]) -> None:
    # Prefect's cache cannot see that a file has changed.
    @task(task_run_name=step, cache_policy=NO_CACHE, persist_result=False, log_prints=False)
    def step_task() -> None:
        with withholding(shares):
            tables = work()
        if shares:
            publish_tables(tables, study.name, study.caveat)

    @flow(name=f"pensionlens-{step}", persist_result=False, log_prints=False)
    def step_flow(step: str) -> None:
        step_task()

    step_flow(step)


def _run_ahead_of_own_server(study: Study, request: RunRequest, progress: Progress | None) -> Path:
    """A server takes as long to start as a small study to run. So the steps begin now, and flows collect them."""
    steps: SimpleQueue[tuple[str, Future[Artifacts]] | None] = SimpleQueue()
    whole: Future[Path] = Future()

    def runner(step: str, folder: Path) -> None:
        outcome: Future[Artifacts] = Future()
        if step == BESIDE:  # Flows go one at a time, and this one would hold up the rest.
            outcome.add_done_callback(lambda _: steps.put((step, outcome)))
        else:
            steps.put((step, outcome))
        _settle(outcome, partial(run_step, step, folder))
        outcome.result()

    def collect(shares: bool) -> Path:
        for step, outcome in iter(steps.get, None):
            _step_flow(study, shares, step, outcome.result)
        return whole.result()

    def follow() -> None:
        import_module("fastapi.encoders")  # Prefect would import it once the server was up, and fall behind.
        with own.connected() as server:
            _parent_flow(study, server.shares, partial(collect, server.shares))

    with OwnServer() as own:
        recorded: Future[None] = Future()
        threading.Thread(target=_settle, args=(recorded, follow), daemon=True).start()
        _settle(whole, partial(run_steps, study, request, progress, runner))
        steps.put(None)
        interrupted = not isinstance(whole.exception(), Exception | None)
        with suppress(TimeoutError):
            if (fault := recorded.exception(2 if interrupted else None)) and not whole.exception():
                reason = fault if isinstance(fault, InputError) else repr(fault)
                print(f"The run is whole, but Prefect did not record it: {reason}", file=sys.stderr)
    return whole.result()


def _settle(outcome: Future[Result], work: Callable[[], Result]) -> None:
    try:
        outcome.set_result(work())
    except BaseException as error:
        outcome.set_exception(error)
