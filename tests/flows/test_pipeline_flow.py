import os
import shutil
import subprocess

from prefect_api import artifact_keys, dead_proxy, everything_stored, flow_runs_under, post, without_settings
from support import command_line, free_port, run_command, small_panel, write_study

from pensionlens import open_run
from pensionlens.pipeline.sequence import STEPS


def test_prefect_gives_the_same_files_with_a_flow_per_step_and_artifacts(prefect_server, demo_run, tmp_path):
    outcome = run_command("demo", "--out", tmp_path / "run", "--workspace", tmp_path)
    assert outcome.returncode == 0, outcome.stderr
    assert "Running the regressions" in outcome.stderr
    outputs = open_run(outcome.stdout.strip()).manifest.outputs
    assert {name: outputs[name] for name in demo_run.manifest.outputs} == demo_run.manifest.outputs

    (parent,) = [
        run
        for run in post(prefect_server, "flow_runs/filter")
        if str(tmp_path) in str(run["parameters"].get("study_file"))
    ]
    assert {
        run["parameters"]["step"]: run["state_type"] for run in flow_runs_under(prefect_server, parent)
    } == dict.fromkeys(STEPS, "COMPLETED")
    assert {f"demo-table-{number}" for number in range(4, 9)} <= artifact_keys(prefect_server)
    assert "demo-watchlist" in artifact_keys(prefect_server)
    assert "chosen by PREFECT_API_URL. It is sent tables that name schemes" in outcome.stderr


def test_bad_input_under_prefect_gives_no_traceback(prefect_server, tmp_path):
    outcome = run_command("run", write_study(tmp_path, small_panel().drop(columns="obligation")))
    assert outcome.returncode == 2
    assert "no column 'obligation'" in outcome.stderr
    assert "Traceback" not in outcome.stderr


def test_a_server_that_does_not_answer_is_named(tmp_path):
    address = f"http://127.0.0.1:{free_port()}/api"
    outcome = run_command("run", write_study(tmp_path), env=os.environ | {"PREFECT_API_URL": address})
    assert outcome.returncode == 2
    assert f"{address} does not answer" in outcome.stderr


def test_with_no_server_one_starts_behind_a_dead_proxy_and_nothing_leaves_loopback(tmp_path):
    """Where strace is installed the kernel traces it, so that the server and native libraries count too."""
    calls = "trace=connect,sendto,sendmsg,sendmmsg,bind"
    trace = ["strace", "-f", "--seccomp-bpf", "-e", calls, "-o", tmp_path / "trace"] * bool(
        shutil.which("strace")
    )
    with dead_proxy() as proxies:
        outcome = subprocess.run(
            [*trace, *command_line("demo", "--workspace", tmp_path)],
            env=without_settings() | proxies | {"PREFECT_HOME": str(tmp_path / "prefect")},
            capture_output=True,
            text=True,
            timeout=600,
        )
    assert outcome.returncode == 0, outcome.stderr
    assert "Prefect" not in outcome.stderr
    assert len(open_run(tmp_path / "reports/demo").scheme_years) == 2538
    stored = everything_stored(tmp_path / "prefect")
    assert [
        word for word in ("demo-table-6", *(f"'pensionlens-{step}'" for step in STEPS)) if word not in stored
    ] == []
    # With this, the server of a later `schedule` would register no notification block.
    assert not (tmp_path / "prefect/memo_store.toml").exists()
    if trace:
        internet = [
            line for line in (tmp_path / "trace").read_text().splitlines() if "sa_family=AF_INET" in line
        ]
        assert any("connect(" in line for line in internet)
        assert [line for line in internet if '"127.0.0.1"' not in line and '"::1"' not in line] == []
