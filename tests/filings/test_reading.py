"""Reading one report. Every company and figure here is invented."""

import csv
import json
import tarfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from invented_report import (
    BALANCE,
    CORE,
    COVER,
    INTRODUCTION,
    MOVEMENT,
    RATES,
    accepted,
    core,
    document,
    read,
)
from support import SHARED, needs_shared

from pensionlens.filings.layout.cells import split_rows
from pensionlens.filings.reading import read_report
from pensionlens.filings.records import Reading


def test_a_plain_note_gives_every_figure_and_last_years():
    exposure = """The weighted average duration of the obligation is sixteen years (2018: 17 years).
The sensitivity of the obligation is shown below:
Discount rate Decrease by 0.25% Increase by 4.0%
"""
    reading = read(INTRODUCTION, RATES, BALANCE, MOVEMENT, exposure)
    assert accepted(reading.figures) == CORE | {
        "name": "Quillon Mills plc",
        "year_end": "2019-03-31",
        "currency": "GBP",
        "reporting_currency": "GBP",
        "inflation_rate": 3.2,
        "rpi_rate": 3.2,
        "cpi_rate": 2.2,
        "discount_sensitivity": 16,
        "salary_growth_rate": 3.6,
        "duration": 16,
        "sensitivity_step": 0.25,
        "obligation_change_rate_down": 1_949_200,
        "service_cost": 310_000,
        "interest_cost": 1_230_000,
        "benefits_paid": 1_700_000,
    }
    before = {
        "year_end": "2018-03-31",
        "discount_rate": 2.7,
        "obligation": 46_020_000,
        "plan_assets": 39_900_000,
    }
    assert before.items() <= accepted(reading.comparatives).items()
    assert Reading.from_json(json.loads(json.dumps(reading.to_json()))) == reading


def test_a_citation_gives_the_page_the_files_own_line_and_the_words_as_printed():
    reading = read(INTRODUCTION, RATES, "\f", BALANCE.replace("defined benefit", "deﬁned beneﬁt"))
    owed = next(figure for figure in reading.figures if figure.column == "obligation")
    assert (owed.page, owed.line) == (2, (COVER + INTRODUCTION + RATES).count("\n") + 5)
    assert owed.quote == "Present value of deﬁned beneﬁt obligations (48,730) (46,020)"


UK_BESIDE_OTHERS = {
    "countries within years": """2019 2018
UK Germany Total UK Germany Total
£000 £000 £000 £000 £000 £000
Fair value of scheme assets 41,250 500 41,750 39,900 400 40,300
Present value of scheme liabilities (48,730) (2,000) (50,730) (46,020) (1,900) (47,920)
Deficit (7,480) (1,500) (8,980) (6,120) (1,500) (7,620)
""",
    "the US first, and years within countries": """US UK
2019 2018 2019 2018
£000 £000 £000 £000
Fair value of scheme assets 90,500 80,400 41,250 39,900
Present value of scheme liabilities (92,000) (81,900) (48,730) (46,020)
Deficit (1,500) (1,500) (7,480) (6,120)
""",
    "a healthcare plan": """Pensions Medical Total
2019 2019 2019
£000 £000 £000
Fair value of scheme assets 41,250 - 41,250
Present value of scheme liabilities (48,730) (900) (49,630)
Deficit (7,480) (900) (8,380)
""",
    "funded and unfunded rows": """2019 2018
£000 £000
Present value of funded obligations 48,000 45,400
Fair value of scheme assets (41,250) (39,900)
Deficit of funded schemes 6,750 5,500
Present value of unfunded obligations 730 620
Net liability 7,480 6,120
""",
    "a minimum funding liability": """2019 2018
£000 £000
Fair value of scheme assets 41,250 39,900
Present value of scheme liabilities (48,730) (46,020)
Additional liability under IFRIC 14 (1,010) (990)
Liability recognised (8,490) (7,110)
""",
    "rows that are countries": """2019
Assets Liabilities Deficit
£000 £000 £000
UK 41,250 (48,730) (7,480)
Overseas 1,500 (2,000) (500)
""",
    "two schemes to sum": """Works scheme
2019 2018
£000 £000
Fair value of scheme assets 30,000 29,000
Present value of scheme liabilities (36,000) (34,000)
Deficit (6,000) (5,000)
Staff scheme
2019 2018
£000 £000
Fair value of scheme assets 11,250 10,900
Present value of scheme liabilities (12,730) (12,020)
Deficit (1,480) (1,120)
""",
    "the parent's share": BALANCE.partition("\n")[2]
    + """Company
2019 2018
£000 £000
Fair value of scheme assets 11,250 10,900
Present value of scheme liabilities (12,730) (12,020)
Deficit (1,480) (1,120)
""",
    "last year first": """2018 2019
£000 £000
Fair value of scheme assets 39,900 41,250
Present value of scheme liabilities (46,020) (48,730)
Deficit (6,120) (7,480)
""",
    "spaces for thousands": BALANCE.partition("\n")[2].replace(",", " "),
    "broken words and digits": BALANCE.partition("\n")[2]
    .replace("Fair value", "F air v alue")
    .replace("41,250", "41 ,250"),
}


