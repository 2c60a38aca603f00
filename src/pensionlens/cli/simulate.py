"""`pensionlens simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from pensionlens.cli.options import CurvesStudy, NoPrefect, Out, WorkspaceDir
from pensionlens.cli.terminal import progress_display, tell
from pensionlens.errors import InputError


def command(
    curves: CurvesStudy = None,
    reps: Annotated[
        int | None, typer.Option(min=2, max=1_000_000, metavar="N", help="Replications. Default: 5,000.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, max=2**32 - 1, metavar="S", help="Seeds the draws. Default: 0.")
    ] = None,
    surface: Annotated[
        bool, typer.Option("--surface", help="Add Figure 1: the bias by b and mean duration.")
    ] = False,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file that changes the paper's parameters.")
    ] = None,
    calibrate: Annotated[
        Path | None, typer.Option(metavar="RUN_DIR", help="Take the parameters and curves from this run.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, metavar="W", help="Processes. Default: one a core, up to 8.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    out: Out = None,
    no_prefect: NoPrefect = False,
    workspace: WorkspaceDir = None,
) -> None:
    """Test each estimator of b on simulated panels (the paper's Tables 2 and 3), and print the folder."""
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty.", "Give an address such as tcp://127.0.0.1:8786.")
    if scheduler and workers:
        raise InputError("--workers does not apply to a Dask cluster.", "Give --workers or --scheduler.")
    from pensionlens.pipeline.simulation import SimulationRequest, prepare, run_directly
    from pensionlens.reporting.simulation.findings import findings
    from pensionlens.simulation.workers import default_workers
    from pensionlens.storage.workspace import Workspace

    flags = {name: value for name, value in {"reps": reps, "seed": seed}.items() if value is not None}
    job = prepare(
        SimulationRequest(Workspace.locate(workspace), out, curves, settings, calibrate, flags, surface)
    )
    with progress_display() as progress:
        if no_prefect:
            result = run_directly(job, workers or default_workers(), scheduler, progress)
        else:
            from pensionlens.flows.simulation import simulate_as_flow

            result = simulate_as_flow(job, workers or default_workers(), scheduler, progress)
    for line in (job.context.caveat, *findings(result, job.context)):
        tell(line)
    print(job.target)
