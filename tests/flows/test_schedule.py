import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import curve_files
import httpx
import psutil
import pytest
from prefect_api import (
    artifact_keys,
    delete,
    eventually,
    everything_stored,
    post,
    still_running,
    without_settings,
)
from publisher import Answer, publisher
from support import REPOSITORY, command_line, free_port, run_command, small_panel, write_study

from pensionlens import open_run, verify_run
from pensionlens.runs.publishing import latest_run

EVERY_FEW_SECONDS = "* * * * * */20"


@contextmanager
def service(arguments, environment, log):
    """Stopped as systemd stops a unit: every process is signalled at once."""
    with log.open("a") as stream:
        process = subprocess.Popen(
            command_line("schedule", *arguments),
            env=environment,
            stdout=stream,
            stderr=stream,
            process_group=0,
        )
    try:
        yield process
        everyone = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGTERM)
        deadline = time.monotonic() + 20
        assert process.wait(20) == 0, log.read_text()
        eventually(lambda: not still_running(everyone), deadline - time.monotonic())
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def check_that_it_is_closed(address, logged_in):
    def ask(method, url, **headers):
        return httpx.request(method, url, headers=headers, trust_env=False, timeout=60)

    for route in ("artifacts/filter", "flow_runs/", "events"):
        assert ask("POST", f"{address}/{route}").status_code == 401
    assert ask("POST", f"{logged_in.replace('@', 'x@')}/artifacts/filter").status_code == 401
    own_page = address.removesuffix("/api")
    for origin, allowed in ((own_page, own_page), ("http://elsewhere.invalid", None)):
        answer = ask("POST", f"{logged_in}/flows/filter", origin=origin)
        assert answer.headers.get("access-control-allow-origin") == allowed
    assert ask("GET", f"{own_page}/ui-settings").json()["api_url"] == address


def finished_run(runs, process, log, with_notices):
    deadline = time.monotonic() + 400
    while not (latest_run(runs) and bool(open_run(runs).manifest.notices) == with_notices):
        assert process.poll() is None, log.read_text()
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.2)
    return open_run(runs)


