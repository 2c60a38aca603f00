"""The ink in a scanned line: cleared of rules, neighbours and footnote marks, and parted at its wide gaps.

OCR gives a line's outline only roughly, joins cells that lie close, and reads a raised mark as one more digit.
Sizes are in capitals: the height of a capital letter or a digit.
"""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from pensionlens.filings.sources.ocr import Picture

_WHITE = 255
_FAINTEST = 40
_WIDE_GAP, _SPACE = 0.9, 0.3
_ABOVE, _BELOW, _MARGIN = 1.35, 0.45, 0.4

Blots = NDArray[np.int32]  # A row for each patch of ink: its left, top, right, bottom and label.
LEFT, TOP, RIGHT, BOTTOM, LABEL = range(5)


@dataclass(frozen=True)
class Run:
    """Print with no wide gap in it, black on white. Places are the page's pixels."""

    picture: Picture
    left: int  # Of the picture.
    glyphs: list[tuple[int, int]]  # The left and right of each stretch of ink.
    baseline: float
    capital: float

    def strip(self, left: int, right: int) -> Picture:
        """The part between two places, with a margin."""
        margin = round(_MARGIN * self.capital)
        part = self.picture[:, left - self.left : right - self.left]
        return np.pad(part, ((0, 0), (margin, margin)), constant_values=_WHITE)


def runs_in(page: Picture, left: int, top: int, right: int, bottom: int) -> list[Run]:
    crop = page[top:bottom, left:right]
    if min(crop.shape) < 4 or np.ptp(crop) < _FAINTEST:
        return []
    grey, ink = _black_on_white(crop)
    rules = _rules(ink)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink & ~rules)
    x, y, width, height = stats[1:, :4].T
    blots = np.column_stack([x, y, x + width, y + height, np.arange(1, len(stats))])
    tall = len(crop)
    from_above = (blots[:, TOP] == 0) & (blots[:, BOTTOM] < 0.4 * tall)
    from_below = (blots[:, BOTTOM] == tall) & (blots[:, TOP] > 0.65 * tall)
    blots = blots[~from_above & ~from_below]
    if not len(blots):
        return []
    baseline, capital = _measure(blots, tall)
    blots = blots[(blots[:, TOP] < baseline + 0.1 * capital) & (blots[:, BOTTOM] > baseline - 1.2 * capital)]
    runs = []
    for part in _parted(blots, _WIDE_GAP * capital):
        glyphs = _without_marks(_parted(part, 0), baseline, capital)
        spans = [(int(glyph[:, LEFT].min()), int(glyph[:, RIGHT].max())) for glyph in glyphs]
        if not spans or spans[-1][1] - spans[0][0] < 0.25 * capital > np.ptp(part[:, [TOP, BOTTOM]]):
            continue  # A speck.
        columns = slice(spans[0][0], spans[-1][1])
        kept = np.isin(labels[:, columns], np.concatenate(glyphs)[:, LABEL]).astype(np.uint8)
        clean = np.where(cv2.dilate(kept, np.ones((3, 3), np.uint8)), grey[:, columns], _WHITE)
        rows = np.pad(clean.astype(np.uint8), ((2 * tall, 2 * tall), (0, 0)), constant_values=_WHITE)
        first, last = (round(2 * tall + baseline + reach * capital) for reach in (-_ABOVE, _BELOW))
        on_page = [(left + start, left + end) for start, end in spans]
        runs.append(Run(rows[first:last], on_page[0][0], on_page, top + baseline, capital))
    return runs


def _black_on_white(crop: Picture) -> tuple[Picture, Picture]:
    """The crop with its background made white, whatever that was, and ones where there is ink."""
    level, ink = cv2.threshold(crop, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if ink.mean() > 0.5:
        crop, ink, level = _WHITE - crop, 1 - ink, _WHITE - level - 1
    paper, darkest = float(np.median(crop[crop > level])), float(crop.min())
    grey = np.clip((crop - darkest) * (_WHITE / max(paper - darkest, 1)), 0, _WHITE).astype(np.uint8)
    # Thin strokes are paler than the threshold, and a letter that falls apart there would seem raised.
    return grey, (grey < 0.66 * _WHITE).astype(np.uint8)


def _rules(ink: Picture) -> Picture:
    stroke = np.ones((1, int(1.2 * len(ink)) | 1), np.uint8)
    rules = cv2.morphologyEx(ink, cv2.MORPH_OPEN, stroke, borderValue=0).astype(np.uint8)
    rules[:, ink.mean(axis=0) > 0.93] = 1
    return rules


def _measure(blots: Blots, tall: int) -> tuple[float, float]:
    """The baseline and a capital's height. Brackets and tails reach below the one, and marks stop short of it."""
    heights = blots[:, BOTTOM] - blots[:, TOP]
    if heights.max() < 0.2 * tall:  # Only dashes.
        return float(np.median(blots[:, BOTTOM])) + 0.17 * tall, 0.45 * tall
    letters = blots[heights >= 0.5 * np.quantile(heights[heights >= 0.2 * tall], 0.9)]
    reach = letters[:, BOTTOM] - np.quantile(letters[:, TOP], 0.1, method="lower")
    standing = letters[reach >= 0.7 * np.quantile(reach, 0.9, method="lower")]
    baseline = float(np.quantile(standing[:, BOTTOM], 0.35, method="lower"))
    return baseline, max(baseline - float(np.quantile(standing[:, TOP], 0.1, method="lower")), 0.25 * tall)


def _parted(blots: Blots, gap: float) -> list[Blots]:
    """From left to right, wherever at least `gap` of paper lies between."""
    blots = blots[np.argsort(blots[:, LEFT])]
    gaps = blots[1:, LEFT] - np.maximum.accumulate(blots[:-1, RIGHT])
    return np.split(blots, np.flatnonzero(gaps >= gap) + 1) if len(blots) else []


def _without_marks(glyphs: list[Blots], baseline: float, capital: float) -> list[Blots]:
    """Raised glyphs that end a word are a footnote's mark. An apostrophe does not end one, or is too short."""
    kept, ends_word = [], True
    for glyph, following in reversed(list(pairwise([*glyphs, None]))):
        assert glyph is not None
        ends_word |= following is None or following[:, LEFT].min() - glyph[:, RIGHT].max() > _SPACE * capital
        top, bottom = glyph[:, TOP].min(), glyph[:, BOTTOM].max()
        is_raised = bottom < baseline - 0.22 * capital and top < baseline - 0.8 * capital
        if not (ends_word and is_raised and bottom - top > 0.42 * capital):
            kept.append(glyph)
            ends_word = False
    return kept[::-1]
