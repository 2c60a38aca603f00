import hashlib
import json
import math
from datetime import date, timedelta
from types import SimpleNamespace

import curve_files
import pandas as pd
import pytest
from publisher import Answer, publisher

from pensionlens import benchmark_rate, load_study
from pensionlens.curves import download, fetching
from pensionlens.curves.catalogue import default_names, free_curves, linked_months, missing_months
from pensionlens.curves.eiopa import BUILTIN_AVERAGES, builtin_table
from pensionlens.measures.study_curves import study_curves

GOOD = curve_files.fed_csv()
NEWER = curve_files.fed_csv(curve_files.month_ends("2018-01", "2019-03"))


@pytest.fixture
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(download.time, "sleep", asked.append)
    return asked


@pytest.fixture
def server(monkeypatch, waits):
    with publisher() as server:
        for name, value in server.variables.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def fetch_fed(cli, server, tmp_path):
    def fetch(*answers):
        server.answers["/fed.csv"] = list(answers)
        server.requests.clear()
        timeout = 0.2 if answers[0].hang else 30
        return cli("fetch", "--only", "fed", "--workspace", tmp_path, "--retries", 2, "--timeout", timeout)

    return fetch


@pytest.mark.parametrize(
    ("answer", "expected", "tries"),
    [
        (Answer(NEWER[:700], headers={"Content-Length": len(NEWER)}), "connection failed", 3),
        (Answer(NEWER[:-9]), "middle of a line", 1),
        (Answer(curve_files.fed_csv(curve_files.month_ends("2018-01", "2018-06"))), "lacks 6 months", 1),
        (Answer(status=404), "404", 1),
        (Answer(status=429), "429", 3),
        (Answer(status=500), "500", 3),
        (Answer(b"\n<!DOCTYPE html><p>Sorry", headers={"Content-Type": "text/csv"}), "web page", 1),
        (Answer(b"Service unavailable"), "not readable as 'fed'", 1),
        (Answer(b""), "not readable as 'fed'", 1),
        (Answer(hang=True), "timed out", 3),
    ],
)
def test_a_failed_download_keeps_the_good_file(fetch_fed, server, tmp_path, answer, expected, tries):
    assert fetch_fed(Answer(GOOD)).status == 0
    record = (tmp_path / "data/downloads.json").read_bytes()
    outcome = fetch_fed(answer)
    assert (outcome.status, len(server.requests)) == (1, tries)
    assert expected in outcome.stdout
    assert (tmp_path / "data/feds200628.csv").read_bytes() == GOOD
    assert (tmp_path / "data/downloads.json").read_bytes() == record
    assert not list((tmp_path / "data").glob("*partial*"))


def test_retries_wait_as_asked_and_the_hash_is_recorded(fetch_fed, tmp_path, waits):
    fetch_fed(Answer(GOOD))
    outcome = fetch_fed(Answer(status=429, headers={"Retry-After": 7}), Answer(status=500), Answer(NEWER))
    assert (outcome.status, waits) == (0, [7, 2])
    assert "updated" in outcome.stdout
    downloads = json.loads((tmp_path / "data/downloads.json").read_bytes())["downloads"]
    assert [entry["sha256"] for entry in downloads] == [
        hashlib.sha256(body).hexdigest() for body in (GOOD, NEWER)
    ]
    assert "unchanged" in fetch_fed(Answer(NEWER)).stdout


def test_an_address_can_be_given(cli, server, tmp_path):
    server.answers["/moved"] = [Answer(GOOD)]
    assert (
        cli("fetch", "--only", "fed", "--url", f"fed={server.address}/moved", "--workspace", tmp_path).status
        == 0
    )
    assert "Did you mean 'fed'" in cli("fetch", "--only", "feds").stderr


def test_a_new_hqm_file_is_expected_every_five_years():
    def last_file(today):
        return free_curves(["hqm"], {}, today)[-1].file_name

    assert (last_file(date(2029, 1, 20)), last_file(date(2029, 3, 1))) == (
        "hqmeom_24_28.xls",
        "hqmeom_29_33.xls",
    )


@pytest.fixture
def eiopa(server, monkeypatch):
    """The three months after the built-in curve have ended, and two are out: spreads are at the 2015 average + 0.5."""
    tables = {code: builtin_table(BUILTIN_AVERAGES, code) for code in ("GBP", "EUR", "USD")}
    months = pd.date_range(tables["GBP"].index[-1], periods=4, freq="ME")[1:]
    monkeypatch.setattr(
        fetching, "date", SimpleNamespace(today=lambda: months[-1].date() + timedelta(days=2))
    )
    links = []
    for month in months[:2]:
        weekdays = len(pd.bdate_range(months[0].replace(day=1), month))
        averages = {code: table.iloc[-1] + 0.5 * weekdays / 7800 for code, table in tables.items()}
        links.append(f"/document/download/{month.month}a7f_en?filename=EIOPA_RFR_{month:%Y%m%d}.zip")
        server.answers[links[-1]] = [Answer(curve_files.zipped(curve_files.eiopa_workbooks(month, averages)))]
    page = "".join(f'<a href="{link}">Download</a>' for link in ["/d?filename=December%202018.zip", *links])
    server.answers["/eiopa"] = [Answer(page.encode())]
    return SimpleNamespace(months=months, links=links, rate_pct=1 + tables["GBP"]["18"].iloc[0] + 0.5)


