"""What readers see of the whole basis, on the demo's panel with other assumptions added and screened in memory."""

import copy
import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pensionlens.econometrics.notes import RobustnessNotes
from pensionlens.filings.panel.rows import A_YEAR_LATER, FROM_COMPARATIVE
from pensionlens.filings.records import SCANNED, WEIGHTED
from pensionlens.reporting.changes.comparison import change_summary, change_tables
from pensionlens.reporting.dossier import stated
from pensionlens.reporting.dossier.case import open_case
from pensionlens.reporting.dossier.page import dossier_html
from pensionlens.reporting.dossier.questions import before_sending, questions
from pensionlens.reporting.report import assumptions, shortlist
from pensionlens.reporting.report.page import report_html
from pensionlens.reporting.shared.coverage import sponsor_causes
from pensionlens.reporting.shared.headlines import link_in_words
from pensionlens.reporting.workbook.book import workbook_bytes
from pensionlens.runs.comparison import compare_runs
from pensionlens.screening.shortlist import shortlist as list_sponsors
from pensionlens.screening.stage import SCREEN_COLUMNS, screen
from pensionlens.screening.watchlist import watchlist

HIGH_RATE, LOW_RPI, OFFSET, SHORT, HONEST, DOUBTFUL = (f"S{number}" for number in range(6))


def holding(run, **tables):
    other = copy.copy(run)
    other.table = lambda name: tables[name] if name in tables else run.table(name)
    other.has_table = lambda name: name in tables or run.has_table(name)
    return other


def screened(run, panel):
    found = screen(panel, run.data_issues, run.curves, run.study.screen)
    panel = panel.join(found.columns)
    listed = list_sponsors(panel.join(found.working), run.study.screen)
    other = holding(run, screen_working=found.working, shortlist=listed, watchlist=watchlist(panel))
    other = holding(other, bases=run.table("bases").loc[panel.index])
    other.scheme_years = panel
    return other


@pytest.fixture(scope="module")
def panel(demo_run):
    """Forty sponsors at one year-end, honest but for the first few."""
    rows = (
        demo_run.scheme_years[lambda rows: rows["month_end"] == "2016-12-31"]
        .head(40)
        .drop(columns=SCREEN_COLUMNS)
    )
    ids, noise = (
        [f"S{number}" for number in range(len(rows))],
        np.random.default_rng(0).normal(0, 0.02, (3, 40)),
    )
    rows = rows.assign(
        scheme_id=ids, duration_years=18.0, duration_source="reported", reported_duration_years=18.0
    )
    rows.loc[rows["scheme_id"] == SHORT, ["duration_years", "duration_source"]] = [3.0, "sensitivity"]
    curve = demo_run.curves.benchmark("GBP", rows["month_end"].iloc[0], rows["duration_years"].to_numpy())
    rate = (curve.rates_pct[0] + noise[0] + 0.7 * np.isin(ids, [HIGH_RATE, OFFSET])).round(2)
    rpi = (3.2 + noise[1] - 0.9 * np.isin(ids, [LOW_RPI]) + 1.1 * np.isin(ids, [OFFSET])).round(2)
    rows = rows.assign(
        **dict.fromkeys(["duration_low_years", "duration_high_years"], rows["duration_years"]),
        discount_rate_pct=rate,
        discount_rate_low_pct=np.where(np.isin(ids, [DOUBTFUL]), rate - 1, np.nan),
        discount_rate_high_pct=np.where(np.isin(ids, [DOUBTFUL]), rate + 1, np.nan),
        benchmark_rate_pct=curve.rates_pct,
        discretion_bp=100 * (rate - curve.rates_pct),
        rpi_rate_pct=rpi,
        inflation_rate_pct=rpi,
        life_expectancy_age=65.0,
        life_expectancy_male=(22 + 10 * noise[2]).round(1),
    )
    return rows.assign(source_row=-1, year_end=rows["month_end"])


