import gc
import os
from dataclasses import dataclass

import pytest
from filelock import FileLock
from hypothesis import settings
from support import SHARED, free_port
from threadpoolctl import threadpool_limits

from pensionlens import open_run, run_study
from pensionlens.cli.app import main
from pensionlens.simulation.demo import write_demo
from pensionlens.storage.workspace import Workspace

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Every core has a test on it, so BLAS threads would only spin. The variable is for libraries not yet loaded.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
threadpool_limits(1, "blas")
gc.set_threshold(100_000)  # As the command does, and for its reason.


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory):
    """No test reaches the developer's own Prefect server, profile, workspace or cache."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("PREFECT_", "PENSIONLENS_SHARE"))]:
            patch.delenv(name)
        for name in ("PREFECT_HOME", "PENSIONLENS_WORKSPACE", "PENSIONLENS_CACHE"):
            patch.setenv(name, str(tmp_path_factory.mktemp(name.lower())))
        yield


@pytest.fixture(scope="session")
def _run_once(tmp_path_factory):
    """Runs that all tests, on all workers, share. Tests must not change them."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "shared-runs"
    root.mkdir(exist_ok=True)

    def run(name, make_study):
        with FileLock(root / f"{name}.lock"):
            if not (root / name).exists():
                run_study(make_study(Workspace(root)), root / name, workspace=root)
        return open_run(root / name)

    return run


@pytest.fixture(scope="session")
def demo_run(_run_once):
    return _run_once("demo", write_demo)


@pytest.fixture(scope="session")
def real_run(_run_once):
    """A function from the name of a study in ../shared to its run."""
    if not SHARED.is_dir():
        pytest.skip("the real data in ../shared is absent")
    return lambda name: _run_once(name, lambda _: SHARED / "studies" / f"{name}.toml")


@pytest.fixture(scope="session")
def _prefect_server(_private_environment):
    from pensionlens.flows.server import OwnServer

    with OwnServer(free_port()) as own:
        with own.connected() as server:
            pass
        yield server.address, own.login


@pytest.fixture
def prefect_server(_prefect_server, monkeypatch):
    """A real Prefect server on loopback. Subprocesses find it through PREFECT_API_URL."""
    address, login = _prefect_server
    monkeypatch.setenv("PREFECT_API_URL", address)
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", login)
    return address


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(capsys):
    """Run `pensionlens` in this process."""

    def invoke(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return invoke
