"""Further forms of the cases about identity, codes, parts, rates and extra matter."""

import pandas as pd
import pytest
from support import small_panel
from vendor_files import FIGURES, book, compustat, facts, first, notes, problems, series

from pensionlens.errors import InputError
from pensionlens.measures.sample import exclusions
from pensionlens.study.analysis import SampleSettings

# Identity


@pytest.mark.parametrize("endings", [("RATE", "PBO - TOTAL", "ASSETS - FAIR - VALUE"), ("", "", "")])
def test_companies_known_only_by_name_keep_their_dashes(read, endings):
    companies = ["ALPHA - UK", "ALPHA - US", "COCA - COLA (A) HBC"]
    sheets = {
        item: [
            ["Name", 2017, 2018],
            *([f"{name} - {ending}".removesuffix(" - "), *values] for name in companies),
        ]
        for (item, values), ending in zip(FIGURES.items(), endings, strict=True)
    }
    ingested = read({"ds.xlsx": sheets}, currency="GBP", year_end="12-31")
    assert (list(ingested.schemes["scheme_id"].unique()), problems(ingested)) == (companies, [])


def test_one_retyped_title_splits_no_company(read):
    sheets = {
        item: [["Name", 2017, 2018], *([f"{name} - {item} NAME", *values] for name in "ABCD")]
        for item, values in FIGURES.items()
    }
    sheets["WC18809"][1][0], sheets["WC18809"][2][0] = "A", "B \N{EN DASH} WC18809 NAME"
    ingested = read({"ds.xlsx": sheets}, currency="GBP", year_end="12-31")
    assert (list(ingested.schemes["scheme_id"].unique()), problems(ingested)) == (list("ABCD"), [])


@pytest.mark.parametrize("code", ["{}({})", "{}.{}.", "{}_{}_"])
def test_codes_keep_their_punctuation(read, code):
    companies = ["ACME (UK) LTD", "BT.A", "U:BRK.B", "ZETA (UK) LTD"]
    ingested = read(book(code=code, companies=companies), year_end="12-31")
    assert list(ingested.schemes["scheme_id"].unique()) == companies


def test_a_labelled_id_is_its_number_unless_it_is_encoded_text(tmp_path, read):
    for year, name in ((2017, "Old name"), (2018, "New name")):
        table = small_panel(1, [year]).drop(columns="name").assign(scheme_id=101, currency=7)
        labels = {"scheme_id": {101: name}, "currency": {7: "GBP", 9: "GBP"}}
        table.to_stata(tmp_path / f"{year}.dta", value_labels=labels, write_index=False)
    ingested = read({"2017.dta": None, "2018.dta": None})
    assert ingested.schemes[["scheme_id", "name", "currency"]].to_numpy().tolist() == [
        ["101", "Old name", "GBP"],
        ["101", "New name", "GBP"],
    ]
    table.assign(scheme_id=1).to_stata(tmp_path / "e.dta", value_labels=labels | {"scheme_id": {1: "GB01"}})
    assert first(read({"e.dta": None}), "scheme_id") == ["GB01"]


@pytest.mark.parametrize(("header", "usual", "other"), [("indfmt", "INDL", "FS"), ("popsrc", "D", "I")])
def test_the_usual_format_is_chosen_across_files_and_never_consolidated(read, header, usual, other):
    second = pd.concat([compustat(**{header: other}, pbpro=130), compustat(**{header: other}, gvkey=2)])
    ingested = read({"a.csv": compustat(**{header: usual}), "b.csv": second}, consolidate=True)
    assert list(ingested.schemes["obligation"]) == [120, 120]
    assert problems(ingested) == [
        f"dropped: another row of this scheme and date has the usual {header}, {usual}"
    ]


# Codes


@pytest.mark.parametrize(
    ("header", "financial", "others"),
    [
        ("sich", ["6021", "6311.0", "6798", "60"], ["3541", "100", "7370"]),
        ("SIC code", ["64191", "65110"], ["62012", "61100", "64209"]),
        ("naics", ["522110", "52", "524113"], ["531110", "332", "5112"]),
        ("gsubind", ["40101010", "40301020"], ["45103010", "60101010"]),
        ("GICS Sector", ["40"], ["30", "45"]),
        ("ICB code", ["8355", "8575", "30101010", "3030", "30"], ["3577", "3000", "40101010", "35101010"]),
        ("NACE", ["64.19", "K65.11"], ["62.01", "C10.1"]),
        ("WC06010", ["4", "05", "6"], ["1", "2"]),
        ("trade", ["SIC 6021", "Banks"], ["SIC 3541", "6021"]),
    ],
)
def test_industry_codes_show_financial_sponsors(read, header, financial, others):
    codes = [*financial, *others]
    table = small_panel(len(codes), [2018]).assign(**{header: codes})
    ingested = read({"t.csv": table}, currency="GBP", columns={"industry": header})
    panel = ingested.schemes.assign(benchmark_rate_pct=4.0)
    left_out = exclusions(panel, SampleSettings(min_consecutive_years=1)).notna()
    assert list(panel["industry"][left_out]) == financial
    assert ("no known system" in notes(ingested)) == (header == "trade")
    assert exclusions(panel, SampleSettings(min_consecutive_years=1, financial_industries=[])).isna().all()


