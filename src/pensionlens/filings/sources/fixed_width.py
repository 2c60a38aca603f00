"""Text whose spaces or tabs line its columns up, as words with places or as rows of cells.

Text copied from a PDF also has runs of spaces and stray tabs, which mean nothing. So alignment must be shown.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from pensionlens.filings.sources.pages import Line, Piece, Word

# A character is half an em wide, and a line is a little more than one high.
_WIDTH, _PITCH = 0.5, 1.25
_WORD = re.compile(r"\S+")
_CELL = re.compile(r"\S+(?: \S+)*")
_LEADER = re.compile(r"\.{4,}|(?: \.){4,}")
_NUMBER = re.compile(r"[-+($£€ ]{0,6}\d[\d,.]{0,20}[ %)m]{0,3}|[-\u2013\u2014]{1,2}|n/a|N/A")
_EDGAR_TAG = re.compile(r"</?(?:TABLE|CAPTION|S|C|FN|F\d{1,2})>", re.IGNORECASE)
_GAP = " " * 3
_LINES_APART, _LONGEST_STRETCH, _LONGEST_LINE = 6, 150, 1000
_SHARE_ALIGNED = 0.6


def aligned_stretches(page: str, lines: Sequence[str]) -> list[tuple[int, int, bool]]:
    """The start and stop of each in order, and whether it is a table of tab-separated cells."""
    has_tabs = "\t" in page
    if not has_tabs and 2 * _GAP not in page and "...." not in page:
        return []
    gapped = [at for at, line in enumerate(lines) if _GAP in line or "\t" in line or "...." in line]
    tabbed = list(_tabbed_tables(lines, gapped)) if has_tabs else []
    stretches, done = [], 0
    taken = {at for start, stop in tabbed for at in range(start, stop)}
    for group in _groups([at for at in gapped if at not in taken], lines, taken):
        if len(group) > 1 and _is_aligned([lines[at] for at in group]):
            start, done = _with_margins(group, lines, done, taken)
            stretches.append((start, done, False))
    return sorted([*stretches, *((start, stop, True) for start, stop in tabbed)])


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


def _spaced(line: str) -> str:
    line = line.expandtabs() if "\t" in line else line
    return _LEADER.sub(_blanks, line) if ".." in line or ". ." in line else line


def _blanks(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _is_aligned(lines: list[str]) -> bool:
    """Whether gaps of several widths bring cells to the same place, and most cells far from the margin share one."""
    cells = []
    for line in lines:
        end = 0
        for cell in _CELL.finditer(_spaced(line[:_LONGEST_LINE])):
            start, stop = cell.span()
            if start > 12:
                cells.append((start, stop - (cell[0][-1] in ")%"), start - end))
            end = stop
    if len(cells) < 2 or max(gap for _, _, gap in cells) < 2 * len(_GAP):
        return False
    starts, stops = Counter(cell[0] for cell in cells), Counter(cell[1] for cell in cells)
    aligned = [(start, stop, gap) for start, stop, gap in cells if starts[start] > 1 or stops[stop] > 1]
    near = sum(
        starts[start] > 1 or stops[stop - 1] + stops[stop] + stops[stop + 1] > 1 for start, stop, _ in cells
    )
    return near >= _SHARE_ALIGNED * len(cells) and len({gap for _, _, gap in aligned if gap > len(_GAP)}) > 1


def placed_words(lines: Sequence[str], first: int) -> list[Word]:
    words = []
    for at, line in enumerate(lines):
        line = _spaced(_EDGAR_TAG.sub(_blanks, line) if "<" in line else line)
        top = at * _PITCH
        words += [
            Word(word[0], word.start() * _WIDTH, top, word.end() * _WIDTH, top + 1, first + at)
            for word in _WORD.finditer(line)
        ]
    return words


def _tabbed_tables(lines: Sequence[str], gapped: list[int]) -> Iterator[tuple[int, int]]:
    """Runs of lines that all have as many tabs, and hold numbers that are each alone in a cell."""
    tabbed = [at for at in gapped if "\t" in lines[at]]
    for _, places in groupby(enumerate(tabbed), key=lambda pair: pair[1] - pair[0]):
        run = [at for _, at in places]
        if len(run) < 3 or len({lines[at].count("\t") for at in run}) > 1:
            continue
        cells = [cell.strip() for at in run for cell in lines[at].split("\t")[1:] if cell.strip()]
        if 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > len(cells):
            yield run[0], run[-1] + 1


def tabbed_rows(lines: Sequence[str], first: int, table: int) -> list[Line]:
    rows = []
    for at, line in enumerate(lines):
        cells = (" ".join(cell.split()) for cell in line.split("\t"))
        pieces = tuple(Piece(cell, column, column + 1) for column, cell in enumerate(cells) if cell)
        rows.append(Line(" ".join(piece.text for piece in pieces), first + at, pieces, table, at + 1))
    return rows
