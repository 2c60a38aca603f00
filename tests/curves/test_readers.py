import io
import math
from datetime import datetime

import curve_files
import openpyxl
import pandas as pd
import pytest
from curve_files import ftse_rows, month_ends, workbook
from support import SHARED, needs_shared

from pensionlens import InputError
from pensionlens.curves.loading import load_history
from pensionlens.study.model import Study

DECEMBER = pd.Timestamp("2018-12-31")
TNC = "The Treasury Nominal Coupon-Issue (TNC) Yield Curve"
TABLE = b"date,maturity_years,rate_pct\n2018-12-31,1,4.125\n2018-12-31,30,4.5\n"
SAMPLES = {
    "fed": ("government.USD", "f.csv", curve_files.fed_csv(), 100 * math.expm1(0.02)),
    "boe": ("government.GBP", "b.zip", curve_files.boe_zip(), 100 * math.expm1(0.015)),
    "treasury": ("aa", "t.xlsx", curve_files.treasury_workbook(), 4.04),
    "fred-hqm": (
        "aa",
        "h.csv",
        b"observation_date,HQMCB10Y6M,HQMCB6MT\n2018-11-01,.,\n2018-12-01,4.0,4.0\n",
        4.04,
    ),
    "ftse": ("aa", "x.xlsx", workbook({"Data": ftse_rows(month_ends()[::-1], 4.5)}), 4.5),
    "table": ("aa", "c.csv", TABLE, 4.125),
}


def history(leg, source, files, **settings):
    curve = {"source": source, "files": [str(file) for file in files]} | settings
    curve |= {"compounding": "annual"} if source == "table" else {}
    curves = {"aa": curve} if leg == "aa" else {"government": {leg[-3:]: curve}}
    return load_history(Study(name="t", curves=curves), leg)


@pytest.fixture
def read(tmp_path):
    def read(leg, source, name, content, **settings):
        (tmp_path / name).write_bytes(content)
        return history(leg, source, [tmp_path / name], **settings)

    return read


@pytest.mark.parametrize("source", SAMPLES)
def test_each_source_gives_annual_rates(read, source):
    leg, name, content, expected = SAMPLES[source]
    curve = read(leg, source, name, content).at(DECEMBER)
    assert curve.rate_pct(1) == pytest.approx(expected)
    assert curve.note == ""


@pytest.mark.parametrize(("actual", "claimed"), [(a, b) for a in SAMPLES for b in SAMPLES if a != b])
def test_a_file_given_as_the_wrong_source_is_refused_by_name(read, actual, claimed):
    leg, name, content, _ = SAMPLES[actual]
    with pytest.raises(InputError, match=f"{name}: this is a '{actual}' file"):
        read(leg, claimed, name, content)


