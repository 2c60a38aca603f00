"""Which pages may hold a figure, judged from their bare text.

The phrases have no spaces, as the text is searched without them: PDFs space letters out, and OCR runs words together.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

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


# A glance at a scanned page gives the starts of a few of its lines, some of their letters lost.
_NOTE_LINES = _phrases(
    """benefitoblig definedben planasset schemeasset schemesasset planliab schemeliab schemesliab fundedstatus
    fundedoblig servicecost benefitspaid employercontrib contributionsby actuari mortality lifeexpect longevity
    retiring pensioner pensionincrease inpayment discountrate rateofincrease inflation retirementben pensionscheme
    pensionplan pensionandsim pensioncommit pensionoblig postretire valueofoblig valueofliab interestonoblig"""
)
_TITLE = re.compile(
    rb"(consolidated|group)?\w{0,24}?(?<!off)(?<!post)(?<!the)(balancesheet|statements?offinancialp)"
)
_AUDITOR = re.compile(rb"(?:independent|reportofthe)\w{0,12}auditor|reportofindependent|tothemembersof")
_REGISTERED = re.compile(rb"(?:company|registered|companyregistration)(?:number|no$)")
_MOST_BALANCE_SHEETS, _HEAD_LINES = 2, 5
_SCHEME_WORDS, _FEWEST_MENTIONS = _phrases("pension definedbenefit actuar"), 10


def pages_to_read(glances: Mapping[int, Sequence[str]]) -> set[int]:
    """A scan's pension note and balance sheet; and its cover and auditor's report, which say whose it is."""
    pages = {number: list(map(_letters, lines)) for number, lines in sorted(glances.items())}
    notes = [number for number, lines in pages.items() if sum(_any(_NOTE_LINES, line) for line in lines) > 1]
    scores = {
        number: score for number, lines in pages.items() if (score := _likeness_to_balance_sheet(lines)) > 4
    }
    sheets = sorted(scores, key=lambda number: -scores[number])[:_MOST_BALANCE_SHEETS]
    # A table of contents names the auditor's report too, but further down.
    audits = [number for number, lines in pages.items() if any(map(_AUDITOR.match, lines[: _HEAD_LINES - 1]))]
    numbered = [number for number, lines in pages.items() if any(map(_REGISTERED.match, lines))]
    return {1, *notes, *sheets, *audits[:1], *numbered[:1]}


def _likeness_to_balance_sheet(lines: Sequence[bytes]) -> int:
    wrapped = (line + following for line, following in pairwise([*lines[:_HEAD_LINES], b""]))
    titles = [found for line in (*wrapped, *lines) if (found := _TITLE.match(line))]
    rows = sum(_any(_ITEMS + _TOTALS, line) for line in lines)
    return min(rows, 6) + max((6 if title[1] else 4 for title in titles), default=0)


def is_of_the_note(text: str) -> bool:
    """Whether a page has the pension note's figures, or is taken up with its prose."""
    letters = _letters(text)
    return _has_pension_figures(text, letters) or sum(map(letters.count, _SCHEME_WORDS)) >= _FEWEST_MENTIONS
