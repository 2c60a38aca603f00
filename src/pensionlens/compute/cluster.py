"""The Dask cluster that a user names, checked before any work goes to it."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from pensionlens.errors import InputError
from pensionlens.storage.hashing import code_hash

CONNECT_SECONDS, WORKER_SECONDS = 10, 60


@contextmanager
def cluster_client(address: str) -> Iterator[Any]:
    """Yield a client of a cluster whose workers run this very code. Its faults become `InputError`."""
    if not (find_spec("distributed") and find_spec("prefect_dask")):
        raise InputError("--scheduler needs Dask.", "Install pensionlens[dask], or leave the option out.")
    from distributed import Client, KilledWorker
    from distributed.comm.addressing import get_address_host_port
    from distributed.comm.core import CommClosedError

    # Dask logs a traceback for each fault that is reported below in a sentence.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    try:
        # A client that is given a malformed address hangs as it closes.
        if not 0 < get_address_host_port(address)[1] < 2**16:
            raise ValueError("there is no such port")
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start it and give its address, such as tcp://127.0.0.1:8786, or leave out --scheduler."
        raise InputError(f"no Dask scheduler answers at {address} ({error}).", remedy) from None
    with client:
        try:
            _check_workers(client, address)
            yield client
        except KilledWorker:
            remedy = "They may lack memory: read their logs."
            raise InputError("several Dask workers died on the same replications.", remedy) from None
        except (CancelledError, CommClosedError):
            remedy = "Nothing was written. Run the command again when it is back."
            raise InputError(f"the Dask scheduler at {address} went away.", remedy) from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        remedy = f"Start one with `dask worker {address}`."
        raise InputError(f"the Dask scheduler at {address} has no worker.", remedy) from None

    # A nested function travels by value, so a worker that lacks pensionlens can still answer.
    def installed_code() -> str | None:
        try:
            from pensionlens.storage.hashing import code_hash as own_hash
        except ImportError:
            return None
        return own_hash() if find_spec("prefect_dask") else None

    for worker, code in client.run(installed_code).items():
        if code != code_hash():
            fault = "has another build of pensionlens" if code else "lacks pensionlens[dask]"
            remedy = "Install the same pensionlens[dask] there, and restart the worker."
            raise InputError(f"the Dask worker at {worker} {fault}.", remedy)
