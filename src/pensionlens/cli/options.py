"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from pensionlens.errors import InputError


def number(text: str | float, is_rate: bool = False) -> float:
    """As people type it. An option's default arrives as a number already."""
    from pensionlens.tabular.typed import typed_number

    try:
        return typed_number(str(text), is_rate)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def rate(text: str | float) -> float:
    return number(text, is_rate=True)


StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")]
StudyOrBuiltin = Annotated[
    Path | None, typer.Argument(metavar="[STUDY]", help="A study file. Default: the built-in curves.")
]
RunDir = Annotated[
    Path, typer.Argument(metavar="RUN_DIR", help="A run folder, or reports/<study> for its latest run.")
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="A new or empty folder for the results.")]
NoPrefect = Annotated[
    bool, typer.Option("--no-prefect", help="Call the stages directly, with equal results.")
]
WorkspaceDir = Annotated[
    Path | None,
    typer.Option(
        "--workspace", metavar="DIR", help="Holds data/, models/ and reports/. Default: this folder."
    ),
]
CurvesStudy = Annotated[
    Path | None, typer.Option("--curves", metavar="STUDY", help="Use this study's curves.")
]
CurrencyCode = Annotated[
    str | None, typer.Option("--currency", help="Three letters. Default: the study's, or GBP with no study.")
]
KeepInputs = Annotated[bool, typer.Option("--keep-inputs", help="Copy the inputs into the run folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Benchmark = Annotated[
    float | None,
    typer.Option(
        metavar="PCT", parser=rate, help="Your own AA yield at the scheme's duration. It serves at any date."
    ),
]
MarketRpi = Annotated[
    float | None,
    typer.Option(
        metavar="PCT",
        parser=rate,
        help="The market's implied RPI at that duration. Default: what `fetch` got.",
    ),
]
