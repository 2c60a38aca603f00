"""The same tables through Prefect and Dask."""

import json

import pytest
from prefect_api import post
from report_files import as_pdf, as_text, pages
from support import run_command

from pensionlens import extract_reports

TABLES = ("schemes.csv", "citations.csv", "unread.csv")


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    (folder / "quillon.txt").write_bytes(as_text(pages()))
    (folder / "quillon-scan.pdf").write_bytes(as_pdf([[]]))
    return folder


@pytest.fixture(scope="module")
def direct(reports, tmp_path_factory):
    return tables(extract_reports(reports, tmp_path_factory.mktemp("direct")).study_file.parent)


def tables(out):
    return [(out / name).read_bytes() for name in TABLES]


def test_on_a_dask_cluster(reports, direct, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        extract_reports(reports, tmp_path, scheduler=cluster.scheduler_address)
        assert sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values()) == 2
    assert tables(tmp_path) == direct


def test_as_a_flow_that_tells_its_server_no_name_even_when_it_fails(
    reports, direct, prefect_server, tmp_path
):
    (tmp_path / "corrections.csv").write_text(
        "report,column,value,note,year_end\nquillon.txt,duration,9,,2001-12-31"
    )
    failed = run_command("extract", reports, "--out", tmp_path)
    assert failed.returncode == 2 and "'quillon.txt' has no figures" in failed.stderr
    (tmp_path / "corrections.csv").unlink()
    assert run_command("extract", reports, "--out", tmp_path).returncode == 0
    assert tables(tmp_path) == direct
    runs = post(prefect_server, "flow_runs/filter", flows={"name": {"any_": ["pensionlens-extract"]}})
    assert sorted(run["state_type"] for run in runs) == ["COMPLETED", "FAILED"]
    ids = {"any_": [run["id"] for run in runs]}
    logs = post(prefect_server, "logs/filter", logs={"flow_run_id": ids})
    told = json.dumps([runs, logs, post(prefect_server, "task_runs/filter", flow_runs={"id": ids})])
    assert "Reports: 2." in told and "quillon" not in told.lower() and reports.name not in told
