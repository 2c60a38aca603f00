import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from invented_report import BALANCE, COVER, INTRODUCTION, RATES

from pensionlens import InputError, assess_reports, benchmark_rate, check_scheme
from pensionlens.assessment.building import assess_run_row
from pensionlens.assessment.example import EXAMPLE
from pensionlens.assessment.sources import Source
from pensionlens.assessment.tax import enacted_tax_rate_pct
from pensionlens.assessment.words import Money
from pensionlens.filings.job.one_file import read_file
from pensionlens.filings.job.readers import Readers
from pensionlens.reporting.assessment.page import assessment_block

TEXT = EXAMPLE.read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def _read_in_this_process(monkeypatch, tmp_path):
    monkeypatch.setattr(Readers, "read", lambda _, *request: read_file(*request))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def report(tmp_path):
    """The example, with some of its words replaced."""

    def write(changes=None, name="report.md", text=TEXT):
        for old, new in (changes or {}).items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def by_name(assessment):
    return {line.name: line for line in assessment.assumptions}


def words(assessment):
    html = assessment_block(assessment).partition("</style>")[2]
    return " ".join(re.sub("<[^>]+>", " ", html).split())


def test_the_example_is_judged_priced_cited_and_labelled(cli, tmp_path):
    result = json.loads(cli("assess", "--example", "--json").stdout)
    assert list(tmp_path.iterdir()) == []
    found = {line["name"]: line for line in result["assumptions"]}
    assert {name: (line["reported"], line["verdict"]) for name, line in found.items()} == {
        "discount_rate": (5.95, "aggressive"),
        "rpi_rate": (2.6, "aggressive"),
        "cpi_rate": (2.2, found["cpi_rate"]["verdict"]),
        "salary_growth_rate": (None, "not_disclosed"),
        "life_expectancy_male": (20.6, "in_line"),
        "life_expectancy_female": (23.0, "in_line"),
    }
    rate, benchmark = found["discount_rate"], benchmark_rate(None, "2024-12-31", 14).benchmark_rate_pct
    assert rate["expected"] == pytest.approx(benchmark)
    assert rate["effect"] == pytest.approx(32.2e6 / 0.5 * (5.95 - benchmark), rel=1e-3)
    assert rate["source"]["quote"] == "Discount rate 5.95% 4.60%"
    total = result["total"]
    assert total["effect"] == pytest.approx(sum(line["effect"] or 0 for line in found.values()))
    assert total["effect_after_tax"] == pytest.approx(0.75 * total["effect"])
    assert total["surplus_restated"] == pytest.approx(-17.5e6 - total["effect"])
    assert result["size"] == {"measure": "net assets", "amount": 310e6}
    assert result["caveat"].startswith("Synthetic")


def test_the_page_replaces_only_itself_and_a_copy_of_the_example_is_synthetic(cli, tmp_path):
    (tmp_path / "copy.md").write_bytes(EXAMPLE.read_bytes())
    printed = cli("assess", "copy.md").stdout
    page = tmp_path / printed.splitlines()[-1]
    assert "Synthetic example" in printed
    assert "Synthetic example" in page.read_text(encoding="utf-8")
    assert cli("assess", "copy.md", "--out", page).status == 0
    page.write_text(edited := page.read_text(encoding="utf-8").replace("<h1>", "<h1>Mine "), encoding="utf-8")
    assert cli("assess", "copy.md", "--out", page).status == 2
    assert page.read_text(encoding="utf-8") == edited


def test_check_agrees_with_assess_on_the_same_figures(report):
    assessed = by_name(assess_reports(report(), benchmark_pct=5.9, market_rpi_pct=3.5))
    checked = check_scheme(
        *(None, "2024-12-31", 5.95, 14, 480e6, 462.5e6),
        benchmark_pct=5.9,
        market_rpi_pct=3.5,
        rpi_rate=2.6,
        cpi_rate=2.2,
        life_expectancy_male=20.6,
        life_expectancy_female=23,
        inflation_sensitivity=9,
        life_sensitivity=3.29,
    )
    assert assessed["discount_rate"].expected == pytest.approx(5.9)
    for line in checked.assumptions:
        assert (line.verdict, line.expected) == (assessed[line.name].verdict, assessed[line.name].expected)
        assert line.effect_pct == pytest.approx(assessed[line.name].effect_pct, rel=0.02)