@pytest.fixture(scope="module")
def run(demo_run, panel):
    return screened(demo_run, panel)


def letter(run, scheme_id):
    return {topic.partition(". ")[2]: text for topic, text in questions(open_case(run, scheme_id)).items()}


def cited(run, scheme_id, **quotes):
    """Each keyword is an input column, with its quotation and checks."""
    row = open_case(run, scheme_id).row
    lines = [(scheme_id, row["year_end"], column, *said) for column, said in quotes.items()]
    citations = pd.DataFrame(lines, columns=["scheme_id", "year_end", "column", "quote", "checks"])
    return open_case(holding(run, citations=citations), scheme_id)


def test_a_letter_asks_about_the_grounds_and_nothing_else(run):
    assert "The discount rate" in letter(run, HIGH_RATE)
    assert "Inflation" not in letter(run, HIGH_RATE)
    asked, row = letter(run, LOW_RPI), open_case(run, LOW_RPI).row
    assert list(asked) == ["Inflation", "The effect"]
    assert f"RPI inflation of {row['rpi_rate_pct']:g}%" in asked["Inflation"]
    assert f"is {row['inflation_effect_pct']:.0f}% more" in asked["The effect"]
    assert "The effect" not in letter(run, HONEST)
    assert "no need to write" in before_sending(open_case(run, HONEST))[0]
    assert "we would expect" not in " ".join(letter(run, DOUBTFUL).values())


def test_an_offset_is_granted_in_the_letter_and_listed_in_the_report(run):
    assert "offset by more caution than is usual in RPI" in letter(run, OFFSET)["The assumptions together"]
    tables = {table.name: table for table in assumptions.section(run).tables}
    assert list(tables["basis_offsets"].data["scheme_id"]) == [OFFSET]
    assert set(tables["basis_top"].data["scheme_id"].head(2)) >= {LOW_RPI}


def test_a_gap_that_rests_on_our_own_duration_is_not_put_to_the_sponsor(run):
    case = open_case(run, SHORT)
    assert case.row["peer_gap_bp"] > 25
    assert list(letter(run, SHORT)) == ["The duration", "The discount rate"]
    assert f"{case.row['discount_expected_pct']:.2f}" not in " ".join(letter(run, SHORT).values())
    assert "only at a duration of 3 years" in before_sending(case)[0]
    assert not before_sending(open_case(run, HIGH_RATE))


@pytest.mark.parametrize(
    ("quote", "checks", "opening"),
    [
        ("Discount rate {}% 9.9%", "headed by its year", "The accounts at 31 December 2016 use"),
        ("Discount rate 9.9% {}%", FROM_COMPARATIVE, "For 31 December 2016, the next year's accounts"),
        ("Discount rate {}% 9.9%", WEIGHTED, "Weighting the schemes by their obligations, we arrive"),
        ("Discount rate 1{}1%", "corrected", "We understand"),
    ],
)
def test_only_a_printed_figure_is_quoted_as_the_accounts(run, quote, checks, opening):
    rate = open_case(run, HIGH_RATE).row["discount_rate_pct"]
    assert stated.discount_rate(cited(run, HIGH_RATE, discount_rate=(quote.format(rate), checks))).startswith(
        opening
    )


def test_ranges_ages_later_durations_and_scans_are_said_to_be_so(run):
    assert "We have taken the midpoint" in stated.discount_rate(open_case(run, DOUBTFUL))
    age = round(65 + open_case(run, HONEST).row["life_expectancy_male"], 1)
    case = cited(
        run, HONEST, life_expectancy_male=(f"Men {age}", SCANNED), duration=("18 years", A_YEAR_LATER)
    )
    assert f"age at death, for a member aged 65, of {age:g} for a man" in stated.life_expectancy(case)
    assert "in the next year's accounts" in stated.duration(case)
    assert "read from a scan" in before_sending(case)[0]


