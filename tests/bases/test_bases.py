import math

import numpy as np
import pandas as pd
import pytest
from support import small_panel, write_study

from pensionlens import run_study
from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveHistory, CurveInfo
from pensionlens.reporting.dossier.bases import scheme_section
from pensionlens.reporting.report.bases import section
from pensionlens.reporting.shared.yearly import deficits_by_year
from pensionlens.restatement.bases import restate_on_bases
from pensionlens.study.analysis import BasesSettings

MONTHS = pd.to_datetime(["2016-12-31", "2017-12-31"]).astype("datetime64[us]")


def history(short_pct, long_pct):
    """Linear from 1 to 21 years, and a point higher in the second month."""
    points = pd.DataFrame(
        {
            "month_end": MONTHS.repeat(2),
            "maturity_years": [1.0, 21.0] * 2,
            "rate_pct": [short_pct, long_pct, short_pct + 1, long_pct + 1],
        }
    )
    points = points.assign(date=points["month_end"], file="", note="")
    return CurveHistory(CurveInfo("", "table", "annual", ""), points)


MARKET = {"aa": history(2.0, 4.0), "government.USD": history(1.0, 3.0)}


def restate(histories=MARKET, method="parity", settings=None, **changes):
    panel = pd.DataFrame(
        {
            "scheme_id": "A",
            "currency": "USD",
            "month_end": MONTHS,
            "year": [2016, 2017],
            "discount_rate_pct": [4.5, 5.0],
            "benchmark_rate_pct": 4.0,
            "duration_years": 11.0,
            "obligation": 1200.0,
            "plan_assets": [800.0, 1000.0],
            "expected_return": np.nan,
            "expected_return_rate_pct": 7.0,
            "equity_share_pct": 60.0,
            "net_income": 200.0,
            "source_file": "schemes.csv",
            "source_row": [2, 3],
        }
        | changes,
        index=[7, 3],
    )
    return restate_on_bases(panel, BenchmarkCurves(method, histories), BasesSettings(**settings or {}))


def second_year(**arguments):
    return restate(**arguments).columns.iloc[1]


def test_each_basis_revalues_a_single_payment_exactly():
    row, payment = second_year(), 1200 * 1.05**11
    assert row["deficit_reported"] == 200
    assert row["deficit_benchmark"] == pytest.approx(payment / 1.04**11 - 1000)
    assert row["deficit_government"] == pytest.approx(payment / 1.03**11 - 1000)
    assert row["deficit_expected_return"] == pytest.approx(payment / 1.07**11 - 1000)
    # Khorasanee's 0.0237 less 0.02, as a force of interest.
    assert math.log((100 + row["salary_risk_rate_pct"]) / 103) == pytest.approx(0.0037, abs=5e-5)


def test_the_salary_premium_reaches_only_the_linked_share():
    row = second_year(settings={"salary_risk_premium_bp": 100, "salary_linked_pct": 25})
    expected = (row["deficit_government"] + 1000) * math.exp(-0.01 * 11 / 4) - 1000
    assert row["deficit_salary_risk"] == pytest.approx(expected)


def test_the_bias_uses_opening_assets_and_the_opening_short_rate():
    first, second = (row for _, row in restate(settings={"tax_rate_pct": 25}).columns.iterrows())
    assert math.isnan(first["earnings_bias"])
    assert second["earnings_bias"] == pytest.approx(800 * (0.07 - 0.01))
    assert second["earnings_bias_to_net_income"] == pytest.approx(48 * 0.75 / 200)


@pytest.mark.parametrize(
    ("arguments", "bias"),
    [
        ({"expected_return": 50.0}, 50 - 8),
        ({"expected_return": 50.0, "settings": {"net_interest_from_year": 2017}}, 800 * (0.045 - 0.01)),
        ({"settings": {"net_interest_from_year": 2018}}, 48),
        ({"settings": {"riskless_maturity_years": 11}}, 800 * (0.07 - 0.02)),
        ({"histories": {"aa": MARKET["aa"]}}, 800 * (0.07 - 0.02)),
    ],
)
def test_the_bias_follows_its_sources(arguments, bias):
    assert second_year(**arguments)["earnings_bias"] == pytest.approx(bias)


@pytest.mark.parametrize(
    "arguments",
    [
        {"scheme_id": ["A", "B"]},
        {"currency": ["EUR", "USD"]},
        {"month_end": [MONTHS[0], pd.Timestamp("2017-06-30")]},
        {"plan_assets": [8.0, 1000.0]},
        {"expected_return_rate_pct": np.nan, "settings": {"equity_premium_pct": 4}},
        {"histories": {"peers.USD": MARKET["aa"]}, "method": "peers"},
    ],
)
def test_no_bias_without_its_inputs(arguments):
    assert math.isnan(second_year(**arguments)["earnings_bias"])


def test_a_loss_gives_no_ratio():
    assert math.isnan(second_year(net_income=-5.0)["earnings_bias_to_net_income"])


