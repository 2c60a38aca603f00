"""Where a page divides into columns that are read one after the other.

A gutter is a white channel with text set flush against its right. The channels within a table are not gutters, so
each side must also make sense without the other: as prose, or as a table with labels of its own.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from pensionlens.filings.layout.runs import Row, Run, is_figure, rows_of

_MOST_EDGES, _MOST_DIVISIONS = 8, 8
# In ems.
_FLUSH, _NARROWEST_GUTTER, _INDENT, _NARROWEST_COLUMN, _NEXT_LINE = 0.4, 0.75, 3.0, 8.0, 2.1
_WORDS_OF_PROSE = 5
_HAS_WORD = re.compile(r"[^\W\d_]{3}").search
_YEAR = re.compile(r"(?:19|20)\d\d")


class _Gutter(NamedTuple):
    rows: int
    edge: float
    top: float
    bottom: float


def blocks_of(runs: Sequence[Run], em: float, depth: int = 0) -> list[list[Row]]:
    """The rows of each part of the page that is read from top to bottom, in the order of reading."""
    if not runs:
        return []
    edges = _edges(runs, em) if depth < _MOST_DIVISIONS else []
    gutters = [gutter for edge in edges for gutter in _gutters(runs, edge, em)]
    if not gutters:
        return [rows_of(runs)]
    _, edge, top, bottom = max(gutters, key=lambda gutter: (gutter.rows, -gutter.edge))
    parts: list[list[Run]] = [[], [], [], []]
    above, left, right, below = parts
    for run in runs:
        beside = left if run.left < edge else right
        (above if run.middle < top else below if run.middle > bottom else beside).append(run)
    return [block for part in parts for block in blocks_of(part, em, depth + 1)]


def _edges(runs: Sequence[Run], em: float) -> list[float]:
    """Just left of each place where several lines of words begin."""
    margin = min(run.left for run in runs) + _NARROWEST_COLUMN * em / 2
    groups: list[list[float]] = []
    for left in sorted(run.left for run in runs if run.left > margin and _HAS_WORD(run.text)):
        if groups and left - groups[-1][0] < _FLUSH * em:
            groups[-1].append(left)
        else:
            groups.append([left])
    groups.sort(key=len, reverse=True)
    return [group[0] - _FLUSH * em / 2 for group in groups[:_MOST_EDGES] if len(group) > 1]


def _gutters(runs: Sequence[Run], edge: float, em: float) -> Iterator[_Gutter]:
    channel = edge - (_NARROWEST_GUTTER - _FLUSH / 2) * em
    band: list[Run] = []
    last_crossing = float("-inf")
    for run in sorted(runs, key=attrgetter("middle")):
        if run.left < edge and run.right > channel:
            band = [other for other in band if run.middle - other.middle > em / 2]
            yield from _gutters_in(band, edge, em, run.middle)
            band, last_crossing = [], run.middle
        elif run.middle - last_crossing > em / 2:
            band.append(run)
    yield from _gutters_in(band, edge, em, None)


def _gutters_in(band: list[Run], edge: float, em: float, crossed_at: float | None) -> Iterator[_Gutter]:
    if sum(edge <= run.left < edge + 2 * _FLUSH * em for run in band) < 2:
        return
    for rows in _between_wide_tables(rows_of(band), edge, em, crossed_at):
        runs = [run for row in rows for run in row]
        left = rows_of(run for run in runs if run.left < edge)
        right = rows_of(run for run in runs if run.left >= edge)
        if left and len(right) > 1 and _are_apart(left, right, edge, em):
            middles = [run.middle for run in runs]
            yield _Gutter(len(left) + len(right), edge, min(middles), max(middles))


def _between_wide_tables(
    rows: list[Row], edge: float, em: float, crossed_at: float | None
) -> Iterator[list[Row]]:
    """A table as wide as the page may leave the channel white. It shows by figures with no label on their side."""
    start = free = 0  # No row from `free` on has a label on the right, or prose on the left.
    bridges: list[int] = []
    for at, row in enumerate([*rows, []]):
        left = [run for run in row if run.left < edge]
        right = row[len(left) :]
        if row and not (right and right[0].left < edge + _INDENT * em and _HAS_WORD(right[0].text)):
            if (
                left
                and any(map(_is_amount, right))
                and not _runs_on(left[-1], rows[at + 1 : at + 3], edge, em)
            ):
                bridges.append(at)
            continue
        if not row and crossed_at is not None:
            top = _top_of_headings(rows, bridges[0] if bridges else at, free, edge, em, crossed_at)
            yield rows[start:top]
            return
        if len(bridges) > 1:
            yield rows[start : _top_of_headings(rows, bridges[0], free, edge, em, None)]
            start = bridges[-1] + 1
        free, bridges = at + 1, []
    yield rows[start:]


def _runs_on(run: Run, below: list[Row], edge: float, em: float) -> bool:
    """Whether it is a full line of prose, which reaches the gutter."""
    return _words(run) > _WORDS_OF_PROSE and edge - run.right < 2 * _INDENT * em


def _top_of_headings(
    rows: list[Row], first: int, free: int, edge: float, em: float, crossed_at: float | None
) -> int:
    top, below = first, rows[first][0].middle if first < len(rows) else crossed_at or 0.0
    for at in range(first - 1, free - 1, -1):
        row = rows[at]
        if below - row[0].middle > 1.5 * _NEXT_LINE * em:
            break
        if row[-1].left >= edge:
            top = at
        below = row[0].middle
    return top


def _is_amount(run: Run) -> bool:
    text = run.words[0].text
    return bool(is_figure(text)) and not _YEAR.fullmatch(text) and not _HAS_WORD(run.text)


def _words(run: Run) -> int:
    return run.text.count(" ") + 1


@dataclass(frozen=True)
class _Side:
    width: float
    paragraph: int  # The most lines in a row that each run on into the next.
    is_table: bool


def _are_apart(left_rows: list[Row], right_rows: list[Row], edge: float, em: float) -> bool:
    flush = [row for row in right_rows if row[0].left < edge + _INDENT * em]
    if len(flush) < 2:
        return False
    left, right = _side(left_rows, em, -1), _side(flush, em, 0)
    narrower, wider = sorted((left.width, right.width))
    is_even = narrower > 0.4 * wider and narrower > _NARROWEST_COLUMN * em
    if left.paragraph > 1 or left.is_table:
        if right.paragraph > 1 or (is_even and (right.is_table or right.paragraph)):
            return True
    elif is_even and left.paragraph and right.paragraph:
        return True
    # A margin holds a menu or a caption, whose lines are out of step with the text's.
    is_text = max(left.paragraph, right.paragraph) > 1
    return is_text and _out_of_step(left_rows, right_rows, em)


def _side(rows: list[Row], em: float, nearest: int) -> _Side:
    """`nearest` picks from a row what is next to the gutter, as further columns may lie beyond."""
    longest = lines = 0
    phrases = [_phrase(row, em, nearest) for row in rows]
    full = 0.7 * max(phrase[-1].right - phrase[0].left for phrase in phrases)
    for (phrase, row), (following, _) in pairwise(zip(phrases, rows, strict=True)):
        is_full = (
            phrase[-1].right - phrase[0].left > full
            and sum(map(_words, phrase)) >= _WORDS_OF_PROSE
            and following[0].middle - phrase[0].middle < _NEXT_LINE * phrase[0].height
            and not (len(row) > len(phrase) and nearest == 0 and _is_amount(row[len(phrase)]))
        )
        if not is_full:
            lines = 0
        elif following[0].words[0].text[0].islower():
            longest = max(longest, lines := lines + 1)
    labels = [row[0].text for row in rows if _has_figures(row, nearest)]
    # Words in the midst of a table repeat themselves, or hold a figure: "Increase", "Down by 0.5%".
    names = {label.split()[0] for label in labels if "%" not in label}
    width = max(row[-1].right for row in rows) - min(row[0].left for row in rows)
    return _Side(width, longest, len(names) > (1 if len(names) == len(labels) else 2))


def _phrase(row: Row, em: float, nearest: int) -> Row:
    """The runs at one end of a row that only the wide spaces of justified text part."""
    runs = row if nearest == 0 else row[::-1]
    count = 1
    for one, other in pairwise(runs):
        if max(other.left - one.right, one.left - other.right) > 1.5 * em:
            break
        count += 1
    return row[:count] if nearest == 0 else row[-count:]


def _has_figures(row: Row, nearest: int) -> bool:
    """Whether a label leads to figures, on this side of any further gutter."""
    if len(row) < 2 or not _HAS_WORD(row[0].text):
        return False
    cells = row[1:3] if nearest == 0 else row[-2:]
    return any(map(_is_amount, cells))


def _out_of_step(left: list[Row], right: list[Row], em: float) -> bool:
    fewer, more = sorted((left, right), key=len)
    if len(fewer) < 3 or any(_is_amount(row[0]) for row in right[:50] if fewer is right):
        return False
    levels = {round(row[0].middle / em * 10) + near for row in more for near in (-1, 0, 1)}
    in_step = sum(round(row[0].middle / em * 10) in levels for row in fewer)
    return len(more) > 2 * len(fewer) and in_step < 0.4 * len(fewer)
