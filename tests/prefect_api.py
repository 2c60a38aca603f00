"""Reading a test's own Prefect server."""

import os
import socket
import sqlite3
import time
from contextlib import closing, contextmanager, suppress

import httpx
import psutil
import pytest


def post(address, route, **body):
    return _ask("POST", address, route, json=body).json()


def delete(address, route):
    _ask("DELETE", address, route)


def _ask(method, address, route, **options):
    """The login is the one in `address`, or else that of the `prefect_server` fixture."""
    if "@" not in address:
        address = address.replace("//", f"//{os.environ['PREFECT_API_AUTH_STRING']}@")
    return httpx.request(
        method, f"{address}/{route}", trust_env=False, timeout=60, **options
    ).raise_for_status()


def flow_runs_under(address, parent):
    return post(address, "flow_runs/filter", flow_runs={"parent_flow_run_id": {"any_": [parent["id"]]}})


def artifact_keys(address):
    return {artifact["key"] for artifact in post(address, "artifacts/latest/filter")}


def eventually(find, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return found


def still_running(processes):
    """One that has ended, and that nobody has reaped, does not count."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return True
    return False


def everything_stored(home):
    """The whole database as text: parameters, states, logs, artifacts and events."""
    with closing(sqlite3.connect(f"file:{home}/prefect.db?mode=ro", uri=True, timeout=60)) as database:
        tables = [name for (name,) in database.execute("select name from sqlite_master where type = 'table'")]
        return str([database.execute(f'select * from "{name}"').fetchall() for name in tables])


def without_settings():
    """The environment of a user who has set nothing for Prefect, and no proxy."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PREFECT", "DO_NOT")) and not name.lower().endswith("_proxy")
    }


@contextmanager
def dead_proxy():
    """Yield the variables of a proxy that never answers, and fail if anything tried it."""
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        address = f"127.0.0.1:{proxy.getsockname()[1]}"
        yield {"HTTP_PROXY": f"http://{address}", "https_proxy": address, "ALL_PROXY": f"socks://{address}"}
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()
