"""The simulation as a Prefect flow, with a task for each chunk of replications."""

import socket
from collections.abc import Callable
from contextlib import ExitStack
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from pensionlens.compute.cluster import CONNECT_SECONDS, cluster_client
from pensionlens.compute.progress import Progress
from pensionlens.curves.download import is_loopback
from pensionlens.errors import InputError
from pensionlens.flows.artifacts import publish_tables
from pensionlens.flows.server import connected
from pensionlens.flows.sharing import named_server, withholding
from pensionlens.pipeline.simulation import SimulationJob, finish
from pensionlens.simulation.chunks import Chunk, Totals, run_chunk
from pensionlens.simulation.experiment import SimulationResult
from pensionlens.simulation.workers import local_workers


@dataclass(frozen=True)
class _Local:
    job: SimulationJob
    progress: Progress
    run: Callable[[Chunk], Totals]
    shares: bool


# Prefect sends a flow and its arguments to every Dask worker, so what cannot be pickled goes beside them.
_LOCAL: ContextVar[_Local] = ContextVar("simulation")


@task(task_run_name="replications-from-{chunk.first}", cache_policy=NO_CACHE, persist_result=False)
def chunk_task(run: Callable[[Chunk], Totals], chunk: Chunk, shares: bool) -> Totals:
    with withholding(shares):
        return run(chunk)


@flow(name="pensionlens-simulate", persist_result=False, log_prints=False)
def simulation_flow(settings: dict[str, Any]) -> SimulationResult:
    """`settings` is for Prefect's record of the run."""
    # This function travels to Dask workers with the globals that it names, so it must not name `_LOCAL`.
    return _run_tasks()


def _run_tasks() -> SimulationResult:
    local = _LOCAL.get()
    futures = [chunk_task.submit(local.run, chunk, local.shares) for chunk in local.job.plan.chunks]
    with withholding(local.shares):
        result = finish(local.job, (future.result() for future in futures), local.progress)
    if local.shares:
        publish_tables({"table-3": result.table_3}, "simulation", local.job.context.caveat)
    return result


def simulate_as_flow(
    job: SimulationJob, workers: int, scheduler: str | None, progress: Progress
) -> SimulationResult:
    with ExitStack() as stack:
        task_runner: Any
        if scheduler:
            hosts = stack.enter_context(cluster_client(scheduler)).run(_host_name)
            named = named_server()
            require_reachable_server(named.address if named else None, set(hosts.values()))
            from prefect_dask.task_runners import DaskTaskRunner

            task_runner = DaskTaskRunner(address=scheduler, client_kwargs={"timeout": CONNECT_SECONDS})
            run: Callable[[Chunk], Totals] = run_chunk
        else:
            # The workers need not import Prefect, nor wait while a temporary server starts:
            # they begin now, and each task collects one chunk from them.
            task_runner = ThreadPoolTaskRunner(max_workers=workers)
            run = stack.enter_context(local_workers(job.plan.chunks, workers))
        progress(0, 0, "Starting Prefect")
        shares = stack.enter_context(connected()).shares
        stack.callback(_LOCAL.reset, _LOCAL.set(_Local(job, progress, run, shares)))
        # Calibrated settings are averages of the user's schemes.
        return simulation_flow.with_options(task_runner=task_runner)(job.manifest.settings if shares else {})


def _host_name() -> str:
    """To call this a worker must import our flows, which turns Prefect's analytics off there too."""
    return socket.gethostname()


def require_reachable_server(server: str | None, worker_hosts: set[str]) -> None:
    """Dask workers report their tasks to the Prefect server, and one on loopback serves only this machine."""
    elsewhere = sorted(worker_hosts - {socket.gethostname()})
    if elsewhere and (not server or is_loopback(urlsplit(server).hostname)):
        raise InputError(
            f"the Dask worker on {elsewhere[0]} cannot reach a Prefect server on this machine's loopback.",
            "Set PREFECT_API_URL to a server that it can reach, or pass --no-prefect.",
        )