@pytest.mark.parametrize("table", UK_BESIDE_OTHERS.values(), ids=UK_BESIDE_OTHERS)
def test_the_uk_schemes_are_found_in_each_layout(table):
    assert core(read(INTRODUCTION, RATES, "The amounts recognised are as follows:\n", table)) == CORE


OTHER_RATES = {
    purpose: f"{sentence} as follows:\n2019 2018\nDiscount rate {rates}\nInflation 3.0% 3.0%\n"
    for purpose, sentence, rates in [
        ("impairment", "The assumptions used to test goodwill for impairment were", "9.5% 9.0%"),
        ("funding", "The technical provisions were set on assumptions", "3.9% 4.1%"),
        ("cost", "The assumptions used to determine the net cost were", "2.7% 2.9%"),
        ("sensitivity", "The sensitivity of the obligation is", "0.5% 0.5%"),
        ("overseas", "The assumptions for the German scheme were", "1.4% 1.6%"),
    ]
}


@pytest.mark.parametrize("table", OTHER_RATES.values(), ids=OTHER_RATES)
def test_a_rate_for_something_else_is_passed_over(table):
    assert core(read(INTRODUCTION, table, RATES, BALANCE)) == CORE
    assert "discount_rate" not in core(read(INTRODUCTION, table, BALANCE))


def test_amounts_that_do_not_reconcile_stay_blank_with_a_reason():
    reading = read(INTRODUCTION, RATES, BALANCE.replace("(7,480) (6,120)", "(7,000) (6,000)"))
    assert core(reading) == {"discount_rate": 2.45}
    assert {(item.column, item.kind) for item in reading.unread} >= {
        ("obligation", "unsure"),
        ("plan_assets", "unsure"),
    }


@pytest.mark.parametrize(
    "rates", ["2.45%-2.60% 2.70%", "2.45% 2.70%\nDiscount rate after retirement 1.90% 2.00%"]
)
def test_several_rates_give_none(rates):
    assert "discount_rate" not in core(read(INTRODUCTION, RATES.replace("2.45% 2.70%", rates), BALANCE))


def test_a_scheme_abroad_or_shared_gives_no_row():
    swiss = "The Group operates a defined benefit scheme in Switzerland, which an actuarial firm values.\n"
    assert not read(swiss, RATES.replace("RPI", "general").replace("(CPI)", "of wages"), BALANCE).has_scheme
    shared = "The Group cannot identify its share of the Universities Superannuation Scheme assets.\n"
    reading = read(shared, RATES, BALANCE)
    assert not reading.has_scheme
    assert "multi-employer" in reading.unread[0].reason


def test_the_country_chooses_the_column():
    rates = (
        "The actuarial assumptions were:\nUS UK\n2019 2018 2019 2018\nDiscount rate 3.9% 4.0% 2.45% 2.7%\n"
    )
    table = "The amounts are as follows:\n" + UK_BESIDE_OTHERS["the US first, and years within countries"]
    american = read(INTRODUCTION, rates, table, country="US")
    assert core(american) == {"discount_rate": 3.9, "obligation": 92_000_000, "plan_assets": 90_500_000}
    assert accepted(american.figures)["currency"] == "USD"
    assert core(read(INTRODUCTION, rates, table)) == CORE


