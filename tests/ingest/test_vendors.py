import json

import pandas as pd
import pytest
from support import SHARED, needs_shared, small_study

from pensionlens import load_study
from pensionlens.errors import InputError
from pensionlens.ingest.reading import examine_file, read_schemes
from pensionlens.study.base import InputFile

CORE = ["scheme_id", "year", "discount_rate_pct", "obligation", "plan_assets"]
YEARS = [2017, 2018]
ERROR = "$$ER: E100,NO WORLDSCOPE DATA FOR THIS CODE"
ITEMS = {
    "WC18806": {"0123": [2.5, 2.9], "U:B": ["NA", 4.1]},
    "WC18809": {"0123": [40000, 43000], "U:B": [900, 950]},
    "WC18807": {"0123": [39000, 41000], "U:B": [800, 850]},
    "WC18832": {"0123": [7.0, 7.0], "U:B": [7.0, 7.0]},
    "WC05350": {"0123": ["31/03/2017", "31/03/2018"], "U:B": ["31/12/2017", "31/12/2018"]},
    "MV": {"0123": [90, 95], "U:B": [2, 3]},
}
EXPECTED = [
    ["0123", 2017, 2.5, 40000, 39000],
    ["0123", 2018, 2.9, 43000, 41000],
    ["U:B", 2018, 4.1, 950, 850],
]


@pytest.fixture
def read(tmp_path):
    return lambda *files, **schemes: read_schemes(
        small_study(tmp_path, schemes={"files": list(files)} | schemes)
    )


def core(ingested):
    return ingested.schemes[CORE].to_numpy().tolist()


def wide(item, periods=YEARS, coded=True):
    rows = [
        [f"{key} PLC - ITEM", f"{key}({item})" if coded else key, *values]
        for key, values in ITEMS[item].items()
    ]
    return pd.DataFrame([["Name", "Code", *periods], *rows, ["#ERROR", "", ERROR, ""]])


@pytest.mark.parametrize("years_down", [False, True])
@pytest.mark.parametrize("coded", [False, True])
def test_datastream_sheets_either_way_round(tmp_path, read, years_down, coded):
    periods = pd.to_datetime(["2017-01-01", "2018-01-01"]) if years_down else YEARS
    with pd.ExcelWriter(tmp_path / "ds.xlsx") as book:
        for at, item in enumerate(ITEMS):
            sheet = wide(item, periods, coded)
            name = f"Sheet{at}" if coded else item
            (sheet.T if years_down else sheet).to_excel(
                book, sheet_name=name, header=False, index=False, startrow=2
            )
        pd.DataFrame({"Type": ["0123"], "WC06099": ["GBP"]}).to_excel(book, sheet_name="Static", index=False)
    ingested = read("ds.xlsx")
    assert core(ingested) == EXPECTED
    first = ingested.schemes.iloc[0]
    assert (first["name"], first["year_end"].month, first["market_value"]) == ("0123 PLC", 3, 90_000)
    assert list(ingested.schemes["currency"]) == ["GBP", "GBP", "USD"]
    # No value dated 1 January 2019 is there for December 2018.
    actions = ["blanked", "dropped"] if years_down else ["dropped"]
    assert (ingested.summary.rows_read, sorted(ingested.issues["action"])) == (4, actions)


def test_datastream_items_in_separate_files_and_a_fault_at_its_own_cell(tmp_path, read):
    for item in ("WC18806", "WC18809", "WC18807"):
        wide(item, coded=False).replace({850: "lots"}).to_csv(
            tmp_path / f"uk_{item}.csv", header=False, index=False
        )
    with pytest.raises(InputError, match="WC18807"):
        read("uk_WC18806.csv", "uk_WC18809.csv")
    with pytest.raises(InputError, match="year_end ="):
        read("uk_*.csv")
    ingested = read("uk_*.csv", year_end="12-31")
    assert core(ingested) == EXPECTED[:2]
    assert list(ingested.issues.iloc[-1][["file", "row", "value"]]) == ["uk_WC18807.csv", 3, "lots"]


