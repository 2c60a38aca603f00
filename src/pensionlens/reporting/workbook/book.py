"""The workbook's sheets, in order."""

import io
from datetime import datetime

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.domain.data_issues import ISSUE_COLUMNS
from pensionlens.reporting.report.bases import totals_on_bases
from pensionlens.reporting.shared.assumptions import compared, grounds_in_words, in_words
from pensionlens.reporting.shared.coverage import sponsor_causes
from pensionlens.reporting.shared.influence import cautions_on_b
from pensionlens.reporting.shared.rows import cut_note, first_rows
from pensionlens.reporting.shared.yearly import (
    commonest_currencies,
    deficits_by_year,
    headline_year,
    rates_by_year,
)
from pensionlens.reporting.workbook.charts import write_charts
from pensionlens.reporting.workbook.fields import FIELDS
from pensionlens.reporting.workbook.notes import write_notes
from pensionlens.reporting.workbook.packing import StreamedWorkbook
from pensionlens.reporting.workbook.sheets import Book
from pensionlens.reporting.workbook.what_if import NEEDED_COLUMNS, write_what_if
from pensionlens.reviews.shortlists import run_shortlist
from pensionlens.runs.folder import Run
from pensionlens.screening.assumptions import BASIS, LIFE

MOST_SCHEME_YEARS, MOST_LISTED = 30_000, 10_000
_NO_DATE = datetime(1980, 1, 1)  # The time of writing would make two runs' files differ.
_WHO = ["scheme_id", "name", "year", "year_end", "industry", "currency", "reporting_currency", "flag"]
_GAPS = [
    *("discount_rate_pct", "benchmark_rate_pct", "duration_years", "duration_source"),
    *("discretion_bp", "discretion_low_bp", "discretion_high_bp", "peer_gap_bp"),
]
_SHORTLIST_FIRST = [
    *("rank", "scheme_id", "name", "year_end", "grounds", "evidence", "currency", "reporting_currency"),
    *("amount_at_stake", "amount_at_stake_mv", "basis_effect_pct", "basis_flag"),
]
_LIVES = ["life_expectancy_age", "life_expectancy_male", "life_expectancy_female"]
_WATCHLIST = [
    *("rank", *_WHO, *_GAPS, "peer_gap_low_bp", "peer_gap_high_bp", "peer_group", "discretion_change_bp"),
    *("peer_z", "q_value"),
    *("stance_years", "hidden_deficit", "hidden_deficit_mv", "amount_at_stake", "amount_at_stake_mv"),
    *("surplus_is_deficit", "surplus_reduction", "flag_reasons"),
]
_SCHEME_YEARS = [
    *(*_WHO, *_GAPS, "obligation", "plan_assets", "hidden_deficit", "deficit_ratio", "adj_ratio_duration"),
    *("deficit_reported", "deficit_benchmark", "deficit_government", "deficit_salary_risk"),
    *("deficit_expected_return", "earnings_bias", "earnings_bias_to_net_income"),
    *("in_sample", "source_file", "source_row"),
]
_ESTIMATE_SHEETS = {
    "Estimates": "estimates",
    "Mechanical bias": "mechanical_bias",
    "Robustness": "robustness",
}
_TOTALS_NOTE = (
    "Rows with no benchmark, foreign plans or a doubted input are left out. Surpluses offset deficits."
)


def workbook_bytes(run: Run) -> bytes:
    stream = io.BytesIO()
    with StreamedWorkbook(stream) as workbook:
        workbook.set_properties({"title": "pensionlens", "comments": run.study.caveat, "created": _NO_DATE})
        _write_sheets(Book(workbook, run.study.caveat, run.scheme_years["obligation"].median()), run)
    return stream.getvalue()


