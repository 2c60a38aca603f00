"""One scanned page: set upright and level, and glanced at."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import cv2
import numpy as np
from numpy.typing import NDArray

from pensionlens.filings.sources import ocr
from pensionlens.filings.sources.ocr import Picture
from pensionlens.filings.sources.scan_lines import Boxes, bounds

_SCALE_TO_FIND_LINES = 1 / 3
# A glance reads the start of a line, squeezed. Its length is in heights of the line.
_GLANCE_LENGTH, _SQUEEZE = 15, 0.62
_TOP_LINES, _TALLEST_LINES, _LABELS, _OTHER_LINES = 3, 2, 10, 4
_LEGIBLE = 0.9
_LEAST_SKEW, _MOST_SKEW = 0.05, 10  # Degrees.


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
    outlines = ocr.outlines(picture, _SCALE_TO_FIND_LINES)
    sizes = np.ptp(outlines, axis=1)
    wide, tall = (sizes[sizes[:, side] > 2 * sizes[:, 1 - side], side].sum() for side in (0, 1))
    turns = int(tall > wide)
    if turns:
        outlines = ocr.outlines(np.rot90(picture), _SCALE_TO_FIND_LINES)
    skew = _skew(outlines)
    turned = np.rot90(picture, turns)
    corners = np.dstack([outlines, np.ones(outlines.shape[:2])]) @ _rotation(turned, skew).T
    found = Survey(turns, skew, bounds(corners))
    upright = found.set_right(picture)
    longest = found.boxes[np.argsort(found.boxes[:, 0] - found.boxes[:, 2])]
    strips = [_start_of(upright, box) for box in longest[:4]]
    if not strips or _legibility(strips[:1]) > _LEGIBLE:
        return found
    if _legibility(strips) >= _legibility([strip[::-1, ::-1] for strip in strips]):
        return found
    height, width = upright.shape
    return replace(found, quarter_turns=turns + 2, boxes=[width, height] * 2 - found.boxes[:, [2, 3, 0, 1]])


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
    """Cut close above and below, as small print has a loose outline and OCR then loses letters."""
    left, top, right, bottom = np.maximum(box, 0).astype(int)
    strip = picture[top:bottom, left : min(right, left + _GLANCE_LENGTH * (bottom - top))]
    if min(strip.shape) < 4:
        return np.zeros((4, 4), np.uint8)
    edges = abs(np.diff(strip.astype(int))).sum(axis=1)
    quiet, densest = np.flatnonzero(edges - edges.min() <= 0.06 * np.ptp(edges)), edges.argmax()
    first, last = quiet[quiet < densest].max(initial=0), quiet[quiet > densest].min(initial=len(strip))
    margin = max((last - first) // 8, 2)
    strip = strip[max(first - margin, 0) : last + margin]
    return np.asarray(cv2.resize(strip[:, : _GLANCE_LENGTH * len(strip)], None, fx=_SQUEEZE, fy=1), np.uint8)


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
