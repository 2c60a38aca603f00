"""The same bytes from one worker, two, Prefect and a Dask cluster, whoever dies on the way."""

import os
import socket
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client, LocalCluster
from prefect_api import eventually, post, still_running
from support import command_line, free_port, run_command

from pensionlens import InputError
from pensionlens.flows.simulation import require_reachable_server
from pensionlens.runs.manifest import read_manifest

CHUNKS = 12
SETTINGS = "reps = 300\nseed = 7\nb_values = [1]\nschemes = 4000\nscheme_years = 25000\n"
_ANY_LOOPBACK_PORT = "127.0.0.1:0"


def loopback_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=_ANY_LOOPBACK_PORT,
        worker_dashboard_address=_ANY_LOOPBACK_PORT,
    )


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    settings = tmp_path_factory.mktemp("simulation") / "settings.toml"
    settings.write_text(SETTINGS)
    return ["simulate", "--settings", settings]


@pytest.fixture(scope="module")
def one_worker(command, tmp_path_factory):
    """The hash of every output."""
    out = tmp_path_factory.mktemp("one-worker")
    threads = os.environ | {"OPENBLAS_NUM_THREADS": "4", "OMP_NUM_THREADS": "4"}
    run_command(*command, "--no-prefect", "--workers", 1, "--out", out, env=threads, check=True)
    return read_manifest(out).outputs


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def interrupted(arguments, act):
    """Run a command, and call `act` with its process once a chunk is done. Returns its status and last words."""
    with subprocess.Popen(command_line(*arguments), stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert any(line.startswith(f"[2/{CHUNKS}]") for line in process.stderr)
            act(psutil.Process(process.pid))
            return process.wait(300), process.stderr.read()
        finally:
            process.kill()


def local_workers_of(process):
    return [child for child in process.children() if "spawn_main" in " ".join(child.cmdline())]


def test_two_workers_as_a_flow(command, one_worker, prefect_server, tmp_path):
    outcome = run_command(*command, "--workers", 2, "--out", tmp_path)
    assert outcome.returncode == 0, outcome.stderr
    assert read_manifest(tmp_path).outputs == one_worker
    wanted = {"flows": {"name": {"any_": ["pensionlens-simulate"]}}, "sort": "START_TIME_DESC"}
    run = post(prefect_server, "flow_runs/filter", **wanted)[0]
    assert (run["state_type"], run["parameters"]["settings"]["seed"]) == ("COMPLETED", 7)


def test_a_local_worker_killed_midway(command, one_worker, tmp_path):
    arguments = [*command, "--no-prefect", "--workers", 2, "--out", tmp_path]
    status, errors = interrupted(arguments, lambda process: local_workers_of(process)[0].kill())
    assert status == 0, errors
    assert read_manifest(tmp_path).outputs == one_worker


def test_workers_do_not_outlive_a_killed_command(command, tmp_path):
    workers = []

    def kill(process):
        workers.extend(local_workers_of(process))
        process.kill()

    # The workers share the command's stderr, so this returns only when they have closed it.
    interrupted([*command, "--no-prefect", "--workers", 2, "--out", tmp_path / "out"], kill)
    assert len(workers) == 2
    eventually(lambda: not still_running(workers))
    assert not (tmp_path / "out").exists()


def test_a_dask_cluster_without_prefect(cli, command, one_worker, cluster, tmp_path):
    outcome = cli(*command, "--no-prefect", "--scheduler", cluster.scheduler.address, "--out", tmp_path)
    assert outcome.status == 0, outcome.stderr
    assert read_manifest(tmp_path).outputs == one_worker


def test_a_dask_worker_killed_midway_through_a_flow(command, one_worker, cluster, prefect_server, tmp_path):
    pids = cluster.run(os.getpid)
    arguments = command_line(*command, "--scheduler", cluster.scheduler.address, "--out", tmp_path)
    with subprocess.Popen(arguments) as process:
        try:
            # The victim is at work on one chunk, and holds the result of another.
            while not (victims := _holding(cluster.processing()) & _holding(cluster.has_what())):
                assert process.poll() is None
                time.sleep(0.05)
            psutil.Process(pids[victims.pop()]).kill()
            assert process.wait(600) == 0
        finally:
            process.kill()
    assert read_manifest(tmp_path).outputs == one_worker


def _holding(tasks_by_worker):
    return {worker for worker, tasks in tasks_by_worker.items() if tasks}


@pytest.fixture
def refusal(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("pensionlens.compute.cluster.WORKER_SECONDS", 0.2)

    def message(address, *arguments):
        outcome = cli(
            "simulate", "--no-prefect", "--scheduler", address, "--out", tmp_path / "out", *arguments
        )
        assert outcome.status == 2
        assert not (tmp_path / "out").exists()
        return outcome.stderr

    return message


def test_a_scheduler_that_does_not_answer(refusal, monkeypatch):
    monkeypatch.setattr("pensionlens.compute.cluster.CONNECT_SECONDS", 0.3)
    assert "no Dask scheduler answers" in refusal(f"tcp://127.0.0.1:{free_port()}")
    assert "such as tcp://" in refusal("tcp://127.0.0.1:port")
    assert "no such port" in refusal("tcp://127.0.0.1:0")


def test_a_scheduler_with_no_worker(refusal):
    with loopback_cluster(0) as empty:
        assert "has no worker" in refusal(empty.scheduler_address)
        assert "--workers or --scheduler" in refusal(empty.scheduler_address, "--workers", 2)


def test_workers_with_other_code(refusal, cluster, monkeypatch):
    cluster.wait_for_workers(1)
    monkeypatch.setattr("pensionlens.compute.cluster.code_hash", lambda: "another")
    assert "another build of pensionlens" in refusal(cluster.scheduler.address)


def test_dask_not_installed(refusal, cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "Install pensionlens[dask]" in refusal(cluster.scheduler.address)


@pytest.mark.parametrize("server", [None, "http://127.0.0.1:4200/api"])
def test_distant_workers_need_a_server_that_they_can_reach(server):
    require_reachable_server(server, {socket.gethostname()})
    with pytest.raises(InputError, match="another-machine cannot reach"):
        require_reachable_server(server, {socket.gethostname(), "another-machine"})