def test_past_the_curve_the_rate_has_no_verdict_and_the_rest_do(report):
    assessment = assess_reports(report({"2024": "2027", "2023": "2026"}))
    rate, life = (by_name(assessment)[name] for name in ("discount_rate", "life_expectancy_male"))
    assert (rate.status, rate.reported, rate.expected, rate.effect) == ("no_reference", 5.95, None, None)
    assert (life.status, assessment.benchmark_rate_pct) == ("judged", None)
    assert "no verdict on the discount rate" in assessment.summary
    assert "--benchmark" in assessment.notices[0]
    assert "`" not in words(assessment)


def test_an_unsure_figure_is_not_called_undisclosed_and_can_be_corrected(report, tmp_path):
    path = report({"| Discount rate | 5.95% | 4.60% |": "| Discount rate | 5.1% - 5.95% | 4.60% |"})
    assessment = assess_reports(path)
    rate = assessment.assumptions[0]
    assert (rate.status, rate.verdict, rate.reported) == ("not_read", "uncertain", None)
    assert "Discount rate Not read" in words(assessment)
    assert not any("discount rate" in question for question in assessment.questions)

    (tmp_path / "mine.csv").write_text("report,column,value\nreport.md,discount_rate,5.5\n")
    mended = assess_reports(path, corrections="mine.csv")
    assert (mended.assumptions[0].reported, mended.assumptions[0].verdict) == (5.5, "in_line")
    assert "Entered by hand" in words(mended)


def test_a_little_of_each_is_said_of_the_total(report):
    changes = {
        "5.95%": "5.72%",
        "2.60% | 3.05%": "2.85% | 3.05%",
        "2.20%": "2.25%",
        "20.6": "19.7",
        "23.0": "21.8",
    }
    assessment = assess_reports(report(changes))
    assert "aggressive" not in [line.verdict for line in assessment.assumptions]
    assert assessment.total.verdict == "aggressive"
    assert "comes from life expectancy" in assessment.summary
    assert "combined effect" in assessment.questions[0]
    rpi, otherwise = (by_name(each)["rpi_rate"] for each in (assessment, assess_reports(report())))
    assert rpi.expected_low == pytest.approx(otherwise.expected_low, abs=0.001)


def test_a_surplus_in_dollars_is_worded_as_one(report):
    changes = {"462.5": "662.5", "Deficit in the scheme | (17.5)": "Surplus in the scheme | 182.5", "£": "$"}
    assessment = assess_reports(report(changes))
    page = words(assessment)
    assert (assessment.currency, assessment.reporting_currency) == ("GBP", "USD")
    assert "the surplus of $182.5m would be $" in page
    assert "Amounts are in US dollars" in page
    assert not re.search("£|deficit|hidden|q-value|local\\.", page, re.IGNORECASE)


def test_the_latest_of_several_years_is_assessed_and_an_unreadable_file_is_told(report):
    older = COVER + INTRODUCTION + RATES + BALANCE
    later = {"2019": "2020", "2018": "2019", "2.45% 2.70%": "2.30% 2.45%"}
    paths = [report(later, "a.txt", older), report({}, "b.txt", older), report({}, "c.pdf", "")]
    assessment = assess_reports(paths)
    assert (assessment.year_end, assessment.report) == ("2020-03-31", "a.txt")
    assert [year.year_end for year in assessment.earlier_years] == ["2019-03-31"]
    assert "could not be read" in assessment.summary
    assert assessment.notices[0].startswith("c.pdf")
    assert (assessment.duration_source, by_name(assessment)["rpi_rate"].priced_by) == ("assumed", "typical")
    assert "typical sensitivity" in words(assessment)