# Parts and totals


@pytest.mark.parametrize(
    ("cells", "expected", "doubted"),
    [
        ({"datadate": "1996-12-31", "pbpru": 30, "pplau": 10}, [150, 110, None], []),
        ({"datadate": "1996-12-31", "pbpro": "", "pplao": "", "pbpru": 30, "pplau": 10}, [30, 10, None], []),
        ({"pbpru": "", "pplau": "", "dltt": 0.1, "dlc": 0.2}, [120, 100, 0.3], []),
        ({"pbpru": 30, "pplau": 0}, [150, 100, None], ["obligation"]),
        ({"dltt": 50, "dlc": ""}, [120, 100, 50], ["total_debt"]),
        ({"dltt": 50, "dlc": "lots"}, [120, 100, None], ["total_debt"]),
        ({"dltt": 50, "dlc": 5, "total_debt": 60}, [120, 100, 60], []),
    ],
)
def test_compustat_s_parts(read, cells, expected, doubted):
    ingested = read({"t.csv": compustat(**cells)})
    assert first(ingested, "obligation", "plan_assets", "total_debt") == expected
    assert list(ingested.issues["column"]) == doubted


def test_worldscope_s_debt_is_its_total_or_else_its_parts(read):
    parts = {"Long": series("WC03251", (50, 60)), "Short": series("WC03051", (5, 6))}
    assert first(read(book(parts), year_end="12-31"), "total_debt") == [55]
    assert first(
        read(book(parts | {"All": series("WC03255", (56, 66))}), year_end="12-31"), "total_debt"
    ) == [56]


@pytest.mark.parametrize(
    ("tags", "total", "is_doubted"),
    [
        (
            {
                "LongTermDebtNoncurrent": 80,
                "DebtCurrent": 25,
                "LongTermDebtCurrent": 20,
                "CommercialPaper": 5,
            },
            105,
            False,
        ),
        ({"LongTermDebt": 100, "DebtCurrent": 25, "LongTermDebtCurrent": 20}, 105, False),
        ({"LongTermDebt": 100, "LongTermDebtNoncurrent": 80, "CommercialPaper": 5}, 105, False),
        ({"LongTermDebt": 100, "ShortTermBorrowings": 5, "CommercialPaper": 3}, 105, False),
        ({"DebtLongtermAndShorttermCombinedAmount": 105, "LongTermDebt": 100}, 105, False),
        (
            {"LongtermBorrowings": 80, "CurrentPortionOfLongtermBorrowings": 20, "ShorttermBorrowings": 5},
            105,
            False,
        ),
        ({"LongTermDebt": 80, "DebtCurrent": 25}, 105, True),
        ({"ShortTermBorrowings": 5}, 5, True),
        ({"LongTermDebt": 100, "ShortTermBorrowings": "some"}, None, True),
    ],
)
def test_xbrl_debt_counts_each_part_once(read, tags, total, is_doubted):
    ingested = read({"f.csv": facts(*tags.items())})
    assert (first(ingested, "total_debt"), list(ingested.issues["column"])) == (
        [total],
        ["total_debt"] * is_doubted,
    )


def test_xbrl_overfunded_and_underfunded_plans_are_added_only_for_want_of_a_total(read):
    rate, amounts = facts()[:1], facts()[1:]
    over, under = (
        amounts.assign(dimensions=f"Axis=us-gaap:{each}fundedPlanMember") for each in ("Over", "Under")
    )
    assert first(read({"f.csv": pd.concat([rate, over, under])}), "obligation", "plan_assets") == [240, 200]
    assert first(read({"f.csv": pd.concat([facts(), over, under])}), "obligation") == [120]
    with pytest.raises(InputError, match="obligation is missing"):
        read({"f.csv": pd.concat([rate, over])})


# Rates


RANGE = ["discount_rate_pct", "discount_rate_low_pct", "discount_rate_high_pct"]


@pytest.mark.parametrize(
    "cells",
    [
        *(
            {"discount_rate": cell}
            for cell in ("4.1-4.5", "4.1% \N{EN DASH} 4.5%", "4,1 to 4,5%", "0.041~0.045")
        ),
        {"discount_rate": "", "discount_rate_low": 4.1, "discount_rate_high": 4.5},
        {"discount_rate_low": 0.041, "discount_rate_high": 0.045},
    ],
)
def test_a_rate_given_only_as_a_range_is_its_midpoint_and_is_listed(read, cells):
    table = small_panel(1, [2018]).drop(columns="discount_rate").assign(**cells)
    ingested = read({"t.csv": table}, currency="GBP")
    assert first(ingested, *RANGE) == [4.3, 4.1, 4.5]
    assert "midpoint" in ingested.issues["problem"].item()


