"""Where a level page's lines of print lie. OCR's outlines stack short cells, miss lone digits and part numbers."""

import cv2
import numpy as np
from numpy.typing import NDArray

from pensionlens.filings.sources.ocr import Picture

Boxes = NDArray[np.float64]  # A row for each line: its left, top, right and bottom.
Box = list[float]

_DARKER = 60


def bounds(outlines: NDArray[np.float64]) -> Boxes:
    return np.hstack([outlines.min(axis=1), outlines.max(axis=1)])


def lines_in(picture: Picture, boxes: Boxes) -> list[Box]:
    """From the top down."""
    if not len(boxes):
        return []
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    usual = float(np.quantile(heights, 0.5, weights=np.clip(widths / heights, 1, 4), method="inverted_cdf"))
    brush = np.ones((max(int(usual / 2), 3),) * 2, np.uint8)
    ink = (cv2.morphologyEx(picture, cv2.MORPH_BLACKHAT, brush) > _DARKER).astype(np.uint8)
    lines = [line for box in boxes.tolist() for line in _unstacked(box, ink, usual)]
    # What is left of that shape is print that runs up a margin.
    lines = [line for line in lines if line[3] - line[1] < 2 * max(line[2] - line[0], usual)]
    for left, top, right, bottom in np.maximum(boxes, 0).astype(int):
        ink[top:bottom, left:right] = 0
    return _joined(lines + _missed(ink, np.array(lines).reshape(-1, 4), usual))


def _unstacked(box: Box, ink: Picture, usual: float) -> list[Box]:
    left, top, right, bottom = (max(int(edge), 0) for edge in box)
    if (
        max(bottom - top, (right - left) / 2) < 0.7 * usual
    ):  # So close around a dash that it would seem a letter.
        return [[left, (top + bottom - usual) / 2, right, (top + bottom + usual) / 2]]
    if bottom - top < 1.3 * usual:
        return [box]
    inked = np.concatenate([[False], ink[top:bottom, left:right].any(axis=1), [False]])
    bands = np.flatnonzero(np.diff(inked)).reshape(-1, 2) + top
    bands = bands[(bands[:, 1] - bands[:, 0] > 0.35 * usual) & (bands[:, 1] - bands[:, 0] < 1.1 * usual)]
    if len(bands) < 2:
        return [box]
    return [[left, middle - usual / 2, right, middle + usual / 2] for middle in bands.mean(axis=1)]


def _missed(ink: Picture, lines: Boxes, usual: float) -> list[Box]:
    """Ink outside every outline that has the size of a digit or a dash, and is level with a line."""
    x, y, width, height = (cv2.connectedComponentsWithStats(ink)[2][1:, :4] / usual).T
    is_digit = (height > 0.35) & (height < 0.9) & (width > 0.08) & (width < 1.5)
    is_dash = (height < 0.15) & (width > 0.15) & (width < 0.9) & (width > 2 * height)
    found, middles = [], lines[:, [1, 3]].mean(axis=1) / usual
    for at in np.flatnonzero(is_digit | is_dash) if len(lines) else ():
        middle = y[at] + height[at] / 2
        if abs(middles - middle).min() < 0.2:
            box = (x[at] - 0.1, middle - 0.5, x[at] + width[at] + 0.1, middle + 0.5)
            found.append([edge * usual for edge in box])
    return found


def _joined(boxes: list[Box]) -> list[Box]:
    """Those that nearly touch are made one."""
    lines: list[Box] = []
    for left, top, right, bottom in sorted(boxes):
        for line in lines:
            heights = bottom - top, line[3] - line[1]
            shared = min(bottom, line[3]) - max(top, line[1])
            if left - line[2] < max(heights) and shared > max(0.5 * max(heights), 0.7 * min(heights)):
                line[1:] = min(top, line[1]), max(right, line[2]), max(bottom, line[3])
                break
        else:
            lines.append([left, top, right, bottom])
    return sorted(lines, key=lambda line: line[1])
