"""One scanned page: set upright and level, then glanced at or read into placed words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import fmean

import cv2
import numpy as np
from numpy.typing import NDArray

from pensionlens.filings.sources import ocr
from pensionlens.filings.sources.ocr import Character, Picture
from pensionlens.filings.sources.pages import Word
from pensionlens.filings.sources.scan_ink import Run, runs_in
from pensionlens.filings.sources.scan_numbers import Attempt, has_digits, plain, settled

# Lines are found in a smaller picture than they are read from.
_TO_GLANCE, _TO_READ = 1 / 3, 0.52
# A glance reads the start of a line, squeezed. Its length is in heights of the line's outline.
_GLANCE_LENGTH, _SQUEEZE = 11, 0.72
_TOP_LINES, _TALLEST_LINES, _LABELS, _OTHER_LINES = 3, 2, 10, 4
_LEGIBLE = 0.9
_LEAST_SKEW, _MOST_SKEW = 0.05, 10  # Degrees.
_STRETCH = 1.3

Boxes = NDArray[np.float64]  # A row for each line: its left, top, right and bottom.


@dataclass(frozen=True)
class Survey:
    """How a page lies, and where its lines are once it is set right."""

    quarter_turns: int
    skew: float
    boxes: Boxes

    def set_right(self, picture: Picture) -> Picture:
        picture = np.ascontiguousarray(np.rot90(picture, self.quarter_turns))
        if not self.skew:
            return picture
        size, paper = picture.shape[::-1], float(np.median(picture[::16, ::16]))
        levelled = cv2.warpAffine(picture, _rotation(picture, self.skew), size, borderValue=paper)
        return np.asarray(levelled, np.uint8)


def survey(picture: Picture) -> Survey:
    """Print that reads badly is tried upside down."""
    outlines = _outlines(picture, _TO_GLANCE)
    sizes = np.ptp(outlines, axis=1)
    wide, tall = (sizes[sizes[:, side] > 2 * sizes[:, 1 - side], side].sum() for side in (0, 1))
    turns = int(tall > wide)
    if turns:
        outlines = _outlines(np.rot90(picture), _TO_GLANCE)
    skew = _skew(outlines)
    turned = np.rot90(picture, turns)
    corners = np.dstack([outlines, np.ones(outlines.shape[:2])]) @ _rotation(turned, skew).T
    found = Survey(turns, skew, np.hstack([corners.min(axis=1), corners.max(axis=1)]))
    upright = found.set_right(picture)
    longest = found.boxes[np.argsort(found.boxes[:, 0] - found.boxes[:, 2])]
    strips = [_start_of(upright, box) for box in longest[:4]]
    if not strips or _legibility(strips[:1]) > _LEGIBLE:
        return found
    if _legibility(strips) >= _legibility([strip[::-1, ::-1] for strip in strips]):
        return found
    height, width = upright.shape
    return replace(found, quarter_turns=turns + 2, boxes=[width, height] * 2 - found.boxes[:, [2, 3, 0, 1]])


def _outlines(picture: Picture, scale: float) -> NDArray[np.float64]:
    if min(picture.shape) * scale < 32:
        return np.zeros((0, 4, 2))
    small = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return ocr.outlines(np.asarray(small, np.uint8)) / scale


def _rotation(picture: Picture, degrees: float) -> NDArray[np.float64]:
    centre = (picture.shape[1] / 2, picture.shape[0] / 2)
    return np.asarray(cv2.getRotationMatrix2D(centre, degrees, 1), float)


def _skew(outlines: NDArray[np.float64]) -> float:
    """The slope of the longer lines, in degrees. A short line's outline is level however it lies."""
    across, down = (outlines[:, 1] - outlines[:, 0] + outlines[:, 2] - outlines[:, 3]).T
    slopes = np.degrees(np.arctan2(down, across))
    usable = (abs(slopes) < _MOST_SKEW) & (across > 0)
    if not usable.any():
        return 0.0
    skew = float(np.quantile(slopes[usable], 0.5, weights=across[usable] ** 3, method="inverted_cdf"))
    return skew if abs(skew) >= _LEAST_SKEW else 0.0


def _start_of(picture: Picture, box: Boxes) -> Picture:
    left, top, right, bottom = np.maximum(box, 0).astype(int)
    strip = picture[top:bottom, left : min(right, left + _GLANCE_LENGTH * (bottom - top))]
    if min(strip.shape) < 4:
        return np.zeros((4, 4), np.uint8)
    return np.asarray(cv2.resize(strip, None, fx=_SQUEEZE, fy=1), np.uint8)


def _legibility(strips: Sequence[Picture]) -> float:
    return fmean([one.confidence for strip in strips for one in ocr.characters(strip)] or [0])


