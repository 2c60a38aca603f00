"""Where each figure stands, and why each blank is blank. Every company and figure here is invented."""

import random
from dataclasses import replace

import pytest
from invented_report import BALANCE, COVER, INTRODUCTION, MOVEMENT, RATES, accepted, document, read
from report_forms import FORMS

from pensionlens.filings.fields.declared import FIELDS, SCHEME_COLUMNS
from pensionlens.filings.job.one_file import read_file
from pensionlens.filings.panel.rows import A_YEAR_LATER, build_panel
from pensionlens.filings.reading import read_report
from pensionlens.filings.records import SCANNED
from pensionlens.filings.sources.pages import Document

NOTE = f"""{COVER}{INTRODUCTION}The principal actuarial assumptions were as follows:
|2018|2019
RPI inflation|3.10%|3.20%
Discount rate|2.70%|2.45%
"""


def figure(reading, column):
    return next(one for one in reading.figures if one.column == column)


def test_a_figure_in_markup_is_placed_by_its_cell_and_the_files_line():
    for form in ("html", "md"):
        content = FORMS[form](NOTE)
        rate = figure(read_file(f"a.{form}", content, "GB"), "discount_rate")
        assert (rate.value, rate.cell) == (2.45, "table 1, row 3, column 3")
        assert "Discount rate" in content.decode().split("\n")[rate.line - 1]


def test_a_figure_in_a_pdf_is_placed_by_a_box_round_its_digits():
    pdfium = pytest.importorskip("pypdfium2")
    content = FORMS["pdf"](NOTE)
    rate = figure(read_file("a.pdf", content, "GB"), "discount_rate")
    page = pdfium.PdfDocument(content)[rate.page - 1]
    (width, height), (left, top, right, bottom) = page.get_size(), map(float, rate.box.split())
    inside = page.get_textpage().get_text_bounded(
        left * width, (1 - bottom) * height, right * width, (1 - top) * height
    )
    assert inside.strip() == "2.45%"


def scanned(text):
    return read_report(Document("scan.pdf", [replace(page, scanned=True) for page in document(text).pages]))


def test_a_figure_from_a_scan_says_so_and_an_illegible_one_is_no_zero():
    reading = scanned(COVER + INTRODUCTION + RATES.replace("2.45%", "?.??%") + BALANCE + MOVEMENT)
    assert all(SCANNED in one.checks for one in reading.figures if one.column != "currency")
    assert "discount_rate" not in accepted(reading.figures)
    assert accepted(reading.comparatives)["discount_rate"] == 2.7
    assert "obligation" not in accepted(
        scanned(COVER + INTRODUCTION + RATES + BALANCE.replace("48,730", "43,730")).figures
    )


def test_every_blank_has_one_reason_which_tells_undisclosed_from_unsure():
    lives = "The life expectancy of members is set out in the actuary's report.\n"
    panel = build_panel([read(INTRODUCTION, RATES, BALANCE, lives)])
    kinds = {blank.column: blank.kind for blank in panel.unread}
    own = [column for column, field in FIELDS.items() if not field.part_of and not field.countries]
    assert sorted([*kinds, *(column for column in own if column in panel.rows[0].cells())]) == sorted(own)
    assert len(kinds) == len(panel.unread)
    assert (kinds["duration"], kinds["life_expectancy_male"]) == ("not_disclosed", "unsure")
    line = (COVER + INTRODUCTION + RATES + BALANCE).count("\n") + 1
    assert f"line {line}," in next(one.reason for one in panel.unread if one.column == "life_expectancy_male")


def next_year(text):
    return text.replace("2019", "2020").replace("2018", "2019")


def test_a_duration_stated_a_year_later_serves_and_is_cited_there():
    duration = "The weighted average duration of the obligation is 16 years.\n"
    rates = RATES.replace("2.45% 2.70%", "2.10% 2.45%")
    later = read_report(document(next_year(COVER + INTRODUCTION + rates + BALANCE + duration)))
    panel = build_panel([read(INTRODUCTION, RATES, BALANCE), replace(later, report="later.txt")])
    borrowed = figure(next(row for row in panel.rows if row.cells()["year_end"] == "2019-03-31"), "duration")
    assert (borrowed.value, borrowed.report, borrowed.checks[-1]) == (16, "later.txt", A_YEAR_LATER)
    assert ("invented.txt", "duration") not in {(blank.report, blank.column) for blank in panel.unread}


