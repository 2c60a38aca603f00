import os
import random
import sys

import pandas as pd
import pytest
from support import write_study

from pensionlens import open_run, run_study, verify_run
from pensionlens.runs.manifest import read_manifest, seal
from pensionlens.runs.recomputed import compare_recomputed


def test_a_moved_run_verifies_and_recomputes_from_its_own_inputs(cli, moved_run):
    outcome = cli("verify", moved_run, "--rerun")
    assert outcome.status == 0, outcome.stdout
    recomputed = [name for name in read_manifest(moved_run).outputs if not name.startswith("inputs/")]
    assert f"{len(recomputed)} are identical" in outcome.stdout


def test_one_changed_byte_in_any_file_fails_and_names_it(cli, moved_run):
    rng = random.Random(0)
    files = sorted(path for path in moved_run.rglob("*") if path.is_file())
    assert {"manifest.json", "report.html", "schemes.csv", "scheme_years.parquet"} <= {
        path.name for path in files
    }
    for path in files:
        original = path.read_bytes()
        changed = bytearray(original)
        changed[rng.randrange(len(changed))] ^= 1
        path.write_bytes(changed)
        outcome = cli("verify", moved_run)
        assert outcome.status == 1
        assert path.relative_to(moved_run).as_posix() in outcome.stdout
        path.write_bytes(original)
    assert cli("verify", moved_run).status == 0


def test_a_missing_or_added_file_fails_and_a_file_manager_s_is_mentioned(moved_run):
    (moved_run / ".DS_Store").touch()
    assert verify_run(moved_run).passed
    (moved_run / "estimates.csv").rename(moved_run / "mine.csv")
    verdict = verify_run(moved_run)
    assert verdict.failures == ["estimates.csv: missing", "mine.csv: added, and not part of the run"]
    assert ".DS_Store: not part of the run" in verdict.remarks
    assert read_manifest(moved_run).run_id in verdict.remarks[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only valid text in names")
def test_a_stray_file_may_have_any_name(cli, moved_run):
    (moved_run / os.fsdecode(b"caf\xe9.txt")).touch()
    assert "caf?.txt: added, and not part of the run" in cli("verify", moved_run).stdout


def test_recomputing_finds_edits_whose_hashes_were_renewed(moved_run):
    table = pd.read_csv(moved_run / "scheme_years.csv", dtype="str")
    table.loc[3, "hidden_deficit"] = "0.0"
    table.to_csv(moved_run / "scheme_years.csv", index=False)
    (moved_run / "report.html").write_text("All is well.")
    seal(read_manifest(moved_run), moved_run)
    assert verify_run(moved_run).passed
    figure, page = verify_run(moved_run, rerun=True).failures
    assert figure.startswith("scheme_years.csv: row 5, column 'hidden_deficit' is 0.0")
    assert page.startswith("report.html")


def test_recomputing_finds_what_was_taken_out_unless_the_software_changed(moved_run, _kept_run):
    (moved_run / "watchlist.csv").unlink()
    (moved_run / "estimates.csv").write_text("")
    table = pd.read_csv(moved_run / "scheme_years.csv", dtype="str")
    table.drop(columns="flag").to_csv(moved_run / "scheme_years.csv", index=False)
    seal(read_manifest(moved_run), moved_run)
    stored, fresh = open_run(moved_run), open_run(_kept_run)
    unreadable = "estimates.csv: cannot be read as a table"
    assert compare_recomputed(stored, fresh).failures == [
        unreadable,
        "watchlist.csv: recomputing produces it, and the run lacks it",
        "scheme_years.csv: recomputing gives a different file",
    ]
    # A later release may add files and columns.
    fresh.manifest.versions["pensionlens"] = "99"
    assert compare_recomputed(stored, fresh).failures == [unreadable]


def test_recomputing_names_an_input_that_has_changed(tmp_path):
    run = run_study(write_study(tmp_path))
    (tmp_path / "aa.csv").write_text("revised")
    assert verify_run(run.path).passed
    (failure,) = verify_run(run.path, rerun=True).failures
    assert "aa.csv" in failure


def test_a_folder_that_is_no_run_is_unusable_input(cli, tmp_path):
    assert cli("verify", tmp_path).status == 2
    assert "no such folder" in cli("verify", tmp_path / "typo").stderr
    (tmp_path / "latest.txt").write_text("deleted-run\n")
    assert "latest.txt: the run that this names is gone" in cli("verify", tmp_path).stderr


@pytest.mark.parametrize("arguments", [["screen"], ["review", "0003"]])
def test_no_watchlist_or_dossier_comes_from_altered_figures(cli, moved_run, arguments):
    file = moved_run / "scheme_years.parquet"
    pd.read_parquet(file).assign(flag="in_line").to_parquet(file)
    outcome = cli(arguments[0], moved_run, *arguments[1:])
    assert (outcome.status, outcome.stdout) == (2, "")
    assert "scheme_years.parquet: changed" in outcome.stderr
