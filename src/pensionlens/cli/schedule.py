"""`pensionlens schedule`."""

import os
import signal
from contextlib import suppress
from typing import Annotated

import typer

from pensionlens.cli.options import KeepInputs, StudyFile, WorkspaceDir
from pensionlens.cli.terminal import tell
from pensionlens.errors import InputError


def command(
    study_file: StudyFile,
    cron: Annotated[
        str | None, typer.Option(help='When to run: "0 6 10 * *" is monthly, on the 10th at 06:00.')
    ] = None,
    timezone: Annotated[str, typer.Option(help="The time zone of --cron.")] = "UTC",
    refresh_curves: Annotated[
        bool, typer.Option("--refresh-curves", help="Download the study's free curves before each run.")
    ] = False,
    keep_inputs: KeepInputs = False,
    work_pool: Annotated[
        str | None, typer.Option(help="Leave the runs to this pool's workers, and exit.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=1, max=65535, help="For the server started if none is named.")
    ] = 4200,
    remove: Annotated[bool, typer.Option("--remove", help="Delete the study's schedule.")] = False,
    workspace: WorkspaceDir = None,
) -> None:
    """Run a study on a schedule, until stopped."""
    if remove == bool(cron):
        raise InputError("give either --cron or --remove.", 'For a monthly run: --cron "0 6 10 * *".')
    if not (remove or work_pool) and os.environ.get("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL") == "CRITICAL":
        # Nobody watches a service, so its log is where a failed run must show.
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "INFO"

    from pensionlens.curves.download import without_login
    from pensionlens.flows import scheduling
    from pensionlens.flows.server import configured_login, connected, login_file
    from pensionlens.flows.sharing import named_server
    from pensionlens.storage.workspace import Workspace
    from pensionlens.study.loading import load_study

    study = load_study(study_file)
    if not cron:
        with connected(port):
            scheduling.remove_deployment(study.name)
        tell(f"Removed the schedule of {study.name}.")
        return
    if work_pool and not named_server():
        raise InputError("a work pool needs a server that outlasts this command.", "Set PREFECT_API_URL.")
    if not work_pool:
        # A missing file should show now, and not in a month.
        study.find(study.schemes.files if refresh_curves else study.input_patterns())
    job = scheduling.ScheduledStudy(
        str(study.path), str(Workspace.locate(workspace).root), refresh_curves, keep_inputs
    )
    deployment = scheduling.deployment(study.name, job, scheduling.cron_schedule(cron, timezone))

    stores_login = not (named_server() or configured_login())
    # Stopping the service must also stop a server that it started.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), connected(port) as server:
        if work_pool:
            scheduling.deploy_to_pool(deployment, work_pool, server)
            tell(f"Scheduled {study.name} at '{cron}' ({timezone}) in the work pool {work_pool}.")
        else:
            place = without_login(server.address)
            tell(
                f"Serving {study.name} at '{cron}' ({timezone}) on {place}. Stop with Ctrl+C; the schedule is kept."
            )
            if stores_login:
                tell(f"The server's login is in {login_file(port)}.")
            scheduling.serve_until_stopped(deployment, server)
