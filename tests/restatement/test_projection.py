"""The projection stage, on invented panels and on real ones."""

import runpy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import REPOSITORY

from pensionlens import InputError
from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveHistory, CurveInfo
from pensionlens.measures.ratios import restate_obligation
from pensionlens.restatement.equities import EquityIndex, read_equity_index
from pensionlens.restatement.projection import Projector
from pensionlens.restatement.record import STANDARD_MARGIN
from pensionlens.restatement.rolling import Scenario, revaluation
from pensionlens.study.analysis import ProjectionSettings
from pensionlens.study.base import InputFile

START, END = pd.Timestamp("2018-12-31"), pd.Timestamp("2019-12-31")
ROW = {
    **{"scheme_id": "A", "name": "A", "year_end": START, "currency": "USD", "discount_rate_pct": 4.5},
    **{"obligation": 1000.0, "plan_assets": 800.0, "duration_years": 15.0, "duration_source": "reported"},
    "benchmark_rate_pct": 4.0,
    **dict.fromkeys(["expected_return_rate_pct", "service_cost", "benefits_paid"], np.nan),
    **dict.fromkeys(["payments_year_1", "equity_share_pct"], np.nan),
}


def flat(**legs):
    """Each leg maps month-ends to a flat rate."""

    def history(rates):
        points = [
            (month, month, years, rate, "", "") for month, rate in rates.items() for years in (1.0, 40.0)
        ]
        columns = ["month_end", "date", "maturity_years", "rate_pct", "file", "note"]
        return CurveHistory(
            CurveInfo("Synthetic", "table", "annual", ""), pd.DataFrame(points, columns=columns)
        )

    return BenchmarkCurves("parity", {leg.replace("_", "."): history(rates) for leg, rates in legs.items()})


STILL = flat(aa=dict.fromkeys(pd.date_range("2010-12-31", END, freq="ME"), 4.0))


def projector(*rows, curves=STILL, index=None, **assumed):
    panel = pd.DataFrame([ROW | row for row in rows])
    panel = panel.assign(month_end=panel["year_end"], year=panel["year_end"].dt.year)
    return Projector(panel, panel["name"] == "doubted", curves, ProjectionSettings(**assumed), index)


def projected(row, to=END, scenario=(), **options):
    return projector(row, **options).project(to, None, Scenario(*scenario)).schemes.iloc[0]


@settings(max_examples=15)
@given(st.floats(-1, 12), st.floats(1, 40), st.floats(1, 3000), st.floats(0, 100))
def test_with_no_time_passed_it_is_the_accounts(rate_pct, years, assets, share):
    row = {"discount_rate_pct": rate_pct, "duration_years": years, "plan_assets": assets}
    line = projected(row | {"equity_share_pct": share, "service_cost": 30.0}, to=START)
    figures = ["discount_rate_pct", "obligation", "obligation_low", "obligation_high", "plan_assets"]
    assert line[figures].tolist() == pytest.approx([rate_pct, 1000, 1000, 1000, assets], rel=1e-12)
    assert line["deficit_benchmark"] + assets == pytest.approx(restate_obligation(1000, rate_pct, 4, years))


def pensions(youngest, oldest):
    """A closed scheme's yearly payments: pensions from 65 that rise by 2.5%, under Gompertz's law."""
    times, ages = np.arange(90) + 0.5, np.arange(youngest, oldest)[:, None]
    alive = np.exp(np.exp((ages - 88) / 10) * (1 - np.exp(times / 10)))
    weights = np.exp(-(((ages - ages.mean()) / 15) ** 2))
    return times, (weights * alive * (ages + times >= 65) * 1.025**times).sum(axis=0)


@pytest.mark.parametrize("ages", [(30, 80), (40, 90), (60, 95)])
@pytest.mark.parametrize(
    ("shift_bp", "tolerance"), [(-200, 0.015), (-100, 0.004), (100, 0.004), (200, 0.015)]
)
def test_a_shift_agrees_with_revaluing_the_cash_flows(ages, shift_bp, tolerance):
    times, payments = pensions(*ages)
    values, truth = payments / 1.045**times, np.sum(payments / (1.045 + shift_bp / 1e4) ** times)
    years = np.average(times, weights=values)
    line = projected({"obligation": values.sum(), "duration_years": years}, START, (shift_bp, 0))
    assert line["obligation"] == pytest.approx(truth, rel=tolerance)
    without_convexity = restate_obligation(values.sum(), 4.5, 4.5 + shift_bp / 100, years)
    assert abs(line["obligation"] - truth) < abs(without_convexity - truth) / 2


