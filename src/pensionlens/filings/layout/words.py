"""A page's placed words to lines in the order of reading."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from pensionlens.filings.layout.gutters import blocks_of
from pensionlens.filings.layout.pieces import Cell, cells_of
from pensionlens.filings.layout.runs import Run, runs_of, tidied
from pensionlens.filings.sources.pages import Box, Line, Page, Piece, Word

_FARTHEST, _LEAST_HEIGHT = 1e9, 1e-6
_SLOPES = sorted((step / 1000 for step in range(-30, 31)), key=abs)  # Up to 1.7 degrees either way.
_WORDS_FOR_SLOPE = 400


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
    if slope := _slope(words, em):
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


def _slope(words: Sequence[Word], em: float) -> float:
    """The tilt of a scan: that at which the most pairs of words are level with each other."""
    if 3 * len({word.bottom for word in words}) < len(words) and em > 0:
        levels = Counter(word.bottom for word in words)
        if sum(count > 2 for count in levels.values()) > len(levels) / 2:
            return 0.0
    middles = [((word.left + word.right) / 2, (word.top + word.bottom) / 2) for word in words]
    middles = sorted(middles, key=lambda middle: middle[1])[:_WORDS_FOR_SLOPE]

    def level_pairs(slope: float) -> float:
        heights = sorted([(y - slope * x) / em for x, y in middles])
        return sum([max(0.0, 0.3 - (low - high)) for high, low in pairwise(heights)])

    best = max(_SLOPES, key=level_pairs)
    return best if level_pairs(best) > 1.05 * level_pairs(0.0) else 0.0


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