@pytest.mark.parametrize(
    ("periods", "message"),
    [
        (["2018-03-31", "2018-06-30"], "not yearly"),
        ([2017, "latest"], "no year or date"),
        *(([first, 2018], "no year or date") for first in ("about 2017", "", "#REF!", "n/a")),
    ],
)
def test_datastream_periods_that_are_not_years_are_refused(tmp_path, read, periods, message):
    wide("WC18809", periods).to_csv(tmp_path / "ds.csv", header=False, index=False)
    with pytest.raises(InputError, match=message):
        read("ds.csv")


def test_datastream_years_may_be_formatted_as_amounts(tmp_path, read):
    sheet = pd.concat([wide("WC18806", ["2\xa0017", "2\xa0018"]), wide("WC18809")[1:], wide("WC18807")[1:]])
    sheet.to_csv(tmp_path / "ds.csv", header=False, index=False)
    assert core(read("ds.csv", year_end="12-31")) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "WC06008,WC05350,WC18832,WC18806,WC18809,WC18807",
        "item6008,item5350,item18832,item18806,item18809,item18807",
        "06008,05350,18832,18806,18809,18807",
        "ISIN,Year end (WC05350),Health (WC18832),Rate (WC18806),PBO (WC18809),Assets (WC18807)",
        "gvkey,datadate,ppror,pbarr,pbpro,pplao",
    ],
)
def test_vendor_codes_need_no_mapping(tmp_path, read, header):
    (tmp_path / "v.csv").write_text(
        f'{header}\n001004,20181231,7.5,4.25,1200,1000\n002,20181231,7.5,"{ERROR}",9,9\n'
    )
    assert core(read("v.csv")) == [["001004", 2018, 4.25, 1200, 1000]]


def test_compustat_restatements_are_dropped_and_a_lacking_code_is_named(tmp_path, read):
    lines = (
        "gvkey,datadate,datafmt,pbarr,pbpro,pplao\n1,31DEC2018,STD,4,12,10\n1,31DEC2018,SUMM_STD,4,13,10\n"
    )
    (tmp_path / "v.csv").write_text(lines)
    ingested = read("v.csv", preset="compustat")
    assert (core(ingested), list(ingested.issues["problem"])) == (
        [["1", 2018, 4, 12, 10]],
        ["datafmt is not STD"],
    )
    (tmp_path / "v.csv").write_text(lines.replace("pbarr", "other"))
    with pytest.raises(InputError, match=r"no column 'pbarr' \(discount_rate\)"):
        read("v.csv")


@needs_shared
def test_the_public_plans_preset_equals_the_study_s_mapping():
    study = load_study(SHARED / "studies/us-public-plans.toml")
    (file,) = study.find(study.schemes.files)
    pd.testing.assert_frame_equal(examine_file(file).schemes, read_schemes(study).schemes)


@needs_shared
def test_filings_give_their_pension_years_and_no_health_figure():
    path = SHARED / "data/schemes/sec_10k_facts.csv"
    schemes = examine_file(InputFile(path, "facts")).schemes
    facts = pd.read_csv(path, dtype={"cik": "str"}, parse_dates=["end"])
    pension = facts[facts["dimensions"].str.fullmatch(".*TypeAxis=us-gaap:PensionPlansDefinedBenefitMember")]
    stated = set(pension[["cik", "end", "value"]].itertuples(index=False, name=None))
    assert len(schemes) == 15
    rates = (schemes[["discount_rate_pct", "expected_return_rate_pct"]] / 100).round(8)
    amounts = schemes.filter(regex="obligation$|plan_assets|^payments|_cost$|_return$|_paid$|pension_expense")
    figures = pd.concat([rates, amounts], axis="columns").set_index(
        [schemes["scheme_id"], schemes["year_end"]]
    )
    found = {(*key[:2], value) for key, value in figures.stack().dropna().items()}
    assert len(found) > 100
    # One filer splits out its US plans, and another gives one expected return for all of its plans.
    assert {value for *_, value in found - stated} == {20_136e6, 22_250e6, 21_189e6, 22_298e6, 0.06}


