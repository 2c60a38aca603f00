import json
from dataclasses import asdict, replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.errors import InputError
from pensionlens.replication import gold
from pensionlens.valuation.expense.accounts import pension_expense
from pensionlens.valuation.expense.bias import earnings_bias
from pensionlens.valuation.expense.history import PlanYear, read_plan_history, synthetic_history
from pensionlens.valuation.expense.standards import ExpenseSettings

# Assets lose 200 against an expected gain of 80; then all goes as assumed, on market values.
CRASH = [
    PlanYear(2000, 1200, 1000, 5, 3),
    PlanYear(2001, 1260, 800, 5, 3, 60, 60, 60, expected_return_rate_pct=8),
    PlanYear(2002, 1323, 864, 5, 3, 60, 60, 60, expected_return_rate_pct=8),
]


def test_every_published_figure_holds():
    assert [figure.status for figure in gold.figures()] == ["holds"] * 3


def test_equations_1_to_7_and_11():
    year = pension_expense(CRASH).years[0]
    assert (year.asset_return, year.liability_return) == (-200, 60)
    assert (year.transparent_expense, year.financial_cost) == (320, 260)
    assert (year.hedged_cost, year.expected_cost) == pytest.approx((6, -20))
    assert year.expense_bias == pytest.approx((0.05 - 0.03) * 1200 - (0.08 - 0.03) * 1000)
    assert year.earnings_bias.annual == pytest.approx(50)


def test_each_standard_in_the_year_after_a_crash():
    books = pension_expense(CRASH, ExpenseSettings(amortisation_years=10)).years[1].reported
    # A fifth of the loss of 280 has entered SFAS 87's asset value, and lies within the corridor of 126.
    assert (books["sfas87"].asset_value, books["sfas87"].amortisation) == pytest.approx((1024, 0))
    assert {name: book.expense for name, book in books.items()} == pytest.approx(
        {
            "sfas87": 60 + 63 - 0.08 * 1024,
            "ias19_1998": 60 + 63 - 64 + (280 - 126) / 10,
            "frs17": 60 + 63 - 64,
            "ias19": 60 + 0.05 * (1260 - 800),
        }
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_corridor_against_a_worked_example(sign):
    """From Western Kentucky University's course page on gains and losses (wku.edu/~jack.hall)."""
    history = [PlanYear(year, 819_500, 455_000, 5, 3, expected_return_rate_pct=8) for year in (2006, 2007)]
    settings = ExpenseSettings(opening_unrecognised_loss=sign * 106_000, amortisation_years=10.5)
    book = pension_expense(history, settings).years[0].reported["sfas87"]
    assert (book.corridor, round(book.amortisation)) == (pytest.approx(81_950), sign * 2_290)


def test_a_loss_enters_the_smoothed_value_in_equal_parts():
    history = [
        PlanYear(year, 100, 50 if year else 100, 0, 0, expected_return_rate_pct=0) for year in range(8)
    ]
    values = [year.reported["sfas87"].asset_value for year in pension_expense(history).years]
    assert values == pytest.approx([100, 90, 80, 70, 60, 50, 50])


def test_net_interest_leaves_only_the_term_premium_on_the_deficit():
    """Gold's section 4.6, on the exposure draft that IAS 19 now resembles."""
    assert pension_expense(CRASH).years[0].reported["ias19"].expense_bias == pytest.approx(
        (0.05 - 0.03) * 200
    )


amounts, rates = st.floats(0, 1e6), st.floats(-2, 12)


@given(
    st.lists(
        st.tuples(amounts, amounts, rates, rates, amounts, amounts, amounts, rates), min_size=1, max_size=30
    ),
    st.builds(
        ExpenseSettings,
        corridor_pct=st.floats(0, 30),
        amortisation_years=st.floats(1, 20),
        smoothing_years=st.integers(1, 8),
    ),
)
def test_over_a_whole_life_every_measure_adds_up_to_the_contributions(rows, settings):
    history = [PlanYear(0, 0, 0, 4, 3), *(PlanYear(at, *row) for at, row in enumerate(rows, start=1))]
    history[-1] = replace(history[-1], obligation=0, plan_assets=0)
    result = pension_expense(history, settings)
    paid_in = pytest.approx(sum(year.contributions for year in history), abs=1e-5)
    assert result.transparent_total == paid_in
    for name in ("sfas87", "ias19_1998"):
        assert result.totals[name].expense == paid_in
    for name in ("frs17", "ias19"):
        assert result.totals[name].expense + result.totals[name].loss_to_equity == paid_in


def test_before_the_end_the_totals_differ_by_what_is_unrecognised():
    result = pension_expense(CRASH, ExpenseSettings(opening_unrecognised_loss=500))
    assert result.totals["sfas87"].expense < result.transparent_total - 200
    assert [total.total for total in result.totals.values()] == pytest.approx([result.transparent_total] * 4)


def test_smoothing_hides_the_volatility():
    years = pension_expense(synthetic_history()).years[:-1]
    reported = pd.Series([year.reported["sfas87"].financing_cost for year in years])
    assert reported.std() < pd.Series([year.financial_cost for year in years]).std() / 3


def test_no_perpetuity_at_a_rate_that_is_not_positive():
    bias = earnings_bias(100, 5, 0, pe_ratio=10)
    assert (bias.perpetuity, bias.at_pe_ratio) == (None, 50)


def history_file(tmp_path, **changes):
    table = pd.DataFrame(map(asdict, CRASH)).assign(**changes)
    table.to_csv(tmp_path / "history.csv", index=False)
    return tmp_path / "history.csv"


def test_a_file_is_read_in_any_order(tmp_path):
    file = history_file(tmp_path)
    pd.read_csv(file)[::-1].to_csv(file, index=False)
    assert read_plan_history(file) == CRASH


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"year": [2000, 2001, 2003]}, "row 4, column 'year'"),
        ({"contributions": [None, None, 60]}, "row 3, column 'contributions'"),
        ({"benefits_paid": -60}, "column 'benefits_paid'"),
        ({"riskless_rate_pct": [None, 3, 3]}, "row 2, column 'riskless_rate_pct'"),
        ({"discount_rate_pct": 0.05}, "looks like a decimal"),
        ({"expected_return_rate_pct": None}, "history.csv: 2001 has no expected return"),
    ],
)
def test_a_bad_history_is_refused(cli, tmp_path, changes, message):
    outcome = cli("value", "expense", history_file(tmp_path, **changes))
    assert outcome.status == 2
    assert message in outcome.stderr


