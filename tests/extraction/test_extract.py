import shutil
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock
from report_files import as_html, as_pdf, as_text, pages, zipped
from support import command_line

from pensionlens import InputError, extract_reports, load_study
from pensionlens.filings.job import store
from pensionlens.filings.job.one_file import NotReadError, read_file
from pensionlens.filings.job.outputs import read_citations
from pensionlens.filings.job.readers import Readers
from pensionlens.filings.sources import limits
from pensionlens.ingest.reading import read_schemes
from pensionlens.storage import hashing
from pensionlens.study.base import InputFile

HEADER = "report,column,value,note,year_end\n"
FIGURES = ["year_end", "discount_rate", "obligation", "plan_assets"]
QUILLON = ["2021-12-31", 1.9, 48_200_000, 41_350_000]

# A worker that misbehaves on reports of certain names.
UNRULY = """
import os, re, time
from pensionlens.filings.job import one_file, readers as worker
def read_file(name, content, country, watch):
    if name == "hangs": re.match("(a+)+$", "a" * 99 + "b")
    if name == "scan": watch("reading, page 2 of 9", 0.3), time.sleep(60)
    if name == "long scan": watch("reading, page 1 of 9", 60), time.sleep(0.4)
    if name == "dies": os._exit(9)
    if name == "raises": raise KeyError(name)
    return one_file.not_read(name, "Read.")
worker.read_file = read_file
worker.serve()
"""


@pytest.fixture
def reports(tmp_path):
    (folder := tmp_path / "reports").mkdir()
    (folder / "quillon.txt").write_bytes(as_text(pages()))
    return folder


@pytest.fixture
def files_read(monkeypatch):
    """Reads in this process, which is quicker, and lists each file that is read."""
    names = []
    monkeypatch.setattr(Readers, "read", lambda _, name, *rest: names.append(name) or read_file(name, *rest))
    return names


@pytest.fixture
def again(reports, tmp_path, files_read):
    def extract(corrections=None, **options):
        if corrections is not None:
            (tmp_path / "out").mkdir(exist_ok=True)
            (tmp_path / "out/corrections.csv").write_text(HEADER + corrections, encoding="utf-8")
        return extract_reports(reports, tmp_path / "out", **options)

    return extract


def own_rows(extraction):
    return extraction.schemes[~extraction.schemes["from_comparative"]].set_index("report")


def reasons(extraction):
    return extraction.unread.query("column == ''").set_index("report")["reason"].to_dict()


def test_from_reports_to_a_dossier_that_quotes_them(cli, reports, tmp_path):
    (reports / "tarn.pdf").write_bytes(as_pdf(pages("Tarn Foundry plc", rate="2.05"), by_column=True))
    (reports / "more.zip").write_bytes(zipped({"=wold.html": as_html(pages("Wold Mills plc", rate="1.80"))}))
    (reports / "scan.pdf").write_bytes(as_pdf([[]]))
    out, run = tmp_path / "uk", tmp_path / "run"
    outcome = cli("extract", reports, "--out", out, "--no-prefect")
    assert (outcome.status, outcome.stdout.strip()) == (0, str(out / "study.toml"))
    rows = pd.read_csv(out / "schemes.csv").query("not from_comparative").set_index("report")
    assert rows["discount_rate"].to_dict() == {"quillon.txt": 1.9, "tarn.pdf": 2.05, "'=wold.html": 1.8}
    assert "OCR" in pd.read_csv(out / "unread.csv").set_index("report").loc["scan.pdf", "reason"]
    cited = pd.read_csv(out / "citations.csv").query("report == 'tarn.pdf' and column == 'discount_rate'")
    assert cited.query("value == '2.05'")[["page", "line"]].to_numpy().tolist() == [[2, 7]]

    (out / "schemes.csv").write_text((out / "schemes.csv").read_text().replace("41350000", "41000000"))
    assert cli("run", out / "study.toml", "--out", run, "--no-prefect").status == 0
    shutil.rmtree(out)
    assert cli("review", run, rows.loc["tarn.pdf", "scheme_id"], "--out", tmp_path / "dossier").status == 0
    page = next((tmp_path / "dossier").glob("*.html")).read_text(encoding="utf-8")
    assert "Discount rate 2.05% 1.35%" in page and "tarn.pdf, page 2, line 7" in page
    assert page.count("Not the value used") == 1 and "the extraction gave 41350000" in page


def test_only_new_or_changed_reports_are_read(again, reports, files_read, tmp_path, monkeypatch):
    assert own_rows(again()).loc["quillon.txt", FIGURES].tolist() == QUILLON
    (reports / "tarn.txt").write_bytes(as_text(pages("Tarn Foundry plc")))
    assert again().reports_reused == 1 and files_read == ["quillon.txt", "tarn.txt"]
    (reports / "tarn.txt").write_bytes(as_text(pages("Tarn Foundry plc", rate="2.10")))
    assert own_rows(again()).loc["tarn.txt", "discount_rate"] == 2.1
    assert again(country="US").reports_reused == 0
    for entry in tmp_path.glob("out/.extraction/readings-*/*.json"):
        entry.write_text("{")
    assert (again().reports_reused, again().reports_reused) == (0, 2)
    monkeypatch.setattr(store, "_rules_hash", lambda: "other rules")
    assert again().reports_reused == 0


