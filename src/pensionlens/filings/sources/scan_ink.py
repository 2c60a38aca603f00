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

_WHITE, _INK = 255, 185
_FAINTEST = 40
_WIDE_GAP, _SPACE, _LETTER = 0.9, 0.3, 0.55
_ABOVE, _BELOW, _MARGIN = 1.35, 0.45, 0.4

Blots = NDArray[np.int32]  # A row for each patch of ink: its left, top, right, bottom and label.
LEFT, TOP, RIGHT, BOTTOM, LABEL = range(5)


@dataclass(frozen=True)
class Run:
    """Print with no wide gap in it, black on white. Places are the page's pixels."""

    picture: Picture
    left: int  # Of the picture.
    glyphs: list[tuple[int, int]]  # The left and right of each stretch of ink.
    tall_glyphs: list[tuple[int, int]]  # Without points, commas and specks. A dash alone has none.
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
    grey = _black_on_white(crop)
    _, labels, stats, _ = cv2.connectedComponentsWithStats((grey < _INK).astype(np.uint8))
    x, y, width, height = stats[1:, :4].T
    blots = np.column_stack([x, y, x + width, y + height, np.arange(1, len(stats))])
    tall = len(crop)
    from_above = (blots[:, TOP] == 0) & (blots[:, BOTTOM] < 0.4 * tall)
    from_below = (blots[:, BOTTOM] == tall) & (blots[:, TOP] > 0.7 * tall)
    is_flat = (height < 0.2 * tall) & (width > 0.3 * tall) & (width > 3 * height)
    ends_of_rules = is_flat & (abs(y + height / 2 - tall / 2) > 0.3 * tall)
    blots = blots[~(from_above | from_below | ends_of_rules)]
    if not len(blots):
        return []
    baseline, capital = _measure(blots, tall)
    blots = blots[(blots[:, TOP] < baseline + 0.15 * capital) & (blots[:, BOTTOM] > baseline - 1.2 * capital)]
    parts = [
        _without_marks(_parted(part, 0), baseline, capital) for part in _parted(blots, _WIDE_GAP * capital)
    ]
    parts = [part for part in parts if part and _is_print(np.concatenate(part), baseline, capital)]
    # Only what is known to be foreign is rubbed out: a point may be too faint to count as ink.
    kept = [label for part in parts for glyph in part for label in glyph[:, LABEL]]
    foreign = cv2.dilate((~np.isin(labels, [0, *kept])).astype(np.uint8), np.ones((3, 3), np.uint8))
    grey = np.pad(
        np.where(foreign, _WHITE, grey).astype(np.uint8), ((2 * tall,), (0,)), constant_values=_WHITE
    )
    first, last = (round(2 * tall + baseline + reach * capital) for reach in (-_ABOVE, _BELOW))

    def spans(glyphs: list[Blots], least_height: float) -> list[tuple[int, int]]:
        high = (glyph for glyph in glyphs if np.ptp(glyph[:, [TOP, BOTTOM]]) >= least_height * capital)
        return [(left + int(glyph[:, LEFT].min()), left + int(glyph[:, RIGHT].max())) for glyph in high]

    return [
        Run(grey[first:last], left, spans(part, 0), spans(part, _LETTER), top + baseline, capital)
        for part in parts
    ]


def _is_print(blots: Blots, baseline: float, capital: float) -> bool:
    """Whether there is a letter or a dash, and not just specks or the shreds of a rule."""
    widths, heights = (blots[:, [RIGHT, BOTTOM]] - blots[:, [LEFT, TOP]]).T
    is_halfway_up = abs(baseline - blots[:, BOTTOM] - 0.4 * capital) < 0.3 * capital
    is_dash = is_halfway_up & (widths >= 0.25 * capital) & (widths > 1.3 * heights)
    tallest = max(np.ptp(glyph[:, [TOP, BOTTOM]]) for glyph in _parted(blots, 0))
    return bool(tallest >= _LETTER * capital or is_dash.any())


def _black_on_white(crop: Picture) -> Picture:
    """The crop without its rules, and with its background made white, whatever that was."""
    level, _ = cv2.threshold(crop, 0, 1, cv2.THRESH_BINARY | cv2.THRESH_OTSU)
    middle = crop[len(crop) // 5 : -(len(crop) // 5) or None]
    if np.mean(middle > level) < 0.45:
        crop = _WHITE - crop
    # What is as dark for the length of a word is a rule or a band of shading, and is taken for the paper.
    paper = cv2.morphologyEx(crop, cv2.MORPH_CLOSE, np.ones((1, int(1.2 * len(crop)) | 1), np.uint8))
    dark = paper.astype(float) - crop
    dark[:, (dark > _FAINTEST).mean(axis=0) > 0.93] = 0  # A rule between columns.
    dark -= np.median(dark)  # The grain of the paper.
    return np.clip(_WHITE - dark * _WHITE / max(dark.max(), 2 * _FAINTEST), 0, _WHITE).astype(np.uint8)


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
