"""How unlike any language some words are, which shows a text read in the wrong code page."""

# ruff: noqa: RUF001  (these letters and signs are meant)

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product
from math import log
from unicodedata import east_asian_width

import numpy as np

# The letters beyond ASCII of each language, or of a group of close ones; and, where its page is easily taken for
# the Western one, the countries, currencies, legal forms and spellings that show it in plain ASCII.
_LATIN = {
    "àâçèéêëîïôùûœ": "",  # French and Dutch
    "äöüßé": "",  # German
    "áéíñóúüªº": "",  # Spanish
    "àçèéìíïòóùú": "",  # Italian and Catalan
    "àáâãçéêíóôõúªº": "",  # Portuguese
    "åäöé": "",  # Swedish and Finnish
    "åæøé": "",  # Danish and Norwegian
    "áæðéíóöúýþ": "",  # Icelandic
    "äöõüšž": "",  # Estonian
    "ąćęłńóśźż": r"PL|POL|PLN|(?i:poland|polsk\w+|z o\. ?o|\w*(?:szcz|cz[aeyk]|owie[cr]|ownia|[bp]rz)\w*)",
    "áäčďéěíľňóôřšťúůýž": r"CZE?|SK|SVK|CZK|(?i:czech\w*|slovakia|s\. ?r\. ?o)|a\. ?s",
    "áéíóöőúüű": r"HU|HUN|HUF|(?i:hungary|magyar\w*|n?y?z?rt|kft)",
    "ăâîşţ": r"RO|ROU|RON|(?i:romania)",
    "čćđšž": r"HR|HRV|HRK|SI|SVN|RS|SRB|RSD|(?i:croatia|slovenia|serbia|d\. ?d|d\. ?o\. ?o)",
    "âçğıöşü": r"TR|TUR|TRY|(?i:turkey|sanayi|ticaret)",
    "ąčęėįšųūž": r"LT|LTU|LTL|UAB|(?i:lithuania)",
    "āčēģīķļņšūž": r"LV|LVA|LVL|SIA|(?i:latvia)",
}
# A country also starts an ISIN.
_SIGNS_OF_LANGUAGE = {
    at: re.compile(rf"\b(?:{signs})(?:[A-Z0-9]{{9}}\d)?\b")
    for at, signs in enumerate(_LATIN.values())
    if signs
}
# Commonest letter first: these scripts use the same bytes, and only frequency tells them apart.
_RANKED = (
    "оаеинртсвлкмдпуяіыгзбьйчхжцшюфєїщэёъґ",
    "αοιετνςρκπσημλυάίόέγδήωχύθφβώξζψϊϋΐ",
    "יוהלראבמתנשםדעקכפחןסגטצזךףץ",
    "اليمونرةبتدعسهكفقحجأشطصىخإزضثذغئءظآؤ",
    "านรอกเงม่ยัล้วิดทสีตะบปคหแพจขุช์็ใไูืโำศซึธณษผถภญฟฐฉฝฮ๊ฤฏฎฑฒ๋ฆฬฌๆฯ",
)
# The first bytes of the characters that each national standard lists as common.
_COMMON = {"euc_kr": (0xB0, 0xC8), "gb2312": (0xB0, 0xD7), "big5": (0xA4, 0xC5), "euc_jp": (0xB0, 0xCF)}
_KANA = [*map(chr, [*range(0x3041, 0x3094), *range(0x30A1, 0x30F7), 0x30FB, 0x30FC])]
_JOINERS = "\N{RIGHT SINGLE QUOTATION MARK}\N{EN DASH}\N{EM DASH}\N{NO-BREAK SPACE}"

# Surprises, each minus the logarithm of a probability.
_PLAIN, _ACCENTED, _FOREIGN, _FOREIGN_WIDE = 3.0, 3.5, 10.0, 15.0
_KANA_LETTER, _HANGUL, _HAN = log(340), log(2350), log(3755)
_IN_ANY_LANGUAGE = {
    **dict.fromkeys("£€", 3.5),
    **dict.fromkeys(_JOINERS + "¥§°±©®™«»“”„‘•…№†‡½@[\\]^_`{}~", 5.5),
    **dict.fromkeys("（）、。，．＆－㈜\N{IDEOGRAPHIC SPACE}", 7.0),
    "\N{REPLACEMENT CHARACTER}": 20.0,
}
# Rare letters of the Western page, whose bytes are common letters in other pages.
_RARE = dict.fromkeys("ðõûýþœ", 4.5)
_CAPITAL, _TWO_ACCENTS, _ODD_PAIR = 0.5, 2.0, 4.0
_LOAN_WORD, _MANY_LANGUAGES, _UNLIKE_ITS_LINE = 2.5, 6.0, 8.0


