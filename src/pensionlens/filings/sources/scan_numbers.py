"""Whether to trust a number that OCR has read. One that it was unsure of loses its digits, and so is no figure."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

UNSURE = "?"

_SURE = 0.9
_RAISED = re.compile("[\xb9\xb2\xb3\u2070-\u209f\u2460-\u24ff]")
_LOOKALIKES = str.maketrans("Oo", "00")
_WITH_A_LETTER = re.compile(r"[(£$€-]*(?=.*\d)[\dOo][\dOo,.]*[)%]*")
_POUNDS = re.compile(r"^(\(?)[Ef](?=['\u2019]?000s?\)?$)")
_POINT_AMONG_COMMAS = re.compile(r"(?<![\d.,])\d{1,3}(?:[.,]\d{3})+,\d{3}(?!\d)")
# What a number's value rests on: its digits, what parts them, and its sign.
_VALUE = re.compile(r"\d|[.,](?=\d)|[(\u2212\u2013-](?=[£$€]?\d)")


class Attempt(NamedTuple):
    """One reading of a word, with the confidence of each character."""

    text: str
    confidences: Sequence[float]


def plain(character: str) -> str:
    """The model also knows wide forms of digits and signs. A raised or ringed digit is a mark."""
    if _RAISED.match(character):
        return ""
    normal = unicodedata.normalize("NFKC", character)
    return normal if len(normal) == 1 else character


def has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))


def settled(first: Attempt, second: Attempt) -> str:
    """The word, if two readings of it agree on its value and one of them is sure of each character of that."""
    texts = [_mended(attempt.text) for attempt in (first, second)]
    values = [list(_VALUE.finditer(text)) for text in texts]
    signs = [[re.sub("[\u2212\u2013]", "-", found[0]) for found in value] for value in values]
    if signs[0] == signs[1] and all(
        max(first.confidences[one.start()], second.confidences[other.start()]) >= _SURE
        for one, other in zip(*values, strict=True)
        if one[0] not in "\u2212\u2013-"  # Its confidence is shared among the kinds of dash.
    ):
        return texts[0]
    return re.sub(r"\d", UNSURE, texts[0])


def _mended(text: str) -> str:
    """Only what can be nothing else, and a character for a character."""
    if _WITH_A_LETTER.fullmatch(text):
        text = text.translate(_LOOKALIKES)
    text = _POUNDS.sub(r"\1£", text)
    return _POINT_AMONG_COMMAS.sub(lambda found: found[0].replace(".", ","), text)
