"""A level scanned page's words, each with its place."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

import cv2
import numpy as np

from pensionlens.filings.sources import ocr
from pensionlens.filings.sources.ocr import Picture
from pensionlens.filings.sources.pages import Word
from pensionlens.filings.sources.scan_ink import Run, runs_in
from pensionlens.filings.sources.scan_lines import bounds, lines_in
from pensionlens.filings.sources.scan_numbers import (
    Attempt,
    doubted,
    has_digits,
    may_be_one_number,
    plain,
    settled,
    with_commas_settled,
)

_SCALE_TO_FIND_LINES = 0.52
_STRETCH = 1.3  # Of a number's second reading.
# In capitals: the most paper between two digits with nothing between, and how much more a narrow 1 leaves.
_BETWEEN_DIGITS, _BESIDE_ONE = 0.36, 0.2
_WITHIN_A_NUMBER = re.compile(r"\d [\d,.)%]|[(.] \d|, \d{3}(?!\d)")


class _Letter(NamedTuple):
    text: str
    confidence: float
    at: float  # Across the page, roughly.


def read_words(picture: Picture) -> list[Word]:
    """In pixels. The words of a line share a top and a bottom, as they would in a PDF."""
    runs: list[Run] = []
    for left, top, right, bottom in lines_in(picture, bounds(ocr.outlines(picture, _SCALE_TO_FIND_LINES))):
        beside, above = 0.45 * (bottom - top), 0.05 * (bottom - top)
        around = (left - beside, top - above, right + beside, bottom + above)
        runs += runs_in(picture, *(max(round(edge), 0) for edge in around))
    words = [
        Word(text, left, baseline - 1.15 * capital, right, baseline + 0.3 * capital)
        for run, (baseline, capital) in zip(runs, _evened(runs), strict=True)
        for text, left, right in _words(run)
    ]
    texts = with_commas_settled([word.text for word in words])
    return [word._replace(text=text) for word, text in zip(words, texts, strict=True)]


def _evened(runs: Sequence[Run]) -> list[tuple[float, float]]:
    """Each run's baseline and capital, without the pixel or two by which those of one row differ."""
    rows: list[list[Run]] = []
    for run in sorted(runs, key=lambda run: run.baseline):
        if rows and run.baseline - median(one.baseline for one in rows[-1]) < 0.3 * run.capital:
            rows[-1].append(run)
        else:
            rows.append([run])
    even = {}
    for row in rows:
        lettered = [run for run in row if run.tall_glyphs] or row
        baseline, capital = median(run.baseline for run in lettered), median(run.capital for run in lettered)
        for run in row:
            is_alike = not run.tall_glyphs or 0.7 < run.capital / capital < 1.4
            even[id(run)] = baseline, capital if is_alike else run.capital
    return [even[id(run)] for run in runs]


def _words(run: Run) -> list[tuple[str, int, int]]:
    if not run.tall_glyphs:  # OCR takes a dash alone for a bullet, or a nought.
        return [("-", run.glyphs[0][0], run.glyphs[-1][1])]
    placed = list(_placed(run))
    texts = [_text(run, *word) for word in placed]
    for at, pair in enumerate(pairwise(list(texts))):
        if may_be_one_number(*(text.replace("?", "1") for text in pair)):
            texts[at : at + 2] = map(doubted, pair)
    return [(text, left, right) for text, (_, left, right) in zip(texts, placed, strict=True)]


def _text(run: Run, letters: Sequence[_Letter], left: int, right: int) -> str:
    first = _attempt(letters)
    if not has_digits(first.text):
        return first.text
    second = _attempt([one for one in _read(run, left, right, _STRETCH) if not one.text.isspace()])
    text = settled(first, second)
    return doubted(text) if _has_room_for_a_point(run, letters) else text


def _attempt(letters: Sequence[_Letter]) -> Attempt:
    return Attempt("".join(one.text for one in letters), [one.confidence for one in letters])


def _read(run: Run, left: int, right: int, stretch: float = 1) -> list[_Letter]:
    strip = run.strip(left, right)
    width = strip.shape[1]
    origin = (left + right - width) / 2
    read = ocr.characters(np.asarray(cv2.resize(strip, None, fx=stretch, fy=1), np.uint8))
    return [
        _Letter(text, one.confidence, origin + width * one.across)
        for one in read
        if (text := plain(one.text))
    ]


def _widest_gap(
    run: Run, spans: Sequence[tuple[int, int]], before: _Letter, after: _Letter
) -> tuple[int, int]:
    """The paper between two letters. It is empty where they touch."""
    middle, reach = (before.at + after.at) / 2, (after.at - before.at) / 2 + 0.1 * run.capital
    gaps = [(one[1], other[0]) for one, other in pairwise(spans)]
    near = [gap for gap in gaps if gap[1] > middle - reach and gap[0] < middle + reach]
    return max(near, key=lambda gap: gap[1] - gap[0], default=(round(middle), round(middle)))


def _has_room_for_a_point(run: Run, letters: Sequence[_Letter]) -> bool:
    """Whether a number with no point has digits so far apart that one has faded. OCR is sure of what is left."""
    if not all(one.text in "0123456789,()%£$€-" for one in letters):
        return False
    inside = [span for span in run.tall_glyphs if span[1] > letters[0].at and span[0] < letters[-1].at]
    commas = [one.at for one in letters if one.text == ","]
    for before, after in pairwise(letters):
        pair = before.text + after.text
        if pair.isdigit():
            start, end = _widest_gap(run, inside, before, after)
            is_a_commas = any(abs(at - (start + end) / 2) < 0.45 * run.capital for at in commas)
            if (
                not is_a_commas
                and end - start > (_BETWEEN_DIGITS + _BESIDE_ONE * pair.count("1")) * run.capital
            ):
                return True
    return False


def _placed(run: Run) -> Iterator[tuple[list[_Letter], int, int]]:
    """Each word with its left and right. A space is the widest gap in the ink near where it was read."""
    left, end = run.glyphs[0][0], run.glyphs[-1][1]
    read = groupby(_read(run, left, end), lambda one: one.text.isspace())
    words = [list(word) for is_space, word in read if not is_space]
    if not words:
        return
    word = words[0]
    for following in words[1:]:
        right, next_left = _widest_gap(run, run.glyphs, word[-1], following[0])
        meeting = _attempt(word[-1:]).text + " " + _attempt(following).text
        # A space can be read where there is only the paper around a comma or a narrow digit.
        is_within_number = _WITHIN_A_NUMBER.match(meeting)
        if not left < right <= next_left < end or (
            is_within_number and next_left - right < 0.33 * run.capital
        ):
            word = word + following
        else:
            yield word, left, right
            word, left = following, next_left
    yield word, left, end
