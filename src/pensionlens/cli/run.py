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
    from pensionlens.reporting.shared.drawing import drawing_apart

    # What is slow to start goes first, so that it starts while the rest is imported.
    with drawing_apart(), progress_display() as progress:
        from pensionlens.api import run_study

        run = run_study(
            study,
            out,
            workspace=workspace,
            prefect=not no_prefect,
            keep_inputs=keep_inputs,
            progress=progress,
        )
    from pensionlens.reporting.report.recap import recap

    for line in recap(run):
        tell(line)
    print(run.path)
