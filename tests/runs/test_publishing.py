"""Run folders appear whole or not at all, whatever happens to the process."""

import errno
import multiprocessing
import os
import random
import time

import pytest
from support import small_panel, write_study

from pensionlens import InputError, open_run, run_study, verify_run
from pensionlens.pipeline.sequence import STEPS
from pensionlens.runs.draft import Draft
from pensionlens.runs.publishing import latest_run, point_to


def visible_runs(workspace):
    return sorted(path for path in (workspace / "reports/small").glob("[!.]*") if path.is_dir())


def leftovers(workspace):
    return [path.name for path in workspace.rglob(".pensionlens-partial-*")]


@pytest.fixture
def start(tmp_path):
    """Start a run in a process of its own, forked from one that has already done the slow imports."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        pytest.skip("needs fork")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        ["pensionlens.api", *(f"pensionlens.pipeline.steps.{name}" for name in STEPS)]
    )
    # With too few schemes to regress on, a run passes through every step in less time.
    study = write_study(tmp_path / "in", small_panel(schemes=4, years=[2018]))

    def start():
        process = context.Process(target=run_study, args=(study,), kwargs={"workspace": tmp_path})
        process.start()
        return process

    return start


def test_twenty_runs_killed_at_random_moments(start, tmp_path):
    first = start()
    began = time.monotonic()
    first.join()
    lifetime, rng, most_leftovers = time.monotonic() - began, random.Random(0), 0
    (earlier,) = visible_runs(tmp_path)
    for twentieth in rng.sample(range(20), 20):
        process = start()
        process.join(lifetime * (twentieth + rng.random()) / 20)
        process.kill()
        process.join()
        most_leftovers = max(most_leftovers, len(leftovers(tmp_path)))
        assert earlier in visible_runs(tmp_path)
        assert all(verify_run(run).passed for run in visible_runs(tmp_path))
        assert latest_run(earlier.parent) in visible_runs(tmp_path)
    assert most_leftovers > 0, "no kill struck while a run was being written"

    last = start()
    last.join()
    assert last.exitcode == 0
    assert open_run(earlier.parent).path == visible_runs(tmp_path)[-1] != earlier
    assert [name for name in leftovers(tmp_path) if not name.endswith(".lock")] == []


def test_two_runs_at_once(start, tmp_path):
    processes = [start(), start()]
    for process in processes:
        process.join()
    runs = visible_runs(tmp_path)
    assert [process.exitcode for process in processes] == [0, 0]
    assert [verify_run(run).passed for run in runs] == [True, True]
    assert latest_run(runs[0].parent) == runs[1]
    point_to(runs[0])
    assert latest_run(runs[0].parent) == runs[1]


def test_a_full_disk_leaves_earlier_runs_alone(cli, tmp_path, monkeypatch):
    arguments = ["run", write_study(tmp_path / "in"), "--no-prefect", "--workspace", tmp_path]
    assert cli(*arguments).status == 0

    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(Draft, "save_csv", fail)
        outcome = cli(*arguments)
    assert outcome.status == 2
    assert os.strerror(errno.ENOSPC) in outcome.stderr
    assert [verify_run(run).passed for run in visible_runs(tmp_path)] == [True]
    assert leftovers(tmp_path) == []
    assert cli(*arguments).status == 0


@pytest.mark.parametrize("out", ["in", "in/schemes.csv"])
def test_out_never_destroys_anything(cli, tmp_path, out):
    study = write_study(tmp_path / "in")
    before = {path: path.read_bytes() for path in study.parent.iterdir()}
    assert cli("run", study, "--no-prefect", "--out", tmp_path / out).status == 2
    assert {path: path.read_bytes() for path in study.parent.iterdir()} == before


def test_a_file_put_in_out_during_the_run_survives(tmp_path):
    (tmp_path / "out").mkdir()
    with pytest.raises(InputError, match="never overwrites"):
        run_study(
            write_study(tmp_path / "in"),
            tmp_path / "out",
            progress=lambda *_: (tmp_path / "out/mine").touch(),
        )
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_an_input_that_changes_during_the_run_stops_it(tmp_path):
    def edit(done, *_):
        if done == 2:
            (tmp_path / "schemes.csv").write_text("replaced")

    with pytest.raises(InputError, match=r"schemes\.csv: this file changed"):
        run_study(write_study(tmp_path), tmp_path / "out", progress=edit)
    assert not (tmp_path / "out").exists()
