"""The `pensionlens` command."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from pensionlens.cli.terminal import tell
from pensionlens.errors import CheckFailedError, InputError
from pensionlens.version import __version__

# Each is a module of this package, with a function or a group named `command`.
_COMMANDS = (
    *(
        "assess",
        "demo",
        "init",
        "fetch",
        "extract",
        "validate",
        "run",
        "curve",
        "check",
        "screen",
        "review",
        "decide",
        "decisions",
    ),
    *("project", "simulate", "value", "replicate", "schedule", "verify", "diff"),
)

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

for _name in _COMMANDS:
    _command = import_module(f"pensionlens.cli.{_name}").command
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_name)
    else:
        app.command(_name)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pensionlens {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How far a pension sponsor's assumptions lie from the market and its peers, and what that is worth.

    Exit status: 0 done, 1 a check failed, 2 unusable input.
    """


def main(arguments: list[str] | None = None) -> None:
    # Prefect would print a traceback for each failed task; its logs still go to its server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    # With an allocator of its own, Arrow could not reuse what NumPy has freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Importing the scientific libraries makes a million lasting objects, which the collector would keep rescanning.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # Python rescans them as it exits too, for a quarter of the time of `check`.
    for stream in (sys.stdout, sys.stderr):
        # Windows pipes default to a code page that cannot hold every scheme's name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")
    try:
        app(arguments, prog_name="pensionlens")
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(1 if isinstance(error, CheckFailedError) else 2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        tell(f"Error: {place}{error.strerror or error}. Check the path, its permissions and the disk.")
        sys.exit(2)