def glance(picture: Picture, found: Survey, closely: bool = False) -> list[str]:
    """The starts of some lines: those that may be titles, labels of tables' rows, and a few of the rest."""
    boxes = found.boxes[np.argsort(found.boxes[:, 1])]
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    worded, labels = np.flatnonzero(widths > 2.5 * heights), _row_labels(boxes)
    tallest = worded[np.argsort(-heights[worded], kind="stable")[:_TALLEST_LINES]]
    more = 5 if closely else 1
    chosen = {
        *worded[:_TOP_LINES],
        *tallest,
        # A table of many rows is no likelier to be wanted than a short one beside it.
        *_spread(labels, more * max(_LABELS, len(labels) // 3)),
        *_spread(np.setdiff1d(worded[_TOP_LINES:], labels), more * _OTHER_LINES),
    }
    upright = found.set_right(picture)
    return [
        "".join(one.text for one in ocr.characters(_start_of(upright, boxes[at]))) for at in sorted(chosen)
    ]


def _row_labels(boxes: Boxes) -> NDArray[np.intp]:
    """The lines that are followed on their row by something as short as a number, and are not one themselves."""
    left, top, right, bottom = boxes.T
    is_short = right - left < 4 * (bottom - top)
    level = abs((top + bottom)[:, None] - (top + bottom)) < (bottom - top)[:, None]
    follows = level & (left > left[:, None])
    if not follows.any():
        return np.zeros(0, np.intp)
    nearest = np.where(follows, left, np.inf).argmin(axis=1)
    return np.flatnonzero(follows.any(axis=1) & is_short[nearest] & ~(is_short & follows.any(axis=0)))


def _spread(places: NDArray[np.intp], most: int) -> NDArray[np.intp]:
    if len(places) <= most:
        return places
    return places[((np.arange(most) + 0.5) * len(places) / most).astype(int)]


def read_words(upright: Picture) -> list[Word]:
    """In pixels. The words of a line share a top and a bottom, as they would in a PDF."""
    outlines = _outlines(upright, _TO_READ)
    words: list[Word] = []
    for left, top, right, bottom in _joined(np.hstack([outlines.min(axis=1), outlines.max(axis=1)])):
        height = bottom - top
        if height < 2 * (right - left) or height < 0.03 * len(upright):  # Not print that runs up a margin.
            around = (
                left - 0.45 * height,
                top - 0.05 * height,
                right + 0.45 * height,
                bottom + 0.05 * height,
            )
            for run in runs_in(upright, *(max(round(edge), 0) for edge in around)):
                words += _words(run)
    return words


def _joined(boxes: Boxes) -> list[list[float]]:
    """Outlines that nearly touch are made one, as they can part a number or share a digit."""
    lines: list[list[float]] = []
    for left, top, right, bottom in sorted(boxes.tolist()):
        for line in lines:
            height = max(bottom - top, line[3] - line[1])
            if left - line[2] < height and min(bottom, line[3]) - max(top, line[1]) > 0.6 * height:
                line[1:] = min(top, line[1]), max(right, line[2]), max(bottom, line[3])
                break
        else:
            lines.append([left, top, right, bottom])
    return sorted(lines, key=lambda line: line[1])


def _words(run: Run) -> Iterator[Word]:
    top, bottom = run.baseline - 1.15 * run.capital, run.baseline + 0.3 * run.capital
    for characters, left, right in _placed(run):
        first = _attempt(characters)
        text = first.text
        if has_digits(text):
            stretched = cv2.resize(run.strip(left, right), None, fx=_STRETCH, fy=1)
            text = settled(first, _attempt(ocr.characters(np.asarray(stretched, np.uint8))))
        if text:
            yield Word(text, left, top, right, bottom)


def _attempt(characters: Sequence[Character]) -> Attempt:
    kept = [one for one in characters if plain(one.text).strip()]
    return Attempt("".join(plain(one.text) for one in kept), [one.confidence for one in kept])


def _placed(run: Run) -> Iterator[tuple[list[Character], int, int]]:
    """Each word with its left and right. A space is the widest gap in the ink near where it was read."""
    start, end = run.glyphs[0][0], run.glyphs[-1][1]
    strip = run.strip(start, end)
    width = strip.shape[1]
    origin = start - (width - (end - start)) / 2
    read = groupby(ocr.characters(strip), lambda one: one.text.isspace())
    words = [list(word) for is_space, word in read if not is_space]
    if not words:
        return
    gaps = [(before[1], after[0]) for before, after in pairwise(run.glyphs)]
    word, left = words[0], start
    for following in words[1:]:
        low, high = (origin + width * one.across for one in (word[-1], following[0]))
        slack = 0.2 * run.capital
        near = [gap for gap in gaps if gap[0] > left and gap[1] > low - slack and gap[0] < high + slack]
        middle = min(max(round((low + high) / 2), left + 1), end - 1)
        right, next_left = max(near, key=lambda gap: gap[1] - gap[0], default=(middle, middle))
        if right <= left or _is_one_number(word, following, (next_left - right) / run.capital):
            word = word + following
        else:
            yield word, left, right
            word, left = following, next_left
    yield word, left, end


def _is_one_number(before: Sequence[Character], after: Sequence[Character], gap: float) -> bool:
    """A space can be read where there is only the paper around a comma, a point or a narrow digit."""
    meeting = "".join(plain(one.text) for one in (*before[-1:], *after[:1]))
    return gap < 0.33 and has_digits(meeting) and all(sign.isdigit() or sign in ",.()%" for sign in meeting)
