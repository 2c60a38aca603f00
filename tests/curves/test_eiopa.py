import io
import json
import runpy
from importlib.resources import files

import numpy as np
import openpyxl
import pandas as pd
import pytest
import tomli_w
from curve_files import eiopa_workbooks, month_ends, workbook, zipped
from support import REPOSITORY, SHARED, needs_shared, small_panel, write_study

from pensionlens import InputError, benchmark_rate
from pensionlens.curves.accuracy import MEASURED
from pensionlens.curves.builtin.generate import builtin_files
from pensionlens.curves.eiopa import BUILTIN_RATES, builtin_table

EIOPA = SHARED / "data/curves/eiopa"
FILL_PCT = 0.9
CHECK = ("check", "--rate", 3.4, "--duration", 18, "--obligation", 1200, "--assets", 1100)


def averages(spreads_pct):
    """A rolling mean of 7,800 weekdays, computed day by day, for months from January 2016."""
    days, result = [FILL_PCT] * 7800, {pd.Timestamp("2015-12-31"): FILL_PCT}
    for month, spread in zip(month_ends("2016-01", "2030-12"), spreads_pct, strict=False):
        days += [spread] * len(pd.bdate_range(month.replace(day=1), month))
        result[month] = float(np.mean(days[-7800:]))
    return result


def study_of(folder, pattern="*.xlsx"):
    local = {"GBP": {"source": "eiopa", "files": [str(pattern)]}}
    (folder / "study.toml").write_text(tomli_w.dumps({"curves": {"local": local}}))
    return folder / "study.toml"


def write(folder, by_month, **options):
    for month, average in by_month.items():
        for name, content in eiopa_workbooks(month, average, **options).items():
            (folder / name).write_bytes(content)
    return study_of(folder)


def rate(study, month):
    return benchmark_rate(study, f"{pd.Period(month).end_time:%Y-%m-%d}", 18, "GBP").benchmark_rate_pct


@pytest.mark.parametrize("seed", range(2))
def test_planted_spreads_are_recovered_from_workbooks_or_zips(tmp_path, seed):
    spreads = np.random.default_rng(seed).uniform(0, 3, 4)
    study = write(tmp_path, averages(spreads), long_labels=bool(seed))
    if seed:
        members = {f"a folder/{file.name}": file.read_bytes() for file in tmp_path.glob("*.xlsx")}
        members["EIOPA_RFR_20160131_VA_portfolios.xlsx"] = b"not read"
        (tmp_path / "January 2016.zip").write_bytes(zipped(members))
        study = study_of(tmp_path, "*.zip")
    assert [rate(study, f"2016-0{month}") for month in range(1, 5)] == pytest.approx(1 + spreads, abs=1e-8)


def test_a_missing_month_is_refused_by_name_and_never_bridged(tmp_path):
    study = write(tmp_path, averages([1.0, 1.2, 1.4, 1.6]))
    (tmp_path / "EIOPA_RFR_20160229_PD_Cod.xlsx").unlink()
    for month in ("2016-02", "2016-03"):
        with pytest.raises(InputError, match=f"for {month}: the files lack EIOPA_RFR_20160229_PD_Cod.xlsx"):
            rate(study, month)
    assert rate(study, "2016-04") == pytest.approx(2.6)


def test_a_restated_month_is_refused_and_the_next_recovers(tmp_path):
    history = averages([1.0, 1.2, 1.4])
    study = write(
        tmp_path, {month: value + 0.02 * (month.month in (2, 3)) for month, value in history.items()}
    )
    with pytest.raises(InputError, match="restated between 2016-01 and 2016-02"):
        rate(study, "2016-02")
    assert rate(study, "2016-03") == pytest.approx(2.4)


def test_a_copied_month_and_the_end_of_the_fill_are_refused(tmp_path):
    months = pd.to_datetime(["2015-12-31", "2016-01-31", "2045-09-30", "2045-10-31", "2045-11-30"])
    study = write(tmp_path, dict(zip(months, [0.9, 0.9, 0.95, 0.9501, 0.9502], strict=True)))
    assert rate(study, "2045-10") == pytest.approx(1 + 0.9 + 0.78 / 22)
    for month, cause in {"2016-01": "a copy", "2045-11": "from 2045"}.items():
        with pytest.raises(InputError, match=cause):
            rate(study, month)


def set_cell(place, value):
    return lambda sheet: sheet.__setitem__(place, value)


def rounded(sheet):
    for cell in (cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, float)):
        cell.value = round(cell.value, 2)


@pytest.mark.parametrize(
    ("ending", "spoil", "expected"),
    [
        ("PD_Cod", set_cell("T18", "n/a"), "row 18, column 'T': 'n/a' is not a possible spread"),
        ("PD_Cod", set_cell("B21", "GBP_Other_1"), "GBP_Nonfinan_1 is missing"),
        ("PD_Cod", rounded, "have been rounded"),
        ("Term_Structures", set_cell("F22", 1.5), "row 22, column 'F': '1.5' is not a possible rate"),
        ("Term_Structures", set_cell("D2", "United Kingdom"), "stands twice"),
        ("Term_Structures", set_cell("B9", None), "maturities 1 to 30"),
    ],
)
def test_a_spoilt_workbook_is_refused_with_its_place(tmp_path, ending, spoil, expected):
    study, path = write(tmp_path, averages([1.0])), tmp_path / f"EIOPA_RFR_20160131_{ending}.xlsx"
    book = openpyxl.load_workbook(path)
    spoil(book.worksheets[-1])
    book.save(path)
    with pytest.raises(InputError, match=f"{path.name}.*{expected}"):
        rate(study, "2016-01")


