"""`pensionlens project`, and the projection in a run."""

import io
import json
import shutil
from datetime import date

import pandas as pd
import pytest
from altair.utils.schemapi import debug_mode
from support import REPOSITORY, small_panel, write_study

from pensionlens import open_run, project_run, run_study, verify_run
from pensionlens.reporting.report.projection import section
from pensionlens.reporting.shared.projection import projection_changes
from pensionlens.restatement.projection import COLUMNS, Projector

DESIGNED = [
    *("scheme_id", "from_year_end", "to_date", "discount_rate_pct", "obligation", "obligation_low"),
    *("obligation_high", "plan_assets", "deficit", "deficit_benchmark"),
]


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    """A run whose study asks for a projection. Its curve ends in 2020, and its index in June 2019."""
    folder = tmp_path_factory.mktemp("asked")
    study = write_study(
        folder,
        small_panel().assign(name="<b>=1+1"),
        synthetic=True,
        curves={"aa": {"source": "table", "files": ["aa*.csv"], "compounding": "annual"}},
        projection={"equity_index": "index.csv"},
    )
    months = pd.date_range("2015-12-31", "2019-06-30", freq="ME")
    pd.DataFrame({"date": months, "level": range(100, 100 + len(months))}).to_csv(
        folder / "index.csv", index=False
    )
    return run_study(study, folder / "run", workspace=folder, keep_inputs=True)


def test_with_no_time_passed_it_gives_the_runs_own_figures(cli, demo_run):
    outcome = cli("project", demo_run.path, "--to", "2016-12-31", "--csv")
    table = pd.read_csv(io.StringIO(outcome.stdout), dtype={"scheme_id": "str"})
    assert list(table)[:10] == DESIGNED
    assert table["caveat"].str.startswith("Synthetic").all()
    assert "No sponsor has reported them" in outcome.stderr
    accounts = demo_run.scheme_years.query("year == 2016 and month_end.dt.month == 12").set_index("scheme_id")
    figures = ["discount_rate_pct", "obligation", "plan_assets", "deficit_benchmark"]
    assert len(accounts) > 50
    assert table.set_index("scheme_id").loc[accounts.index, figures].to_numpy() == pytest.approx(
        accounts[figures].to_numpy()
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--to", "2031-12-31"], "2031-12"),
        (["--to", "June"], "not a date"),
        (["--to", "1999-12-31"], "no accounts are dated 1999-12-31"),
        (["--to", "2015-12-31", "--from-year", "2017"], "no accounts of 2017"),
        (["--to", "latest", "--rate-shift-bp", "nan"], "rate shift"),
        (["--to", "latest", "--equity-shock-pct", "-120"], "equity shock"),
        (["--to", "latest", "--equity-share-pct", "120"], "equity_share_pct"),
        (["--to", "latest", "--inflation-shock-bp", "900"], "inflation shock"),
        (["--to", "latest", "--hedge-ratio-pct", "80", "--bond-duration-years", "8"], "give one"),
        (["--to", "latest", "--contributions", "none"], "service-cost"),
        (["--to", "latest", "--equity-index", "absent.csv"], "no such file"),
        (["--to", "latest", "--csv", "--json"], "cannot be combined"),
    ],
)
def test_what_cannot_be_projected_is_refused(cli, asked, flags, message):
    outcome = cli("project", asked.path, *flags)
    assert (outcome.status, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_the_flags_for_uk_schemes_reach_the_projection(cli, asked):
    flags = ["--hedge-ratio-pct", 70, "--insured-share-pct", 25, "--inflation-shock-bp", 40]
    outcome = cli("project", asked.path, "--to", "latest", "--typical-benefits-pct", 5, *flags, "--json")
    line = json.loads(outcome.stdout)["projection"][0]
    accounts = asked.scheme_years.query("scheme_id == @line['scheme_id']").iloc[-1]
    names = ["hedge_ratio_pct", "inflation_shock_bp", "insured_assets", "yearly_benefits"]
    expected = [70, 40, accounts["plan_assets"] / 4, accounts["obligation"] / 20]
    assert [line[name] for name in names] == pytest.approx(expected)


def test_it_takes_a_run_of_the_first_release(cli, tmp_path):
    shutil.unpack_archive(REPOSITORY / "tests/runs/stored/synthetic_v1.zip", tmp_path / "run")
    result = json.loads(cli("project", tmp_path / "run", "--to", "latest", "--json").stdout)
    assert len(result["projection"]) == open_run(tmp_path / "run").scheme_years["scheme_id"].nunique()
    assert "the run's copies of them serve" in " ".join(result["assumptions"])
    assert "Est. deficit" in cli("project", tmp_path / "run", "--to", result["to_date"]).stdout
    assert verify_run(tmp_path / "run").passed


def test_a_month_added_to_the_curves_since_the_run_is_read(asked, tmp_path):
    later = asked.study.path.parent / "aa_later.csv"
    later.write_text("date,maturity_years,rate_pct\n2021-01-31,1,5\n2021-01-31,40,5\n")
    (tmp_path / "index.csv").write_text("date,level\n2018-12-31,100\n2021-01-31,120\n")
    try:
        result = project_run(asked.path, date(2021, 2, 1), equity_index=tmp_path / "index.csv")
    finally:
        later.unlink()
    assert result.schemes["benchmark_move_bp"].tolist() == pytest.approx([100] * 12)


def test_a_run_records_its_date_and_repeats_it(asked, monkeypatch):
    assert asked.manifest.projected_to == date(2019, 6, 30)
    pd.testing.assert_frame_equal(asked.table("projection"), project_run(asked, "latest").schemes)
    monkeypatch.setattr(Projector, "latest_month", lambda *_: pd.Timestamp("2019-05-31"))
    assert verify_run(asked.path, rerun=True).failures == []


def test_the_report_and_the_changes_call_it_an_estimate(asked, demo_run):
    with debug_mode(True):
        shown = section(asked)
        shown.figures[0].chart.to_dict(validate=True)
    assert shown.title == "Estimated position at 2019-06-30"
    names = [table.name for table in shown.tables]
    assert names == ["funding_by_month", "projection_stress", "projection_movers", "next_rates"]
    assert "<b>=1+1" not in (asked.path / "report.html").read_text(encoding="utf-8")
    first = projection_changes(asked, demo_run)
    assert first[0].startswith("At 2019-06-30, the estimated funding level of 12 USD schemes")
    assert "expect a rate of" in first[1]
    assert projection_changes(asked, asked)[-1].startswith("No estimated deficit has moved")
    assert (section(demo_run), projection_changes(demo_run)) == (None, [])


def test_every_column_is_documented():
    page = (REPOSITORY / "docs/projection.md").read_text(encoding="utf-8")
    assert [name for name in COLUMNS if f"`{name}`" not in page] == []