def test_the_dossier_opens_with_the_assessment_and_the_shortlists_evidence(run):
    case = open_case(run, LOW_RPI)
    surplus = replace(
        case,
        row=pd.Series(case.row.to_dict() | {"plan_assets": 9 * case.row["obligation"]}, name=case.row.name),
    )
    page = dossier_html(surplus)
    opening = page[: page.index("<nav>")]
    assert 'class="assessment' in opening
    assert f"on {case.listing['evidence']} evidence. Grounds: inflation" in opening
    assert "hidden deficit" not in page.lower()


def test_counts_give_the_assessed_the_rest_and_why(run):
    unused = pd.DataFrame(
        [
            (HONEST, 2017, "incomplete"),
            ("X", 2016, "unread"),
            ("Y", 2016, "no_scheme"),
            (None, None, "unread"),
        ],
        columns=["scheme_id", "year", "cause"],
    )
    run = holding(run, unused_accounts=unused)
    run.data_issues = run.data_issues.head(0)
    causes = sponsor_causes(run, run.table("shortlist"))
    assert set(causes.index[causes != ""]) == {DOUBTFUL, "X", "Y"}
    said = shortlist.extent(run.table("shortlist").head(0), run)
    assert "Of 42 sponsors, 39 could be assessed and 3 could not" in said
    assert "For 1 sponsor, later accounts were given" in said
    assert "1 report could not be read" in said
    assert "Accounts for 2017 were given" in before_sending(open_case(run, HONEST))[0]


def test_the_first_page_has_no_jargon(run):
    page = report_html(run, [shortlist.section(run)])
    words = re.sub(r"<[^>]+>", " ", page[page.index("<main>") :])
    assert "Inflation" in words
    assert not re.search(r"\dk\b|local\.|q.value|\bNone\b|\bnan\b|[a-z]_[a-z]|a clear link", words)


def test_the_tile_claims_no_more_of_b_than_its_test(demo_run):
    bias = demo_run.detail("robustness", RobustnessNotes).biases[0]
    clear = pd.Series({"estimate": 50.0, "p_value": 0.0})
    explained = replace(bias, estimate=50.0, explaining_error_bp=bias.largest_error_bp)
    assert "could give all of it" in link_in_words(clear, explained)
    assert "up to" in link_in_words(clear, replace(explained, explaining_error_bp=None))
    assert "not tested" in link_in_words(clear, None)


def test_the_workbook_has_each_effect_and_those_not_assessed(run):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(run)), read_only=True)
    header, *rows = book["Whole basis"].iter_rows(min_row=3, values_only=True)
    sheet = pd.DataFrame(rows, columns=header).set_index("Scheme id")
    parts = sheet[[f"{name} effect (%)" for name in ("Discount rate", "Inflation", "Life expectancy")]]
    assert list(parts.sum(axis="columns")) == pytest.approx(list(sheet["Whole basis effect (%)"]))
    assert sheet.loc[OFFSET, "High rate offset by"] == "inflation"
    assert DOUBTFUL in [row[0] for row in book["Not assessed"].iter_rows(min_row=4, values_only=True)]


def test_diff_shows_a_restated_assumption_and_what_follows(demo_run, panel, run):
    restated = panel.copy()
    restated.loc[restated["scheme_id"] == LOW_RPI, ["rpi_rate_pct", "inflation_rate_pct"]] = 3.2
    diff = compare_runs(run, screened(demo_run, restated))
    assert diff.grounds[["scheme_id", "change"]].to_numpy().tolist() == [[LOW_RPI, "left"]]
    assert "inflation_rate" in set(diff.assumption_flags.query("after == 'in_line'")["assumption"])
    top = diff.basis_effects.iloc[0]
    assert (top["scheme_id"], top["inflation_rate"]) == (LOW_RPI, pytest.approx(top["after"] - top["before"]))
    assert "Sponsors on the shortlist: 1 left." in change_summary(diff)
    assert {"grounds", "basis_effects"} <= {table.name for table in change_tables(diff, 5)}