def test_a_year_agrees_with_a_daily_ledger():
    obligation, assets = 1000.0, 800.0
    for _ in range(3650):
        obligation, assets = (
            obligation * 1.045 ** (1 / 3650) - 30 / 3650,
            assets * 1.04 ** (1 / 3650) - 30 / 3650,
        )
    line = projected({"service_cost": 20.0, "benefits_paid": -50.0})
    assert (line["obligation"], line["plan_assets"]) == pytest.approx((obligation, assets))
    unfunded = projected({"plan_assets": 10.0, "service_cost": 200.0, "benefits_paid": 5000.0})
    assert unfunded["plan_assets"] == pytest.approx(10.4)
    assert unfunded["note"] == "Estimate. No benefits."


def test_assets_follow_the_curve_and_the_index_by_their_share():
    fallen, index = flat(aa={START: 4.0, END: 3.0}), EquityIndex("i", pd.Series({START: 100.0, END: 130.0}))
    line = projected(
        {"equity_share_pct": 25.0}, END, (0, -20), curves=fallen, index=index, bond_duration_years=7
    )
    assert line["plan_assets"] == pytest.approx(200 * 1.3 * 0.8 + 600 * 1.04 * revaluation(4, -1, 7))
    assert (line["discount_rate_pct"], line["next_rate_pct"]) == pytest.approx((3.5, 3.5))
    with pytest.raises(InputError, match="no level for 2019-06"):
        projected({}, pd.Timestamp("2019-06-30"), index=index)


UK = {"currency": "GBP", "inflation_sensitivity_pct": 10.0, "benefits_paid": 0.0}


def sterling(rate_pct=4.0, rpi_pct=3.0):
    return flat(local_GBP={START: 4.0, END: rate_pct}, inflation_GBP={START: 3.0, END: rpi_pct})


def test_the_markets_rpi_moves_the_obligation_by_its_sensitivity():
    risen = sterling(rpi_pct=3.1)
    line = projected(UK, curves=risen)
    assert (line["rpi_move_bp"], line["inflation_sensitivity_source"]) == (pytest.approx(10), "reported")
    assert line["inflation_effect"] == pytest.approx(line["obligation"] - 1045)
    assert line["inflation_effect"] == pytest.approx(10.45, rel=0.02)
    assert line["discount_rate_pct"] == 4.5
    shocked = projected(UK, END, (0, 0, 10), curves=sterling())
    figures = ["obligation", "plan_assets", "deficit_benchmark"]
    assert shocked[figures].tolist() == pytest.approx(line[figures].tolist())
    for unusable in (np.nan, 35.0):
        typical = projected(UK | {"inflation_sensitivity_pct": unusable}, curves=risen)
        assert typical["inflation_sensitivity_source"] == "typical"
        assert typical["inflation_effect"] == pytest.approx(1.045 * 0.66 * 15, rel=0.02)


@pytest.mark.parametrize("shock_bp", [-100, 100])
def test_an_inflation_shock_agrees_with_reindexing_the_cash_flows(shock_bp):
    times, payments = pensions(40, 90)
    values = payments / 1.045**times

    def reindexed(change):
        return np.sum(values * ((1.025 + change) / 1.025) ** times)

    row = {"obligation": values.sum(), "duration_years": np.average(times, weights=values)}
    row["inflation_sensitivity_pct"] = 1e4 * (reindexed(1e-4) / values.sum() - 1)
    line = projected(row, START, (0, 0, shock_bp))
    assert line["obligation"] == pytest.approx(reindexed(shock_bp / 1e4), rel=0.005)


def test_inflation_that_is_not_known_is_held_and_said_to_be():
    curves = flat(local_GBP={START: 4.0, END: 4.0}, inflation_GBP={START: 3.0})
    result = projector(UK, curves=curves).project(END)
    line = result.schemes.iloc[0]
    assert (line["obligation"], np.isnan(line["rpi_move_bp"])) == (pytest.approx(1045), True)
    assert "inflation is not known" in line["note"]
    assert "[curves.inflation] lacks" in " ".join(result.assumptions)
    unlinked = projector({}).project(END, None, Scenario(inflation_shock_bp=100))
    assert unlinked.schemes["obligation"].tolist() == pytest.approx([1045])
    assert "inflation moves nothing" in " ".join(unlinked.assumptions)


