"""The words of a PDF's page with their places, from PDFium's characters."""

import re
from collections import Counter
from collections.abc import Iterator
from ctypes import c_double
from itertools import groupby, pairwise
from math import atan2, hypot, pi
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pensionlens.filings.sources.pages import Line, Page, Word

# U+FFFE is a hyphen that ended a line.
_TOKEN = re.compile(r"[^\s\x00-\x1f\u200b\ufeff\ufffe]+\ufffe?")
_LETTERS = str.maketrans(
    {"ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff", "ﬃ": "ffi", "ﬄ": "ffl", "\ufffe": "-", "\xad": "-"}
)
_LEADER = re.compile(r"\.{3,}")
_SAMPLES, _LONGEST_ASIDE = 25, 1000
_MOST_TILT = 0.1  # Of a quarter turn.
# In ems.
_ASCENT, _TOUCHING, _WIDEST_KERN, _WIDEST_TRACKING = 0.8, 0.11, 0.3, 0.45


class _Level(NamedTuple):
    """An em's height about the baseline. Fonts differ too much in the heights that they declare."""

    top: float
    bottom: float


def placed_page(page: pdfium.PdfPage, glyphs: pdfium.PdfTextPage, text: str, number: int) -> Page:
    """The page is turned so that most of its text is level. What then runs another way is given as lines."""
    if len(text) != glyphs.count_chars():
        text = "".join(_character(raw.FPDFText_GetUnicode(glyphs, at)) for at in range(glyphs.count_chars()))
    tokens = list(_TOKEN.finditer(text))
    if not tokens:
        return Page(number=number)
    sheet = _Sheet(page, glyphs, [token.start() for token in tokens[:: len(tokens) // _SAMPLES + 1]])
    words: list[Word] = []
    aside: list[str] = []
    end = 0
    for token in tokens:
        if (found := sheet.words(token[0], token.start())) is not None:
            words += found
            continue
        if aside and token.start() - end == 1 and len(aside[-1]) < _LONGEST_ASIDE:
            aside[-1] += " " + token[0]
        else:
            aside.append(token[0])
        end = token.end()
    shown = [
        word if word.text.isascii() else word._replace(text=word.text.translate(_LETTERS))
        for word in _mended(words)
        if word.right > 0 and word.left < sheet.width and word.bottom > 0 and word.top < sheet.height
    ]
    lines = [Line(line.translate(_LETTERS), at) for at, line in enumerate(aside, 1)]
    turns = (sheet.turns - page.get_rotation() // 90) % 4
    return Page(lines, shown, sheet.width, sheet.height, number, turns=turns)


def _character(code: int) -> str:
    if code == 2:
        return "\ufffe"
    return chr(code) if code < 0xD800 or 0xE000 <= code < 0x110000 else "\ufffd"


class _Sheet:
    """The part of a page that is shown, turned clockwise by `turns` quarters."""

    def __init__(self, page: pdfium.PdfPage, glyphs: pdfium.PdfTextPage, samples: list[int]) -> None:
        self._glyphs, self._box, self._matrix = glyphs.raw, raw.FS_RECTF(), raw.FS_MATRIX()
        self._levels: dict[tuple[float, float], _Level | None] = {}
        self.turns = Counter(round(self._quarters(at)) % 4 for at in samples).most_common(1)[0][0]
        self._crop = left, bottom, right, top = page.get_bbox()
        self.width, self.height = (right - left, top - bottom)[:: -1 if self.turns % 2 else 1]

    def words(self, token: str, start: int) -> list[Word] | None:
        """None if it is not level. Asking for every character is slow, so the ends of a plain word serve."""
        left, right, level = self._place(start)
        if level is None:
            return None
        if len(token) == 1:
            return [Word(token, left, level.top, right, level.bottom)]
        if token[:-1].isalpha():
            _, end, last_level = self._place(start + len(token) - 1)
            if last_level == level and 0 < end - left < 0.8 * len(token) * (level.bottom - level.top):
                return [Word(token, left, level.top, end, level.bottom)]
        return list(self._by_character(token, start, left, right, level))

    def _by_character(
        self, token: str, start: int, left: float, right: float, level: _Level
    ) -> Iterator[Word]:
        """PDFium puts no space before a raised mark, nor always between cells."""
        first = 0
        leaders = {at for dots in _LEADER.finditer(token) for at in dots.span()} if "..." in token else ()
        for at in range(1, len(token)):
            near, far, other = self._place(start + at)
            other = other or level
            em = level.bottom - level.top
            is_level = (
                other == level or abs(other.top - level.top) + abs(other.bottom - level.bottom) < 0.13 * em
            )
            is_small_capital = (
                token[at - 1 : at + 1].isalpha() and abs(other.bottom - level.bottom) < 0.1 * em
            )
            is_next = left - em / 2 < near < right + _WIDEST_KERN * em and at not in leaders
            if is_next and (is_level or is_small_capital):
                right = max(right, far)
            else:
                yield Word(token[first:at], left, level.top, right, level.bottom)
                first, left, right, level = at, near, far, other
        yield Word(token[first:], left, level.top, right, level.bottom)

    def _place(self, at: int) -> tuple[float, float, _Level | None]:
        box = self._box
        raw.FPDFText_GetLooseCharBox(self._glyphs, at, box)
        if self.turns == 0:
            left, right, key = box.left - self._crop[0], box.right - self._crop[0], (box.top, box.bottom)
        else:
            (one, high), (other, low) = self._turned(box.left, box.top), self._turned(box.right, box.bottom)
            left, right, key = min(one, other), max(one, other), (high, low)
        try:
            return left, right, self._levels[key]
        except KeyError:
            level = self._levels[key] = self._level(at, abs(key[0] - key[1]))
            return left, right, level

    def _level(self, at: int, height: float) -> _Level | None:
        if abs((self._quarters(at) - self.turns + 2) % 4 - 2) > _MOST_TILT:
            return None
        matrix, x, y = self._matrix, c_double(), c_double()
        area = abs(matrix.a * matrix.d - matrix.b * matrix.c)
        em = abs(raw.FPDFText_GetFontSize(self._glyphs, at)) * area / (hypot(matrix.a, matrix.b) or 1.0)
        if not height / 3 < em < 30 * height:  # A Type 3 font has a scale of its own.
            em = height or em or 1.0
        raw.FPDFText_GetCharOrigin(self._glyphs, at, x, y)
        baseline = self._turned(x.value, y.value)[1]
        return _Level(baseline - _ASCENT * em, baseline + (1 - _ASCENT) * em)

    def _quarters(self, at: int) -> float:
        """How far anticlockwise a character is turned. Leaves its matrix in `_matrix`."""
        raw.FPDFText_GetMatrix(self._glyphs, at, self._matrix)
        angle = atan2(self._matrix.b, self._matrix.a) * 2 / pi
        return (angle if angle == angle else 0.0) + 2 * (raw.FPDFText_GetFontSize(self._glyphs, at) < 0)

    def _turned(self, x: float, y: float) -> tuple[float, float]:
        left, bottom, right, top = self._crop
        corners = (x - left, top - y), (y - bottom, x - left), (right - x, y - bottom), (top - y, right - x)
        return corners[self.turns]


def _mended(words: list[Word]) -> Iterator[Word]:
    """PDFium takes wide kerning for a space, in a figure or between every letter of a heading."""
    for is_single, group in groupby(_figures_joined(words), key=lambda word: len(word.text) == 1):
        alike = list(group)
        yield from _letters_joined(alike) if is_single else alike


def _figures_joined(words: list[Word]) -> Iterator[Word]:
    last = None
    for word in words:
        if last and last.text[-1] in "0123456789,." and word.text[0] in "0123456789,." and _touch(last, word):
            last = last._replace(text=last.text + word.text, right=word.right)
            continue
        if last:
            yield last
        last = word
    if last:
        yield last


def _gap(last: Word, word: Word) -> float:
    is_level = last.top == word.top and last.bottom == word.bottom and word.left > last.left
    return (word.left - last.right) / (word.bottom - word.top or 1.0) if is_level else float("inf")


def _touch(last: Word, word: Word) -> bool:
    return abs(_gap(last, word)) < _TOUCHING and len(last.text) < 30


def _letters_joined(letters: list[Word]) -> list[Word]:
    if len(letters) < 4:
        return letters
    gaps = [_gap(last, word) for last, word in pairwise(letters)]
    usual = sorted(gaps)[len(gaps) // 2]
    if usual > _WIDEST_TRACKING or 2 * sum(letter.text.isalpha() for letter in letters) < len(letters):
        return letters
    groups = [[letters[0]]]
    for gap, letter in zip(gaps, letters[1:], strict=True):
        if gap < usual + 0.15:
            groups[-1].append(letter)
        else:
            groups.append([letter])
    return [
        group[0]._replace(text="".join(letter.text for letter in group), right=group[-1].right)
        for group in groups
    ]
