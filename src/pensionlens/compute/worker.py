"""A second Python process, for work that would hold the interpreter's lock and so stop other threads.

`multiprocessing` would either fork a process that has threads, or run the user's script again.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from pensionlens.compute.memory import release_freed_memory

Result = TypeVar("Result")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Worker:
    """It starts at once, with a call that readies it. It ends when it is closed, or when its parent ends."""

    def __init__(self, warm_up: Callable[..., object], *arguments: Any) -> None:
        self._turn, self._in_step = threading.Lock(), False
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            # With -P and this path it finds the code that we found, and no other in the user's working folder.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            _send((warm_up, arguments), self._process.stdin)
            self._in_step = True

    @property
    def busy(self) -> bool:
        return self._turn.locked()

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Once the worker has failed, for whatever reason, calls are made here, where an error can be seen."""
        with self._turn, suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            if self._in_step and self._process and self._process.stdout:
                self._in_step = False  # If this is interrupted, its answer must not pass for the next call's.
                _send((function, arguments), self._process.stdin)
                result = pickle.load(self._process.stdout)
                self._in_step = True
                return result
        return function(*arguments)

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()


def _send(message: object, stream: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _serve() -> None:
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not pass for an answer.
    gc.set_threshold(100_000)

    def next_result() -> object:
        function, arguments = pickle.load(calls)
        return function(*arguments)

    next_result()
    while True:
        _send(next_result(), answers)
        release_freed_memory()


if __name__ == "__main__":
    _serve()
