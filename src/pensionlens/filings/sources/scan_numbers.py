"""Whether to trust a number that OCR has read. One that it was unsure of loses its digits, and so is no figure."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_SURE = 0.9
# The confidence in a point or a dash is shared with its lookalikes, so it is enough that both readings have it.
_DOUBTED = "0123456789("
_RAISED = re.compile("[\xb9\xb2\xb3\u2070-\u209f\u2460-\u24ff]")
_DASHES = str.maketrans("\u2212\u2013\u2014\u4e00", "----")
_LOOKALIKES = str.maketrans("Oo", "00")
_WITH_A_LETTER = re.compile(r"[(£$€-]*(?=.*\d)[\dOo][\dOo,.]*[)%]*")
_THOUSANDS_OF_POUNDS = re.compile(r"^(\(?)[Ef](?=['\u2019]?000s?\)?$)")
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[.,]\d{3})+(?=,\d{3}(?!\d)|\.\d\d?(?!\d))")
_DECIMAL_COMMA = re.compile(r"^([(£$€-]*\d+),(?=\d\d?%?\)?$)")
_ONE_GROUP = re.compile(r"[(£$€-]*[1-9]\d{0,2}([.,])\d{3}\)?")
# What a number's value rests on: its digits, what parts them, and its sign.
_VALUE = re.compile(r"\d|(?<=\d)[.,](?=\d)|[(-](?=[£$€]?\d)")
# Digits beside a sign that no number has, which may be a digit misread.
_GARBLED = re.compile(r"\d[^\x00-\xff\u2018-\u201d€]|[^\x00-\xff\u2018-\u201d€]\d|\d[!|\]]\d|\d[.,]{2}\d")
_WHOLE, _FRACTION = re.compile(r"[(£$€-]*\d{1,3}(?:,\d{3})*[.,]?"), re.compile(r"[.,]?\d{1,3}[%)]*")


class Attempt(NamedTuple):
    """One reading of a word, with the confidence of each character."""

    text: str
    confidences: Sequence[float]


def plain(character: str) -> str:
    """The model also knows wide and accented forms. A raised or ringed digit is a mark."""
    if _RAISED.match(character):
        return ""
    parts = unicodedata.normalize("NFKD", character.translate(_DASHES))
    return parts[0] if all(map(unicodedata.combining, parts[1:])) else character


def has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))


def doubted(text: str) -> str:
    return re.sub(r"\d", "?", text)


def settled(first: Attempt, second: Attempt) -> str:
    """The word, if two readings of it agree on its value and one of them is sure of each of its digits."""
    texts = [_mended(attempt.text) for attempt in (first, second)]
    values = [list(_VALUE.finditer(text)) for text in texts]
    signs = ["".join(found[0] for found in value) for value in values]
    if all(map(_ONE_GROUP.fullmatch, texts)) and "," in signs[0] + signs[1]:  # A comma's tail is easily lost.
        texts, signs = ([one.replace(".", ",") for one in both] for both in (texts, signs))
    is_sure = signs[0] == signs[1] and all(
        max(first.confidences[one.start()], second.confidences[other.start()]) >= _SURE
        for one, other in zip(*values, strict=True)
        if one[0] in _DOUBTED
    )
    return texts[0] if is_sure and not _GARBLED.search(texts[0]) else doubted(texts[0])


def _mended(text: str) -> str:
    """Only what can be nothing else, and a character for a character."""
    if _WITH_A_LETTER.fullmatch(text):
        text = text.translate(_LOOKALIKES)
    text = _DECIMAL_COMMA.sub(r"\1.", _THOUSANDS_OF_POUNDS.sub(r"\1£", text))
    return _GROUPED.sub(lambda found: found[0].replace(".", ","), text)


def may_be_one_number(before: str, after: str) -> bool:
    """Whether two words a space apart may be a number whose point or comma has faded."""
    return bool(_WHOLE.fullmatch(before) and _FRACTION.fullmatch(after))


def with_commas_settled(texts: Sequence[str]) -> list[str]:
    """A page's words. Whether 9.693 is a decimal or a faded 9,693 is judged by the numbers around it."""
    signs = [found[1] if (found := _ONE_GROUP.fullmatch(text)) else "" for text in texts]
    commas, points = signs.count(","), signs.count(".")
    if 4 * commas < points:
        return list(texts)
    return [
        text if sign != "." else text.replace(".", ",") if commas > 2 * points else doubted(text)
        for text, sign in zip(texts, signs, strict=True)
    ]
