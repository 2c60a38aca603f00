"""Reaching the user's Prefect server, or starting one on loopback behind a login."""

import os
import secrets
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast
from urllib.parse import urlsplit

import httpx
from filelock import FileLock
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import (
    PREFECT_API_AUTH_STRING,
    PREFECT_API_KEY,
    PREFECT_API_URL,
    get_current_settings,
    temporary_settings,
)

from pensionlens.curves.download import (
    PROXY_KINDS,
    exempt_loopback,
    is_loopback,
    named_proxies,
    without_login,
)
from pensionlens.errors import InputError
from pensionlens.flows import server_process
from pensionlens.flows.sharing import Server, WithheldError, may_share, named_server

_START_SECONDS, _SEND_SECONDS = 300, 5


@contextmanager
def connected(port: int | None = None) -> Iterator[Server]:
    """Within the block, flows run on the user's server or else on our own, which schedules if given a `port`."""
    try:
        if server := named_server():
            print(server.announcement(), file=sys.stderr, flush=True)
            with _reaching(server):
                yield server
        else:
            with OwnServer(port) as own, own.connected() as server:
                yield server
    except WithheldError as error:
        raise error.original from error.original.__cause__


def login_file(port: int) -> Path:
    """Holds `user:password` for the server that `schedule` starts on this port."""
    return _home() / f"pensionlens-server-{port}.login"


def configured_login() -> str | None:
    settings = get_current_settings()
    login = settings.server.api.auth_string or settings.api.auth_string
    return login.get_secret_value() if login else None


class OwnServer:
    """A server that starts at once, and stops with the `with` block.

    Its database is the one under PREFECT_HOME, so schedules and history outlast it.
    """

    def __init__(self, port: int | None = None) -> None:
        _check_proxies()
        self._shares = may_share(True)
        if port:
            _require_free(port)
        self.login = configured_login() or (_stored_login(port) if port else _new_login())
        self._log = _home() / f"pensionlens-server-{port or 'temporary'}.log"
        # -P keeps the working folder, which is the user's, from shadowing a library.
        command = [sys.executable, "-P", "-m", server_process.__name__, str(port or 0)]
        environment = get_current_settings().to_environment_variables(exclude_unset=True) | os.environ
        environment |= dict.fromkeys(
            ("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"), self.login
        )
        environment["PREFECT_HOME"] = str(_home())
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                [*command, "lasting" if port else "temporary"],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                bufsize=0,
            )

    def __enter__(self) -> "OwnServer":
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as stdin:
            stdin.write(b"\n")
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(server_process.STOP_SECONDS + 1)  # One that is still starting ends by itself.

    @contextmanager
    def connected(self) -> Iterator[Server]:
        """Wait until it serves."""
        patience = threading.Timer(_START_SECONDS, self._process.kill)
        patience.daemon = True
        patience.start()
        with cast(IO[bytes], self._process.stdout) as news:
            port = news.readline()
        patience.cancel()
        if not port:
            raise InputError("the Prefect server did not start.", "This log says why.", file=self._log)
        server = Server(server_process.api_address(int(port)), self._shares)
        with temporary_settings(
            {PREFECT_API_URL: server.address, PREFECT_API_AUTH_STRING: self.login},
            restore_defaults={PREFECT_API_KEY},
        ):
            try:
                yield server
            finally:
                # Prefect would send what is queued as Python exits, when the server is gone.
                APILogWorker.drain_all(_SEND_SECONDS)
                EventsWorker.drain_all(_SEND_SECONDS)


@contextmanager
def _reaching(server: Server) -> Iterator[None]:
    """Check a named server before a flow fails on it with a traceback, and log in if `schedule` started it."""
    _check_proxies()
    try:
        place = urlsplit(server.address)
        host, port = place.hostname or "", place.port or 0
    except ValueError:
        raise InputError(f"{server}, is not a web address.", "Mend it there.") from None
    login: dict[Any, str] = {}
    if is_loopback(host):
        exempt_loopback(host)
        if _refuses(server) and login_file(port).is_file():
            login = {PREFECT_API_AUTH_STRING: _stored_login(port)}
    with temporary_settings(login):
        if _refuses(server):
            remedy = "Set PREFECT_API_AUTH_STRING to its login or, for Prefect Cloud, PREFECT_API_KEY."
            raise InputError(f"{server}, refuses you.", remedy)
        yield


def _refuses(server: Server) -> bool:
    try:
        with get_client(sync_client=True) as client:
            # Unlike the health check, this needs the login.
            client.hello()
    except (httpx.HTTPError, httpx.InvalidURL) as fault:
        if isinstance(fault, httpx.HTTPStatusError) and fault.response.status_code in (401, 403):
            return True
        raise InputError(
            f"the Prefect server at {without_login(server.address)} does not answer ({type(fault).__name__}).",
            f"It was chosen by {server.chosen_by}. Start it, or set PREFECT_API_URL to nothing for pensionlens "
            "to start its own, or pass --no-prefect.",
        ) from None
    return False


def _check_proxies() -> None:
    """Prefect's client cannot be made while any proxy is of a kind that it does not know, used or not."""
    for scheme, proxy in named_proxies().items():
        if proxy.partition("://")[0] not in PROXY_KINDS:
            remedy = (
                f"Unset {scheme.upper()}_PROXY, or use one of {', '.join(PROXY_KINDS)}, or pass --no-prefect."
            )
            raise InputError(f"Prefect cannot run beside the proxy {without_login(proxy)}.", remedy)


def _home() -> Path:
    home = Path(os.environ.get("PREFECT_HOME") or get_current_settings().home).expanduser()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    return home


def _new_login() -> str:
    return f"pensionlens:{secrets.token_urlsafe(24)}"


def _stored_login(port: int) -> str:
    file = login_file(port)
    with FileLock(file.with_suffix(".lock")):
        file.touch(mode=0o600)
        file.chmod(0o600)
        if not file.read_bytes().strip():
            file.write_text(_new_login(), encoding="utf-8")
        return file.read_text(encoding="utf-8").strip()


def _require_free(port: int) -> None:
    try:
        socket.create_server((server_process.LOOPBACK, port)).close()
    except OSError:
        address = server_process.api_address(port)
        remedy = (
            f"Choose another with --port or, if that is your Prefect server, set PREFECT_API_URL={address}."
        )
        raise InputError(f"port {port} is in use.", remedy) from None
