"""Which pages are worth placing, and which of a scan are worth reading."""

import random

import pytest
from report_files import lines, pages

from pensionlens.filings.fields.finding import is_of_the_note, is_wanted, pages_to_read

NOTE = "\n".join(lines(pages()[1]))
BALANCE_SHEET = "Consolidated balance sheet\n" + "\n".join(
    f"{label} 12 1,234 1,198"
    for label in (
        "Intangibles",
        "Inventories",
        "Receivables",
        "Total assets",
        "Payables",
        "Net assets",
        "Equity",
    )
)


@pytest.mark.parametrize(
    "text",
    [
        NOTE,
        BALANCE_SHEET,
        "Rate of discount 5.2% 4.9%\nRate of increase in salaries 3.0% 3.1%\nPensions in payment 2.0% 2.0%",
        "A male member of the scheme aged 65 is expected to live to 87.",
        "A fall of 0.25% in the discount rate would add $41 million to our pension plans' obligations.",
        "The weighted average duration of the deﬁned beneﬁt obligation is seventeen years.",
        "Plan assets at 1 January 410 395\nEmployer contributions 12 11\nBenefits paid (20) (19)\nEnd 402 387",
    ],
)
def test_a_page_with_a_figure_is_wanted_however_it_is_spaced(text):
    chance = random.Random(20)
    spaced = "".join(letter + " " * (letter.isalpha() and chance.random() < 0.3) for letter in text)
    assert is_wanted(text) and is_wanted(text.upper()) and is_wanted(spaced)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Goodwill is tested at a pre-tax discount rate of 11.5%, which benefits from 2.0% growth.",
        "Salary 410 395\nBenefits 12 11\nPension 41 39\nBonus 200 150\nTotal 663 595",
        "The share scheme vested in 2021. The balance sheet is strong, with net assets of £41.2m.",
    ],
)
def test_other_pages_are_not(text):
    assert not is_wanted(text) and not is_of_the_note(text)


def test_glances_lead_to_the_note_the_groups_balance_sheet_and_the_companys_name():
    rows = ["Intangible assets", "Inventories", "Trade and other receiv", "Total assets"]
    glances = {
        1: ["Annual report"],
        2: ["Quillon plc", "Contents", "Strategic report", "Directors", "Independent auditor's report"],
        3: ["Quillon plc", "Independent Auditors' Report to the mem"],
        4: ["Quillon plc", "Independent Auditors' Report (continued)"],
        5: ["Off-balance sheet arrangements", "Inventories"],
        6: ["Consolidated Statement of Financial Pos", *rows],
        7: ["Cash flow statement", "Increase in inventories", "Increase in payables"],
        8: ["Staff costs", "Wages and salaries", "Pension scheme costs"],
        9: ["Notes", "Discount rate", "Fair value of scheme assets"],
    }
    assert pages_to_read(glances) == {1, 3, 6, 9}
