"""`pensionlens decisions`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pensionlens.cli.options import AsJson, WorkspaceDir
from pensionlens.cli.terminal import print_json, print_table, printable
from pensionlens.errors import InputError


def command(
    run_dir: Annotated[
        Path | None,
        typer.Argument(metavar="[RUN_DIR]", help="Only this run's study, with how each decision stands."),
    ] = None,
    scheme: Annotated[str | None, typer.Option(metavar="ID", help="Only this scheme.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with the figures decided on.")] = False,
    as_json: AsJson = False,
    workspace: WorkspaceDir = None,
) -> None:
    """List or export the workspace's decisions, oldest first."""
    from pensionlens.reviews.decisions import list_decisions
    from pensionlens.reviews.trail import trail_file
    from pensionlens.storage.text import write_csv
    from pensionlens.storage.workspace import Workspace

    if as_csv and as_json:
        raise InputError("--csv and --json cannot be combined.", "Choose one.")
    trail = list_decisions(run_dir, workspace=workspace)
    if scheme is not None:
        trail = trail[(trail["scheme_id"] == scheme) | (trail["name"] == scheme)]
    if as_json:
        print_json({"decisions": trail.astype("object").where(trail.notna(), None).to_dict("records")})
    elif as_csv:
        write_csv(trail, sys.stdout)
    elif trail.empty:
        which = "decisions" if run_dir is None and scheme is None else "such decisions"
        print(printable(f"No {which} are recorded in {trail_file(Workspace.locate(workspace).root)}."))
    else:
        titles = {"number": "No.", "decided_at": "When (UTC)", "decided_by": "Who"}
        titles |= {"study": "Study"} if run_dir is None else {}
        titles |= {"scheme_id": "Scheme", "year": "Year", "status": "Status"}
        titles |= ({} if run_dir is None else {"standing": "In this run"}) | {"note": "Note"}
        shown = trail.assign(decided_at=trail["decided_at"].str[:16].str.replace("T", " "))[list(titles)]
        for caveat in filter(None, trail["caveat"].unique()):
            print(f"{caveat}\n")
        cells = ([" ".join(str(cell).split()) for cell in row] for row in shown.itertuples(index=False))
        print_table(list(titles.values()), cells, text_columns=len(titles))