def test_a_renamed_file_and_two_versions_of_a_month_are_refused(tmp_path):
    study = write(tmp_path, averages([1.0]))
    other = tmp_path / "spreads.xlsx"
    other.write_bytes(eiopa_workbooks("2016-01-31", 0.95)["EIOPA_RFR_20160131_PD_Cod.xlsx"])
    with pytest.raises(InputError, match="its name gives no month-end"):
        rate(study, "2016-01")
    other.rename(tmp_path / "EIOPA_RFR_20160131_PD_Cod (1).xlsx")
    with pytest.raises(InputError, match="figures for 2016-01 differ"):
        rate(study, "2016-01")


def curve_sheet(rate, **parameters):
    rows = [[None, "United Kingdom"], *([name, value] for name, value in parameters.items())]
    return rows + [[years, rate] for years in range(1, 31)]


def test_renamed_sheets_are_found_by_content_and_never_guessed(tmp_path):
    study = write(tmp_path, averages([1.0]))
    spreads, rates = (tmp_path / f"EIOPA_RFR_20160131_{end}.xlsx" for end in ("PD_Cod", "Term_Structures"))
    book = openpyxl.load_workbook(spreads)
    book["LTAS_Corps"].title = "Sheet7"
    book.save(spreads)
    sheets = {"A": curve_sheet(0.03, alpha=0.1, VA=24), "B": curve_sheet(0.04, VA=None)}
    rates.write_bytes(workbook(sheets | {"C": curve_sheet(0.02, alpha=0.1, VA=None)}))
    assert rate(study, "2016-01") == pytest.approx(3)
    rates.write_bytes(workbook(sheets | {"C": curve_sheet(0.02)}))
    with pytest.raises(InputError, match="any of the sheets B, C may hold the risk-free curve"):
        rate(study, "2016-01")
    rates.write_bytes(workbook({"A": sheets["A"], "Shock up": sheets["B"]}))
    with pytest.raises(InputError, match="no sheet holds the risk-free curve"):
        rate(study, "2016-01")


def test_the_euro_curve_is_extrapolated_beyond_20_years():
    cases = [("EUR", 20), ("EUR", 20.5), ("GBP", 25)]
    marks = [benchmark_rate(None, "2024-12-31", years, code).extrapolated for code, years in cases]
    assert marks == [False, True, False]


def test_a_run_of_earlier_accounts_is_told_the_curves_range_and_the_remedy(cli, tmp_path):
    panel = small_panel(schemes=2, years=(2012,)).assign(currency="GBP")
    sections = {"curves": {"local": {"GBP": {"source": "builtin"}}}, "benchmark": {"method": "peers"}}
    outcome = cli("run", write_study(tmp_path, panel, **sections), "--no-prefect", "--workspace", tmp_path)
    assert outcome.status == 2
    assert "it runs from 2016-01 to 20" in outcome.stderr
    assert "the study from `pensionlens init`" in outcome.stderr


def test_check_needs_no_study(cli):
    answer = json.loads(cli(*CHECK, "--year-end", "2018-12-31", "--json").stdout)
    assert (answer["flag"], answer["benchmark"]["source"]) == ("aggressive", "local:eiopa")
    assert answer["benchmark_rate_pct"] == pytest.approx(2.8, abs=0.12)
    assert answer["discretion_bp"] - answer["discretion_low_bp"] == pytest.approx(
        MEASURED["eiopa", "GBP"].too_low_bp
    )


def test_no_month_or_currency_is_borrowed(cli):
    later = builtin_table(BUILTIN_RATES, "GBP").index[-1] + pd.offsets.MonthEnd()
    for arguments, remedy in {
        ("--year-end", f"{later:%Y-%m-%d}"): "pensionlens fetch --only eiopa",
        ("--year-end", "2015-12-31"): "parity",
        ("--year-end", "2018-12-31", "--currency", "chf"): "[curves.local.CHF]",
    }.items():
        outcome = cli(*CHECK, *arguments)
        assert (outcome.status, remedy in outcome.stderr) == (2, True), outcome.stderr


@needs_shared
def test_the_original_workbooks_give_the_check_value(tmp_path):
    study = study_of(tmp_path, EIOPA / "original/*.xlsx")
    assert rate(study, "2018-12") == pytest.approx(2.7606, abs=5e-5)
    assert rate(study, "2025-12") == pytest.approx(rate(None, "2025-12"), abs=5e-5)


@needs_shared
def test_the_built_in_table_is_current_and_matches_the_reference():
    made = builtin_files(EIOPA / "trimmed")
    assert made == {name: (files("pensionlens.curves.builtin") / name).read_text() for name in made}
    ours = pd.read_csv(io.StringIO(made[BUILTIN_RATES]), comment="#", index_col=["currency", "date"])
    reference = pd.read_csv(EIOPA / "aa_reference.csv")
    rates = [ours.at[(row.currency, row.date), str(row.maturity_years)] for row in reference.itertuples()]
    assert rates == pytest.approx(list(reference["rate_pct"]), abs=1.01e-4)


@needs_shared
def test_each_allowance_is_the_measured_one():
    script = runpy.run_path(str(REPOSITORY / "benchmarks/curve_accuracy.py"))
    misses = script["measured_misses"]()
    for key, by_date in misses.items():
        assert script["allowance"](by_date) == (MEASURED[key].too_low_bp, MEASURED[key].too_high_bp)
        assert f" {len(by_date)} dates" in MEASURED[key].basis
    assert misses["eiopa", "GBP"].abs().mean() <= 11
    assert script["left_out_anchors"]().abs().mean() <= 12
