"""Text whose spaces or tabs line its columns up, as words with places or as rows of cells.

Text copied from a PDF also has runs of spaces and stray tabs, which mean nothing. So alignment must be shown.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from pensionlens.filings.sources.pages import Line, Piece, Word

# A character is half an em wide, and a line is a little more than one high.
_WIDTH, _PITCH = 0.5, 1.25
_WORD = re.compile(r"\S+")
_CELL = re.compile(r"\S+(?: \S+)*")
_LEADER = re.compile(r"\.{4,}|(?: \.){4,}")
_LONE_SIGN = re.compile(r"(?<!\S)[$£€%)](?!\S)")
_NUMBER = re.compile(r"[-+($£€ ]{0,6}\d[\d,.]{0,20}[ %)mp]{0,3}|[-\u2013\u2014]{1,2}|n/a|N/A")
_SEVERAL_NUMBERS = re.compile(r"[\d,.()%£$€]+(?: [\d,.()%£$€]+)+")
_EDGAR_TAG = re.compile(r"</?(?:TABLE|CAPTION|S|C|FN|F\d{1,2})>", re.IGNORECASE)
_GAP, _PADDING, _MARGIN = " " * 3, " " * 8, 12
_LINES_APART, _LONGEST_STRETCH, _LONGEST_LINE = 6, 150, 1000
_SHARE_ALIGNED, _SHARE_ON_TAB_STOPS = 0.6, 0.9
_PADDED_LINE, _FEWEST_PADDED = re.compile(r"\S {16,}+\S.*"), 100

Spacing = Literal["spaces", "tab stops", "cells"]


class Stretch(NamedTuple):
    start: int
    stop: int
    spacing: Spacing


class _Cell(NamedTuple):
    text: str
    places: tuple[int, ...]  # Its start, negated; its end; and its end less a bracket that may hang out.
    gap: int
    is_first: bool


def is_laid_out(text: str) -> bool:
    """Whether so many lines of a long text have padding within them that it must have kept its layout throughout."""
    fewest = max(_FEWEST_PADDED, text.count("\n") / 20)
    return text.count(2 * _PADDING) > fewest and len(_PADDED_LINE.findall(text)) > fewest


def aligned_stretches(page: str, lines: Sequence[str], laid_out: bool) -> list[Stretch]:
    """In order, and apart. In a file that is `laid_out` a stretch needs no proof of its own."""
    has_tabs = "\t" in page and not laid_out
    if not (has_tabs or laid_out or _PADDING in page or "...." in page):
        return []
    gapped = [at for at, line in enumerate(lines) if _GAP in line or "\t" in line or "...." in line]
    stretches = list(_tabbed_tables(lines, gapped)) if has_tabs else []
    taken = {at for start, stop, _ in stretches for at in range(start, stop)}
    done = 0
    for group in _groups([at for at in gapped if at not in taken], lines, taken):
        if len(group) > 1 and (spacing := "spaces" if laid_out else _spacing([lines[at] for at in group])):
            start, done = _with_margins(group, lines, done, taken)
            stretches.append(Stretch(start, done, spacing))
    return sorted(stretches)


def _groups(gapped: list[int], lines: Sequence[str], taken: set[int]) -> Iterator[list[int]]:
    group: list[int] = []
    for at in gapped:
        if group and (
            at - group[-1] > _LINES_APART
            or (len(group) > _LONGEST_STRETCH and not lines[at - 1].strip())
            or (taken and not taken.isdisjoint(range(group[-1], at)))
        ):
            yield group
            group = []
        group.append(at)
    yield group


def _with_margins(group: list[int], lines: Sequence[str], done: int, taken: set[int]) -> tuple[int, int]:
    """A row whose label is long has no wide gap, so a stretch takes in the lines that touch it."""
    start, stop = max(group[0], done), group[-1] + 1
    while start > max(done, group[0] - 3) and lines[start - 1].strip() and start - 1 not in taken:
        start -= 1
    while stop < min(len(lines), group[-1] + 3) and lines[stop].strip() and stop not in taken:
        stop += 1
    return start, stop


def _spaced(line: str, spacing: Spacing) -> str:
    line = line.expandtabs(8 if spacing == "tab stops" else 1)
    return _LEADER.sub(_blanks, line) if ".." in line or ". ." in line else line


def _blanks(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _spacing(lines: list[str]) -> Spacing | None:
    padded = any(_PADDING in line.strip() or "...." in line for line in lines)
    if padded and _is_aligned([_cells(line, "spaces") for line in lines], _SHARE_ALIGNED):
        return "spaces"
    if 2 * sum("\t\t" in line for line in lines) >= len(lines):
        # Words between stray tabs fall on the same stops by chance.
        rows = [_cells(line, "tab stops") for line in lines]
        numbers = [bool(_NUMBER.fullmatch(cell.text)) for row in rows for cell in row]
        if 2 * sum(numbers) > len(numbers) and _is_aligned(rows, _SHARE_ON_TAB_STOPS):
            return "tab stops"
    return None


def _is_aligned(rows: list[list[_Cell]], share: float) -> bool:
    """Whether cells start or end where others do nearby, and gaps of several widths bring them there."""
    cells = aligned = proofs = crowded = 0
    for at, row in enumerate(rows):
        near = rows[max(at - 3, 0) : at] + rows[at + 1 : at + 4]
        gaps = {place: cell.gap for other in near for cell in other for place in cell.places}
        for cell in row:
            matches = [gaps[place] for place in cell.places if place in gaps]
            cells += 1
            aligned += bool(matches)
            proofs += not cell.is_first and any(gap != cell.gap and min(gap, cell.gap) > 2 for gap in matches)
            crowded += bool(_SEVERAL_NUMBERS.fullmatch(cell.text))
    return proofs > max(1, cells / 10) and aligned >= share * cells and crowded <= cells / 10


def _cells(line: str, spacing: Spacing) -> list[_Cell]:
    """Those that are well in from the margin."""
    cells, end = [], 0
    for found in _CELL.finditer(_LONE_SIGN.sub(" ", _spaced(line[:_LONGEST_LINE], spacing))):
        (start, stop), text = found.span(), found[0]
        if start > _MARGIN:
            stops = (stop, stop - 1) if text[-1] in ")%" else (stop,)
            cells.append(_Cell(text, (-start, *stops), start - end, not end))
        end = stop
    return cells


def placed_words(lines: Sequence[str], first: int, spacing: Spacing) -> list[Word]:
    words = []
    for at, line in enumerate(lines):
        line = _spaced(_EDGAR_TAG.sub(_blanks, line) if "<" in line else line, spacing)
        top = at * _PITCH
        words += [
            Word(word[0], word.start() * _WIDTH, top, word.end() * _WIDTH, top + 1, first + at)
            for word in _WORD.finditer(line)
        ]
    return words


def _tabbed_tables(lines: Sequence[str], gapped: list[int]) -> Iterator[Stretch]:
    """Runs of lines that all have as many tabs, and hold numbers that are each alone in a cell."""
    tabbed = [at for at in gapped if "\t" in lines[at]]
    for _, places in groupby(enumerate(tabbed), key=lambda pair: pair[1] - pair[0]):
        run = [at for _, at in places]
        if len(run) < 3 or len({lines[at].count("\t") for at in run}) > 1:
            continue
        cells = [cell.strip() for at in run for cell in lines[at].split("\t")[1:] if cell.strip()]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        is_crowded = any(
            map(_SEVERAL_NUMBERS.fullmatch, (_LONE_SIGN.sub("", cell).strip() for cell in cells))
        )
        if 2 * numbers > len(cells) > len(run) and not is_crowded:
            yield Stretch(run[0], run[-1] + 1, "cells")


def tabbed_rows(lines: Sequence[str], first: int, table: int) -> list[Line]:
    rows = []
    for at, line in enumerate(lines):
        cells = (" ".join(cell.split()) for cell in line.split("\t"))
        pieces = tuple(Piece(cell, column, column + 1) for column, cell in enumerate(cells) if cell)
        rows.append(Line(" ".join(piece.text for piece in pieces), first + at, pieces, table, at + 1))
    return rows