@pytest.mark.parametrize(
    ("row", "assumed", "expected"),
    [
        ({"currency": "GBP"}, {}, (36, "typical")),
        ({"currency": "GBP", "benefits_paid": -50.0}, {}, (50, "reported")),
        ({"currency": "GBP"}, {"typical_benefits_pct": 0}, (0, "none")),
        ({}, {}, (0, "none")),
        ({}, {"typical_benefits_pct": 7}, (70, "typical")),
    ],
)
def test_typical_benefits_stand_in_and_are_marked(row, assumed, expected):
    line = projected(row, curves=sterling() if row else STILL, **assumed)
    assert (line["yearly_benefits"], line["benefits_source"]) == (pytest.approx(expected[0]), expected[1])
    assert line["obligation"] == pytest.approx(1045 - expected[0] * 0.045 / np.log(1.045))
    assert ("typical" in line["note"]) == (expected[1] == "typical")


@pytest.mark.parametrize(
    ("paid", "kind", "expected"),
    [(60.0, "reported", 60), (0.0, "reported", 0), (60.0, "service-cost", 20), (300.0, "reported", 20)],
)
def test_contributions_go_on_unless_they_were_a_one_off(paid, kind, expected):
    line = projected({"service_cost": 20.0, "employer_contributions": paid}, contributions=kind)
    assert line["plan_assets"] == pytest.approx(832 + expected * 0.04 / np.log(1.04))
    assert ("one-off" in line["note"]) == (paid == 300)


@settings(max_examples=12)
@given(st.floats(-150, 150), st.floats(-100, 100), st.floats(0, 100), st.floats(0, 100))
def test_insurance_and_a_hedge_leave_only_the_rest_of_a_shock(rate_bp, inflation_bp, hedge_pct, insured_pct):
    assumed = {"hedge_ratio_pct": hedge_pct, "insured_share_pct": insured_pct, "curves": sterling()}
    line = projected(UK | {"plan_assets": 1500.0}, START, (rate_bp, 0, inflation_bp), **assumed)
    exposed = max(1 - 1.5 * insured_pct / 100, 0) * (1 - hedge_pct / 100)
    assert line["deficit_change"] == pytest.approx(exposed * (line["obligation"] - 1000), abs=1e-6)


def test_a_scheme_that_is_wholly_insured_stays_in_balance():
    row = UK | {"plan_assets": 1000.0, "insured_assets": 1000.0, "benefits_paid": 40.0}
    line = projected(row, END, (-50, -30, 40), curves=sterling(3.0, 3.5))
    assert (line["obligation"] > 1200, line["deficit"]) == (True, pytest.approx(0, abs=1e-9))


def test_a_schemes_own_mix_stands_until_it_reports_a_usable_one():
    own = {"hedge_ratio_pct": 90.0, "insured_assets": 200.0, "equity_share_pct": 10.0}
    rows = [UK | own, UK | {"year_end": END, "plan_assets": 1000.0, "insured_assets": 250_000.0}]
    stage = projector(*rows, curves=sterling(), hedge_ratio_pct=20, insured_share_pct=5)
    line = stage.project(END, None, Scenario(equity_shock_pct=-50)).schemes.iloc[0]
    assert line[["hedge_ratio_pct", "insured_assets", "plan_assets"]].tolist() == pytest.approx(
        [90, 250, 950]
    )


def test_each_stress_is_the_projection_under_that_scenario():
    stage = projector(UK, curves=sterling(3.5, 3.2), stress={"rate_shift_bp": 0})
    stressed = stage.stressed(stage.project(END)).set_index("scenario")["deficit"]
    scenarios = [Scenario(), Scenario(0, 0, 50), Scenario(0, -20), Scenario(0, -20, 50)]
    expected = {str(each): stage.project(END, None, each).totals["deficit"].item() for each in scenarios}
    assert stressed.to_dict() == pytest.approx(expected)
    assert stressed.is_unique


def test_a_rate_that_is_the_expected_return_is_held():
    row = {"discount_rate_pct": 7.5, "expected_return_rate_pct": 7.5}
    still, shifted = projected(row, START), projected(row, START, (-100, 0))
    assert (shifted["discount_rate_pct"], shifted["obligation"]) == (7.5, 1000)
    assert shifted["deficit_benchmark"] > still["deficit_benchmark"]


def test_a_change_of_curve_is_not_a_move():
    line = projected({}, curves=flat(aa={START: 4.0, END: 4.1}, local_USD={END: 3.0}))
    assert (line["benchmark_move_bp"], line["move_source"]) == (pytest.approx(10), "parity:table")
    with pytest.raises(InputError, match="no one USD curve has both 2018-12"):
        projected({}, curves=flat(aa={START: 4.0}, local_USD={END: 3.0}))


