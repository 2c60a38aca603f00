"""`pensionlens review`."""

from pathlib import Path
from typing import Annotated

import typer

from pensionlens.cli.options import RunDir, WorkspaceDir
from pensionlens.cli.terminal import print_fitted, printable


def command(
    run_dir: RunDir,
    scheme_id: Annotated[str, typer.Argument(metavar="SCHEME_ID", help="A scheme's id, or its whole name.")],
    year: Annotated[
        int | None, typer.Option(help="The year to work through. Default: the latest with a benchmark.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="An HTML file, or a folder for it. Default: the workspace's reports/."
        ),
    ] = None,
    workspace: WorkspaceDir = None,
    no_decisions: Annotated[
        bool, typer.Option("--no-decisions", help="Leave out reviewers' decisions and notes.")
    ] = False,
) -> None:
    """Write a printable dossier on one scheme, and print its summary, draft questions and path."""
    from pensionlens.reporting.dossier.case import open_case
    from pensionlens.reporting.dossier.decisions import present_decision
    from pensionlens.reporting.dossier.finding import finding, first_warnings
    from pensionlens.reporting.dossier.history import history_table
    from pensionlens.reporting.dossier.page import dossier_html, dossier_path, save_dossier
    from pensionlens.reporting.dossier.questions import before_sending, questions
    from pensionlens.reporting.shared.labels import EXTRA_OBLIGATION
    from pensionlens.reviews.decisions import study_trail
    from pensionlens.runs.folder import open_run
    from pensionlens.runs.verification import require_intact
    from pensionlens.screening.summary import NOT_PROOF
    from pensionlens.storage.workspace import Workspace

    run = require_intact(open_run(run_dir))
    case = open_case(run, scheme_id, year, () if no_decisions else study_trail(run, workspace))
    target = dossier_path(case, out, Workspace.locate(workspace).reports)
    save_dossier(case, dossier_html(case), target)

    opening = [*first_warnings(case), run.study.caveat, case.title, present_decision(case)]
    for line in filter(None, [*opening, case.assessment.summary, *finding(case), NOT_PROOF]):
        print(printable(line))
    print()
    spare = ["Duration", "Its interval", "Benchmark (%)", EXTRA_OBLIGATION]
    history = history_table(case)
    print_fitted(history.shown().to_dict("list"), "Flag", spare)
    asked = (f"{topic}: {text}" for topic, text in questions(case).items())
    print(
        "\n".join([*history.notes[1:], "", "Draft questions for the sponsor", *before_sending(case), *asked])
    )
    print(f"\n{printable(str(target))}")
