"""Reading reports in a process of its own, so that one which hangs or crashes costs only itself.

Each request is a line of JSON and then the file's bytes, and each answer a line of JSON. `multiprocessing` would
run the caller's script again in the child, and cannot be used from a Dask worker.
"""

import faulthandler
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue

from pensionlens.errors import InputError
from pensionlens.filings.records import Country, Reading, Unread
from pensionlens.filings.sources import limits

_MOST_MEMORY_BYTES = 4 << 30
_TYPE_IT = "or type its figures in corrections.csv."


class NotReadError(Exception):
    """A report was not read for a reason that may pass, such as a busy machine."""


def read_file(name: str, content: bytes, country: Country) -> Reading:
    """What one file says, from its text and its tags; or why it cannot be read."""
    from pensionlens.filings.fields.finding import is_wanted
    from pensionlens.filings.reading import read_report
    from pensionlens.filings.sources.opening import open_report

    try:
        opened = open_report(name, content, is_wanted)
    except InputError as error:
        return not_read(name, str(error))
    reading = read_report(opened.document, country)
    if opened.facts:
        from pensionlens.filings.xbrl import with_tags

        reading = with_tags(reading, opened.document, opened.facts, country)
    without_text = sum(
        not (page.words or any(line.text.strip() for line in page.lines)) for page in opened.document.pages
    )
    if without_text and not reading.has_scheme:
        hint = f"Pages with no text: {without_text}. If they are scans, add a text layer by OCR."
        unread = tuple(replace(item, reason=f"{item.reason} {hint}") for item in reading.unread)
        return replace(reading, unread=unread)
    return reading


def not_read(report: str, reason: str) -> Reading:
    return Reading(report, False, unread=(Unread(report, "", reason),))


class Readers:
    """Worker processes, one for each thread that calls `read` at a time."""

    command = (sys.executable, "-P", "-m", __name__)

    def __init__(self) -> None:
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._all: set[subprocess.Popen[bytes]] = set()

    def read(self, name: str, content: bytes, country: Country) -> Reading:
        """Raises `NotReadError` if the worker runs out of time, dies or meets a fault of ours."""
        worker, seconds = self._worker(), limits.MOST_SECONDS
        assert worker.stdin and worker.stdout
        started, line = time.monotonic(), b""
        with suppress(OSError, ValueError):
            worker.stdin.write(json.dumps([name, country, seconds, len(content)]).encode() + b"\n")
            worker.stdin.write(content)
            worker.stdin.flush()
            line = worker.stdout.readline()
        if not line.endswith(b"\n"):
            self._stop(worker)
            if time.monotonic() - started >= seconds:
                raise NotReadError(f"It took longer than the limit of {seconds} seconds. {limits.SPLIT_IT}")
            raise NotReadError(f"The reader crashed or ran out of memory. Save the file afresh, {_TYPE_IT}")
        self._idle.put(worker)
        answer = json.loads(line)
        if isinstance(answer, str):
            raise NotReadError(f"pensionlens failed on it ({answer}). Report that as a bug, {_TYPE_IT}")
        return Reading.from_json(answer)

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


def serve() -> None:
    """Answer requests until the parent closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # The limit is lower already.
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))
    requests, answers, nowhere = sys.stdin.buffer, sys.stdout.buffer, os.open(os.devnull, os.O_WRONLY)
    while (request := requests.readline()).endswith(b"\n"):
        name, country, seconds, size = json.loads(request)
        content = requests.read(size)
        # This watchdog needs no Python lock, so it also ends a stall inside PDFium or a regular expression.
        faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
        answer: object
        try:
            answer = read_file(name, content, country).to_json()
        except MemoryError:
            os._exit(1)
        except Exception as error:
            answer = type(error).__name__
        faulthandler.cancel_dump_traceback_later()
        try:
            answers.write(json.dumps(answer).encode() + b"\n")
            answers.flush()
        except OSError:
            os._exit(1)


if __name__ == "__main__":
    serve()