def test_years_given_in_python_must_follow_each_other():
    with pytest.raises(InputError, match="2002 does not follow 2000"):
        pension_expense(CRASH[::2])


def test_the_expected_return_can_come_from_the_opening_equity_share(cli, tmp_path):
    file = history_file(tmp_path, expected_return_rate_pct=None, equity_share_pct=[60, 20, None])
    result = json.loads(cli("value", "expense", file, "--equity-return", 8, "--json").stdout)
    assert [year["expected_return_pct"] for year in result["years"]] == pytest.approx([6, 4])


def test_the_command_gives_golds_figures(cli):
    arguments = ["value", "expense", "--equity-return", 8, "--riskless", 3, "--tax", 35, "--pe", 20]
    assert all(figure in cli(*arguments).stdout for figure in ("1.6667", "1.0833", "0.6500"))
    halved = json.loads(cli(*arguments, "--assets", 100, "--equity-share", 50, "--json").stdout)
    assert halved["earnings_bias"]["at_pe_ratio"] == pytest.approx(32.5)


@pytest.mark.parametrize(
    ("options", "heading"),
    [
        ([], "All years together"),
        (["--workings", "transparent"], "Hedged (6)"),
        (["--workings", "frs17"], "To equity"),
    ],
)
def test_the_example_is_labelled(cli, options, heading):
    shown = cli("value", "expense", "--example", *options).stdout
    assert heading in shown
    assert "Synthetic data" in shown


@pytest.mark.parametrize(
    "options", [[], ["--example", "--riskless", 3], ["--example", "--corridor", "nan"], ["--corridor", 5]]
)
def test_options_that_make_no_sense_are_refused(cli, options):
    assert cli("value", "expense", *options).status == 2
