"""Where a page divides into columns that are read one after the other.

A gutter is a white channel with text set flush against its right. The channels within a table are not gutters, so
each side must also make sense without the other: as prose, or as a table with labels of its own.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from pensionlens.filings.layout.runs import Row, Run, is_figure, is_year, rows_of

_MOST_EDGES, _MOST_DIVISIONS = 6, 8
# In ems.
_FLUSH, _PADDING, _INDENT, _NEXT_LINE = 0.4, 1.2, 3.0, 2.1
_NARROWEST_CHANNEL, _NARROWEST_COLUMN = 0.55, 8.0
_WORDS_OF_PROSE = 5
_HAS_AMOUNT = re.compile(r"[$£€]\d|\d%|\d\.\d").search
_HAS_WORD = re.compile(r"[^\W\d_]{3}").search


class _Edge(NamedTuple):
    """Just left of where lines of words begin. It is `known` once it has proved a gutter elsewhere on the page."""

    x: float
    em: float
    known: bool = False


class _Gutter(NamedTuple):
    rows: int
    edge: _Edge
    top: float
    bottom: float


class _Side(NamedTuple):
    width: float
    flowing: int  # The most lines in a row that each run on into the next.
    is_table: bool
    labels: int  # Of rows with figures.


def blocks_of(runs: Sequence[Run], em: float) -> list[list[Row]]:
    """The rows of each part of the page that is read from top to bottom, in the order of reading."""
    return _blocks(sorted(runs, key=attrgetter("middle")), em, [], 0)


def _blocks(runs: list[Run], em: float, known: list[_Edge], depth: int) -> list[list[Row]]:
    if not runs:
        return []
    found = [
        edge
        for edge in _edges(runs, em)
        if not any(abs(edge.x - other.x) < _FLUSH * em / 4 for other in known)
    ]
    edges = [*known, *found] if depth < _MOST_DIVISIONS else []
    gutters = [gutter for edge in edges for gutter in _gutters(runs, edge)]
    if not gutters:
        return [rows_of(runs)]
    _, edge, top, bottom = max(gutters, key=lambda gutter: (gutter.rows, -gutter.edge.x))
    parts: list[list[Run]] = [[], [], [], []]
    above, left, right, below = parts
    for run in runs:
        beside = left if run.left < edge.x else right
        (above if run.middle < top else below if run.middle > bottom else beside).append(run)
    if not edge.known and len(known) < _MOST_EDGES:
        known.append(edge._replace(known=True))
    # The columns go first, so that what they prove is known above them.
    blocks = {at: _blocks(parts[at], em, known, depth + 1) for at in (1, 2, 0, 3)}
    return [block for at in sorted(blocks) for block in blocks[at]]


def _edges(runs: list[Run], em: float) -> Iterator[_Edge]:
    margin = min([run.left for run in runs]) + _NARROWEST_COLUMN * em / 2
    worded = [run for run in runs if run.left > margin and _HAS_WORD(run.text)]
    groups: list[list[float]] = []
    for left in sorted([run.left for run in worded]):
        if groups and left - groups[-1][0] < _FLUSH * em:
            groups[-1].append(left)
        else:
            groups.append([left])
    for first, *others in sorted(groups, key=len, reverse=True)[:_MOST_EDGES]:
        if others:
            # A heading starts a little left of a table's labels, which are padded.
            left = min(run.left for run in worded if first - _PADDING * em < run.left <= first <= run.right)
            yield _Edge(left - _FLUSH * em / 2, em)


def _gutters(runs: list[Run], edge: _Edge) -> Iterator[_Gutter]:
    x, em, _ = edge
    channel = x - _NARROWEST_CHANNEL * em
    band: list[Run] = []
    last_crossing = float("-inf")
    for run in runs:
        if run.left < x and run.right > channel:
            while band and run.middle - band[-1].middle <= em / 2:
                band.pop()
            if band:
                yield from _gutters_in(band, edge, run.middle)
            band, last_crossing = [], run.middle
        elif run.middle - last_crossing > em / 2:
            band.append(run)
    yield from _gutters_in(band, edge, None)


def _gutters_in(band: list[Run], edge: _Edge, crossed_at: float | None) -> Iterator[_Gutter]:
    reach = edge.x + (_PADDING + _FLUSH) * edge.em
    flush = len([run for run in band if edge.x <= run.left < reach and _HAS_WORD(run.text)])
    if flush < (1 if edge.known else 2) or all(run.left >= edge.x for run in band):
        return
    for rows in _between_wide_tables(rows_of(band), edge, crossed_at):
        runs = [run for row in rows for run in row]
        if _are_apart(runs, edge):
            middles = [run.middle for run in runs]
            yield _Gutter(len(rows), edge, min(middles), max(middles))


def _has_own_start(right: Row, edge: _Edge) -> bool:
    """Whether what is right of the edge starts as a line of a column does, and not as a column's heading."""
    if not right or right[0].left > edge.x + _INDENT * edge.em or not _HAS_WORD(right[0].text):
        return False
    is_sentence = max(map(_words, right)) >= _WORDS_OF_PROSE or len(_phrase(right, edge.em, 0)) == len(right)
    return is_sentence or any(_is_amount(run) or _HAS_AMOUNT(run.text) for run in right[1:])


