"""The first sheet: what the workbook holds, what was assumed, and what its columns mean."""

from math import ceil

from pensionlens.reporting.report.shortlist import extent
from pensionlens.reporting.shared.assumptions import ABOUT, compared
from pensionlens.reporting.shared.bases import basis_notes, bias_notes
from pensionlens.reporting.shared.cautions import approximation_warning, opening_warnings, screen_notes
from pensionlens.reporting.shared.headlines import scope
from pensionlens.reporting.shared.labels import EQUATION_4
from pensionlens.reporting.shared.units import money_units
from pensionlens.reporting.workbook.fields import FIELDS
from pensionlens.reporting.workbook.sheets import Book
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.runs.folder import Run
from pensionlens.screening.shortlist import SHORTLIST_RULE
from pensionlens.screening.summary import NOT_PROOF, rule_in_words
from pensionlens.screening.watchlist import RANKING
from pensionlens.version import __version__

_TEXT_WIDTH, _LINE_POINTS = 120, 15


def write_notes(book: Book, run: Run, cuts: list[str]) -> None:
    sheet = book.sheet("Notes")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 30, book.style(bold=True, valign="top"))
    sheet.set_column(1, 1, _TEXT_WIDTH, book.style(text_wrap=True, valign="top"))
    row = 2
    for topic, paragraphs in _paragraphs(run, cuts).items():
        for at, paragraph in enumerate(paragraphs):
            sheet.write_string(row, 0, "" if at else topic)
            sheet.write_string(row, 1, paragraph)
            sheet.set_row(row, _LINE_POINTS * ceil(len(paragraph) / _TEXT_WIDTH) + 4)
            row += 1
    sheet.write_row(row + 1, 0, ["Column", "Meaning"], book.heading_style())
    for at, field in enumerate((field for field in FIELDS.values() if field.meaning), row + 2):
        sheet.write_string(at, 0, field.title)
        sheet.write_string(at, 1, field.meaning)


def _paragraphs(run: Run, cuts: list[str]) -> dict[str, list[str]]:
    panel, workings = run.scheme_years, run.table("bases")
    biased = panel["earnings_bias"].notna()
    curves = [history.info for history in run.curves.histories.values()]
    return {
        "Read this first": opening_warnings(run),
        "Study": [run.study.name, f"{scope(run)}. Written by pensionlens {__version__}."],
        "Rows left out": cuts,
        "Flags": [
            f"{rule_in_words(run.study.screen)} {NOT_PROOF}",
            *screen_notes(run),
        ],
        "Shortlist": [extent(run_shortlist(run), run), SHORTLIST_RULE],
        "Whole basis": [ABOUT] if len(compared(panel)) > 1 else [],
        "Watchlist": [RANKING],
        "Benchmark": list(dict.fromkeys(f"{info.title}. {info.limits}" for info in curves)),
        "Equation (4)": [EQUATION_4, *approximation_warning(run)],
        "Amounts": [
            f"{money_units(run.study)} Each is in its row's currency, or in the one under 'Amounts in': do not add "
            "across currencies. "
            "A column that no row has a value for is left out."
        ],
        "Other bases": basis_notes(run.study, panel, workings),
        "Earnings bias": bias_notes(run.study, workings[biased]) if biased.any() else [],
    }