def test_only_missing_eiopa_months_are_fetched_and_check_takes_them_in(
    cli, server, eiopa, waits, tmp_path, monkeypatch
):
    monkeypatch.setenv("PENSIONLENS_WORKSPACE", str(tmp_path))
    server.answers[eiopa.links[1]].insert(0, Answer(status=429, headers={"retry-after": "10.000"}))
    outcome = cli("fetch", "--only", "eiopa")
    assert (outcome.status, waits, "not published yet" in outcome.stdout) == (0, [10], True)
    assert server.requests == ["/eiopa", *eiopa.links, eiopa.links[1]]
    for month in eiopa.months[:2]:
        assert benchmark_rate(None, month.date(), 18).benchmark_rate_pct == pytest.approx(eiopa.rate_pct)
    server.requests.clear()
    assert (cli("fetch", "--only", "eiopa").status, server.requests) == (0, ["/eiopa"])


def test_a_refresh_keeps_out_another_months_zip_and_says_so(cli, server, eiopa, tmp_path):
    cli("init", tmp_path)
    study = load_study(tmp_path / "study.toml")
    server.answers[eiopa.links[1]] = server.answers[eiopa.links[0]]
    notices = [
        notice
        for notice in fetching.refresh_study_curves(study, download.Patience())
        if "EIOPA_RFR" in notice
    ]
    assert len(notices) == 1
    assert f"workbook of {eiopa.months[1]:%Y-%m}" in notices[0]
    assert [file.name for file in tmp_path.glob("data/eiopa/*.zip")] == [
        f"EIOPA_RFR_{eiopa.months[0]:%Y%m%d}.zip"
    ]
    assert benchmark_rate(study, eiopa.months[0].date(), 18).benchmark_rate_pct == pytest.approx(
        eiopa.rate_pct
    )


def test_a_page_without_links_fails(cli, server, eiopa, tmp_path):
    server.answers["/eiopa"] = [Answer(b"<p>We have moved")]
    outcome = cli("fetch", "--only", "eiopa", "--workspace", tmp_path)
    assert (outcome.status, "links to no monthly zip" in outcome.stdout) == (1, True)


def test_only_regular_releases_on_the_same_site_are_linked():
    site = "http://127.0.0.1:1"
    feed = f"""<item><link>{site}/a?x=1&amp;filename=EIOPA_RFR_20241231.zip</link></item>
        <link><![CDATA[{site}/b?filename=January%E2%80%8B+2016.zip]]></link>
        <description>&lt;a href="/files/eiopa_rfr_20221231.zip"&gt;</description>
        <a href="/e?filename=EIOPA_RFR_20260731_0.zip"> <a href="/f/May%202019_1.zip">
        <a href="/c?filename=EIOPA_RFR_20200915.zip"> <a href="/d?filename=Dual%20run%20June%202021.zip">
        <a href="http://127.0.0.1:2/EIOPA_RFR_20250131.zip"> <a href="http://[broken/May 2020.zip">"""
    links = linked_months(feed, f"{site}/feed")
    assert [f"{month:%Y-%m}" for month in links] == ["2024-12", "2016-01", "2022-12", "2026-07", "2019-05"]
    assert links[pd.Timestamp("2024-12-31")] == f"{site}/a?x=1&filename=EIOPA_RFR_20241231.zip"


def test_a_study_on_eiopas_files_lacks_its_gaps_and_what_its_first_month_needs():
    held = ["March 2018.zip", "EIOPA_RFR_20180430_PD_Cod.xlsx", "EIOPA_RFR_20180531.zip", "notes.zip"]
    missing = missing_months(held, after_builtin=False, today=pd.Timestamp("2018-07-31"))
    assert [f"{month:%Y-%m}" for month in missing] == ["2015-12", "2018-02", "2018-04", "2018-06"]


def test_whoever_mirrors_every_other_curve_is_not_sent_to_eiopa(server, monkeypatch):
    assert "eiopa" in default_names({})
    monkeypatch.delenv("PENSIONLENS_URL_EIOPA")
    assert default_names({}) == ["fed", "boe", "hqm"]


def test_init_answers_at_once_and_fetch_adds_parity(cli, server, eiopa, tmp_path, monkeypatch):
    server.answers |= {"/fed.csv": [Answer(GOOD)], "/boe.zip": [Answer(curve_files.boe_zip())]}
    for curve in free_curves(["hqm"], {}, date.today()):
        # Served under the later suffix only, as Treasury's newer files are.
        path = curve.addresses[1].removeprefix(server.address)
        server.answers[path] = [
            Answer(curve_files.treasury_workbook(year=2000 + int(curve.file_name[10:12])))
        ]
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PENSIONLENS_WORKSPACE")
    check = ["check", "study.toml", "--year-end", "2018-12-31", "--rate", 3.9, "--duration", 18]
    check += ["--obligation", 1200, "--assets", 1000, "--json"]
    cli("init", ".")

    def sources():
        answers = [json.loads(cli(*check, "--currency", code).stdout) for code in ("GBP", "USD")]
        return [answer["benchmark"]["source"] for answer in answers]

    assert sources() == ["local:eiopa", "local:eiopa"]
    assert "pensionlens fetch" in cli("curve", "study.toml", "--date", "2012-12-31").stderr
    assert cli("fetch").status == 0
    assert sources() == ["local:eiopa", "parity:treasury"]
    parity = study_curves(load_study("study.toml")).benchmark("GBP", pd.Timestamp("2018-12-31"), 18, "parity")
    assert parity.rates_pct[0] == pytest.approx(100 * (1.02**2 * math.exp(0.015 - 0.02) - 1))
