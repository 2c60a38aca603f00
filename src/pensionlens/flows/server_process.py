"""A Prefect server on loopback that lives exactly as long as the pensionlens that started it.

Its arguments are a port, or 0 for any, and `lasting` or `temporary`. It prints the port once it serves. It
stops when its stdin yields a byte or closes, as it does if the parent is killed.
"""

import gc
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

LOOPBACK = "127.0.0.1"
STOP_SECONDS = 4
# A service manager signals every process at once, and the parent needs its server in order to stop cleanly.
_LINGER_SECONDS = 15


def main(port: int, temporary: bool) -> None:
    parent = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    stop = threading.Event()

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        stop.set()

    def stop_later() -> None:
        stop.wait(_LINGER_SECONDS)
        stop.set()

    _in_background(stop_with_parent)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: _in_background(stop_later))
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError:
        sys.exit(f"Port {port} is in use.")
    # Connections inherit this. Without it each answer waits 40 ms for the client's delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    os.environ.update(PREFECT_API_URL=api_address(port), PREFECT_SERVER_API_PORT=str(port))
    if temporary:
        # No run of ours uses a block, and looking for their types imports every Prefect plugin.
        # Nor may it leave a memo that they are registered, which a later server would believe.
        os.environ["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = "false"
        os.environ["PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION"] = "false"

    gc.disable()  # Starting makes a great many lasting objects, which the collector would keep rescanning.
    server = _server(port, temporary)
    # Once begun, a migration of the database must neither be cut short nor meet another.
    with FileLock(Path(os.environ["PREFECT_HOME"]) / "pensionlens-server.lock"):
        if stop.is_set():
            os._exit(0)
        serving = _in_background(
            lambda: server.run([listener])
        )  # Off the main thread, it leaves signals alone.
        while serving.is_alive() and not server.started:
            serving.join(0.02)
    gc.freeze()
    gc.enable()
    if server.started:
        with suppress(OSError):
            print(port, file=parent, flush=True)
    while serving.is_alive() and not stop.wait(1):
        pass
    server.should_exit = True
    serving.join(STOP_SECONDS)
    os._exit(0 if server.started else 1)  # Taking so many objects apart would keep the parent waiting.


def api_address(port: int) -> str:
    return f"http://{LOOPBACK}:{port}/api"


def _server(port: int, temporary: bool) -> Any:
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import PREFECT_SERVER_CORS_ALLOWED_ORIGINS as ORIGINS
    from prefect.settings import get_current_settings, temporary_settings

    api = get_current_settings().server.api
    own_pages = ",".join(f"http://{host}:{port}" for host in (LOOPBACK, "localhost"))
    chosen = "cors_allowed_origins" in api.model_fields_set
    with temporary_settings({ORIGINS: api.cors_allowed_origins if chosen else own_pages}):
        app = create_app(ephemeral=temporary)
    return uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1))


def _in_background(work: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