def facts_file(path, *facts):
    plan = "us-gaap:DefinedBenefitPlan"
    concepts = [
        f"{plan}AssumptionsUsedCalculatingBenefitObligationDiscountRate",
        f"{plan}BenefitObligation",
        f"{plan}FairValueOfPlanAssets",
    ]
    rows = [
        {
            "cik": 7,
            "concept": concept,
            "end": "2018-12-31",
            "dimensions": dimensions,
            "unit": unit,
            "value": value,
        }
        for dimensions, values in facts
        for concept, unit, value in zip(concepts, ("pure", "usd", "usd"), values, strict=True)
    ]
    pd.DataFrame(rows).to_csv(path, index=False)


def test_totals_with_health_are_not_pensions_and_domestic_plans_stand_in(tmp_path, read):
    health = ("Axis=us-gaap:OtherPostretirementBenefitPlansDefinedBenefitMember", [0.05, 100, 10])
    total = ("", [0.045, 1100, 910])
    domestic = ("Axis=us-gaap:PensionPlansDefinedBenefitMember;Place=country:US", [0.04, 700, 600])
    facts_file(tmp_path / "f.csv", health, total, domestic)
    assert core(read("f.csv")) == [["0000000007", 2018, 4, 700, 600]]
    facts_file(tmp_path / "f.csv", health, total)
    with pytest.raises(InputError, match="retiree health"):
        read("f.csv")


def test_company_facts_under_ifrs(tmp_path, read):
    def fact(value, **more):
        return {"end": "2018-12-31", "val": value, "form": "20-F", "filed": "2019-03-01"} | more

    units = {
        "ActuarialAssumptionOfDiscountRates": {"pure": [fact(0.028)]},
        "DefinedBenefitObligationAtPresentValue": {
            "GBP": [fact(1250, filed="2020-03-01"), fact(1200), fact(9, end="2019-06-30", form="6-K")],
            "USD": [fact(1600)],
        },
        "PlanAssetsAtFairValue": {"GBP": [fact(1000)]},
        "WeightedAverageDurationOfDefinedBenefitObligation2019": {"pure": [fact("P17Y6M")]},
        "Revenue": {"GBP": [fact(8000, start="2018-01-01"), fact(2000, start="2018-10-01")]},
    }

    def read_company():
        facts = {"ifrs-full": {concept: {"units": each} for concept, each in units.items()}}
        (tmp_path / "c.json").write_text(json.dumps({"cik": 7, "entityName": "Example plc", "facts": facts}))
        return read("c.json")

    ingested = read_company()
    assert core(ingested) == [["0000000007", 2018, 2.8, 1250, 1000]]
    assert list(ingested.schemes.loc[0, ["currency", "reported_duration_years", "sales"]]) == [
        "GBP",
        17.5,
        8000,
    ]
    assert ingested.issues.empty
    (tmp_path / "k.txt").write_text((tmp_path / "c.json").read_text().replace("Example plc", "서광"), "cp949")
    assert read("k.txt", encoding="cp949").schemes.loc[0, "name"] == "서광"
    units["ActuarialAssumptionOfMedicalCostTrendRates"] = {"pure": [fact(0.06)]}
    assert list(read_company().issues["action"]) == ["doubted"]
    (tmp_path / "none.json").write_text('{"cik": 8, "facts": {}}')
    assert [file.rows_read for file in read("*.json").summary.files] == [1, 0]


@pytest.mark.parametrize(
    "content", ['{"cik": 1, "facts": {"us-gaap"', '{"rows": []}', '{"cik": 1, "facts": {}}']
)
def test_other_json_is_refused(tmp_path, read, content):
    (tmp_path / "c.json").write_text(content)
    with pytest.raises(InputError, match=r"c.json: (not valid JSON|this JSON|no fact)"):
        read("c.json")
