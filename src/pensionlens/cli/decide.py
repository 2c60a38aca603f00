"""`pensionlens decide`."""

from typing import Annotated

import typer

from pensionlens.cli.options import RunDir, WorkspaceDir
from pensionlens.cli.terminal import printable, tell


def command(
    run_dir: RunDir,
    scheme_id: Annotated[str, typer.Argument(metavar="SCHEME_ID", help="A scheme's id, or its whole name.")],
    status: Annotated[str, typer.Option(metavar="S", help="asked, explained, escalated or open.")],
    year: Annotated[
        int | None, typer.Option(help="The accounts decided on. Default: the latest with a benchmark.")
    ] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="What was asked, or answered.")] = "",
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who decided. Default: your login name.")
    ] = None,
    workspace: WorkspaceDir = None,
) -> None:
    """Record a reviewer's decision on one sponsor's accounts."""
    from pensionlens.reporting.shared.labels import name_and_id
    from pensionlens.reviews.decisions import record_decision
    from pensionlens.reviews.trail import trail_file
    from pensionlens.storage.workspace import Workspace

    made = record_decision(run_dir, scheme_id, status, year=year, note=note, by=by, workspace=workspace)
    if made.caveat:
        tell(made.caveat)
    who = name_and_id(made.name, made.scheme_id)
    file = trail_file(Workspace.locate(workspace).root)
    print(printable(f"Decision {made.number}: {who}, {made.year}, {made.status}. Recorded in {file}"))
