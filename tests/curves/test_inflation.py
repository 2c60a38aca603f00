"""The market's inflation, and the Bank's workbooks as they are published now."""

import math

import numpy as np
import pandas as pd
import pytest
import tomli_w
from curve_files import MATURITIES, boe_workbook, month_ends, workbook, zipped
from publisher import Answer, publisher
from support import SHARED, needs_shared

from pensionlens import InputError, load_study
from pensionlens.curves.catalogue import default_names
from pensionlens.curves.inflation import DERIVED_NOTE, market_rpi_pct
from pensionlens.curves.loading import load_history, load_market_curves
from pensionlens.measures.study_curves import market_rpi

INFLATION, REAL = "UK implied inflation spot curve", "UK implied real spot curve"
BANK = {"source": "boe", "files": ["*.xlsx"]}
HALF_YEAR = month_ends("2018-01", "2018-06")


def study_with(folder, files, **curves):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    (folder / "study.toml").write_text(tomli_w.dumps({"curves": curves}))
    return load_study(folder / "study.toml")


def annual(continuous_pct):
    return pytest.approx(100 * math.expm1(continuous_pct / 100))


@pytest.mark.parametrize("nominal_is_under", ["inflation", "government"])
def test_nominal_less_real_serves_where_the_inflation_workbook_stops(tmp_path, nominal_is_under):
    files = {"rpi.xlsx": boe_workbook(HALF_YEAR, 3.2, INFLATION), "real.xlsx": boe_workbook(None, -1.5, REAL)}
    curves = {"inflation": {"GBP": BANK}}
    if nominal_is_under == "government":
        curves["inflation"] = {"GBP": BANK | {"files": list(files)}}
        curves["government"] = {"GBP": BANK | {"files": ["gilts.xlsx"]}}
    study = study_with(tmp_path, files | {"gilts.xlsx": boe_workbook(None, 1.5)}, **curves)
    june, july = market_rpi("2018-07-01", 18, study), market_rpi("2018-07-31", 35, study)
    assert (june.rate_pct, june.month_end, june.note, june.extrapolated) == (
        annual(3.2),
        "2018-06-30",
        "",
        False,
    )
    assert (july.rate_pct, july.note, july.extrapolated) == (annual(3.0), DERIVED_NOTE, True)
    with pytest.raises(InputError, match=r"2019-01; it runs from 2018-01 to 2018-12.*boe-inflation"):
        market_rpi("2019-01-31", 18, study)


def test_yields_of_different_days_give_no_inflation(tmp_path):
    days = [pd.Timestamp("2018-01-31")], [pd.Timestamp("2018-01-09")]
    files = {"gilts.xlsx": boe_workbook(days[0]), "real.xlsx": boe_workbook(days[1], -1.5, REAL)}
    with pytest.raises(InputError, match="no nominal and real yields of one date"):
        load_market_curves(study_with(tmp_path, files, inflation={"GBP": BANK}))


def test_each_row_gets_its_own_month_currency_and_duration(tmp_path):
    table = b"date,maturity_years,rate_pct\n2018-12-31,10,2\n2018-12-31,30,3\n"
    section = {"source": "table", "files": ["hicp.csv"], "compounding": "annual"}
    curves = load_market_curves(study_with(tmp_path, {"hicp.csv": table}, inflation={"EUR": section}))
    years = np.random.default_rng(0).uniform(10, 30, 20)
    rows = pd.DataFrame({"currency": "EUR", "month_end": pd.Timestamp("2018-12-31"), "duration_years": years})
    rows.loc[0, "currency"], rows.loc[1, "duration_years"] = "GBP", np.nan
    rows.loc[2, "month_end"] = pd.Timestamp("2018-11-30")
    expected = [np.nan] * 3 + list(1.5 + years[3:] / 20)
    assert market_rpi_pct(rows, curves).tolist() == pytest.approx(expected, nan_ok=True)


def test_the_banks_inflation_is_refused_in_another_role(tmp_path):
    files = {"rpi.xlsx": boe_workbook(HALF_YEAR, 3.2, INFLATION)}
    with pytest.raises(InputError, match=r"Move it to \[curves.inflation.GBP\]"):
        load_market_curves(study_with(tmp_path, files, government={"GBP": BANK}))
    with pytest.raises(InputError, match="sterling inflation only"):
        study_with(tmp_path, {}, inflation={"EUR": BANK})