@pytest.mark.parametrize("amount", [-50.0, 0.0, 5000.0])
def test_an_implausible_expected_return_is_reported_and_passed_over(amount):
    restated = restate(expected_return=[np.nan, amount])
    assert restated.columns["earnings_bias"].iloc[1] == pytest.approx(48)
    assert restated.issues[["row", "column"]].to_numpy().tolist() == [[3, "expected_return"]]


@pytest.mark.parametrize(
    ("arguments", "rate_pct"),
    [
        ({}, math.nan),
        ({"expected_return": 48.0}, 6.0),
        ({"expected_return": 48.0, "settings": {"net_interest_from_year": 2013}}, math.nan),
        ({"settings": {"equity_premium_pct": 5}}, 3 + 0.6 * 5),
    ],
)
def test_an_unreported_expected_return_is_derived_or_missing(arguments, rate_pct):
    row = second_year(expected_return_rate_pct=np.nan, **arguments)
    assert row["expected_return_basis_rate_pct"] == pytest.approx(rate_pct, nan_ok=True)


def test_no_basis_but_the_reported_without_a_duration():
    row = second_year(duration_years=np.nan, expected_return_rate_pct=5.0)
    assert list(row.filter(like="deficit").dropna().index) == ["deficit_reported"]


def test_a_curve_is_not_borrowed_from_another_currency_or_month():
    columns = restate(currency=["GBP", "USD"], month_end=[MONTHS[0], pd.Timestamp("2017-11-30")]).columns
    assert columns[["deficit_government", "deficit_salary_risk"]].isna().all(axis=None)


def test_a_duration_beyond_the_curve_is_marked():
    assert restate(duration_years=[11.0, 25.0]).workings["government_extrapolated"].tolist() == [False, True]


def words(shown):
    cells = [
        cell for table in shown.tables for line in (table.header, table.notes, *table.rows) for cell in line
    ]
    return " ".join([*cells, *(block for block in shown.blocks if isinstance(block, str))])


def test_the_demo_agrees_with_the_measures_and_orders_its_bases(demo_run):
    panel = demo_run.scheme_years
    hidden = panel["deficit_benchmark"] - panel["deficit_reported"]
    np.testing.assert_allclose(hidden, panel["hidden_deficit"], atol=1e-3)
    ordered = panel[[f"deficit_{basis}" for basis in ("government", "salary_risk", "benchmark")]]
    assert (np.diff(ordered) < 0).all()
    assert panel["earnings_bias"].count() == len(panel) - panel["scheme_id"].nunique()


def test_the_report_and_the_dossier_state_their_assumptions(demo_run):
    dossier = scheme_section(demo_run, demo_run.scheme_years["scheme_id"].iloc[0])
    for shown in (section(demo_run), dossier):
        assert "37 bp" in words(shown)
        assert "1-year government rate" in words(shown)
        assert "Synthetic data" in shown.figures[0].svg
    assert scheme_section(demo_run, "no such scheme") is None


def test_peers_are_named_and_currencies_are_kept_apart(tmp_path):
    panel = small_panel(years=(2018,)).assign(currency=["EUR", "JPY"] * 6)
    study = write_study(tmp_path, panel, benchmark={"method": "peers"})
    run = run_study(study, tmp_path / "run", workspace=tmp_path)
    for shown in (section(run), scheme_section(run, "0000")):
        assert "Peers' benchmark" in words(shown)
        assert "AA" not in words(shown)
        assert "needs the assets of a year earlier" in words(shown)
    totals = section(run).tables[0].data.query("basis == 'Reported'").set_index("currency")["total_deficit"]
    expected = (panel["obligation"] - panel["plan_assets"]).groupby(panel["currency"]).sum()
    assert totals.to_dict() == expected.to_dict()


def test_totals_agree_with_the_reports_other_totals(real_run):
    run = real_run("us-sponsors")
    ours = section(run).tables[0].data.query("basis == 'AA benchmark'")
    theirs = deficits_by_year(run.scheme_years, run.data_issues)
    np.testing.assert_allclose(ours["total_deficit"], theirs["deficit_benchmark"])


def test_public_plans_discount_at_their_expected_return(real_run):
    panel = real_run("us-public-plans").scheme_years
    ratios = (panel["deficit_expected_return"] + panel["plan_assets"]) / panel["obligation"]
    assert ratios.median() == pytest.approx(1)
    assert panel["deficit_government"].isna().all()


def test_a_scheme_with_no_benchmark_still_has_a_section(tmp_path):
    panel = small_panel(schemes=2, years=(2018,)).assign(currency=["USD", "CHF"])
    run = run_study(write_study(tmp_path, panel), tmp_path / "run", workspace=tmp_path)
    assert [row[1] for row in section(run).tables[0].rows] == ["USD", "USD"]
    dossier = scheme_section(run, "0001")
    assert not dossier.figures
    assert "no benchmark for the year-end" in words(dossier)