def test_one_end_is_no_range_and_xbrl_has_ranges_too(read):
    with pytest.raises(InputError, match="discount_rate is missing"):
        read(
            {"t.csv": small_panel(1, [2018]).assign(discount_rate="", discount_rate_low=4.1)}, currency="GBP"
        )
    ends = [
        facts(rate=rate)[:1].assign(dimensions=f"srt:RangeAxis=srt:{end}Member")
        for rate, end in ((0.041, "Minimum"), (0.045, "Maximum"))
    ]
    assert first(read({"f.csv": pd.concat([*ends, facts()[1:]])}), *RANGE) == [4.3, 4.1, 4.5]


@pytest.mark.parametrize(
    ("rates", "read_as"),
    [([0.04, 0.000365, 0.042], 3.65), ([0.000365] * 3, 0.0365), ([0.04, 3.65, 0.042], 3.65)],
)
def test_a_rate_on_the_wrong_scale_is_doubted(read, rates, read_as):
    years = [facts(rate=rate).assign(end=f"{2016 + at}-12-31") for at, rate in enumerate(rates)]
    ingested = read({"f.csv": pd.concat(years)})
    assert ingested.schemes["discount_rate_pct"][1] == read_as
    assert set(ingested.issues["column"]) == {"discount_rate"}


def test_growth_rates_have_their_own_unit_and_never_cost_a_row(read):
    table = small_panel(3, [2018])
    plain = read({"t.csv": table}, currency="GBP").schemes
    growth = {"inflation_rate": [0.031, 0.028, "RPI+1%"], "salary_growth_rate": [85, 0, 3.5]}
    ingested = read({"t.csv": table.assign(**growth)}, currency="GBP")
    found = ingested.schemes[["inflation_rate_pct", "salary_growth_rate_pct"]]
    assert found.fillna(-1).to_numpy().tolist() == [[3.1, -1], [2.8, 0], [-1, 3.5]]
    pd.testing.assert_frame_equal(ingested.schemes.drop(columns=list(found)), plain.drop(columns=list(found)))
    assert set(ingested.issues["action"]) == {"blanked"}
    plans = table[:2].assign(scheme_id="A", obligation=[100, 300], inflation_rate=[2, 3])
    assert first(read({"t.csv": plans}, currency="GBP", consolidate=True), "inflation_rate_pct") == [2.75]


# Extra matter


def test_housekeeping_and_unused_datatypes_are_noted_and_passed_over(read):
    days = pd.to_datetime(["2017-01-01", "2018-12-31"])
    requests = [["Update", "Request Type", "Series Lookup", "Datatype/Expressions", "Start Date", "End Date"]]
    requests += [["YES", "TSL", "LFTSE100", item, *days] for item in FIGURES]
    remarks = [["Item", "WC18806"], ["Downloaded", pd.Timestamp("2019-03-01")], ["Companies", 2]]
    files = book({"REQUEST_TABLE": requests, "Notes": remarks, "Blank": [], "P": series("P#T", (7, 8))})
    files["prices.xlsx"] = {"Sheet1": [["ISIN", 2017, 2018], ["A1", 7, 8]]}
    files["static.xlsx"] = {"Sheet1": [["Type", "NAME", "SECD"], ["A1", "A", "0263494"]]}
    files["requests.xlsx"] = {"Sheet1": requests}
    ingested = read(files, year_end="12-31")
    assert (len(ingested.schemes), problems(ingested)) == (4, [])
    assert all(
        words in notes(ingested)
        for words in ("P#T (not used)", "[Notes] was not read", "[REQUEST_TABLE] was not")
    )
    assert [file.rows_read for file in ingested.summary.files] == [0, 0, 0, 4]


def test_empty_files_are_noted_among_good_ones_and_refused_alone(read):
    empty = {"a.csv": "", "b.csv": "gvkey,datadate,pbarr,pbpro,pplao\n", "c.json": "[]", "d.json": " {\n}\n"}
    empty |= {"e.json": {"cik": 1, "entityName": "A"}, "f.parquet": "", "g.xlsx": {"Sheet1": []}}
    empty["h.xlsx"] = {"RI": series("RI", (7, 8))}
    ingested = read(empty | {"t.csv": compustat()})
    assert len(ingested.schemes) == 1
    assert {file.file for file in ingested.summary.files if file.notes and not file.rows_read} == set(empty)
    for name in empty:
        with pytest.raises(InputError, match=name):
            read({name: None} if name[-4:] != "xlsx" else {name: empty[name]})