def test_totals_come_from_the_groups_balance_sheet_only_if_it_balances():
    sheet = """{} balance sheet
2019 2018
£m £m
Cash and cash equivalents 12.0 11.0
Total assets 310.5 300.0
Total liabilities (190.0) (185.0)
Net assets {} 115.0
"""
    assert (
        accepted(read(sheet.format("Consolidated", 120.5), RATES, BALANCE).figures)["total_assets"]
        == 310_500_000
    )
    for other in (sheet.format("Consolidated", 99.5), sheet.format("Company", 120.5)):
        assert "total_assets" not in accepted(read(other, RATES, BALANCE).figures)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(rate=st.integers(105, 1500), owed=st.integers(10_000, 9_000_000), cover=st.floats(0.55, 1.6))
def test_any_figures_are_read_however_unusual(rate, owed, cover):
    held = round(owed * cover)
    balance = (
        BALANCE.replace("48,730", f"{owed:,}")
        .replace("41,250", f"{held:,}")
        .replace("7,480", f"{abs(owed - held):,}")
    )
    reading = read(INTRODUCTION, RATES.replace("2.45", f"{rate / 100:.2f}"), balance)
    assert core(reading) == {
        "discount_rate": rate / 100,
        "obligation": owed * 1000,
        "plan_assets": held * 1000,
    }


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=8), st.sampled_from(["", "$ ", "£"]))
def test_a_printed_row_reads_back(tenths, sign):
    printed = [f"{sign}({-n / 10:,.1f})" if n < 0 else f"{sign}{n / 10:,.1f}" for n in tenths]
    ((label, cells),) = split_rows(f"At 31 March 2019 {' '.join(printed)}")
    assert (label, [cell.value for cell in cells]) == ("At 31 March 2019", [n / 10 for n in tenths])


WHOLE = "".join(
    [COVER, INTRODUCTION, RATES, BALANCE, MOVEMENT, *UK_BESIDE_OTHERS.values(), *OTHER_RATES.values()]
)
WORDS = sorted({*WHOLE.split(" "), "0", "\f", "n/a", "duration", "years", "Total assets", "30 February 2019"})


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(WHOLE)), st.integers(0, 80), st.sampled_from(WORDS) | st.text(max_size=5)
        ),
        max_size=25,
    )
)
def test_a_mangled_report_never_raises_and_every_citation_is_a_line_of_it(edits):
    text = WHOLE
    for start, length, words in edits:
        text = f"{text[:start]} {words} {text[start + length :]}"
    reading = read_report(document(text))
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    for figure in (*reading.figures, *reading.comparatives):
        assert set(lines[figure.line - 1].split()) & set(figure.quote.split()) or len(figure.quote) >= 290
    assert reading.has_scheme or reading.unread


@pytest.mark.parametrize(
    "unit", ["1 ", "1,", "(", "- ", "Aa ", "2019 ", "UK ", "discount rate 0.5% ", "plc "]
)
def test_a_very_long_line_is_read_past(unit):
    assert core(read(INTRODUCTION, unit * 20_000, "\n", RATES, BALANCE)) == CORE


@needs_shared
def test_real_reports_match_their_labels():
    reports = SHARED / "data" / "reports"
    labels = {row["report"]: row for row in csv.DictReader((reports / "labels.csv").read_text().splitlines())}
    texts = {path.name: path.read_text() for path in (reports / "other").glob("*.txt")}
    with tarfile.open(reports / "uk-listed-1.tar.xz", "r|xz") as archive:
        for member in archive:
            if (name := member.name.rpartition("/")[2]) in labels:
                texts[name] = archive.extractfile(member).read().decode()
            if len(texts) == 10:
                break
    assert len(texts) == 10
    for name, text in texts.items():
        label = labels[name] | {"discount_rate": labels[name]["discount_rate_pct"]}
        assert core(read_report(document(text))) == {
            column: float(label[column]) for column in CORE if label[column]
        }, name