def test_every_scheme_is_projected_or_has_a_reason_and_totals_leave_out_the_unfit():
    rows = {
        "fit": {},
        "doubted": {"name": "doubted"},
        "stale": {"year_end": pd.Timestamp("2012-12-31")},
        "euro": {"currency": "EUR"},
        "later": {"year_end": pd.Timestamp("2020-12-31")},
        "spent": {"year_end": pd.Timestamp("2012-12-31"), "benefits_paid": 900.0},
        "undated": {"duration_years": np.nan},
    }
    stage = projector(*(row | {"scheme_id": name} for name, row in rows.items()))
    result = stage.project(END)
    assert result.schemes.set_index("scheme_id")["in_totals"].to_dict() == {
        "doubted": 0,
        "fit": 1,
        "stale": 0,
    }
    assert result.left_out["scheme_id"].tolist() == ["euro", "later", "spent", "undated"]
    months = stage.by_month(result)
    assert months["month_end"].tolist() == list(pd.date_range(START, END, freq="ME"))
    assert months["obligation"].iloc[[0, -1]].tolist() == pytest.approx([1000, 1045])
    assert stage.latest_month(pd.Timestamp("2019-07-20").date()) == pd.Timestamp("2019-06-30")


def test_the_interval_comes_from_earlier_misses_alone():
    rng = np.random.default_rng(0)
    walks = 1000 * np.cumprod(1.045 * rng.lognormal(0, 0.05, (200, 5)), axis=1)
    rows = [
        {"scheme_id": str(scheme), "year_end": pd.Timestamp(2015 + at, 12, 31), "obligation": obligation}
        for (scheme, at), obligation in np.ndenumerate(walks)
    ]
    whole = projector(*rows).project(END, 2018).schemes
    assert np.log(whole["obligation_high"] / whole["obligation"]).mean() == pytest.approx(
        1.645 * 0.05, rel=0.1
    )
    known = projector(*(row for row in rows if row["year_end"] <= START)).project(END).schemes
    pd.testing.assert_frame_equal(whole.drop(columns="note"), known.drop(columns="note"))
    early = projector(*rows).project(pd.Timestamp("2017-12-31"), 2016).schemes.iloc[0]
    assert early["interval_pairs"] == 0
    assert early["obligation_high"] == pytest.approx(early["obligation"] * np.exp(STANDARD_MARGIN))


def test_large_steady_schemes_get_a_narrower_interval_than_small_erratic_ones():
    scale, size = np.repeat([[0.2, 1], [0.02, 1e6]], 100, axis=0).T[:, :, None]
    walks = size * np.cumprod(1.045 * np.random.default_rng(0).lognormal(0, scale, (200, 3)), axis=1)
    rows = [
        {"scheme_id": f"{scheme:03}", "year_end": pd.Timestamp(2016 + at, 12, 31), "obligation": obligation}
        for (scheme, at), obligation in np.ndenumerate(walks)
    ]
    result = projector(*rows).project(END).schemes
    widths = np.log(result["obligation_high"] / result["obligation"])
    assert [widths[:100].median(), widths[100:].median()] == pytest.approx([0.329, 0.0329], rel=0.15)


def test_us_december_accounts_are_foreseen_twice_as_well_as_by_last_years(real_run):
    run, script = real_run("us-sponsors"), runpy.run_path(str(REPOSITORY / "benchmarks/projection.py"))
    decembers = run.scheme_years[run.scheme_years["month_end"].dt.month == 12]
    scores = script["scores"](script["backtest"](decembers, run.curves))
    assert scores["error %"] <= scores["unchanged %"] / 2
    assert 80 <= scores["covered %"] <= 97


def index_from(tmp_path, text):
    (tmp_path / "index.csv").write_text(text)
    return read_equity_index(InputFile(tmp_path / "index.csv", "index.csv"))


@pytest.mark.parametrize("header", ["Date,Close", "date,FTSE All-Share"])
def test_an_index_gives_each_months_last_level(tmp_path, header):
    text = f"{header}\n2019-01-31,\n2019-01-30,110\n2018-12-31,100\n2018-12-03,90\n"
    assert index_from(tmp_path, text).levels.to_dict() == {START: 100, pd.Timestamp("2019-01-31"): 110}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("2018-12-31,1.2\n2019-01-31,-0.4", "row 3.*not an index level"),
        ("2018-12-31,100\n2018-12-31,101", "row 3.*two different levels"),
        ("2018-12-31,100\n2019-01-31,1000", "row 3.*too far from the month before"),
        ("2018-12-31,100\nsoon,101", "row 3.*not a date"),
        ("2018-12-31,\n2019-01-31,", "no levels"),
    ],
)
def test_an_unusable_index_is_refused_by_row(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        index_from(tmp_path, f"date,level\n{lines}\n")
