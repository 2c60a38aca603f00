"""`pensionlens fetch`."""

from datetime import date
from typing import Annotated

import typer

from pensionlens.cli.options import WorkspaceDir
from pensionlens.cli.terminal import printable, progress_display, tell
from pensionlens.errors import CheckFailedError, InputError


def command(
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="eiopa, fed, boe, boe-inflation, boe-real or hqm. Default: all but boe-real."
        ),
    ] = None,
    url: Annotated[
        list[str] | None, typer.Option(metavar="NAME=ADDRESS", help="Another address for a curve.")
    ] = None,
    retries: Annotated[int, typer.Option(min=0, help="Further tries after a passing fault.")] = 3,
    timeout: Annotated[float, typer.Option(min=0.01, help="Seconds to wait for the server.")] = 30.0,
    workspace: WorkspaceDir = None,
) -> None:
    """Download the free curves into data/, and the EIOPA months that are missing into data/eiopa/."""
    from pensionlens.curves.catalogue import default_names, free_curves
    from pensionlens.curves.download import Patience
    from pensionlens.curves.fetching import fetch_curve, fetch_eiopa, months_to_fetch
    from pensionlens.storage.workspace import Workspace

    if faulty := [pair for pair in url or [] if not pair.partition("=")[2]]:
        raise InputError(f"--url '{faulty[0]}' names no curve.", "Write it as fed=https://...")
    overrides = {name: address for name, _, address in (pair.partition("=") for pair in url or [])}
    folder = Workspace.locate(workspace).data
    names, patience = only or default_names(overrides), Patience(retries, timeout)
    curves = free_curves(names, overrides, date.today())
    with progress_display(numbered=False) as progress:
        results = [fetch_curve(curve, folder, patience, progress) for curve in curves]
        if "eiopa" in names:
            months = months_to_fetch((folder / "eiopa").glob("*.zip"))
            results += fetch_eiopa(folder / "eiopa", months, overrides, patience, progress)
    for result in results:
        print(printable(f"{result.path}: {result.outcome}: {result.detail}"))
    if not only and "eiopa" not in names:
        tell(
            "EIOPA was left out, since every other curve comes from an address of yours: add --only eiopa for it."
        )
    if not only and "boe-inflation" not in names:
        tell(
            "The Bank's inflation was left out, since its gilts come from an address of yours: "
            "add --only boe-inflation for it."
        )
    if failed := [result for result in results if result.outcome == "failed"]:
        remedy = "Try later, give another address with --url, or save each file yourself where its line says."
        raise CheckFailedError(f"{len(failed)} of {len(results)} downloads failed.", remedy)