def test_a_schedule_fires_and_fires_again_after_a_restart(cli, tmp_path):
    curves = {"aa": {"source": "treasury", "files": ["data/hqmeom.xls"]}}
    panel = small_panel(years=[2018])
    study, port, log = write_study(tmp_path, panel, curves=curves), free_port(), tmp_path / "log"
    runs, bare = tmp_path / "reports/small", f"http://127.0.0.1:{port}/api"
    arguments = [
        study,
        "--cron",
        EVERY_FEW_SECONDS,
        "--refresh-curves",
        "--port",
        port,
        "--workspace",
        tmp_path,
    ]

    with publisher() as server:
        environment = without_settings()
        environment |= server.variables | {"PENSIONLENS_URL_HQM": f"{server.address}/hqm"}
        environment |= {"PREFECT_HOME": str(tmp_path / "prefect"), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
        server.answers["/hqm"] = [Answer(curve_files.treasury_workbook())]
        with service(arguments, environment, log) as process:
            first = finished_run(runs, process, log, with_notices=False)
            login = tmp_path / f"prefect/pensionlens-server-{port}.login"
            assert (login.stat().st_mode & 0o777, str(login) in log.read_text()) == (0o600, True)
            address = bare.replace("//", f"//{login.read_text()}@")
            check_that_it_is_closed(bare, address)
            assert {"small-table-6", "small-changes"} <= artifact_keys(address)
            (deployment,) = post(address, "deployments/filter")
        assert verify_run(first.path).passed
        assert first.manifest.notices == []
        assert "first run" in (first.path / "changes/summary.md").read_text()

        decision = ["0003", "--status", "asked", "--note", "Spoke to Quillfeather", "--workspace", tmp_path]
        assert cli("decide", first.path, *decision).status == 0
        server.answers["/hqm"] = [Answer(status=404)]
        panel.loc[0, "obligation"] += 1
        panel.to_csv(tmp_path / "schemes.csv", index=False)
        with service(arguments, environment, log) as process:
            second = finished_run(runs, process, log, with_notices=True)
            (again,) = post(address, "deployments/filter")
            changes = post(address, "artifacts/latest/filter", artifacts={"key": {"any_": ["small-changes"]}})
            # This time the stop comes in the middle of a run.
            busy = {"state": {"type": {"any_": ["RUNNING"]}}}
            step = {
                "name": {"any_": ["pensionlens-ingest", "pensionlens-duration", "pensionlens-regressions"]}
            }
            eventually(lambda: post(address, "flow_runs/filter", flow_runs=busy, flows=step))

    assert (again["id"], again["paused"]) == (deployment["id"], False)
    assert verify_run(second.path).passed
    # A reviewer's note is kept even from a server that is told of schemes.
    assert "Quillfeather" in (second.path / "changes/summary.md").read_text(encoding="utf-8")
    assert "Quillfeather" not in everything_stored(tmp_path / "prefect")
    assert "Inputs restated: 1" in changes[0]["data"]
    for name in ("changes/summary.md", "report.html"):
        assert "The last good file is kept" in (second.path / name).read_text(encoding="utf-8")


def test_a_run_that_misses_the_signal_is_killed_and_the_server_spared():
    code = """
import psutil, subprocess, sys
from pensionlens.flows.scheduling import abandon_runs
server, run = (psutil.Popen([sys.executable, "-c", "input()"], stdout=subprocess.DEVNULL) for _ in range(2))
print(server.pid, run.pid, flush=True)
abandon_runs([psutil.Process(server.pid)])
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        server, run = map(int, parent.stdout.read().split())

        def running(pid):
            with suppress(psutil.NoSuchProcess):
                return still_running([psutil.Process(pid)])

        eventually(lambda: not running(run), 30)
        assert running(server)
        parent.stdin.write(b"\n")


@pytest.fixture
def alerts(prefect_server, tmp_path):
    """The manual's automations, with a webhook on loopback. Yields a function that lists what it has been sent."""
    (manual,) = re.findall(
        r"```yaml\n(.*?)```", (REPOSITORY / "docs/operator.md").read_text("utf-8"), re.DOTALL
    )
    (kind,) = post(prefect_server, "block_types/filter", block_types={"slug": {"any_": ["custom-webhook"]}})
    schema, *_ = post(
        prefect_server, "block_schemas/filter", block_schemas={"block_type_id": {"any_": [kind["id"]]}}
    )
    with publisher() as inbox:
        inbox.answers = SimpleNamespace(get=lambda *_: [Answer()])
        hook = {
            "name": "inbox",
            "url": inbox.address,
            "method": "GET",
            "params": {"text": "{{subject}}|{{body}}"},
        }
        block = post(
            prefect_server,
            "block_documents/",
            name="inbox",
            data=hook,
            block_type_id=kind["id"],
            block_schema_id=schema["id"],
        )
        (tmp_path / "alerts.yaml").write_text(manual.replace("BLOCK_ID", block["id"]))
        create = [sys.executable, "-m", "prefect", "automation", "create", "--from-file", "alerts.yaml"]
        subprocess.run(create, cwd=tmp_path, check=True, timeout=400)
        yield lambda: [parse_qs(urlsplit(request).query)["text"][0] for request in inbox.requests]
        for automation in post(prefect_server, "automations/filter"):
            delete(prefect_server, f"automations/{automation['id']}")


def panel_with_a_high_rate():
    panel = small_panel(schemes=30, years=[2017, 2018])
    panel.loc[panel["scheme_id"] == "0003", "discount_rate"] = 5.4
    return panel


def test_a_work_pool_runs_the_study_alerts_fire_and_the_schedule_can_be_removed(
    prefect_server, alerts, tmp_path
):
    study = write_study(tmp_path, panel_with_a_high_rate(), name="pooled")
    post(prefect_server, "work_pools/", name="pool", type="process")
    outcome = run_command(
        "schedule", study, "--cron", "0 6 10 * *", "--work-pool", "pool", "--workspace", tmp_path
    )
    assert outcome.returncode == 0, outcome.stderr
    (deployment,) = post(prefect_server, "deployments/filter", deployments={"name": {"any_": ["pooled"]}})
    post(prefect_server, f"deployments/{deployment['id']}/create_flow_run")
    worker = [sys.executable, "-m", "prefect", "worker", "start", "--pool", "pool", "--run-once"]
    worked = subprocess.run(worker, cwd=tmp_path, capture_output=True, text=True, timeout=400)
    assert latest_run(tmp_path / "reports/pooled"), worked.stdout + worked.stderr
    assert verify_run(tmp_path / "reports/pooled").passed
    assert "pooled-changes" in artifact_keys(prefect_server)
    (new_name,) = eventually(alerts)
    assert new_name.startswith("pooled: 1 new on the shortlist|Sponsor 3 ")

    # With the consent that it was scheduled with withdrawn, a run that fails still alerts, but quotes nothing.
    (tmp_path / "schemes.csv").write_text("Quillfeather,b\n1,2\n")
    quiet = {"env": {"PENSIONLENS_SHARE_SCHEMES": "0"}}
    post(prefect_server, f"deployments/{deployment['id']}/create_flow_run", job_variables=quiet)
    worked = subprocess.run(worker, cwd=tmp_path, capture_output=True, text=True, timeout=400)
    (failure,) = eventually(lambda: alerts()[1:])
    assert failure.startswith("A pensionlens run failed|")
    assert failure.endswith("WithheldError: InputError. Its message is on the stderr of the run.")
    assert "Quillfeather" in worked.stdout + worked.stderr
    assert "Quillfeather" not in everything_stored(os.environ["PREFECT_HOME"])

    assert run_command("schedule", study, "--remove").returncode == 0
    assert post(prefect_server, "deployments/filter", deployments={"name": {"any_": ["pooled"]}}) == []


@pytest.mark.parametrize("shares", [False, True])
def test_the_event_names_sponsors_only_to_a_server_that_is_told_of_schemes(demo_run, monkeypatch, shares):
    from pensionlens.flows import scheduled

    events, ids = [], [*demo_run.table("shortlist")["scheme_id"][:2]]
    monkeypatch.setattr(scheduled, "emit_event", lambda *_, payload: events.append(payload))
    scheduled._announce_new_names(demo_run, shares)
    assert events == []
    monkeypatch.setattr(scheduled, "new_names", lambda _: ids)
    scheduled._announce_new_names(demo_run, shares)
    (payload,) = events
    assert (payload["count"], payload["scheme_ids"], len(payload["names"])) == (2, ids * shares, 2 * shares)
    assert "Synthetic" in payload["caveat"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "--cron"),
        (["--cron", "monthly"], "not a cron"),
        (["--cron", "0 6 1 * *", "--timezone", "Mars"], "time zone"),
    ],
)
def test_a_faulty_schedule_is_explained(tmp_path, options, expected):
    outcome = run_command("schedule", write_study(tmp_path), *options)
    assert outcome.returncode == 2
    assert expected in outcome.stderr
