"""`pensionlens demo`."""

from typing import Annotated

import typer

from pensionlens.cli import run
from pensionlens.cli.options import CurvesStudy, NoPrefect, Out, WorkspaceDir
from pensionlens.cli.terminal import tell


def command(
    curves: CurvesStudy = None,
    out: Out = None,
    no_prefect: NoPrefect = False,
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="Another seed gives another panel.")] = 0,
    workspace: WorkspaceDir = None,
) -> None:
    """Run the whole pipeline on a synthetic UK panel."""
    from pensionlens.simulation.demo import PLANTED_B, write_demo
    from pensionlens.storage.workspace import Workspace
    from pensionlens.study.loading import load_study

    study = write_demo(Workspace.locate(workspace), load_study(curves) if curves else None, seed)
    tell(f"Synthetic inputs, with b = {PLANTED_B} planted: {study}")
    run.command(study, out, no_prefect, workspace, keep_inputs=curves is None)
