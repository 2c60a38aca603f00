"""A page's placed words to lines in the order of reading."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter
from statistics import median

from pensionlens.filings.layout.gutters import blocks_of
from pensionlens.filings.layout.pieces import Cell, cells_of
from pensionlens.filings.layout.runs import Run, runs_of, tidied
from pensionlens.filings.sources.pages import Box, Line, Page, Piece, Word

_FARTHEST, _LEAST_HEIGHT = 1e9, 1e-6
_SLOPES = sorted((step / 1000 for step in range(-30, 31)), key=abs)  # Up to 1.7 degrees either way.
_WORDS_FOR_SLOPE, _CLOSE = 400, 0.3


def lines_of(page: Page) -> Sequence[Line]:
    """Column by column, and in each row by row. Any lines that the page has beside its words come last."""
    words = [
        word
        for word in tidied(page.words)
        if -_FARTHEST < word.left <= word.right < _FARTHEST
        and -_FARTHEST < word.top < word.bottom - _LEAST_HEIGHT < _FARTHEST
    ]
    if not words:
        return page.lines
    em = median([word.bottom - word.top for word in words])
    if slope := _slope(words, em, page.scanned):
        words = [_moved(word, slope) for word in words]
    runs = runs_of(words)
    space = _usual_space(runs)
    lines: list[Line] = []
    for rows in blocks_of(runs, em):
        for cells in cells_of(rows, space):
            number = cells[0][0].line
            pieces = tuple([_piece(cell, page, slope, number) for cell in cells])
            lines.append(Line(" ".join([piece.text for piece in pieces]), number or len(lines) + 1, pieces))
    return [*lines, *(line._replace(number=at) for at, line in enumerate(page.lines, len(lines) + 1))]


def _slope(words: Sequence[Word], em: float, scanned: bool) -> float:
    """The tilt of a scan: that at which the most words are level with each other, or flush."""
    if not scanned and (_repeat([word.bottom for word in words]) or _repeat([word.left for word in words])):
        return 0.0
    places = [
        (word.left / em, (word.left + word.right) / 2 / em, (word.top + word.bottom) / 2 / em)
        for word in sorted(words, key=attrgetter("top", "left"))[:_WORDS_FOR_SLOPE]
    ]

    def order(slope: float) -> float:
        level = _closeness([y - slope * middle for _, middle, y in places])
        return level + _closeness([left + slope * y for left, _, y in places])

    best = max(_SLOPES, key=order)
    return best if order(best) > 1.03 * order(0.0) else 0.0


def _repeat(places: list[float]) -> bool:
    """Whether they are too exactly alike to have come from a picture."""
    return 2 * sum([count for count in Counter(places).values() if count > 2]) > len(places)


def _closeness(places: list[float]) -> float:
    places.sort()
    gaps = [other - one for apart in (1, 9) for one, other in zip(places, places[apart:], strict=False)]
    return sum([_CLOSE - gap for gap in gaps if gap < _CLOSE])


def _moved(word: Word, slope: float) -> Word:
    """Where the word would be if the page were turned to take out the slope."""
    across, down = slope * (word.top + word.bottom) / 2, -slope * (word.left + word.right) / 2
    return Word(
        word.text, word.left + across, word.top + down, word.right + across, word.bottom + down, word.line
    )


def _usual_space(runs: Sequence[Run]) -> float:
    gaps = [
        (word.left - last.right) / run.height
        for run in runs[:200]
        for last, word in pairwise(run.words[:4])
        if word.text.isalpha()
    ]
    return max(median(gaps), 0.25) if len(gaps) > 2 else 0.3


def _piece(cell: Cell, page: Page, slope: float, row_line: int) -> Piece:
    texts, lefts, tops, rights, bottoms, lines = zip(*cell, strict=True)
    whole = Word(" ".join(texts), min(lefts), min(tops), max(rights), max(bottoms))
    box = _box(_moved(whole, -slope) if slope else whole, page) if page.width > 0 < page.height else None
    return Piece(whole.text, whole.left, whole.right, box, 0 if lines[0] == row_line else lines[0])


def _box(word: Word, page: Page) -> Box:
    left, right = (min(max(x / page.width, 0.0), 1.0) for x in (word.left, word.right))
    top, bottom = (min(max(y / page.height, 0.0), 1.0) for y in (word.top, word.bottom))
    for _ in range(page.turns):
        left, top, right, bottom = top, 1 - right, bottom, 1 - left
    return Box(left, top, right, bottom)
