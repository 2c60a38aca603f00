"""The patterns of `wording.toml`, compiled."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from importlib import resources

WORDING = tomllib.loads(resources.files(__package__).joinpath("wording.toml").read_text(encoding="utf-8"))
MONTHS: list[str] = WORDING["numbers"]["months"]
MONTH = "|".join(f"{month[:3]}(?:{month[3:]})?" for month in MONTHS) + "|sept"
CURRENCIES: dict[str, str] = WORDING["currencies"]

_PHRASES = {name: re.compile("|".join(patterns)) for name, patterns in WORDING["squashed"].items()}
_PRINTED = {name: re.compile("|".join(patterns)) for name, patterns in WORDING["printed"].items()}
_NOT_ALPHANUMERIC = bytes(code for code in range(128) if not chr(code).isalnum())


def squash(text: str) -> str:
    """Only the letters and digits, in lower case: text from a PDF has spaces where it likes."""
    return text.lower().encode("ascii", "ignore").translate(None, _NOT_ALPHANUMERIC).decode()


def says(meaning: str, squashed: str) -> bool:
    return _PHRASES[meaning].search(squashed) is not None


def prints(meaning: str, text: str) -> bool:
    return _PRINTED[meaning].search(text) is not None


def printed_matches(meaning: str, text: str) -> Iterator[re.Match[str]]:
    return _PRINTED[meaning].finditer(text)


def first_said(meaning: str, squashed: str) -> int:
    """Where the meaning is first found, or -1."""
    match = _PHRASES[meaning].search(squashed)
    return match.start() if match else -1


def last_said(meaning: str, squashed: str) -> int:
    """Where the meaning is last found, or -1."""
    return max((match.start() for match in _PHRASES[meaning].finditer(squashed)), default=-1)


def whole_words(words: Iterable[str]) -> str:
    """A pattern for any of the words, longest first, however they are spaced or hyphenated."""

    def spaced(word: str) -> str:
        letters = " ?".join(re.escape(letter) for letter in word)
        return letters if word[-1].isupper() or word.isupper() else f"(?i:{letters})"

    phrases = sorted(words, key=len, reverse=True)
    return "|".join(" ?-? ?".join(spaced(word) for word in re.split("[ -]", phrase)) for phrase in phrases)
