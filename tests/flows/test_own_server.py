import subprocess

import psutil
from prefect_api import eventually, still_running, without_settings
from support import command_line, write_study


def test_the_temporary_server_does_not_outlive_a_run_that_is_killed(tmp_path):
    command = command_line("run", write_study(tmp_path), "--out", tmp_path / "run")
    environment = without_settings() | {"PREFECT_HOME": str(tmp_path / "prefect")}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as run:
        assert any(line.startswith("[2/") for line in run.stderr)
        (server,) = [child for child in psutil.Process(run.pid).children() if "temporary" in child.cmdline()]
        run.kill()
    eventually(lambda: not still_running([server]))
    assert not (tmp_path / "run").exists()