def test_a_killed_extraction_resumes(again, reports, tmp_path):
    for number in range(150):
        (reports / f"{number}.txt").write_text(f"Report {number}")
    command = command_line("extract", reports, "--out", tmp_path / "out", "--no-prefect", "--workers", 1)
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        while not any(tmp_path.glob("out/.extraction/*/*.json")) and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    stored = len(list(tmp_path.glob("out/.extraction/readings-*/*.json")))
    resumed = again()
    assert resumed.reports_reused == stored > 0
    assert len(reasons(resumed)) == 150 and own_rows(resumed).loc["quillon.txt", FIGURES].tolist() == QUILLON


def test_a_hang_a_crash_or_a_bug_costs_only_its_report_and_is_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr(Readers, "command", (sys.executable, "-c", UNRULY))
    for name in ("dies", "hangs", "raises", "whole"):
        (tmp_path / name).write_text(name)
    monkeypatch.setattr(limits, "MOST_SECONDS", 60)
    files = [tmp_path / name for name in ("dies", "raises", "whole")]
    found = reasons(extract_reports(files, tmp_path / "out", workers=1))
    assert "crashed" in found["dies"] and "(KeyError)" in found["raises"] and found["whole"] == "Read."
    monkeypatch.setattr(limits, "MOST_SECONDS", 0.2)
    second = extract_reports(tmp_path, tmp_path / "out", workers=1)
    assert "limit of 0.2 seconds" in reasons(second)["hangs"] and second.reports_reused == 1


def test_a_scan_has_a_limit_of_its_own_and_tells_how_far_it_got(monkeypatch):
    monkeypatch.setattr(Readers, "command", (sys.executable, "-c", UNRULY))
    monkeypatch.setattr(limits, "MOST_SECONDS", 0.2)
    told = []
    with closing(Readers()) as readers:
        assert (
            readers.read("long scan", b"", "GB", lambda *news: told.append(news)).unread[0].reason == "Read."
        )
        with pytest.raises(NotReadError, match=r"page 2 of 9 at the limit of 0\.3 seconds"):
            readers.read("scan", b"", "GB")
    assert told == [("reading, page 1 of 9", 60)]


@pytest.mark.parametrize("file", ["filings/layout/words.py", "filings/fields/new.toml", "xbrl/plans.py"])
def test_a_change_to_any_of_the_rules_makes_stored_readings_stale(file, tmp_path, monkeypatch):
    monkeypatch.setattr(hashing, "__file__", str(tmp_path / "storage/hashing.py"))
    monkeypatch.setattr(store, "code_hash", hashing.code_hash.__wrapped__)
    (tmp_path / file).parent.mkdir(parents=True)
    hashes = set()
    for content in ("old", "new", "old"):
        (tmp_path / file).write_text(content)
        hashes.add(store._rules_hash.__wrapped__())
    assert len(hashes) == 2


def test_a_released_folder_is_read_afresh_and_keeps_its_corrections(files_read, tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("stored") / "extraction_v1.zip", tmp_path)
    out = tmp_path / "out"
    before, written = pd.read_csv(out / "schemes.csv"), (out / "corrections.csv").read_bytes()
    study = load_study(out / "study.toml")
    assert len(read_schemes(study).schemes) == len(before) == 3
    assert "corrected" in " ".join(read_citations([InputFile(out / "citations.csv", "")])["checks"])
    [stale] = out.glob(".extraction/readings-*")

    extraction = extract_reports(tmp_path / "reports", out)
    assert (extraction.reports_reused, extraction.notices, len(files_read)) == (0, (), 2)
    assert not stale.exists() and (out / "corrections.csv").read_bytes() == written
    kept = ["scheme_id", "name", "report", "from_comparative", *FIGURES]
    after = pd.read_csv(out / "schemes.csv")
    pd.testing.assert_frame_equal(after[kept], before[kept])
    # The first year now borrows the next one's duration. A correction keeps the last blank.
    assert after["duration"].fillna(0).tolist() == [17, 17, 0]
    assert list(after.columns[: before.shape[1]]) == list(before.columns)
    assert after["discount_rate"].tolist() == [1.35, 1.95, 2.7]


def test_copies_are_read_once_and_namesakes_are_told_apart(again, reports):
    for year in (2018, 2019):
        (reports / str(year)).mkdir()
        (reports / f"{year}/annual.txt").write_bytes(as_text(pages(f"Mill {'AB'[year % 2] * 4} plc", year)))
    (reports / "z.zip").write_bytes(zipped({"quillon.txt": as_text(pages())}))
    extraction = again()
    assert set(own_rows(extraction).index) == {"2018/annual.txt", "2019/annual.txt", "quillon.txt"}
    assert "same file as quillon.txt" in reasons(extraction)["z.zip/quillon.txt"]
    with pytest.raises(InputError, match=r"row 2.*several reports.*2018/annual"):
        again("annual.txt,duration,12\n")


