"""`pensionlens run`."""

from pensionlens.cli.options import KeepInputs, NoPrefect, Out, StudyFile, WorkspaceDir
from pensionlens.cli.terminal import progress_display, tell


def command(
    study: StudyFile,
    out: Out = None,
    no_prefect: NoPrefect = False,
    workspace: WorkspaceDir = None,
    keep_inputs: KeepInputs = False,
) -> None:
    """Run the pipeline on a study, and print the run folder."""
    from pensionlens.api import run_study
    from pensionlens.reporting.report.recap import recap

    with progress_display() as progress:
        run = run_study(
            study,
            out,
            workspace=workspace,
            prefect=not no_prefect,
            keep_inputs=keep_inputs,
            progress=progress,
        )
    for line in recap(run):
        tell(line)
    print(run.path)
