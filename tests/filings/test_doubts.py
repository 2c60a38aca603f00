"""Figures that reconcile, and yet are not the country's schemes. Every company and figure here is invented."""

import pytest
from invented_report import BALANCE, CORE, INTRODUCTION, RATES, core, read

RATE_ONLY = {"discount_rate": 2.45}
WORLDWIDE = (
    "The Group operates defined benefit schemes in the UK and Germany, which an actuarial firm values.\n"
)


@pytest.mark.parametrize("unit", ["(In £'s million)", "(In £s million)"])
def test_units_in_words(unit):
    assert core(read(INTRODUCTION, RATES, BALANCE.replace("£000 £000", unit)))["obligation"] == 48_730e6


def test_a_small_sum_elsewhere_does_not_give_a_table_its_units():
    balance = """The amounts in the balance sheet are as follows:
2019 2018
Fair value of scheme assets 412.5 399.0
Present value of defined benefit obligations (517.3) (460.2)
Deficit in the scheme (104.8) (61.2)
"""
    assert core(read(INTRODUCTION, "Fees were £0.1m.\n", RATES, balance)) == RATE_ONLY


def test_an_analysis_into_funded_and_unfunded_is_not_added_again():
    balance = """The amounts in the balance sheet are as follows:
2019 2018
£000 £000
Present value of defined benefit obligations (48,730) (46,020)
Plans that are wholly or partly funded (48,000) (45,300)
Plans that are wholly unfunded (730) (720)
Fair value of scheme assets 41,250 39,900
Deficit in the scheme (7,480) (6,120)
"""
    assert core(read(INTRODUCTION, RATES, balance)) == CORE


def test_single_digits_reconcile_by_chance():
    balance = BALANCE.replace("41,250", "1").replace("48,730", "2").replace("7,480", "1")
    assert core(read(INTRODUCTION, RATES, balance)) == RATE_ONLY


PLAIN_RATES = """The principal actuarial assumptions were as follows:
2019 2018
Rate of increase in salaries 3.60% 3.50%
Discount rate 2.45% 2.70%
"""


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("The Group has a defined benefit scheme, whose assets a trustee holds.", CORE),
        ("The Group has a defined benefit scheme, whose assets an insurer holds.", {}),
        ("The Group has a defined benefit scheme for gratuity, whose assets a trustee holds.", {}),
    ],
)
def test_a_sterling_note_is_not_enough_to_make_a_scheme_british(words, expected):
    assert core(read(words, "\n", PLAIN_RATES, BALANCE)) == expected


def test_a_country_that_ends_a_sentence_is_read():
    words = "The Group has a defined benefit scheme in Norway. A trustee holds its assets.\n"
    assert (
        core(
            read(
                words,
                "The actuary has reviewed these figures again during the year.\n" * 40,
                PLAIN_RATES,
                BALANCE,
            )
        )
        == {}
    )


def test_a_parents_whole_plan_is_not_the_companys():
    words = """There is no contractual agreement for charging the cost of the plan to the Group.
The following information is given for the parent's plan as a whole:
"""
    assert not read(INTRODUCTION, "Its scheme assets are held apart.\n", words, RATES, BALANCE).has_scheme


SPLITS = {
    "total first": """Total UK Overseas
2019 2018 2019 2018 2019 2018
£000 £000 £000 £000 £000 £000
Investments held 41,250 39,900 35,000 34,000 6,250 5,900
""",
    "no total": """2019 2019
UK Germany
£000 £000
Investments held 35,000 6,250
""",
    "a table for each": """The German scheme's actuarial assumptions were as follows:
2019 2018
Discount rate 1.45% 1.70%
Inflation 1.50% 1.50%
The history of each scheme is as follows:
QMF
2019 2018
Present value of defined benefit obligations (40,000) (38,000)
QMG
2019 2018
Present value of defined benefit obligations (8,730) (8,020)
""",
}


@pytest.mark.parametrize("split", SPLITS.values(), ids=SPLITS)
def test_the_groups_total_is_blank_if_the_note_splits_it_elsewhere(split):
    assert core(read(WORLDWIDE, RATES, BALANCE)) == CORE
    assert (
        core(read(WORLDWIDE, RATES, BALANCE, "These are analysed further as follows:\n", split)) == RATE_ONLY
    )


@pytest.mark.parametrize(("place", "given"), [("the UK", True), ("Germany", False)])
def test_large_unfunded_pensions_count_only_at_home(place, given):
    balance = """The amounts in the balance sheet are as follows:
2019 2018
£000 £000
Present value of funded obligations (40,000) (38,000)
Fair value of scheme assets 41,250 39,900
Surplus of funded plans 1,250 1,900
Present value of unfunded obligations (8,730) (8,020)
"""
    reading = read(WORLDWIDE, RATES, balance, f"Note. The unfunded pensions are owed to staff in {place}.\n")
    assert core(reading) == (CORE if given else RATE_ONLY)


TWO_COLUMNS = """The amounts in the balance sheet are as follows:
{}
2019 2018 2019 2018
£000 £000 £000 £000
Fair value of scheme assets 31,000 30,000 10,250 9,900
Present value of defined benefit obligations (36,000) (34,000) (12,730) (12,020)
Deficit in the scheme (5,000) (4,000) (2,480) (2,120)
"""


@pytest.mark.parametrize(
    ("heading", "words", "expected"),
    [
        ("Works scheme Staff scheme", "", CORE),
        ("Accounting Cash funding", "", RATE_ONLY),
        ("Bus scheme Rail scheme", "The rail deficit is subject to a franchise adjustment.\n", RATE_ONLY),
    ],
)
def test_only_like_columns_are_summed(heading, words, expected):
    assert core(read(INTRODUCTION, RATES, TWO_COLUMNS.format(heading), words)) == expected


def test_the_countrys_column_can_lie_between_two_others():
    rates = """The principal actuarial assumptions were as follows:
2019 2018
South
Africa
United
Kingdom Other
South
Africa
United
Kingdom Other
Discount rate 8.30% 2.45% 6.40% 8.80% 2.70% 7.30%
Inflation 6.20% 3.10% 3.50% 6.40% 3.40% 3.50%
"""
    assert core(read(WORLDWIDE, rates)) == RATE_ONLY