@dataclass(frozen=True)
class _Alphabet:
    surprises: dict[str, float]
    is_latin: bool = False


def languages_shown(line: str) -> list[int]:
    """The languages of which a line's plain text gives a sign."""
    return [language for language, signs in _SIGNS_OF_LANGUAGE.items() if signs.search(line)]


def page_for(language: int, pages: Iterable[str]) -> str:
    """The first that can write all of its letters."""
    letters = list(_LATIN)[language]
    return next(page for page in pages if letters.encode(page, "ignore").decode(page) == letters)


def surprise(words: Sequence[str], shown: Sequence[list[int]]) -> float:
    """Minus the logarithm of the words' probability, roughly. `shown` are the languages of each one's line."""
    by_language = np.array([_by_language(word) for word in words])
    for row, languages in zip(by_language, shown, strict=True):
        if languages:
            row += _UNLIKE_ITS_LINE
            row[languages] -= _UNLIKE_ITS_LINE
    best = by_language.min(axis=1, keepdims=True)
    # A file has one language and a few loans, or else names from everywhere.
    loans = np.minimum(by_language - best, _LOAN_WORD).sum(axis=0).min()
    return best.sum() + min(loans, _MANY_LANGUAGES) + sum(map(_of_shape, words))


def _by_language(word: str) -> list[float]:
    small = word.replace("İ", "ı").lower()
    in_none = _of_letters(small, _Alphabet({}, is_latin=True))
    return [
        in_none if each.surprises.keys().isdisjoint(small) else _of_letters(small, each)
        for each in _alphabets()
    ]


def _of_shape(word: str) -> float:
    """Capitals seldom follow small letters, and signs seldom stand inside a word."""
    odd = sum(first.islower() and second.isupper() for first, second in pairwise(word))
    odd += len(re.findall(rf"(?<=\w)[^\w{_JOINERS}|](?=\w)", word))
    return _ODD_PAIR * odd + _CAPITAL * sum(map(str.isupper, word))


def _of_letters(word: str, alphabet: _Alphabet) -> float:
    total = sum(alphabet.surprises.get(char) or _outside_alphabet(char) for char in word)
    # Accented letters stand among plain ones; the letters of other scripts keep to themselves.
    plain = [one.isascii() + other.isascii() for one, other in pairwise(word) if (one + other).isalpha()]
    return total + (_TWO_ACCENTS * plain.count(0) if alphabet.is_latin else _ODD_PAIR * plain.count(1))


def _outside_alphabet(char: str) -> float:
    otherwise = _PLAIN if char.isascii() else _FOREIGN_WIDE if east_asian_width(char) in "WF" else _FOREIGN
    return _IN_ANY_LANGUAGE.get(char, otherwise)


@cache
def _alphabets() -> list[_Alphabet]:
    latin = [{char: _RARE.get(char, _ACCENTED) for char in letters} for letters in _LATIN]
    others = [*map(_by_rank, _RANKED), *map(_common_characters, _COMMON)]
    return [*(_Alphabet(each, is_latin=True) for each in latin), *map(_Alphabet, others)]


def _by_rank(letters: str) -> dict[str, float]:
    """The commonest letter is taken to be 30 times as frequent as the rarest."""
    weights = [30 ** (-rank / len(letters)) for rank in range(len(letters))]
    return {char: log(sum(weights) / weight) for char, weight in zip(letters, weights, strict=True)}


def _common_characters(standard: str) -> dict[str, float]:
    first, last = _COMMON[standard]
    codes = product(range(first, last + 1), range(0x40, 0xFF))
    common = [char for code in codes if len(char := bytes(code).decode(standard, "replace")) == 1]
    kana = dict.fromkeys(_KANA if standard == "euc_jp" else [], _KANA_LETTER)
    return dict.fromkeys(common, _HANGUL if standard == "euc_kr" else _HAN) | kana
