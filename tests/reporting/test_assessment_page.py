"""The one-page assessment as Chromium prints it."""

from dataclasses import replace

import pypdfium2
import pytest

from pensionlens.assessment.building import Context, assess_row
from pensionlens.assessment.records import EarlierYear
from pensionlens.assessment.sources import Source
from pensionlens.domain.columns import COLUMNS
from pensionlens.domain.data_issues import combine_issues
from pensionlens.filings.records import SCANNED, WEIGHTED
from pensionlens.measures.study_curves import study_curves, study_or_builtin
from pensionlens.reporting.assessment.page import save_assessment
from pensionlens.screening.alone import scheme_year, screen_alone
from pensionlens.tabular.typed import typed_date

NAME = "<script>alert(1)</script> The Amalgamated Worshipful Company of Wheelwrights & Waggon Makers " * 3


@pytest.fixture(scope="module")
def fullest():
    """Every row filled and questioned, every note that can apply at once, and the longest names and quotations."""
    figures = {"scheme_id": "a", "name": NAME, "reporting_currency": "CHF", "discount_rate": 7.5}
    figures |= {
        "obligation": 123_456e6,
        "plan_assets": 130_000e6,
        "total_assets": 3e12,
        "total_liabilities": 1e12,
    }
    figures |= {"rpi_rate": 1.6, "cpi_rate": 0.2, "salary_growth_rate": 6.5, "life_expectancy_age": 60}
    figures |= {"life_expectancy_male": 21.5, "life_expectancy_female": 24}
    scheme = scheme_year(figures, typed_date("2025-09-30"), "GBP").assign(
        duration_source="assumed", duration_years=13.0, duration_low_years=7.0, duration_high_years=19.0
    )
    study = study_or_builtin(None, "GBP")
    row = screen_alone(scheme, combine_issues([]), study_curves(study), study.screen)
    cited = Source("Annual report " * 20, 1234, 1, "WIDE WORDS 12,345.6 " * 15, "1", f"{WEIGHTED}; {SCANNED}")
    sources = {name: replace(cited, quote=f"{name} {cited.quote}") for name in COLUMNS}
    earlier = [EarlierYear(f"{year}-09-30", "uncertain", -10.5, ()) for year in range(2015, 2025)]
    remarks = [
        "Later accounts, at 30 September 2026, were supplied, but we read no pension assumption in them."
    ]
    return assess_row(
        row, Context(study.screen, "Synthetic data. " * 10, sources, {}, None, earlier, remarks)
    )


def test_the_fullest_page_fits_one_sheet_and_a_phone(fullest, open_page, tmp_path):
    assert len(fullest.questions) == 5
    save_assessment(fullest, tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")
    assert page.inner_text("h1").startswith("<script>alert(1)</script>")
    for said in ("scan", "weighted by obligation", "typical sensitivity", "Synthetic data."):
        assert said in page.inner_text("article")
    sheets = pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True, path=tmp_path / "page.pdf"))
    assert [tuple(map(round, sheet.get_size())) for sheet in sheets] == [(595, 842)]
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
