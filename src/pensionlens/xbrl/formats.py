"""The number that a tag's shown text stands for, under the transformation registries and the SEC's."""

import re
from collections.abc import Mapping
from decimal import Decimal

from pensionlens.xbrl.facts import local_name

_DIGITS = re.compile(r"[0-9]{1,20}(?:\.[0-9]{0,12})?|\.[0-9]{1,12}")
_IN_THOUSANDS = re.compile(r"[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]*)?")
_ZERO = ("fixedzero", "zerodash", "numdash")
_COMMA = ("numcommadecimal", "numcommadecimalapos", "numdotcomma", "numspacecomma", "numcomma")
_POINT = ("numdotdecimal", "numdotdecimalapos", "numdotdecimalin", "numcommadot", "numspacedot", "duryear")
_SPACERS = re.compile(r"[\s'`\N{ACUTE ACCENT}\N{RIGHT SINGLE QUOTATION MARK}\N{PRIME}]")
_UNITS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_WORDS = {word: at for at, word in enumerate(_UNITS.split())} | {
    word: 20 + 10 * at for at, word in enumerate(_TENS.split())
}
_POWERS = {"thousand": 10**3, "million": 10**6, "billion": 10**9}
_LARGEST_SCALE = 12


def format_name(attributes: Mapping[str, str]) -> str:
    """The registries spell one format with hyphens and without."""
    return local_name(attributes.get("format", "")).replace("-", "").lower()


def tagged_number(text: str, attributes: Mapping[str, str]) -> float:
    """The shown text under its tag's format, scale and sign. Raises `ValueError` if it is no such number."""
    form = format_name(attributes)
    if form in _ZERO:
        return 0.0
    scale, sign = int(attributes.get("scale", "0")), attributes.get("sign", "")
    if abs(scale) > _LARGEST_SCALE or sign not in ("", "-"):
        raise ValueError(f"no figure has a scale of {scale} and a sign of {sign!r}")
    digits = str(number_in_words(text)) if form == "numwordsen" else _digits(text, form)
    if not _DIGITS.fullmatch(digits):
        raise ValueError(f"{text!r} is not a number")
    return float(Decimal(sign + digits).scaleb(scale))


def _digits(text: str, form: str) -> str:
    if not form:
        # The specification allows no separator here, but thousands can be read in only one way.
        return text.strip().replace(",", "") if _IN_THOUSANDS.fullmatch(text.strip()) else text.strip()
    if form not in _COMMA + _POINT:
        raise ValueError(f"{form} is no format of numbers")
    mark, separator = ",." if form in _COMMA else ".,"
    whole, found, fraction = _SPACERS.sub("", text).partition(mark)
    return whole.replace(separator, "") + ("." + fraction if found else "")


def number_in_words(text: str) -> int:
    """'Twenty-five' is 25. Raises `ValueError` for any other words."""
    words = [word for word in re.split(r"[\s,-]+", text.lower()) if word not in ("", "and")]
    if words in (["no"], ["none"], ["nil"]):
        return 0
    total = group = 0
    for word in words or [""]:
        if word in _WORDS:
            group += _WORDS[word]
        elif word == "hundred" and group:
            group *= 100
        elif word in _POWERS and group:
            total, group = total + group * _POWERS[word], 0
        else:
            raise ValueError(f"{text!r} is not a number")
    return total + group