def _between_wide_tables(rows: list[Row], edge: _Edge, crossed_at: float | None) -> Iterator[list[Row]]:
    """A table as wide as the page may leave the channel white. It shows by figures with no label on their side."""
    start = free = 0  # No row from `free` on has a label on the right.
    bridges: list[int] = []
    for at, row in enumerate([*rows, []]):
        left = [run for run in row if run.left < edge.x]
        right = row[len(left) :]
        if row and not _has_own_start(right, edge):
            is_across = not _reaches(left[-1], edge) if left else at == 0 or bridges[-1:] == [at - 1]
            if is_across and _are_bare_figures(right, edge):
                bridges.append(at)
            continue
        is_crossed = not row and crossed_at is not None
        # One such row may be a total, unless it comes before any of its table.
        if is_crossed or len(bridges) > 1 or bridges == [0]:
            first, below = (bridges[0], rows[bridges[0]][0].middle) if bridges else (at, crossed_at or 0.0)
            yield rows[start : free + _top_of_headings(rows[free:first], below, edge)]
            start = at if is_crossed else bridges[-1] + 1
        free, bridges = at + 1, []
    yield rows[start:]


def _are_bare_figures(right: Row, edge: _Edge) -> bool:
    is_labelled = bool(right) and right[0].left < edge.x + 2 * _FLUSH * edge.em and not _is_amount(right[0])
    return not is_labelled and any(map(_is_amount, right))


def _reaches(run: Run, edge: _Edge) -> bool:
    """Whether it is a full line of prose."""
    return _words(run) > _WORDS_OF_PROSE and edge.x - run.right < 2 * _INDENT * edge.em


def _top_of_headings(above: list[Row], below: float, edge: _Edge) -> int:
    """The first of the rows over a wide table that belongs to it."""
    top = len(above)
    for at in reversed(range(len(above))):
        row = above[at]
        is_prose = any(run.left < edge.x and _reaches(run, edge) for run in row)
        if is_prose or below - row[0].middle > 1.5 * _NEXT_LINE * edge.em:
            break
        if row[-1].left >= edge.x:
            top = at
        below = row[0].middle
    return top


def _is_amount(run: Run) -> bool:
    text = run.words[0].text
    if not is_figure(text) or is_year(text):
        return False
    return len(run.words) < 3 or not _HAS_WORD(run.text)


def _words(run: Run) -> int:
    return run.text.count(" ") + 1


def _are_apart(runs: list[Run], edge: _Edge) -> bool:
    x, em, known = edge
    left_rows = rows_of([run for run in runs if run.left < x])
    right_rows = rows_of([run for run in runs if run.left >= x])
    flush = [row for row in right_rows if row[0].left < x + _INDENT * em and not _is_amount(row[0])]
    if not left_rows or not flush:
        return False
    if known:
        return any(_has_own_start(row, edge) and row[0].left < x + 2 * _FLUSH * em for row in flush)
    if len(flush) < 2:
        return False
    left, right = _side(left_rows, em, -1), _side(flush, em, 0)
    narrower, wider = sorted((left.width, right.width))
    is_even = narrower > 0.4 * wider and narrower > _NARROWEST_COLUMN * em
    left_stands = left.flowing > 1 or left.is_table
    if right.flowing > 1 and (left_stands or is_even):
        return True
    # Two rows with a label are little proof, so their side must then be as wide as the other.
    is_table = right.is_table and (right.labels > 2 or narrower > 0.75 * wider)
    if is_even and ((left_stands and is_table) or (right.flowing and (left_stands or left.flowing))):
        return True
    if is_even and left.flowing > 2 and not right.labels:
        return True
    return max(left.flowing, right.flowing) > 1 and _is_margin(left_rows, right_rows, em)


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
    return _Side(width, longest, len(names) > (1 if len(names) == len(labels) else 2), len(labels))


def _phrase(row: Row, em: float, nearest: int) -> Row:
    """The runs at one end of a row that only the wide spaces of justified text part."""
    count = 1
    for one, other in pairwise(row if nearest == 0 else row[::-1]):
        if max(other.left - one.right, one.left - other.right) > 1.5 * em or _is_amount(other):
            break
        count += 1
    return row[:count] if nearest == 0 else row[-count:]


def _has_figures(row: Row, nearest: int) -> bool:
    """Whether a label leads to figures, on this side of any further gutter."""
    if len(row) < 2 or not _HAS_WORD(row[0].text):
        return False
    return any(map(_is_amount, row[1:3] if nearest == 0 else row[-2:]))


def _is_margin(left: list[Row], right: list[Row], em: float) -> bool:
    """A margin holds a menu or a caption, whose few lines are out of step with the text's."""
    fewer, more = sorted((left, right), key=len)
    if len(fewer) < 3 or any(_is_amount(run) for row in fewer for run in row[-1:] if fewer is right):
        return False
    levels = {round(row[0].middle / em * 10) + near for row in more for near in (-1, 0, 1)}
    in_step = sum(round(row[0].middle / em * 10) in levels for row in fewer)
    return len(more) > 2 * len(fewer) and in_step < 0.4 * len(fewer)
