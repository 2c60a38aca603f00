"""Putting a study on a Prefect server's schedule, and serving it."""

import asyncio
import os
import signal
import threading
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any, cast

import psutil
from prefect.client.orchestration import get_client
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from pensionlens.errors import InputError
from pensionlens.flows.scheduled import scheduled_run
from pensionlens.flows.sharing import SHARE_VARIABLE, Server
from pensionlens.storage.text import safe_file_name

_STOP_SECONDS = 12


@dataclass(frozen=True)
class ScheduledStudy:
    """The parameters of `scheduled_run`."""

    study_file: str
    workspace: str
    refresh_curves: bool
    keep_inputs: bool


def cron_schedule(cron: str, timezone: str) -> CronSchedule:
    try:
        CronSchedule(cron=cron)
    except ValueError:
        raise InputError(
            f"'{cron}' is not a cron schedule.", 'Monthly on the 10th at 06:00 is "0 6 10 * *".'
        ) from None
    try:
        return CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise InputError(f"'{timezone}' is not a time zone.", "Name one such as Europe/London.") from None


def deployment(name: str, study: ScheduledStudy, schedule: CronSchedule) -> RunnerDeployment:
    """A study keeps one deployment, so scheduling it again changes its schedule and adds no second one."""
    made = scheduled_run.to_deployment(
        safe_file_name(name),
        schedules=cast(Any, [schedule]),
        parameters=asdict(study),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    return cast(RunnerDeployment, made)


class _PromptRunner(Runner):
    def __init__(self) -> None:
        # Prefect would pause the schedule at shutdown, and runs due in the meantime would be lost.
        super().__init__(pause_on_shutdown=False, limit=1)
        self._own_server = psutil.Process().children(recursive=True)

    def handle_sigterm(self, *args: Any, **kwargs: Any) -> None:
        """Prefect waits 30 s for a run to end, and minutes for a server that has gone."""
        deadline = threading.Timer(_STOP_SECONDS, abandon_runs, [self._own_server])
        deadline.daemon = True
        deadline.start()
        if not self.stopping:
            super().handle_sigterm(*args, **kwargs)


def abandon_runs(spared: Collection[psutil.Process]) -> None:
    """A run can miss the signal, which Prefect raises as an exception wherever it happens to be."""
    for run in psutil.Process().children(recursive=True):
        if run not in spared:
            with suppress(psutil.NoSuchProcess):
                run.kill()
    os._exit(0)


def serve_until_stopped(served: RunnerDeployment, server: Server) -> None:
    # Each run is a process, which takes these from the environment.
    os.environ.update(_run_variables(server), PREFECT_API_URL=server.address)
    if login := get_current_settings().api.auth_string:
        os.environ["PREFECT_API_AUTH_STRING"] = login.get_secret_value()
    runner = _PromptRunner()
    runner.add_deployment(served)
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    asyncio.run(runner.start())


def _run_variables(server: Server) -> dict[str, str]:
    return {SHARE_VARIABLE: str(int(server.shares))}


def deploy_to_pool(deployed: RunnerDeployment, work_pool: str, server: Server) -> None:
    with get_client(sync_client=True) as client:
        try:
            client.read_work_pool(work_pool)
        except ObjectNotFound:
            remedy = f"Create it with: prefect work-pool create --type process {work_pool}"
            raise InputError(f"the server has no work pool '{work_pool}'.", remedy) from None
    deployed.job_variables = {"env": _run_variables(server)}
    deployed.apply(work_pool_name=work_pool)


def remove_deployment(name: str) -> None:
    with get_client(sync_client=True) as client:
        try:
            found = client.read_deployment_by_name(f"{scheduled_run.name}/{safe_file_name(name)}")
        except ObjectNotFound:
            raise InputError(
                f"the study '{name}' has no schedule on this server.", "Check PREFECT_API_URL."
            ) from None
        client.delete_deployment(found.id)
