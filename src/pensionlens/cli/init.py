"""`pensionlens init`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from pensionlens.cli.terminal import tell
from pensionlens.errors import InputError


def command(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to start a study.")]) -> None:
    """Write a commented study file and an input template."""
    from pensionlens.domain.columns import COLUMNS

    contents = {
        folder / "study.toml": (files("pensionlens") / "starter/study.toml").read_text(encoding="utf-8"),
        folder / "schemes.csv": ",".join(name for name in COLUMNS if name != "year") + "\n",
    }
    for path in contents:
        if path.exists():
            raise InputError(
                "this file exists already.", "Name another folder: init never overwrites.", file=path
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in contents.items():
        path.write_text(text, encoding="utf-8")
        print(path)
    tell(f"Next, in {folder}: put your scheme-years in schemes.csv, and `pensionlens run study.toml`.")
    tell("The curves from 2016 are built in. `pensionlens fetch` adds the latest months, and earlier years.")