def test_corrections_last_and_are_cited(again, tmp_path, files_read):
    again()
    written = 'quillon.txt,discount_rate,1.95%,"Erratum, page 3",\nquillon.txt,duration,,,\n'
    written += 'quillon.txt,obligation,"52,000,000",,31 Dec 2020\nquilon.txt,duration,9,,\n'
    again(written)
    extraction = again()
    assert (tmp_path / "out/corrections.csv").read_text() == HEADER + written and len(files_read) == 1
    rows = extraction.schemes.set_index("year_end")
    assert rows.loc["2021-12-31", "discount_rate"] == 1.95 and pd.isna(rows.loc["2021-12-31", "duration"])
    assert rows["obligation"].to_dict() == {"2020-12-31": 52e6, "2021-12-31": 48.2e6}
    cited = extraction.citations.set_index(["year_end", "column"]).loc["2021-12-31", "discount_rate"]
    assert "corrected" in cited["checks"]
    assert "row 2: Erratum, page 3 [read as 1.9 from: Discount rate 1.90%" in cited["quote"]
    assert "row 5 is not applied" in extraction.notices[0] and "'quillon.txt'?" in extraction.notices[0]
    assert own_rows(again("")).loc["quillon.txt", "discount_rate"] == 1.9


def test_a_scan_can_be_typed_and_a_report_excluded(again, reports):
    (reports / "scan.pdf").write_bytes(as_pdf([[]]))
    typed = zip(["name", *FIGURES], ["Tarn plc", "2022-03-31", 2.7, 900_000, 800_000], strict=True)
    lines = [f"scan.pdf,{column},{value},," for column, value in typed]
    extraction = again("\n".join([*lines, "quillon.txt,exclude,,A draft,"]))
    assert extraction.schemes[FIGURES].to_numpy().tolist() == [["2022-03-31", 2.7, 9e5, 8e5]]
    assert reasons(extraction) == {"quillon.txt": "Excluded by corrections.csv, row 7: A draft"}
    assert len(read_schemes(load_study(extraction.study_file)).schemes) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("quillon.txt,discount_rat,2,,", "row 2, column 'column'.*'discount_rate'"),
        ("quillon.txt,discount_rate,190,,", "row 2, column 'value'.*not a rate"),
        ("quillon.txt,obligation,lots,,", "row 2, column 'value'.*not a number"),
        ("quillon.txt,obligation,52,000", "split at its comma"),
        ("quillon.txt,obligation,(5),,", "negative"),
        ("quillon.txt,currency,pounds,,", "three-letter"),
        ("quillon.txt,year_end,soon,,", "not a date"),
        ("quillon.txt,duration,9,,2015-12-31", "no figures for 2015-12-31"),
        ("quillon.txt,duration,9,,\nquillon.txt,duration,8,,", "row 3.*row 2 corrects the same"),
    ],
)
def test_a_correction_that_cannot_be_used_stops_the_extraction(again, line, message):
    with pytest.raises(InputError, match=message):
        again(line)


def test_nothing_that_a_person_wrote_is_lost(again, reports, tmp_path):
    study, schemes = again().study_file, tmp_path / "out/schemes.csv"
    assert again(country="US").notices == () and "USD" in study.read_text()
    study.write_text("name = 'mine'")
    schemes.write_text("my edit")
    (reports / "quillon.txt").rename(reports / "renamed.txt")
    kept, gone = again().notices
    assert [file.read_text() for file in tmp_path.glob("out/schemes.edited-*.csv")] == ["my edit"]
    assert "had been edited" in kept and "such as quillon.txt" in gone
    assert again().notices == () and study.read_text() == "name = 'mine'"


def test_what_is_refused_before_any_reading(cli, reports, tmp_path):
    (tmp_path / "schemes.csv").write_text("theirs")
    (tmp_path / "busy/.extraction").mkdir(parents=True)
    out = tmp_path / "out"
    refusals = {
        "Did you mean 'quillon.txt'": (reports / "quilon.txt", "--out", out),
        "would be replaced": (reports, "--out", tmp_path),
        "GB or US": (reports, "--out", out, "--country", "FR"),
        "--workers or --scheduler": (reports, "--out", out, "--workers", 2, "--scheduler", "x"),
        "no report was found": (tmp_path / "busy", "--out", out),
        "another extraction": (reports, "--out", tmp_path / "busy"),
    }
    with FileLock(tmp_path / "busy/.extraction/lock"):
        for message, arguments in refusals.items():
            outcome = cli("extract", *arguments, "--no-prefect")
            assert outcome.status == 2 and message in outcome.stderr
