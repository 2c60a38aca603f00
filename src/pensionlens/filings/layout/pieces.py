"""A block's rows to cells: which gaps between words part two cells, and which are only spaces."""

import re
from collections.abc import Sequence
from itertools import pairwise

from pensionlens.filings.layout.runs import DASHES, Row, is_far_mark, is_figure, is_year
from pensionlens.filings.sources.pages import Word

Cell = list[Word]

_OPENING = re.compile(r"\(?(?:[A-Z]{0,2}[$£€¥])\(?|\(")
_CLOSING = frozenset((")", "%", ")%", "%)"))
_THOUSANDS = re.compile(rf"[(+$£€¥{DASHES}]*\d{{1,3}} \d{{3}}(?:[.,]\d+)?\)?")
_BULLET = re.compile(rf"[^\w$£€¥%{DASHES}]|[{DASHES}]|\(?(?:\d{{1,2}}|[a-z]|[ivx]{{2,4}})[.)]")
# In ems.
_WIDE, _VERY_WIDE, _WIDEST_JUSTIFIED, _INDENT, _ALIGNED = 0.8, 1.6, 6.0, 3.0, 0.08
_FARTHEST_SIGN = 4.0
_ROWS_NEAR, _MOST_COLUMNS = 6, 50
_WORDS_OF_PROSE = 8


def cells_of(rows: Sequence[Row], space: float) -> list[list[Cell]]:
    """`space` is the page's usual gap between words, in ems."""
    margin = min(row[0].left for row in rows)
    lines = [_with_signs([word for run in row for word in run.words]) for row in rows]
    ems = [max([run.height for run in row]) for row in rows]
    plain = [_plain_cells(words, em, space, margin) for words, em in zip(lines, ems, strict=True)]
    tabular = {
        at
        for at, cells in enumerate(plain)
        if 1 < len(cells) < _MOST_COLUMNS and is_figure(cells[-1][-1].text)
    }
    parted = []
    for at, cells in enumerate(plain):
        near = [
            plain[other]
            for distance in range(1, _ROWS_NEAR + 1)
            for other in (at + distance, at - distance)
            if other in tabular
        ]
        if near and not _is_prose(cells, ems[at], margin):
            cells = [part for cell in cells for part in _by_columns(cell, near, ems[at], space, margin)]
        parted.append(cells)
    return parted


def _with_signs(words: list[Word]) -> list[Word]:
    """A currency sign, a bracket or a percent sign that is set apart joins its figure."""
    joined = [words[0]]
    for word in words[1:]:
        last = joined[-1]
        if word.bottom < last.bottom and is_far_mark(last, word):
            continue
        if word.text in _CLOSING:
            # Beside a year, a percent sign is the column's unit.
            is_near = word.left - last.right < _FARTHEST_SIGN * (last.bottom - last.top)
            belongs = (
                is_near and bool(is_figure(last.text)) and not is_year(last.text) and last.text[-1] != "%"
            )
        else:
            belongs = (
                last.text[-1] in "$£€¥(" and bool(_OPENING.fullmatch(last.text)) and _is_value(word.text)
            )
        if belongs:
            top, bottom = min(last.top, word.top), max(last.bottom, word.bottom)
            joined[-1] = Word(
                last.text + word.text, last.left, top, max(last.right, word.right), bottom, last.line
            )
        else:
            joined.append(word)
    return joined


def _is_value(text: str) -> bool:
    return text == "(" or bool(is_figure(text) and not _OPENING.match(text.lstrip("(")))


def _plain_cells(words: list[Word], em: float, space: float, margin: float) -> list[Cell]:
    """The cells that a row shows by itself: wide gaps part them, and so does any gap between closing figures."""
    at_margin = words[0].left < margin + _INDENT * em
    cells, wide = [[words[0]]], max(_WIDE, 2.5 * space) * em
    for last, word in pairwise(words):
        gap = word.left - last.right
        # A width that was only estimated leaves uneven spaces in a label or a sentence.
        if gap > wide and (
            gap > _VERY_WIDE * em or len(cells) > 1 or not at_margin or not word.text.islower()
        ):
            cells.append([word])
        else:
            cells[-1].append(word)
    if len(cells) > 1:
        if _is_justified(words, em, at_margin):
            return [words]
        if len(cells[0]) == 1 and _BULLET.fullmatch(words[0].text) and cells[1][0].text[0].isalpha():
            cells[:2] = [cells[0] + cells[1]]
    return [part for cell in cells for part in _figures_apart(cell, em, space)]