def _write_sheets(book: Book, run: Run) -> None:
    rows = first_rows(run, MOST_SCHEME_YEARS)
    in_other = (amount_currency(rows) != rows["currency"]).any()
    rows["reporting_currency"] = amount_currency(rows) if in_other else None
    listed, issues = rows[rows["rank"].notna()].head(MOST_LISTED), run.data_issues.head(MOST_LISTED)
    which = "scheme-years are in this workbook: the watchlist from its top, then the latest of the rest"
    rows_cut = cut_note(len(rows), len(run.scheme_years), which, "scheme_years.csv")
    listed_cut = cut_note(
        len(listed), len(run.table("watchlist")), "watchlist rows are here", "watchlist.csv"
    )
    issues_cut = cut_note(len(issues), len(run.data_issues), "data issues are here", "data_issues.csv")

    write_notes(book, run, [*listed_cut, *rows_cut, *issues_cut])
    book.table_sheet("Shortlist", _shortlist(run), frozen=3)
    causes = sponsor_causes(run, run_shortlist(run))
    if len(missed := ("A sponsor " + causes[causes != ""]).reset_index(name="why")):
        cut = cut_note(min(len(missed), MOST_LISTED), len(missed), "sponsors are here", "data_issues.csv")
        book.table_sheet("Not assessed", missed.head(MOST_LISTED), cut)
    if len(compared(rows)) > 1:
        book.table_sheet("Whole basis", _whole_basis(rows), rows_cut, frozen=3)
    book.table_sheet("Watchlist", _filled(listed.reindex(columns=_WATCHLIST)), listed_cut, frozen=3)
    what_if = book.sheet("What-if", rows_cut)
    ordered = rows.sort_values(["scheme_id", "year"])
    placed = book.table_sheet(
        "Scheme-years", _filled(ordered.reindex(columns=_SCHEME_YEARS)), rows_cut, frozen=3
    )
    write_what_if(book, what_if, placed, ordered, rows["discretion_bp"].notna().idxmax())
    _write_totals(book, run)
    for name, table in _ESTIMATE_SHEETS.items():
        book.table_sheet(name, _described(run.table(table)), cautions_on_b(run))
    book.table_sheet("Data issues", issues[ISSUE_COLUMNS], issues_cut)


def _shortlist(run: Run) -> pd.DataFrame:
    """What a reader needs comes first, and the sentence last, where it has room to run on."""
    listed = run_shortlist(run)
    listed = _filled(_described(listed.assign(grounds=grounds_in_words(listed))))
    first = [name for name in _SHORTLIST_FIRST if name in listed]
    return listed[[*first, *listed.columns.drop([*first, "why"]), "why"]]


def _whole_basis(rows: pd.DataFrame) -> pd.DataFrame:
    """The scheme-years that have more than the discount rate, the largest sum first."""
    summed = rows[rows["basis_parts"] > 1].sort_values(BASIS.effect, ascending=False, kind="stable")
    columns = ["scheme_id", "name", "year", "currency", "reporting_currency"]
    columns += [BASIS.flag, BASIS.effect, "basis_amount", "offset_by"]
    for each in compared(summed):
        given = _LIVES if each is LIFE else [f"{each.input_column}_pct"]
        columns += [*given, each.expected, each.gap, each.effect, each.priced_by, each.flag]
    return _filled(summed[columns].assign(offset_by=summed["offset_by"].map(in_words, na_action="ignore")))


def _described(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that have a heading here. The run's CSV files have the rest."""
    return table[[name for name in table if name in FIELDS]]


def _filled(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that no row has a value for, unless formulas refer to them."""
    return rows[[name for name in rows if rows.empty or name in NEEDED_COLUMNS or rows[name].notna().any()]]


def _write_totals(book: Book, run: Run) -> None:
    rates, deficits = rates_by_year(run.scheme_years), deficits_by_year(run.scheme_years, run.data_issues)
    on_bases = totals_on_bases(run)
    currency, *others = commonest_currencies(rates)
    own_rates, own_deficits, own_bases = (
        frame[frame["currency"] == currency] for frame in (rates, deficits, on_bases)
    )
    year = headline_year(run.scheme_years[run.scheme_years["currency"] == currency])
    charts = {
        f"Rate and benchmark, {currency} (%)": own_rates[["year", "median_rate_pct", "median_benchmark_pct"]],
        f"Total deficit, {currency}": own_deficits[["year", "deficit_reported", "deficit_benchmark"]],
        f"Total deficit on each basis, {currency}, {year}": own_bases.loc[
            own_bases["year"] == year, ["basis", "total_deficit_reported", "total_deficit"]
        ],
    }
    notes = (
        [f"The charts show {currency} schemes only; the next sheets have every currency."] if others else []
    )
    write_charts(
        book, {title: frame for title, frame in charts.items() if len(frame)}, run.study.caveat, notes
    )
    book.table_sheet("Rates by year", rates, frozen=2)
    book.table_sheet("Deficits by year", deficits, [_TOTALS_NOTE], frozen=2)
    book.table_sheet("Other bases", _described(on_bases), [_TOTALS_NOTE], frozen=3)
