"""A run folder of each format, as it was written then. These files are never regenerated."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from pensionlens import compare_runs, load_study, open_run, verify_run
from pensionlens.duration import history
from pensionlens.reporting.report.page import report_sections
from pensionlens.runs.manifest import RUN_FORMAT_VERSION, read_manifest, write_manifest


@pytest.fixture(params=range(1, RUN_FORMAT_VERSION + 1))
def stored(request, tmp_path):
    shutil.unpack_archive(Path(__file__).parent / f"stored/synthetic_v{request.param}.zip", tmp_path / "run")
    return tmp_path / "run"


def test_it_verifies_and_opens_whole(stored):
    assert verify_run(stored).passed
    run = open_run(stored)
    assert (len(run.scheme_years), len(run.sample), run.estimates["spec"].nunique()) == (294, 294, 8)
    assert load_study(stored / "inputs/study.toml").schemes == run.study.schemes
    # The report reads every stored table and note.
    tables = {table.name for section in report_sections(run) for table in section.tables}
    assert tables >= {path.stem for path in (stored / "tables").glob("*.csv")}


class PowersAsStored(float):
    """NumPy's 0.4 ** 2 ends in another bit on some processors, and the trees then break ties another way."""

    def __pow__(self, exponents):
        powers = float(self) ** exponents
        return np.where(powers == np.nextafter(0.16, 1), 0.16, powers)


def test_a_rerun_differs_only_in_the_corrected_screen_and_says_so(stored, monkeypatch):
    monkeypatch.setattr(history, "_WEIGHT_KEPT_PER_YEAR", PowersAsStored(history._WEIGHT_KEPT_PER_YEAR))
    verdict = verify_run(stored, rerun=True)
    differing = {Path(failure.split(":")[0]).stem for failure in verdict.failures}
    assert differing == {"scheme_years", "watchlist", "screen_working"}
    assert any("The screen has been corrected" in remark for remark in verdict.remarks)


def test_the_commands_take_it(stored, cli, demo_run):
    assert "SYN" in cli("screen", stored).stdout
    assert cli("review", stored, "SYN01").status == 0
    assert (compare_runs(open_run(stored), demo_run).rows["change"] == "removed").sum() == 294


def test_a_later_format_is_refused_by_name(stored, cli):
    write_manifest(
        read_manifest(stored).model_copy(update={"format_version": RUN_FORMAT_VERSION + 1}), stored
    )
    outcome = cli("screen", stored)
    assert outcome.status == 2
    assert "a later pensionlens" in outcome.stderr