def under_the_maturities(row):
    rows = [["UK nominal spot curve"], ["years:", *MATURITIES], row, [HALF_YEAR[1], 2.0, 2.0, 2.0]]
    return {"gilts.xlsx": workbook({"4. spot curve": rows})}


@pytest.mark.parametrize("row", [["Refresh"] * 4, [None, 9.0, 9.0, 9.0], ["#VALUE!", 9.0, 9.0, 9.0]])
def test_the_banks_working_row_is_passed_over(tmp_path, row):
    study = study_with(tmp_path, under_the_maturities(row), government={"GBP": BANK})
    assert load_history(study, "government.GBP").points["rate_pct"].tolist() == [annual(2)] * 3


def test_refresh_is_passed_over_below_an_empty_row_too(tmp_path):
    text = b"UK nominal spot curve,\nyears:,10\n,\nRefresh,Refresh\n2025-01-31,2\n"
    study = study_with(tmp_path, {"a.csv": text}, government={"GBP": BANK | {"files": ["a.csv"]}})
    assert load_history(study, "government.GBP").points["rate_pct"].tolist() == [annual(2)]


def test_a_mistyped_date_in_that_row_is_refused(tmp_path):
    study = study_with(
        tmp_path, under_the_maturities(["2018-01-32", 9.0, 9.0, 9.0]), government={"GBP": BANK}
    )
    with pytest.raises(InputError, match=r"row 3.*not a date"):
        load_history(study, "government.GBP")


def test_fetched_inflation_serves_with_no_study(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PENSIONLENS_WORKSPACE", str(tmp_path))
    with pytest.raises(InputError, match="fetch --only boe-inflation"):
        market_rpi("2018-06-30", 18)
    with publisher() as server:
        flags = ("--only", "boe-inflation", "--url", f"boe-inflation={server.address}/rpi.zip")
        server.answers["/rpi.zip"] = [Answer(zipped({"a.xlsx": boe_workbook(HALF_YEAR, 3.2, INFLATION)}))]
        assert cli("fetch", *flags).status == 0
        server.answers["/rpi.zip"] = [Answer(zipped({"a.xlsx": boe_workbook()}))]
        assert "holds nominal government yields" in cli("fetch", *flags).stdout
    assert market_rpi("2018-06-30", 18).rate_pct == annual(3.2)
    assert "RPI at 18 years: 3.2518%" in cli("curve", "--date", "2018-06-30", "--duration", 18).stdout


def test_whoever_mirrors_the_banks_gilts_is_not_sent_to_the_bank():
    assert "boe-inflation" in default_names({})
    assert "boe-inflation" not in default_names({"boe": "http://127.0.0.1:1"})


@needs_shared
@pytest.mark.parametrize(
    ("pattern", "day"), [("2025-10/*.xlsx", "2025-10-09"), ("2021-04/*.zip", "2021-04-14")]
)
def test_the_banks_own_inflation_is_its_nominal_less_its_real(tmp_path, pattern, day):
    files = BANK | {"files": [str(SHARED / "data/curves/boe-recent" / pattern)]}
    gilts = files | {"files": [files["files"][0].replace("*.xlsx", "*Nominal*")]}
    real = files | {"files": [files["files"][0].replace("*.xlsx", "*Real*")], "real": True}
    study = study_with(tmp_path, {}, inflation={"GBP": files}, government={"GBP": gilts})
    curves = load_market_curves(study)
    month = pd.Timestamp(day) + pd.offsets.MonthEnd()
    inflation, nominal = (curves.curve(f"{leg}.GBP", month) for leg in ("inflation", "government"))
    linked = load_history(study_with(tmp_path, {}, government={"GBP": real}), "government.GBP").at(month)
    implied = 100 * (100 + nominal.rate_pct(18)) / (100 + linked.rate_pct(18)) - 100
    assert (inflation.rate_pct(18), f"{inflation.date:%Y-%m-%d}") == (pytest.approx(implied, abs=1e-4), day)
    assert "over a week before the month-end" in inflation.note
