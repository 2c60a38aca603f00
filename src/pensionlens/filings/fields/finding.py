"""Which pages may hold a figure, judged from their bare text.

The phrases have no spaces, as the text is searched without them: PDFs space letters out, and OCR runs words together.
"""

import re

_LEFT_OUT = bytes(set(range(128)) - set(b"abcdefghijklmnopqrstuvwxyz"))
_NUMBER = re.compile(r"\d[\d,.]*")
_RATE_OR_AGE = re.compile(r"\d[.,]\d|\d ?(?:%|per ?cent|year)|\b[6-9]\d\b")


def _phrases(words: str) -> tuple[bytes, ...]:
    return tuple(words.encode().split())


_TOPIC = _phrases("pension benefit scheme retire actuar planasset mortality lifeexpect longevity superannu")
# The labels of a pension note's rows.
_ROWS = _phrases(
    """benefitobligation benefitliabilit planasset plansasset schemeasset schemesasset fundasset pensionasset
    planliabilit schemeliabilit schemesliabilit fundliabilit pensionliabilit schemeobligation pensionobligation
    fundedobligation fundedliabilit fundedstatus valueofliabilit valueofobligation valueofassets servicecost
    benefitspaid benefitpayments pensionspaid employercontribution employerscontribution companycontribution
    contributionsby contributionsfrom contributionspaid deficitin surplusin interestcost expectedreturn actuarial
    experiencegain experienceadjust assetceiling totalmarketvalue"""
)
# The fewer of them a page has, the more numbers it takes to show a table.
_FEWEST_NUMBERS = {2: 40, 3: 8}
_DISCOUNT = _phrases("discountrate rateofdiscount todiscount fordiscounting discountingrate discountedrate")
# What makes a discount rate a pension scheme's.
_BESIDE_DISCOUNT = _phrases(
    """benefitobligation planasset schemeasset schemeliabilit schemesliabilit planliabilit pensionliabilit
    pensionobligation pensionplan pensionscheme definedbenefit actuarialassumption pensionincrease inpayment salar
    compensationincrease retirementbenefit pensionexpense pensioncost"""
)
_LIFE = _phrases(
    "lifeexpect expectationoflife expectationsoflife expectedtolive willlive futurelifetime retiringtoday"
)
_DURATION = re.compile(
    rb"(?:duration|averageterm|averagematurity)\w{0,60}?(?:obligation|liabilit|scheme|plan)"
)
_BALANCE_SHEET = _phrases("balancesheet financialposition")
_TOTALS = _phrases("totalassets netassets totalliabilities netliabilities totalcurrentliabilities")
_ITEMS = _phrases(
    """cashandcash cashatbank cashandequiv cashandbalances currentassets currentliabilit fixedassets intangible
    receivable debtors payable creditors inventor sharecapital commonstock retainedearnings otherassets
    otherliabilit"""
)
_FEWEST_ITEMS, _FEWEST_BALANCES = 3, 20


def is_wanted(text: str) -> bool:
    """Whether it is a page of the pension note's figures, or of a balance sheet."""
    letters = _letters(text)
    return _has_pension_figures(text, letters) or _is_balance_sheet(text, letters)


def _letters(text: str) -> bytes:
    if not text.isascii():
        text = text.replace("ﬁ", "fi").replace("ﬂ", "fl")
    return text.encode("ascii", "ignore").lower().translate(None, _LEFT_OUT)


def _count(phrases: tuple[bytes, ...], letters: bytes) -> int:
    return sum(map(letters.__contains__, phrases))


def _any(phrases: tuple[bytes, ...], letters: bytes) -> bool:
    return any(map(letters.__contains__, phrases))


def _has_pension_figures(text: str, letters: bytes) -> bool:
    if not _any(_TOPIC, letters):
        return False
    names_a_rate = _any(_DISCOUNT, letters) and _any(_BESIDE_DISCOUNT, letters)
    if (names_a_rate or _any(_LIFE, letters)) and _RATE_OR_AGE.search(text):
        return True
    rows = _count(_ROWS, letters)
    if rows and _DURATION.search(letters):
        return True
    return rows > 1 and len(_NUMBER.findall(text)) >= _FEWEST_NUMBERS[min(rows, 3)]


def _is_balance_sheet(text: str, letters: bytes) -> bool:
    return (
        _any(_TOTALS, letters)
        and _any(_BALANCE_SHEET, letters)
        and _count(_ITEMS, letters) >= _FEWEST_ITEMS
        and len(_NUMBER.findall(text)) >= _FEWEST_BALANCES
    )
