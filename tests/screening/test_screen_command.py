import html
import io
import json

import pandas as pd
import pytest
from support import small_panel, write_study

from pensionlens import run_study
from pensionlens.reporting.report.recap import recap


def as_table(outcome):
    return pd.read_csv(io.StringIO(outcome.stdout))


def test_unfiltered_csv_is_the_watchlist_file(cli, demo_run):
    assert cli("screen", demo_run.path, "--csv").stdout == (demo_run.path / "watchlist.csv").read_text(
        "utf-8"
    )


def test_the_table_shows_the_top_of_the_watchlist(cli, demo_run):
    ranked = demo_run.table("watchlist")
    text = cli("screen", demo_run.path, "--limit", 3, "--reasons").stdout
    assert text.startswith("Synthetic data.")
    assert f"Showing 3 of {len(ranked):,}" in text
    assert ranked["flag_reasons"].iloc[0] in text
    assert ranked.loc[ranked["flag"] == "aggressive", "amount_at_stake_mv"].is_monotonic_decreasing


def test_filters_combine(cli, demo_run):
    filters = ["--year", 2015, "--year", 2016, "--industry", "consumer", "--flag", "Aggressive"]
    shown = as_table(cli("screen", demo_run.path, *filters, "--csv"))
    wanted = demo_run.table("watchlist").query(
        "year in (2015, 2016) and industry == 'Consumer goods' and flag == 'aggressive'"
    )
    assert len(wanted) > 1
    assert list(shown["rank"]) == list(wanted["rank"])


def test_rows_in_line_can_be_asked_for(cli, demo_run):
    rows = json.loads(cli("screen", demo_run.path, "--flag", "in-line", "--json").stdout)["watchlist"]
    assert len(rows) == (demo_run.scheme_years["flag"] == "in_line").sum()
    assert rows[-1]["rank"] is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--year", 1999], "It has 2009, 2010"),
        (["--industry", "Retial"], "Did you mean 'Retail'?"),
        (["--flag", "bad"], "The flags are aggressive"),
        (["--csv", "--json"], "Choose one"),
    ],
)
def test_a_filter_that_cannot_match_is_an_error(cli, demo_run, options, message):
    outcome = cli("screen", demo_run.path, *options)
    assert outcome.status == 2
    assert message in outcome.stderr


def test_an_empty_selection_is_not_an_error(cli, awkward_run):
    outcome = cli("screen", awkward_run, "--year", 2021)
    assert outcome.status == 0
    assert "Showing 0 of 0" in outcome.stdout


def test_hostile_names_stay_text(cli, awkward_run, hostile_names):
    text = cli("screen", awkward_run, "--limit", 0, "--reasons").stdout
    assert "\x1b" not in text
    assert all(name.replace("\x1b", " ") in text for name in hostile_names)
    for table in (as_table(cli("screen", awkward_run, "--csv")), pd.read_csv(awkward_run / "watchlist.csv")):
        for column in ("scheme_id", "name", "industry"):
            assert {"'=1+1", "R&D_100%", "../x"} <= set(table[column])
    rows = json.loads(cli("screen", awkward_run, "--industry", "=1+1", "--json").stdout)["watchlist"]
    assert {row["name"] for row in rows} == {"=1+1"}


def test_a_panel_of_one_row_has_an_empty_watchlist_and_a_dossier(cli, tmp_path):
    panel = small_panel(schemes=1, years=(2018,)).drop(columns="name").assign(discount_rate=4.0)
    run = run_study(write_study(tmp_path, panel), tmp_path / "run", workspace=tmp_path)
    assert pd.read_csv(run.path / "watchlist.csv").empty
    assert json.loads(cli("screen", run.path, "--json").stdout)["watchlist"] == []
    assert "0000" in cli("screen", run.path, "--flag", "in_line").stdout
    assert "no industries" in cli("screen", run.path, "--industry", "retail").stderr
    assert "the rate is level with the benchmark" in cli("review", run.path, "0000", "--out", tmp_path).stdout


def test_the_shortlist_is_the_same_in_every_output(cli, demo_run):
    file = demo_run.path / "shortlist.csv"
    assert cli("screen", demo_run.path, "--shortlist", "--csv").stdout == file.read_text("utf-8")
    listed = pd.read_csv(file)
    assert list(listed.columns[:2]) == ["rank", "scheme_id"]
    assert listed["scheme_id"].is_unique
    sheet = pd.read_excel(demo_run.path / "workbook.xlsx", "Shortlist", header=2, engine="calamine")
    assert list(sheet["Why"]) == list(listed["why"])
    report = html.unescape((demo_run.path / "report.html").read_text("utf-8"))
    assert report.index(listed["why"][0]) < report.index('<section id="findings"')
    assert listed["why"][0] in cli("screen", demo_run.path, "--shortlist").stdout
    assert any(listed["why"][0] in line for line in recap(demo_run))
    industry = listed["industry"][0]
    rows = json.loads(cli("screen", demo_run.path, "--shortlist", "--industry", industry, "--json").stdout)
    assert [row["rank"] for row in rows["shortlist"]] == list(listed.query("industry == @industry")["rank"])
