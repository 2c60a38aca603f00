"""A passage rebuilt as rows, each with the headings and sentences that stand above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pensionlens.filings.layout.cells import Cell, split_rows, with_spaced_thousands
from pensionlens.filings.layout.tables import placed_rows
from pensionlens.filings.layout.text import LONGEST_LINE, Text
from pensionlens.filings.wording import prints, says, squash


@dataclass(frozen=True, slots=True)
class Words:
    """A line without figures: a heading, or if `prose`, part of a sentence."""

    line: int
    text: str
    prose: bool
    heads_columns: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    """`above` holds the lines between the row before and this one. `key` is the label, squashed."""

    first_line: int
    line: int
    label: str
    key: str
    cells: tuple[Cell, ...]
    above: tuple[Words, ...] = field(repr=False)

    @property
    def span(self) -> tuple[int, int]:
        return self.first_line, self.line

    @property
    def amounts(self) -> tuple[Cell, ...]:
        return tuple(cell for cell in self.cells if not cell.percent and cell.second is None)

    @property
    def is_placed(self) -> bool:
        return self.cells[0].heading is not None

    @property
    def heading_lines(self) -> tuple[Words, ...]:
        """The lines above it since the last sentence."""
        start = max((place + 1 for place, words in enumerate(self.above) if words.prose), default=0)
        return self.above[max(start, len(self.above) - 70) :]

    @property
    def after_prose(self) -> bool:
        return any(words.prose for words in self.above)


_MOST_WRAPS, _MOST_SUB_ROWS = 3, 7
_SUB_ROW = re.compile(r"[-•a-z]")
_SUB_LABEL = re.compile(r" -|:")
_GRAMMAR = re.compile(
    r"\b(?:the|are|is|was|were|has|have|been|which|that|by|with|as|for|and|to|in|of|on|be|will)\b"
)
_FOOTNOTE_MARK = re.compile(r"\(?[1-9a-f]\)?(?:, ?\(?[1-9a-f]\)?){0,3}|[*†‡]{1,3}")
_TRAILING_HEADING = re.compile(r"(?: (?:(?:19|20)\d\d|[£$€]\S{0,5}|%)){2,24}$")
_COLUMN_HEADING = re.compile(r"(?:19|20)\d\d|[£$€%]")
_SPACED_THOUSANDS = re.compile(r"[(£$€]\d{1,3}[^\S\n]\d{3}\b")
_COMMA_THOUSANDS = re.compile(r"\d,\d{3}\b")
_CAPITALISED_END = re.compile(r" [A-Z]\w{1,20}$")
_NEW_HEADING = re.compile(r" (?=[A-Z][a-z]|[A-Z]{3} [a-z])")
_LONG_WORD = re.compile(r"\b[a-z]{4}")
_NEEDS_MORE = re.compile(r"(?:\b(?:of|the|in|and|for|to|on|at)| -)$")
_UNFINISHED = re.compile(rf"{_NEEDS_MORE.pattern}|\b(?:defined|benefit|scheme|plan)$")


def rebuild(text: Text, passage: range) -> list[Row]:
    """The passage's rows. Where the source shows the columns, each row has a cell in every one of its table's."""
    printed = "\n".join(line[:LONGEST_LINE] for line in text.lines[passage.start : passage.stop])
    grid = _Grid(len(_SPACED_THOUSANDS.findall(printed)) > len(_COMMA_THOUSANDS.findall(printed)) + 1)
    placed = placed_rows(text.source[passage.start : passage.stop])
    for line in passage:
        words = text.lines[line][:LONGEST_LINE].strip()
        if (row := placed.get(line - passage.start)) is None:
            grid.add_bare_line(line, words)
        elif row.cells:
            grid.add_row(line, row.label, row.cells, not text.source[line].table, row.lines_above)
        elif row.is_heading:
            grid.above.append(Words(line, " ".join(words.split()), False, heads_columns=True))
        elif row.label:
            grid.add_title(line, row.label, wraps=not text.source[line].table)
    rows = grid.rows
    return [
        _without_stray_number(row, rows[max(index - 1, 0)], rows[min(index + 1, len(rows) - 1)])
        for index, row in enumerate(rows)
    ]


class _Grid:
    def __init__(self, spaced_thousands: bool) -> None:
        self.rows: list[Row] = []
        self.above: list[Words] = []
        self._spaced_thousands = spaced_thousands
        self._stacked = False

    def add_row(
        self, line: int, label: str, cells: tuple[Cell, ...], wraps: bool, lines_above: int = 0
    ) -> None:
        if wraps and label[:1].isupper():
            self._finish_label()
        first_line, label = (
            _whole_label(line - lines_above, label, self.above, cells[0].heading is not None)
            if wraps or not label
            else (line, label)
        )
        self._stacked = len(cells) == 1 and bool(label) and cells[0].heading is None
        self.rows.append(Row(first_line, line, label, squash(label), cells, tuple(self.above)))
        self.above = []

    def add_title(self, line: int, words: str, wraps: bool) -> None:
        if wraps and words[:1].isupper():
            self._finish_label()
        self.above += _words(line, words)

    def _finish_label(self) -> None:
        """Figures can stand beside the first line of a label that wraps."""
        row = self.rows[-1] if self.rows else None
        if row is None or not row.is_placed or not 0 < len(self.above) <= _MOST_WRAPS:
            return
        if self.above[0].line == row.line + 1 and not any(
            words.heads_columns or (words.text[0].isupper() and not _NEEDS_MORE.search(row.label))
            for words in self.above
        ):
            label = " ".join([row.label, *(words.text for words in self.above)])
            self.rows[-1] = replace(row, line=self.above[-1].line, label=label, key=squash(label))
            self.above = []

    def add_bare_line(self, line: int, printed: str) -> None:
        if not printed or _FOOTNOTE_MARK.fullmatch(printed):
            return
        for label, cells in split_rows(printed):
            cells = with_spaced_thousands(cells) if self._spaced_thousands else cells
            if not cells or (len(cells) == 1 and _is_not_a_row(label, cells[0])):
                self.above += _words(line, label if not cells else " ".join(printed.split()))
            elif not label and len(cells) == 1 and self._stacked and not self.above:
                # Some PDFs give each cell of a row a line to itself.
                self.rows[-1] = replace(self.rows[-1], line=line, cells=self.rows[-1].cells + cells)
            elif label or len(cells) > 1 or not printed.isdigit() or len(printed) > 3:
                # A short number alone is a page's, or the day of a date.
                self.add_row(line, label, cells, wraps=True)


def lead(rows: Sequence[Row], index: int) -> str:
    """The words that a row such as "- deferred" goes on from: a title, or the start of a label above."""
    for earlier in range(index, max(index - _MOST_SUB_ROWS, -1), -1):
        row = rows[earlier]
        if not _SUB_ROW.match(row.label):
            start, *rest = _SUB_LABEL.split(row.label)
            return start if earlier < index and (rest or not rows[index].label[0].isalpha()) else ""
        if row.above:
            return "" if row.above[-1].prose or row.above[-1].heads_columns else row.above[-1].text
    return ""


def turned(rows: Sequence[Row]) -> list[Row]:
    """A table's columns as rows, if each column's heading is known. Its rows' labels become their headings."""
    first = rows[0]
    if first.is_placed:
        labels = [" ".join(cell.heading or ()) for cell in first.cells]
    else:
        # A line of headings that do not wrap has a capital where each begins.
        phrases = (_NEW_HEADING.split(words.text) for words in reversed(first.heading_lines))
        labels = next((found for found in phrases if len(found) == len(first.cells)), [])
    over = [words for words in first.heading_lines if any(label in words.text for label in labels)]
    start = min((words.line for words in (over or first.heading_lines[-1:])), default=first.first_line)
    headings: list[tuple[str, ...]] = []
    title: tuple[str, ...] = ()
    for row in rows:
        title = tuple(words.text for words in row.above[-1:] if words not in over) or title
        headings.append((*title, row.label))
    return [
        Row(
            start,
            rows[-1].line,
            label,
            squash(label),
            tuple(
                replace(row.cells[place], heading=heading)
                for row, heading in zip(rows, headings, strict=True)
            ),
            () if place else tuple(words for words in first.above if words not in over),
        )
        for place, label in enumerate(labels)
    ]


