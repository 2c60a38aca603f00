"""Further forms of the cases about currencies and dates."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from support import small_panel
from vendor_files import book, compustat, facts, first, notes, one_row, problems, series

from pensionlens.domain.accounts import amount_currency
from pensionlens.errors import InputError

# Currencies


@pytest.mark.parametrize(
    ("code", "label", "amounts"),
    [("{}({})~U$", "U$", "USD"), ("{}({}~E)", "E", "EUR"), ("DPL#({}({})~USD,2)", "", "USD")],
)
def test_a_conversion_gives_the_amounts_currency_and_not_the_scheme_s(read, code, label, amounts):
    ingested = read(book(code=code, label=label), currency="GBP", year_end="12-31")
    assert first(ingested, "scheme_id", "currency", "reporting_currency") == ["A1", "GBP", amounts]
    assert (set(amount_currency(ingested.schemes)), problems(ingested)) == ({amounts}, [])
    with pytest.raises(InputError, match="currency"):
        read(book(code=code, label=label), year_end="12-31")


def test_an_item_requested_twice_is_taken_unconverted(read):
    again = series("WC18807", (500, 520), code="{}({})~U$", label="U$")
    ingested = read(book({"Again": again}), year_end="12-31")
    assert (first(ingested, "plan_assets", "currency", "reporting_currency"), problems(ingested)) == (
        [390, "GBP", None],
        [],
    )


def test_no_ratio_is_made_of_two_currencies(read):
    more = {"Assets": series("WC02999", (900, 950), code="{}({})~U$", label="U$"), "MV": series("MV", (1, 2))}
    ingested = read(book(more), year_end="12-31")
    assert first(ingested, "total_assets", "market_value") == [None, 1000]
    assert problems(ingested) == [
        "blanked: total_assets is in another currency (USD) than the obligation (GBP)"
    ]
    table = one_row(
        **{"Type": "A", "year": 2018, "WC18806": 3, "X(WC18809)~U$": 9, "X(WC18807)~U$": 8, "MV": 1}
    )
    ingested = read({"t.csv": table}, currency="GBP", year_end="12-31")
    assert first(ingested, "reporting_currency", "plan_assets", "market_value") == ["USD", 8, None]
    with pytest.raises(InputError, match=r"plan_assets is in another currency \(GBP\)"):
        read({"t.csv": table.rename(columns={"X(WC18807)~U$": "WC18807"})}, currency="GBP", year_end="12-31")


@pytest.mark.parametrize(
    ("label", "code"), [("K$", "HKD"), ("KW", "KRW"), ("PZ", "PLN"), ("R", "ZAR"), ("Z$", "NZD")]
)
def test_datastream_s_currency_codes_in_either_layout(read, label, code):
    assert first(read(book(label=label), year_end="12-31"), "currency", "reporting_currency") == [code, None]
    table = one_row(Type="A", WC05350="2018-12-31", CURRENCY=label, WC18806=3, WC18809=9, WC18807=8)
    assert first(read({"t.csv": table}), "currency") == [code]


@pytest.mark.parametrize(
    ("cells", "study", "currency", "is_doubted"),
    [
        ({"WC06027": 826, "WC06099": "USD"}, None, "GBP", True),
        ({"WC06026": "GERMANY", "WC06099": "USD"}, "GBP", "EUR", True),
        ({"WC06026": "Switzerland"}, None, "CHF", False),
        ({"WC06098": "SEK", "WC06099": "SEK"}, "GBP", "SEK", False),
        ({"WC06099": "USD"}, "GBP", "USD", True),
        ({"WC06099": "USD", "WC06008": "GB0000000001"}, "GBP", "GBP", True),
        ({"WC06099": "USD", "WC06008": "GB0000000001"}, None, "USD", True),
        ({"WC06099": "USD", "WC06008": "US0000000001"}, "GBP", "USD", False),
    ],
)
def test_worldscope_s_currency(read, cells, study, currency, is_doubted):
    table = one_row(
        **{"WC06008": "A", "WC05350": "2018-12-31", "WC18806": 3, "WC18809": 9, "WC18807": 8} | cells
    )
    ingested = read({"t.csv": table}, **({"currency": study} if study else {}))
    assert first(ingested, "currency", "reporting_currency") == [currency, None]
    assert list(ingested.issues["column"]) == ["currency"] * is_doubted


def test_a_static_sheet_gives_nation_and_industry(read):
    static = [["Type", "NAME", "WC06026", "WC06099", "WC07021"], ["A1", "A", "UNITED KINGDOM", "USD", 6021]]
    static.append(["B2", "B", "SWEDEN", "SEK", 2030])
    ingested = read(book({"Static": static}, label=""), year_end="12-31")
    assert list(ingested.schemes["currency"]) == ["GBP", "GBP", "SEK", "SEK"]
    assert (first(ingested, "financial_sector"), set(ingested.issues["scheme_id"])) == (["banking"], {"A1"})


def test_compustat_s_dollar_accounts_of_a_british_sponsor(read):
    table = compustat(fic="GBR")
    assert first(read({"t.csv": table}, currency="GBP"), "currency", "reporting_currency") == ["GBP", "USD"]
    stated = read({"t.csv": table}, columns={"currency": "curcd"})
    assert (first(stated, "currency"), problems(stated)) == (["USD"], [])
    assert problems(read({"t.csv": compustat(fic="BMU")})) == []


def test_our_own_reporting_currency_is_kept_only_where_it_differs_and_never_added_up(read):
    plans = (
        small_panel(1, [2018]).loc[[0, 0]].assign(reporting_currency=["US$", "GBP"], obligation=[900, 800])
    )
    ingested = read({"t.csv": plans}, currency="GBP", consolidate=True)
    assert first(ingested, "currency", "reporting_currency", "obligation") == ["GBP", "USD", 900]
    assert first(read({"t.csv": plans[1:]}, currency="GBP"), "reporting_currency") == [None]


@pytest.mark.parametrize(("cell", "is_doubted"), [("$1000", True), ("1000 EUR", True), ("GBP 1000", False)])
def test_assets_typed_in_another_currency_are_doubted(read, cell, is_doubted):
    ingested = read({"t.csv": small_panel(1, [2018]).assign(plan_assets=cell)}, currency="GBP")
    assert list(ingested.issues["column"]) == ["plan_assets"] * is_doubted


@pytest.mark.parametrize("unit", ["EUR", "infinity", ""])
def test_a_public_float_in_another_unit_is_listed(read, unit):
    ingested = read({"f.csv": facts(("dei:EntityPublicFloat", 500, {"end": "2018-06-30", "unit": unit}))})
    assert first(ingested, "market_value") == [None]
    assert list(ingested.issues.loc[0, ["row", "column", "action"]]) == [5, "market_value", "blanked"]


def test_a_filer_that_changes_its_currency_keeps_both_years(read):
    earlier = facts().assign(end="2017-12-31").replace({"USD": "GBP"})
    assert list(read({"f.csv": pd.concat([earlier, facts()])}).schemes["currency"]) == ["GBP", "USD"]


# Dates


@pytest.mark.parametrize(
    ("year_end", "days", "values", "actions"),
    [
        ("12-31", ["2017-12-29", "2018-12-31"], [1000, 2000], []),
        ("12-31", ["X2018.01.01", "X2019.01.01"], [1000, 2000], []),
        ("03-31", ["2016-12-31", "2017-12-31"], [1000, 2000], []),
        ("03-31", ["2017-03-31", "2017-04-28", "2018-02-28", "2018-03-30"], [1000, 4000], []),
        ("07-31", ["2018-01-01", "2019-01-01"], [1000, 2000], ["doubted"] * 4),
        ("12-31", ["2017-01-01", "2018-01-01"], [2000, -1], ["blanked"] * 2),
    ],
)
def test_a_market_value_joins_the_nearest_balance_sheet(read, year_end, days, values, actions):
    ingested = read(book({"MV": series("MV", range(1, len(days) + 1), days)}), year_end=year_end)
    assert list(ingested.schemes["market_value"][:2].fillna(-1)) == values
    assert list(ingested.issues["action"]) == actions


def test_a_market_value_follows_the_company_s_own_year_end_and_the_request_s_start(read):
    market = [["Start", pd.Timestamp("2017-01-01"), ""], *series("MV", (1, 2, 3), (2017, 2018, 2019))]
    ends = series("WC05350", ("31/12/2017", "31/03/2018"))
    assert list(read(book({"MV": market, "Ends": ends})).schemes["market_value"][:2]) == [2000, 2000]


@pytest.mark.parametrize(
    "years",
    [
        ("X2017", "X2018"),
        ("y2017", "y2018"),
        ("_2017", "_2018"),
        ("FY17", "FY18"),
        ("2016/17", "2017/18"),
        ("FY2016-17", "FY2017-18"),
    ],
)
def test_spellings_of_a_year_in_headings_and_in_a_column(read, years):
    assert list(read(book(periods=years), year_end="03-31").schemes["year"]) == [2017, 2018] * 2
    table = small_panel(1, (2017, 2018)).assign(year_end=years)
    for header in ("year", "year_end"):
        ingested = read(
            {"t.csv": table.rename(columns={"year_end": header})}, currency="GBP", year_end="03-31"
        )
        assert list(ingested.schemes["year"]) == [2017, 2018]


@pytest.mark.parametrize("years_down", [False, True])
def test_a_year_headed_by_a_word_is_refused(read, years_down):
    sheet = pd.DataFrame(series("WC18809", periods=("infinity", 2018)))
    with pytest.raises(InputError, match="'infinity' heads figures"):
        read(book({"S1": sheet if years_down else sheet.T}), year_end="12-31")


def test_compustat_s_fiscal_year_that_ends_in_spring(read):
    table = compustat(fyear=2017).drop(columns="datadate")
    assert [first(read({"t.csv": table}, year_end=day), "year") for day in ("05-31", "06-30")] == [
        [2018],
        [2017],
    ]


@pytest.mark.parametrize("day", ["21549", "2018m12", "2018q4", "31DEC2018:00:00:00"])
def test_dates_as_sas_and_stata_export_them(read, day):
    assert first(read({"t.csv": compustat(datadate=day)}), "year_end") == [pd.Timestamp("2018-12-31")]


@pytest.mark.parametrize("display", ["td", "tc", "tm", "tq", "th"])
def test_stata_s_date_formats(tmp_path, read, display):
    table = compustat(datadate=pd.Timestamp("2018-12-31"))
    table.to_stata(tmp_path / "t.dta", convert_dates={"datadate": display}, write_index=False)
    assert first(read({"t.dta": None}), "year_end") == [pd.Timestamp("2018-12-31")]


@pytest.mark.parametrize(("display", "number"), [("%-td", 21534), ("%tC", 21534 * 86_400_000 + 27_000)])
def test_stata_s_rarer_date_formats(tmp_path, read, display, number):
    pyreadstat.write_dta(
        compustat(datadate=float(number)), tmp_path / "t.dta", variable_format={"datadate": display}
    )
    assert first(read({"t.dta": None}), "year_end") == [pd.Timestamp("2018-12-16")]


@pytest.mark.parametrize(
    ("version", "display", "number"),
    [(5, "DATE9.", 21549), (8, "DATETIME20.", 21549 * 86400), (8, "BEST12.", 21549)],
)
def test_sas_transport_files(tmp_path, read, version, display, number):
    table = compustat(gvkey="001004", conm="Müller", datadate=float(number), pbarr=4.35, dltt=0.0, dlc=np.nan)
    options = {"file_format_version": version, "variable_format": {"datadate": display}}
    pyreadstat.write_xport(table, tmp_path / "t.xpt", **options)
    columns = ["scheme_id", "name", "year_end", "discount_rate_pct", "total_debt"]
    expected = ["001004", "Müller", pd.Timestamp("2018-12-31"), 4.35, 0]
    assert first(read({"t.xpt": None}), *columns) == expected
    content = (tmp_path / "t.xpt").read_bytes()
    (tmp_path / "t.xpt").write_bytes(content.replace("Müller".encode(), "Müller ".encode("cp1252")))
    assert first(read({"t.xpt": None}), *columns) == expected
    for length in (720, len(content) - 30):
        (tmp_path / "t.xpt").write_bytes(content[:length])
        with pytest.raises(InputError, match="not a readable SAS file"):
            read({"t.xpt": None})


def test_a_sas_data_set_is_known_by_its_content(tmp_path, read):
    table = compustat(datadate=21549.0)
    pyreadstat.write_sas7bdat(table, tmp_path / "t.dat", variable_format={"datadate": "YYMMDDN8."})
    ingested = read({"t.dat": None})
    assert first(ingested, "year_end", "obligation") == [pd.Timestamp("2018-12-31"), 120]
    assert "1960" not in notes(ingested)


def test_facts_join_across_a_new_year_but_not_across_weeks(read):
    more = [("Assets", 900, {"end": "2019-01-02"}), ("Liabilities", 500, {"end": "2018-12-14"})]
    assert first(read({"f.csv": facts(*more)}), "total_assets", "total_liabilities") == [900, None]