@pytest.mark.parametrize(
    ("leg", "source", "name", "content", "expected"),
    [
        ("aa", "treasury", "t.xlsx", curve_files.treasury_workbook(title=TNC), "needs corporate"),
        ("government.USD", "treasury", "t.xlsx", curve_files.treasury_workbook(), "holds corporate"),
        (
            "government.GBP",
            "boe",
            "b.xlsx",
            curve_files.boe_workbook(title="UK real spot curve"),
            "real = true",
        ),
        (
            "government.GBP",
            "boe",
            "b.xlsx",
            curve_files.boe_workbook(title="Implied inflation spot"),
            "inflation",
        ),
        ("government.EUR", "fed", "f.csv", curve_files.fed_csv(), "holds USD yields"),
        ("aa", "table", "c.csv", TABLE.replace(b"4.125", b"0.041").replace(b"4.5", b"0.045"), "rate_unit"),
        ("aa", "table", "c.csv", TABLE + b"2018-12-31,30,4.6\n", "row 4: a second, different rate"),
        ("aa", "table", "c.csv", TABLE.replace(b"4.125", b"high"), "row 2, column 'rate_pct'"),
        ("aa", "table", "c.csv", TABLE.replace(b"4.5", b"450"), "row 3: a rate lies outside"),
        ("aa", "table", "c.csv", TABLE.replace(b"2018-12-31,1,", b",1,"), "row 2: a rate lacks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_curve_is_refused(read, leg, source, name, content, expected):
    with pytest.raises(InputError, match=expected):
        read(leg, source, name, content)


@pytest.mark.parametrize(
    ("rate", "expected"), [(b"0.041", "row 3: every rate is below"), (b"410", "row 3: a rate lies outside")]
)
def test_one_wrong_file_among_good_ones_is_named(tmp_path, rate, expected):
    for years, cell in ((1, b"4.0"), (2, rate), (3, b"4.2")):
        (tmp_path / f"{years}.csv").write_bytes(
            b"DATE,HQMCB%dYR\n2018-11-01,.\n2018-12-01,%b\n" % (years, cell)
        )
    with pytest.raises(InputError, match=f"2.csv, {expected}"):
        history("aa", "fred-hqm", [tmp_path / "*.csv"])


def with_cell(content, sheet, place, value):
    book = openpyxl.load_workbook(io.BytesIO(content))
    book.worksheets[sheet][place] = value
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("source", "place", "value", "expected"),
    [
        ("boe", "C4", None, "row 4, column 'C': '' heads rates"),
        ("boe", "E4", "30y", "row 4, column 'E': '30y' heads rates"),
        ("treasury", "A7", "c. 1", "row 7.*'c. 1' is not a maturity"),
        ("treasury", "A9", None, "row 9: a rate lacks its date or maturity"),
        ("treasury", "AB8", "checked", "row 8, column 'AB': 'checked' is not a rate"),
        ("ftse", "A8", "Dato", "row 6: no row under this title starts with 'Date'"),
    ],
)
def test_rates_under_a_spoilt_label_are_refused_and_not_lost(read, source, place, value, expected):
    old, current = ftse_rows(month_ends("2009-01", "2009-12"), 6.0), ftse_rows(month_ends(), 5.0)
    leg, content, sheet = {
        "boe": ("government.GBP", curve_files.boe_workbook(), 2),
        "treasury": ("aa", curve_files.treasury_workbook(), 1),
        "ftse": ("aa", workbook({"Old": old, "Current": current}), 1),
    }[source]
    with pytest.raises(InputError, match=expected):
        read(leg, source, "x.xlsx", with_cell(content, sheet, place, value))


def test_a_table_as_a_german_spreadsheet_saves_it(read):
    text = "Zinskurve\n\nDate;Maturity Years;Rate pct\n31.12.2018;0,5;4,125\n31.12.2018;30;4,5\n"
    curve = read("aa", "table", "c.csv", text.encode("utf-16")).at(DECEMBER)
    assert (curve.maturities_years.tolist(), curve.rates_pct.tolist()) == ([0.5, 30], [4.125, 4.5])


def test_a_curve_from_mid_month_is_marked(read):
    assert (
        "before the month-end"
        in read("aa", "table", "c.csv", TABLE.replace(b"-31", b"-10")).at(DECEMBER).note
    )


@pytest.mark.parametrize("between", [[], [[]], [["A remark"], []]], ids=["nothing", "empty row", "remark"])
def test_treasury_years_carry_across_their_months(read, between):
    content = curve_files.treasury_workbook(rows_under_years=between)
    curves = read("aa", "treasury", "t.xlsx", content, compounding="annual")
    assert curves.span == "2018-01 to 2019-01"
    assert curves.at(pd.Timestamp("2019-01-31")).rate_pct(10) == 5


@pytest.mark.parametrize("blank_rows", [0, 17])
def test_ftse_uses_the_old_method_only_before_december_2009(read, blank_rows):
    current = ftse_rows([datetime(2010, 3, 1), *month_ends("2009-12", "2010-01")[::-1]], 5.0, blank_rows)
    current[-4][1] = None
    old = ftse_rows(month_ends("2009-10", "2010-01")[::-1], 6.0)
    curves = read(
        "aa",
        "ftse",
        "x.xlsx",
        workbook({"B": old, "A": current, "Notes": [["The Pension Discount Curve"], [1, "A note"]]}),
    )
    by_month = {f"{month:%Y-%m}": curves.at(month) for month in curves.months}
    assert {
        month: (float(curve.rate_pct(10)), "old method" in curve.note) for month, curve in by_month.items()
    } == {
        "2009-10": (6, True),
        "2009-11": (6, True),
        "2009-12": (5, False),
        "2010-01": (5, False),
        "2010-02": (5, False),
    }


@pytest.mark.parametrize("kept", [lambda label: False, lambda label: not isinstance(label, str)])
def test_an_ftse_sheet_that_has_lost_its_labels_is_refused(read, kept):
    current = ftse_rows(month_ends("2009-12", "2010-01")[::-1], 5.0)
    bare = [[row[0] if kept(row[0]) else None, *row[1:]] for row in current if row]
    old = ftse_rows(month_ends("2009-10", "2010-01")[::-1], 6.0)
    with pytest.raises(InputError, match="dates and rates, but no title"):
        read("aa", "ftse", "x.xlsx", workbook({"B": old, "A": bare}))


@needs_shared
def test_the_ftse_layout_sample_equals_hqm_from_december_2009():
    folder = SHARED / "data/curves"
    ftse = history("aa", "ftse", [folder / "ftse/layout-sample.xlsx"]).points
    hqm = history("aa", "fred-hqm", [folder / "hqm/*.csv"]).points
    both = ftse.merge(hqm, on=["month_end", "maturity_years"], suffixes=("", "_hqm"), validate="1:1")
    gap, current = both["rate_pct"] - both["rate_pct_hqm"], both["month_end"] >= "2009-12-31"
    assert current.sum() == 168 * 60
    assert (gap[current].abs() > 1e-6).sum() == 1  # The cell stored as text, with two decimals.
    assert gap[current].abs().max() <= 0.005
    assert gap[~current].to_numpy() == pytest.approx(0.1, abs=1e-6)


@needs_shared
def test_tnc_agrees_with_the_federal_reserves_own_fit():
    folder = SHARED / "data/curves"
    tnc = history("government.USD", "treasury", [folder / "treasury/*.xls"])
    fed = history("government.USD", "fed", [folder / "fed/*.csv"])
    assert tnc.span == "2008-01 to 2020-08"
    # A month's average lies near the mean of the month-ends on either side of it.
    ends = pd.Series([float(fed.at(month).rate_pct(10)) for month in tnc.months]).rolling(2).mean()
    gaps = ends - [float(tnc.at(month).rate_pct(10)) for month in tnc.months]
    assert gaps.abs().median() < 0.1


@needs_shared
def test_real_gilts_are_read_when_asked_for():
    real = history("government.GBP", "boe", [SHARED / "data/curves/boe/GLC Real*.xlsx"], real=True)
    assert real.at(DECEMBER).rate_pct(20) < 0
    assert "real yields" in real.info.title
