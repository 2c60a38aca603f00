import os
import threading
from types import SimpleNamespace

import pytest

from pensionlens.compute import cores
from pensionlens.compute.cores import beside, side_task


@pytest.fixture(params=[1, 2, 4])
def core_count(request, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: request.param)
    return request.param


def test_results_keep_the_order_of_their_pieces(core_count):
    pieces, found = [(number, 2) for number in range(50)], []
    with beside() as side:
        side.hire_worker("json")
        side.start(lambda: found.extend(side_task().map(pow, pieces)))
    assert found == side_task().map(pow, pieces) == [number**2 for number in range(50)]


@pytest.mark.parametrize("core_count", [2, 4])
def test_the_last_core_is_lent_only_when_the_main_work_waits(core_count, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: core_count)
    monkeypatch.setattr(cores, "Worker", lambda *_: SimpleNamespace(busy=True, close=lambda: None))
    begun, together, waiting = threading.Semaphore(0), threading.Barrier(core_count), []

    def piece():
        was_waiting = bool(waiting)
        begun.release()
        together.wait(60)
        return was_waiting

    found = []
    with beside() as side:
        side.hire_worker("json")
        side.start(lambda: found.extend(side_task().map(piece, [()] * core_count)))
        assert all(begun.acquire(timeout=60) for _ in range(core_count - 1))
        assert not begun.acquire(timeout=0.05)
        waiting.append(True)
    assert sorted(found) == [False] * (core_count - 1) + [True]


def test_a_piece_that_fails_is_raised_where_the_main_work_waits(core_count):
    with pytest.raises(ValueError, match="two"), beside() as side:
        side.hire_worker("json")
        side.start(lambda: side_task().map(int, [("1",), ("two",), ("3",)]))


def test_without_a_worker_the_task_is_done_at_once(core_count):
    found = []
    with beside() as side:
        side.start(lambda: found.extend(side_task().map(pow, [(2, 3), (3, 2)])))
        assert found == [8, 9]


def test_pieces_go_to_a_hired_worker_unless_there_is_one_core(core_count):
    found = []
    with beside() as side:
        side_task().hire_worker("json")
        side.start(lambda: found.extend(side_task().map(os.getpid, [()])))
    assert (found == [os.getpid()]) == (core_count == 1)