def _without_stray_number(row: Row, before: Row, after: Row) -> Row:
    """A row one cell wider than its neighbours can have a footnote's mark before it, or a page's number after."""
    widths = {
        len(other.cells)
        for other, joined in ((before, not row.above), (after, not after.above))
        if joined and other is not row
    }
    if widths != {len(row.cells) - 1} or len(row.cells) < 3 or row.is_placed:
        return row

    def is_stray(cell: Cell, rest: tuple[Cell, ...]) -> bool:
        plain = not (cell.decimals or cell.percent or cell.nil)
        return plain and all(
            other.decimals or other.percent or other.nil or other.size >= 1000 for other in rest
        )

    if (
        row.cells[0].size < 50
        and is_stray(row.cells[0], row.cells[1:3])
        and (row.cells[0].value < 0 or not row.cells[1].decimals)
    ):
        return replace(row, cells=row.cells[1:])
    if 0 < row.cells[-1].value < 500 and is_stray(row.cells[-1], row.cells[-3:-1]):
        return replace(row, cells=row.cells[:-1])
    return row


def _is_not_a_row(label: str, cell: Cell) -> bool:
    """A sentence, a running head or a wrapped label can end in one figure, and a heading in a footnote's mark."""
    is_mark = (
        -9 <= cell.value < 0 and not (cell.decimals or cell.percent) and bool(_CAPITALISED_END.search(label))
    )
    return is_mark or (cell.nil and bool(label)) or is_prose(label) or says("furniture", squash(label))


def is_prose(text: str) -> bool:
    half = len(text) // 2
    if half and text[:half] == text[-half:]:
        return False  # One heading for each of two years.
    small_words = len(_GRAMMAR.findall(text))
    return (
        small_words >= 4
        or prints("verb", text)
        or (text.endswith(".") and text[-4:].islower() and "p.a" not in text)
    )


def _words(line: int, text: str) -> list[Words]:
    if says("furniture", squash(text)):
        return []
    if not is_prose(text):
        return [Words(line, text, False)]
    if heading := _TRAILING_HEADING.search(text[-200:]):
        return [Words(line, text.removesuffix(heading[0]), True), Words(line, heading[0].strip(), False)]
    return [Words(line, text, True)]


def _whole_label(line: int, label: str, above: list[Words], placed: bool) -> tuple[int, str]:
    """The label with the lines that it wraps from, which are taken out of `above`."""
    for _ in range(_MOST_WRAPS):
        if not above or above[-1].prose or above[-1].heads_columns:
            break
        if above[-1].text.endswith(":") or len(label) > 150:
            break
        start = above[-1].text
        wraps = not label[:1].isupper() or _UNFINISHED.search(start)
        is_heading = (
            not (placed and label) and _COLUMN_HEADING.search(start) and len(_LONG_WORD.findall(start)) < 4
        )
        if (
            not wraps
            or (is_heading and not _UNFINISHED.search(start))
            or (start.startswith("per ") and label)
        ):
            break
        line, label = above.pop().line, f"{start} {label}".strip()
    return line, label
