"""`stored/decisions_v1.sqlite` is as the release before the whole basis wrote it, and is never regenerated."""

import shutil
from pathlib import Path

import pytest

from pensionlens import list_decisions, open_run, record_decision
from pensionlens.reviews.decisions import standings, study_trail, with_decisions

TESTS = Path(__file__).parents[1]
BASIS = {"rpi_rate_pct": 3.1, "cpi_rate_pct": 2.1, "life_expectancy_male": 22.0, "life_expectancy_age": 65.0}


@pytest.fixture
def stored(tmp_path):
    shutil.unpack_archive(TESTS / "runs/stored/synthetic_v1.zip", tmp_path / "run")
    (tmp_path / "reviews").mkdir()
    shutil.copy(TESTS / "reviews/stored/decisions_v1.sqlite", tmp_path / "reviews/decisions.sqlite")
    return open_run(tmp_path / "run")


def test_earlier_decisions_open_whole_and_stand_once_the_basis_is_read(stored, tmp_path):
    trail = list_decisions(stored, workspace=tmp_path)
    assert trail[["scheme_id", "status", "note", "standing"]].to_numpy().tolist() == [
        ["SYN01", "explained", "Short_duration", "stands"],
        ["SYN02", "asked", "", "stands"],
    ]
    assert standings(study_trail(stored, tmp_path), stored.scheme_years.assign(**BASIS)) == ["stands"] * 2


@pytest.mark.parametrize(
    ("column", "now", "words"),
    [
        ("cpi_rate_pct", 1.9, "CPI 2.1 to 1.9"),
        ("life_expectancy_male", 21.5, "men's life expectancy 22 to 21.5"),
    ],
)
def test_a_restated_assumption_lapses_a_decision(stored, tmp_path, column, now, words):
    panel = stored.scheme_years = stored.scheme_years.assign(**BASIS)
    made = record_decision(stored, "SYN03", "explained", by="Ada", workspace=tmp_path)
    trail = study_trail(stored, tmp_path)
    assert trail[-1] == made
    restated = panel.assign(**{column: now})
    assert standings(trail, panel) == ["stands"] * 3
    assert standings(trail, restated) == ["stands", "stands", "lapsed"]
    assert list(with_decisions(restated[["scheme_id"]], restated, trail)["restated"].dropna()) == [words]
