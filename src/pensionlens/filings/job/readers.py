"""Reading reports in a process of its own, so that one which hangs or crashes costs only itself.

Each request is a line of JSON and then the file's bytes, and each answer a line of JSON, which for a scan
follows lines of progress. `multiprocessing` would run the caller's script again in the child, and cannot be used from
a Dask worker.
"""

import faulthandler
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from pensionlens.filings.job.one_file import NotReadError, Watch, read_file
from pensionlens.filings.job.store import parse_json
from pensionlens.filings.records import Country, Reading
from pensionlens.filings.sources import limits

_MOST_MEMORY_BYTES = 4 << 30
_TYPE_IT = "or type its figures in corrections.csv."
_HASTEN_IT = f"{limits.SPLIT_IT} Or extract again with fewer --workers."


class Readers:
    """Worker processes, one for each thread that calls `read` at a time."""

    command = (sys.executable, "-P", "-m", __name__)

    def __init__(self) -> None:
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._all: set[subprocess.Popen[bytes]] = set()

    def read(self, name: str, content: bytes, country: Country, watch: Watch = lambda *_: None) -> Reading:
        """Raises `NotReadError` if the worker runs out of time, dies, lacks OCR or meets a fault of ours."""
        worker, seconds = self._worker(), limits.MOST_SECONDS
        assert worker.stdin and worker.stdout
        started, doing = time.monotonic(), ""
        with suppress(OSError, ValueError):
            worker.stdin.write(json.dumps([name, country, seconds, len(content)]).encode() + b"\n")
            worker.stdin.write(content)
            worker.stdin.flush()
        while "doing" in (answer := _next_line(worker)):
            watch(doing := answer["doing"], seconds := answer["seconds"])
        if not answer:
            self._stop(worker)
            if time.monotonic() - started < seconds:
                raise NotReadError(
                    f"The reader crashed or ran out of memory. Save the file afresh, {_TYPE_IT}"
                )
            limit = f"the limit of {seconds:,} seconds"
            if doing:
                raise NotReadError(
                    f"OCR was still {doing} at {limit} for a scan of this length. {_HASTEN_IT}"
                )
            raise NotReadError(f"It took longer than {limit}. {limits.SPLIT_IT}")
        self._idle.put(worker)
        reading = answer["reading"] and Reading.from_json(answer["reading"])
        if "reason" in answer:
            raise NotReadError(answer["reason"], reading)
        return reading

    def close(self) -> None:
        for worker in list(self._all):
            self._stop(worker)

    def close_idle(self) -> None:
        with suppress(Empty):
            while True:
                self._stop(self._idle.get_nowait())

    def _worker(self) -> "subprocess.Popen[bytes]":
        with suppress(Empty):
            while (worker := self._idle.get_nowait()).poll() is not None:
                self._stop(worker)
            return worker
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        worker = subprocess.Popen(
            self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )
        self._all.add(worker)
        return worker

    def _stop(self, worker: "subprocess.Popen[bytes]") -> None:
        self._all.discard(worker)
        with suppress(OSError), worker:
            worker.kill()


def _next_line(worker: "subprocess.Popen[bytes]") -> dict[str, Any]:
    """Empty if the worker has ended."""
    assert worker.stdout
    with suppress(OSError, ValueError):
        return parse_json(worker.stdout.readline())
    return {}


def serve() -> None:
    """Answer requests until the parent closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # The limit is lower already.
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))
    requests, nowhere = sys.stdin.buffer, os.open(os.devnull, os.O_WRONLY)
    while (request := requests.readline()).endswith(b"\n"):
        name, country, seconds, size = json.loads(request)
        _send(_answer(name, requests.read(size), country, seconds, nowhere))


def _answer(name: str, content: bytes, country: Country, seconds: float, nowhere: int) -> dict[str, Any]:
    started = time.monotonic()

    def allow(seconds: float) -> None:
        # This watchdog needs no Python lock, so it also ends a stall inside PDFium or a regular expression.
        left = max(started + seconds - time.monotonic(), 0.001)
        faulthandler.dump_traceback_later(left, exit=True, file=nowhere)

    def watch(doing: str, seconds: float) -> None:
        _send({"doing": doing, "seconds": seconds})
        allow(seconds)

    allow(seconds)
    try:
        return {"reading": read_file(name, content, country, watch).to_json()}
    except NotReadError as error:
        return {"reading": error.part and error.part.to_json(), "reason": error.reason}
    except MemoryError:
        os._exit(1)
    except Exception as error:
        reason = f"pensionlens failed on it ({type(error).__name__}). Report that as a bug, {_TYPE_IT}"
        return {"reading": None, "reason": reason}
    finally:
        faulthandler.cancel_dump_traceback_later()


def _send(message: dict[str, Any]) -> None:
    try:
        sys.stdout.buffer.write(json.dumps(message).encode() + b"\n")
        sys.stdout.buffer.flush()
    except OSError:
        os._exit(1)


if __name__ == "__main__":
    serve()