def test_a_us_rate_within_the_curves_error_gets_no_verdict(report):
    benchmark = benchmark_rate(None, "2024-12-31", 14, "USD").benchmark_rate_pct
    changes = {"£": "$", "the UK": "the United States", "5.95%": f"{benchmark + 0.45:.2f}%"}
    assessment = assess_reports(report(changes), country="US")
    rate = assessment.assumptions[0]
    assert (rate.status, assessment.total.tax_rate_pct) == ("within_error", 21)
    assert rate.expected_low < rate.reported < rate.expected_high
    assert assessment.summary.startswith("No verdict")


def test_a_sponsor_is_not_its_own_peer(report, demo_run):
    rows = demo_run.scheme_years.join(demo_run.table("screen_working"))
    row = rows[rows["reliable"] & (rows["month_end"].dt.month == 12) & ~rows["peers_widened"]].iloc[-1]
    changes = {"2024": str(row["year"]), "2023": str(row["year"] - 1), "5.95%": "2.95%"}
    fixes = report({}, "id.csv", f"report,column,value\nreport.md,scheme_id,{row['scheme_id']}\n")
    assessment = assess_reports(report(changes), peers=demo_run.path, corrections=fixes)
    rate = assessment.assumptions[0]
    assert rate.peer_count == row["peer_count"]
    assert rate.expected - assessment.benchmark_rate_pct == pytest.approx(row["peer_discretion_bp"] / 100)
    assert "peers are synthetic" in assessment.caveat


def test_a_runs_row_keeps_its_flag_and_lies_in_its_range_only_if_in_line(demo_run):
    rows = demo_run.scheme_years.join(demo_run.table("screen_working"))
    for _, row in rows[rows["reliable"]].groupby("flag").head(2).iterrows():
        assessment = assess_run_row(demo_run, row)
        rate = assessment.assumptions[0]
        assert rate.verdict == row["flag"]
        assert (rate.expected_low < rate.reported < rate.expected_high) == (row["flag"] == "in_line")
        assert assessment.total.effect_pct == pytest.approx(row["basis_effect_pct"])


def test_reports_that_cannot_be_assessed_are_refused(report):
    other = report({}, "other.txt", COVER + INTRODUCTION + RATES + BALANCE)
    for paths, options, message in [
        ([report(), other], {}, "2 sponsors"),
        ([report({}, "empty.pdf", "")], {}, "empty.pdf: The file is empty"),
        ([], {}, "no report is named"),
        ([other], {"benchmark_pct": 0.05}, "looks like a decimal"),
        ([other], {"tax_rate_pct": math.nan}, "tax rate"),
        ([other], {"corrections": "absent.csv"}, "no such file"),
    ]:
        with pytest.raises(InputError, match=message):
            assess_reports(paths, **options)


def test_tax_is_at_the_rate_enacted_by_the_year_end():
    days = ["1990-12-31", "2019-12-31", "2020-12-31", "2021-03-31", "2021-06-30"]
    assert [enacted_tax_rate_pct("GBP", day) for day in days] == [None, 17, 19, 19, 25]
    assert enacted_tax_rate_pct("EUR", "2020-12-31") is None


@given(st.floats(1e4, 1e11), st.floats(-1, 1))
def test_money_reads_back_to_a_thousandth_of_the_obligation(obligation, share):
    text = Money("GBP", obligation)(share * obligation)
    sign, digits, millions = re.fullmatch(r"(\N{MINUS SIGN}?)£([\d,.]+)(m?)", text).groups()
    amount = float(digits.replace(",", "")) * (1e6 if millions else 1) * (-1 if sign else 1)
    assert amount == pytest.approx(share * obligation, abs=obligation / 1000)


@given(st.integers(0, 60), st.integers(0, 60))
def test_a_shortened_quotation_keeps_its_figure(before, after):
    quote = f"{'word 14.55 ' * before}4.50%{' other' * after} [us-gaap:Rate, Member]"
    excerpt = Source("a.pdf", 1, 1, quote, "4.5", "").excerpt(80)
    assert " 4.50%" in f" {excerpt}"
    assert len(excerpt) <= 84
    assert "gaap" not in excerpt