def _is_justified(words: list[Word], em: float, at_margin: bool) -> bool:
    """Whether its widest gap is also its usual one. Even columns of headings are so too, but repeat themselves."""
    gaps = sorted([word.left - last.right for last, word in pairwise(words)])
    texts = {word.text for word in words if not is_figure(word.text)}
    if len(gaps) < 2 or gaps[-1] > _WIDEST_JUSTIFIED * em or 3 * len(texts) < 2 * len(words):
        return False
    if at_margin and gaps[-1] - gaps[0] < 0.25 * em:
        return True
    is_sentence = len(texts) > 3 and 2 * sum(text.islower() for text in texts) >= len(texts)
    return is_sentence and gaps[-1] - gaps[len(gaps) // 3] < 0.15 * em


def _figures_apart(cell: Cell, em: float, space: float) -> list[Cell]:
    first = len(cell)
    while first and is_figure(text := cell[first - 1].text) and ("(" in text) == (")" in text):
        first -= 1
    if first == len(cell) or len(cell) == 1:
        return [cell]
    loose = 1.6 * space * em
    parts = [cell[: first + 1]]
    for at in range(first + 1, len(cell)):
        last, word = cell[at - 1], cell[at]
        is_close = word.left - last.right < loose
        if is_close and (
            _THOUSANDS.fullmatch(f"{last.text} {word.text}") or _in_range(cell, at, first, loose)
        ):
            parts[-1].append(word)
        else:
            parts.append([word])
    if first and len(parts) > 1:
        is_close = cell[first].left - cell[first - 1].right < loose
        if not is_close:
            parts[:1] = [cell[:first], parts[0][first:]]
        elif len(parts) == 2 and parts[1][0].left - parts[0][-1].right < loose:
            return [
                cell
            ]  # As in "at 31 December 2023 (2022" or "IAS 19 2011", until a column says otherwise.
    return parts


def _in_range(cell: Cell, at: int, first: int, loose: float) -> bool:
    """Whether the gap before a word is beside the dash of "2.5 - 3.0"."""
    for dash in (at - 1, at):
        if first <= dash < len(cell) - 1 and dash > 0 and cell[dash].text in DASHES:
            before, sign, after = cell[dash - 1 : dash + 2]
            is_close = max(sign.left - before.right, after.left - sign.right) < loose
            if is_close and before.text not in DASHES and after.text not in DASHES:
                return True
    return False


def _is_prose(cells: list[Cell], em: float, margin: float) -> bool:
    words = cells[0]
    if len(cells) > 1 or len(words) < 3 or words[0].left > margin + _INDENT * em:
        return False
    if is_figure(words[-1].text) and words[-1].left - words[-2].right > _WIDE * em:
        return _is_justified(words, em, at_margin=True)
    return len(words) >= _WORDS_OF_PROSE or (
        not is_figure(words[-1].text) and _is_justified(words, em, at_margin=True)
    )


def _by_columns(cell: Cell, near: list[list[Cell]], em: float, space: float, margin: float) -> list[Cell]:
    """Parts a cell at the narrow gaps that fall between the columns of the rows near it."""
    if len(cell) == 1:
        return [cell]
    loose = 1.6 * space * em
    at_margin = cell[0].left < margin + _INDENT * em
    ends = [
        other[-1].right for row in near for other in row[1:] if len(other) == 1 and is_figure(other[0].text)
    ]

    def ends_a_column(word: Word) -> bool:
        return any(abs(word.right - end) < _ALIGNED * em for end in ends)

    parts = [[cell[0]]]
    for at, (last, word) in enumerate(pairwise(cell), 1):
        if word.left - last.right > loose:
            is_edge = any(_lies_between(last, word, row) for row in near)
        elif at_margin:
            is_edge = at == len(cell) - 1 and bool(is_figure(word.text)) and ends_a_column(word)
        else:
            is_edge = ends_a_column(last) and ends_a_column(cell[-1])
        if is_edge:
            parts.append([word])
        else:
            parts[-1].append(word)
    return parts


def _lies_between(last: Word, word: Word, row: list[Cell]) -> bool:
    """Whether the gap between two words is in a channel of the row, with a figure's column to its right."""
    for one, other in pairwise(row):
        if one[-1].right <= word.left and last.right <= other[0].left + (word.left - last.right):
            is_label = one is row[0] and not is_figure(one[-1].text)
            if not is_label or word.right > other[0].left - (word.bottom - word.top):
                return True
    return False
