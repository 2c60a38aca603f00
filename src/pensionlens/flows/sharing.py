"""Which server the user's settings name, and whether it may learn of schemes.

One that may not is sent no table, no path and no error's message, since any of them can name a sponsor.
"""

import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from dotenv import dotenv_values
from prefect.context import get_settings_context
from prefect.settings import PREFECT_API_URL, get_current_settings

from pensionlens.curves.download import without_login
from pensionlens.errors import InputError

SHARE_VARIABLE = "PENSIONLENS_SHARE_SCHEMES"
_ANSWERS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


@dataclass(frozen=True)
class Server:
    address: str
    shares: bool  # Whether it may be told of schemes.
    chosen_by: str = ""  # Empty for one that pensionlens started.

    def __str__(self) -> str:
        return f"the Prefect server at {without_login(self.address)}, chosen by {self.chosen_by}"

    def announcement(self) -> str:
        if self.shares:
            return f"Using {self}. It is sent tables that name schemes; {SHARE_VARIABLE}=0 stops that."
        return f"Using {self}. It is sent no scheme's name, id or figure unless {SHARE_VARIABLE}=1."


def may_share(default: bool) -> bool:
    answer = os.environ.get(SHARE_VARIABLE, "").strip().lower()
    if answer and answer not in _ANSWERS:
        raise InputError(f"{SHARE_VARIABLE} is '{answer}'.", "Set it to 1 or 0.")
    return _ANSWERS.get(answer, default)


def named_server() -> Server | None:
    address = get_current_settings().api.url
    if not address:
        return None
    if address == os.environ.get("PREFECT_API_URL"):
        # Prefect sets this variable itself for a deployment's run, whatever chose the worker's server.
        deployed = any(map(os.environ.get, ("PREFECT__FLOW_RUN_ID", "PREFECT__DEPLOYMENT_NAME")))
        return Server(address, may_share(not deployed), "PREFECT_API_URL")
    return Server(address, may_share(False), _saved_in(address))


def _saved_in(address: str) -> str:
    """Where the address was saved, looking in the order that Prefect does."""
    dotenv, own, project = (Path.cwd() / name for name in (".env", "prefect.toml", "pyproject.toml"))
    saved = {
        dotenv: dotenv_values(dotenv).get("PREFECT_API_URL") if dotenv.is_file() else None,
        own: _toml_value(own, "api", "url"),
        project: _toml_value(project, "tool", "prefect", "api", "url"),
    }
    for file, value in saved.items():
        if value == address:
            return f"the file {file}"
    profile = get_settings_context().profile
    if profile.settings.get(PREFECT_API_URL) == address:
        return f"your Prefect profile {profile.name!r}"
    return "Prefect's settings"


def _toml_value(file: Path, *keys: str) -> object:
    value = tomllib.loads(file.read_text(encoding="utf-8")) if file.is_file() else None
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


class WithheldError(Exception):
    """Stands for `original` while Prefect is looking, which sends on each message and traceback."""

    original: Exception


@contextmanager
def withholding(shares: bool) -> Iterator[None]:
    """For the body of each task and flow. Unless the server `shares`, it learns only an error's type."""
    try:
        yield
    except Exception as error:
        if shares or isinstance(error, WithheldError):
            raise
        withheld = WithheldError(f"{type(error).__name__}. Its message is on the stderr of the run.")
        withheld.original = error
        raise withheld from None
