import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

from pensionlens.compute.worker import Worker


@pytest.fixture
def worker():
    with closing(Worker(print, "what a library prints")) as started:
        yield started


def test_calls_are_made_in_one_other_process_which_ends_when_closed(worker):
    pid = worker.call(os.getpid)
    assert pid != os.getpid()
    assert worker.call(print, "more") is None
    assert worker.call(str.upper, "연금 a" * 100_000) == "연금 A" * 100_000
    assert worker.call(os.getpid) == pid
    worker.close()
    assert not psutil.pid_exists(pid)


def test_a_call_that_fails_there_raises_its_own_error_here(worker):
    with pytest.raises(ValueError, match="twelve"):
        worker.call(int, "twelve")
    assert worker.call(int, "12") == 12


def test_work_goes_on_here_if_the_worker_is_killed(worker):
    psutil.Process(worker.call(os.getpid)).kill()
    assert worker.call(os.getpid) == os.getpid()


def test_work_goes_on_here_if_no_worker_can_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with closing(Worker(int)) as worker:
        assert worker.call(os.getpid) == os.getpid()


def test_the_answer_to_an_interrupted_call_is_not_taken_for_the_next(worker, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("pickle.load", interrupt)
        worker.call(int, "1")
    assert worker.call(int, "2") == 2


def test_a_file_in_the_working_folder_does_not_stand_in_for_a_library(tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [place for place in sys.path if os.path.isabs(place)])  # noqa: PTH117
    with closing(Worker(int)) as worker:
        assert worker.call(os.getpid) != os.getpid()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_worker_ends_when_its_parent_is_killed():
    script = (
        "import os; from pensionlens.compute.worker import Worker; worker = Worker(int); "
        f"print(worker.call(os.getpid), flush=True); os.kill(os.getpid(), {signal.SIGKILL:d})"
    )
    pid = int(subprocess.run([sys.executable, "-c", script], capture_output=True).stdout)
    for _ in range(600):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.1)
    pytest.fail("the worker outlived its parent")
