"""The flow that a schedule fires: refresh the curves if asked, run the study, and say what changed."""

import traceback
from pathlib import Path

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.events import emit_event

from pensionlens.curves.download import Patience
from pensionlens.curves.fetching import refresh_study_curves
from pensionlens.errors import InputError
from pensionlens.flows.pipeline import steps_as_flows
from pensionlens.flows.sharing import SHARE_VARIABLE, WithheldError, may_share, named_server, withholding
from pensionlens.reviews.shortlists import new_names, run_shortlist
from pensionlens.runs.draft import RunRequest
from pensionlens.runs.folder import Run, open_run
from pensionlens.storage.workspace import Workspace
from pensionlens.study.loading import load_study

NEW_NAMES_EVENT = "pensionlens.shortlist.new"
_MOST_NAMES = 50  # Prefect drops an event that is too large.


@task(cache_policy=NO_CACHE, persist_result=False, log_prints=False)
def refresh(study_file: str, shares: bool) -> list[str]:
    with withholding(shares):
        return refresh_study_curves(load_study(study_file), Patience())


@flow(name="pensionlens-scheduled", persist_result=False, log_prints=False)
def scheduled_run(
    study_file: str, workspace: str, refresh_curves: bool = False, keep_inputs: bool = False
) -> Path:
    """Paths are absolute, and on the machine that runs the flow. The study is read afresh each time."""
    logger, server = get_run_logger(), named_server()
    shares = server.shares if server else may_share(True)
    if not shares:
        logger.info("Tables and errors' messages stay on the run's machine unless %s=1.", SHARE_VARIABLE)
    try:
        with withholding(shares):
            notices = refresh(study_file, shares) if refresh_curves else []
            for notice in notices:
                logger.warning(
                    notice if shares else "The curves were not all refreshed: the report says why."
                )
            request = RunRequest(
                Workspace.locate(workspace), keep_inputs=keep_inputs, notices=tuple(notices), compare=True
            )
            folder = steps_as_flows(load_study(study_file), request, shares)
            _announce_new_names(open_run(folder), shares)
    except WithheldError as error:
        traceback.print_exception(error.original, limit=0 if isinstance(error.original, InputError) else None)
        raise
    logger.info("The run is in %s", folder)
    return folder


def _announce_new_names(run: Run, shares: bool) -> None:
    """One event a run, for Prefect's automations. A failed run needs none of ours: Prefect emits its own."""
    if ids := new_names(run):
        shown = ids[:_MOST_NAMES] if shares else []
        names = run_shortlist(run).set_index("scheme_id")["name"].dropna()
        emit_event(
            NEW_NAMES_EVENT,
            {
                "prefect.resource.id": f"pensionlens.study.{run.study.name}",
                "prefect.resource.name": run.study.name,
            },
            payload={
                "count": len(ids),
                "scheme_ids": shown,
                "names": [names.get(scheme_id, scheme_id) for scheme_id in shown],
                "run": str(run.path),
                "caveat": run.study.caveat,
            },
        )
