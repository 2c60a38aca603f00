"""A Prefect server on loopback that lives exactly as long as the pensionlens that started it.

Its arguments are a port, or 0 for any, and `lasting` or `temporary`. It prints the port once it holds it, and
another line once it serves. It stops when its stdin yields a byte or closes, as it does if the parent is killed.
"""

import gc
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import TextIO

LOOPBACK = "127.0.0.1"
STOP_SECONDS = 4
# A service manager signals every process at once, and the parent needs its server in order to stop cleanly.
_LINGER_SECONDS = 15


def main(port: int, temporary: bool) -> None:
    parent = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: _end_in(_LINGER_SECONDS))
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError:
        sys.exit(f"Port {port} is in use.")
    port = listener.getsockname()[1]
    print(port, file=parent, flush=True)
    os.environ["PREFECT_API_URL"] = f"http://{LOOPBACK}:{port}/api"
    os.environ["PREFECT_SERVER_API_PORT"] = str(port)
    _serve(listener, temporary, parent)


def _serve(listener: socket.socket, temporary: bool, parent: TextIO) -> None:
    gc.disable()  # Starting makes no garbage, and a third of its time would go in looking for some.
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import PREFECT_SERVER_CORS_ALLOWED_ORIGINS as ORIGINS
    from prefect.settings import get_current_settings, temporary_settings

    api = get_current_settings().server.api
    own_pages = ",".join(f"http://{host}:{listener.getsockname()[1]}" for host in (LOOPBACK, "localhost"))
    chosen = "cors_allowed_origins" in api.model_fields_set
    with temporary_settings({ORIGINS: api.cors_allowed_origins if chosen else own_pages}):
        app = create_app(ephemeral=temporary)
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1))

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        server.should_exit = True
        _end_in(STOP_SECONDS)

    # Off the main thread, uvicorn leaves signals alone.
    serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
    serving.start()
    threading.Thread(target=stop_with_parent, daemon=True).start()
    while serving.is_alive() and not server.started:
        time.sleep(0.02)
    gc.freeze()
    gc.enable()
    if server.started:
        with suppress(OSError):
            print("serving", file=parent, flush=True)
    serving.join()
    os._exit(0 if server.started else 1)  # Taking so many objects apart would keep the parent a second.


def _end_in(seconds: float) -> None:
    timer = threading.Timer(seconds, os._exit, [0])
    timer.daemon = True
    timer.start()


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