def test_one_slip_does_not_rename_a_company():
    body = INTRODUCTION + RATES + BALANCE
    slipped = COVER.replace("members of Quillon", "members of Quilon") + "Quillon Mills plc\n" * 3
    assert accepted(read_report(document(slipped + body)).figures)["name"] == "Quillon Mills plc"
    misspelt = replace(read_report(document(COVER.replace("Quillon", "Quilon") + body)), report="a.txt")
    later = read_report(
        document(next_year(COVER + body.replace("46,020", "45,020").replace("6,120", "5,120")))
    )
    assert {row.scheme_id for row in build_panel([misspelt, later]).rows} == {"Quillon Mills plc"}
    # Two reports for one year are two companies, however alike their names.
    assert len({row.scheme_id for row in build_panel([misspelt, read(body)]).rows}) == 2


def test_released_columns_keep_their_places():
    assert SCHEME_COLUMNS[:8] == (
        "scheme_id",
        "name",
        "year_end",
        "currency",
        "discount_rate",
        "obligation",
        "plan_assets",
        "duration",
    )
    assert SCHEME_COLUMNS[18:21] == ("reporting_currency", "report", "from_comparative")


@pytest.mark.parametrize("form", ["html", "md", "pdf", "txt"])
@pytest.mark.parametrize("seed", range(8))
def test_whichever_cells_are_empty_each_rate_is_its_own_years_and_countrys(form, seed):
    draw = random.Random(seed)
    years, places = draw.sample(["2019", "2018"], 2), draw.sample(["UK", "Germany"], 2)
    columns = [(year, place) for year in years for place in places]
    rows = {
        "Discount rate": "discount_rate",
        "RPI": "rpi_rate",
        "CPI": "cpi_rate",
        "Salary growth": "salary_growth_rate",
    }
    printed = {
        label: [
            f"{draw.uniform(*(1, 2.9) if label == 'CPI' else (3, 6)):.2f}"
            if label == "Discount rate" or draw.random() < 0.6
            else ""
            for _ in columns
        ]
        for label in rows
    }
    table = [f"|{years[0]}|<|{years[1]}|<", "|" + "|".join(place for _, place in columns)]
    table += [
        f"{label}|" + "|".join(cell and f"{cell}%" for cell in cells) for label, cells in printed.items()
    ]
    note = f"{COVER}{INTRODUCTION}The principal actuarial assumptions were as follows:\n" + "\n".join(table)
    reading = read_file(f"a.{form}", FORMS[form](note), "GB")
    for year, figures in (("2019", reading.figures), ("2018", reading.comparatives)):
        own = {rows[label]: cells[columns.index((year, "UK"))] for label, cells in printed.items()}
        given = {column: value for column, value in accepted(figures).items() if column in own}
        assert given == {column: float(cell) for column, cell in own.items() if cell}


@pytest.mark.parametrize("seed", range(30))
def test_a_garbled_table_in_any_form_gives_figures_or_a_reason(seed):
    draw = random.Random(seed)
    cells = [
        "",
        "<",
        "2019",
        "2018",
        "UK",
        "Total",
        "£m",
        "-",
        "0",
        "+0.1%",
        "(4.8)",
        "2.45%",
        "21.4 years",
        "1 year",
        "Male",
    ]
    labels = [
        "Discount rate",
        "Inflation",
        "Life expectancy at 65",
        "Fair value of scheme assets",
        "Deficit",
        "Sensitivity",
        "",
    ]
    labels += [
        "Present value of obligation",
        "At 31 March 2019",
        "At 1 April 2018",
        "Employer contributions",
        "- pensioners",
    ]
    width = draw.randint(1, 6)
    rows = [
        "|".join([draw.choice(labels), *draw.choices(cells, k=width)]) for _ in range(draw.randint(1, 25))
    ]
    note = NOTE + "The table follows.\n" + "\n".join(rows) + "\n" + BALANCE
    for form, written in FORMS.items():
        reading = read_file(f"a.{form}", written(note), "GB")
        assert reading.has_scheme or reading.unread


def test_an_opening_date_is_not_last_years_end():
    cover = COVER.replace("for the year ended 31 March 2018", "as at 1 April 2018")
    reading = read_report(document(cover + INTRODUCTION + RATES + BALANCE))
    assert accepted(reading.comparatives)["year_end"] == "2018-03-31"
    weeks = read_report(
        document(COVER.replace("31 March 2018", "1 April 2018") + INTRODUCTION + RATES + BALANCE)
    )
    assert accepted(weeks.comparatives)["year_end"] == "2018-04-01"
