"""A passage rebuilt as rows, each with the headings and sentences that stand above it."""

import re
from dataclasses import dataclass, field, replace

from pensionlens.filings.layout.cells import Cell, split_rows, with_spaced_thousands
from pensionlens.filings.layout.text import LONGEST_LINE, Text
from pensionlens.filings.wording import says, squash


@dataclass(frozen=True, slots=True)
class Words:
    """A line without figures: a heading, or if `prose`, part of a sentence."""

    line: int
    text: str
    prose: bool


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
    def after_prose(self) -> bool:
        return any(words.prose for words in self.above)


_GRAMMAR = re.compile(
    r"\b(?:the|are|is|was|were|has|have|been|which|that|by|with|as|for|and|to|in|of|on|be|will)\b"
)
_VERB = re.compile(r"\b(?:are|is|was|were|has|have|will|follows|below)\b")
_FOOTNOTE_MARK = re.compile(r"\(?[1-9a-f]\)?(?:, ?\(?[1-9a-f]\)?){0,3}|[*†‡]{1,3}")
_TRAILING_HEADING = re.compile(r"(?: (?:(?:19|20)\d\d|[£$€]\S{0,5}|%)){2,24}$")
_COLUMN_HEADING = re.compile(r"(?:19|20)\d\d|[£$€%]")
_SPACED_THOUSANDS = re.compile(r"[(£$€]\d{1,3}[^\S\n]\d{3}\b")
_COMMA_THOUSANDS = re.compile(r"\d,\d{3}\b")
_CAPITALISED_END = re.compile(r" [A-Z]\w{1,20}$")
_LONG_WORD = re.compile(r"\b[a-z]{4}")
_UNFINISHED = re.compile(r"\b(?:of|the|in|and|for|to|on|at|defined|benefit|scheme|plan)$")


def rebuild(text: Text, passage: range) -> list[Row]:
    rows: list[Row] = []
    above: list[Words] = []
    stacked = False
    printed_lines = "\n".join(line[:LONGEST_LINE] for line in text.lines[passage.start : passage.stop])
    spaced = len(_SPACED_THOUSANDS.findall(printed_lines)) > len(_COMMA_THOUSANDS.findall(printed_lines)) + 1
    for line in passage:
        printed = text.lines[line][:LONGEST_LINE].strip()
        if not printed or _FOOTNOTE_MARK.fullmatch(printed):
            continue
        for label, cells in split_rows(printed):
            cells = with_spaced_thousands(cells) if spaced else cells
            if not cells or (len(cells) == 1 and _is_not_a_row(label, cells[0])):
                above += _words(line, label if not cells else " ".join(printed.split()))
            elif not label and len(cells) == 1 and stacked and not above:
                # Some PDFs give each cell of a row a line to itself.
                rows[-1] = replace(rows[-1], line=line, cells=rows[-1].cells + cells)
            elif not label and len(cells) == 1 and printed.isdigit() and len(printed) < 4:
                continue  # A page's number, or the day of a date.
            else:
                first_line, whole_label = _whole_label(line, label, above)
                stacked = len(cells) == 1 and bool(whole_label)
                rows.append(Row(first_line, line, whole_label, squash(whole_label), cells, tuple(above)))
                above = []
    return [
        _without_stray_number(row, rows[max(index - 1, 0)], rows[min(index + 1, len(rows) - 1)])
        for index, row in enumerate(rows)
    ]


def _without_stray_number(row: Row, before: Row, after: Row) -> Row:
    """A row one cell wider than its neighbours can have a footnote's mark before it, or a page's number after."""
    widths = {
        len(other.cells)
        for other, joined in ((before, not row.above), (after, not after.above))
        if joined and other is not row
    }
    if widths != {len(row.cells) - 1} or len(row.cells) < 3:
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
    small_words = len(_GRAMMAR.findall(text))
    return (
        small_words >= 4
        or bool(_VERB.search(text))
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


def _whole_label(line: int, label: str, above: list[Words]) -> tuple[int, str]:
    """The label with the lines that it wraps from, which are taken out of `above`."""
    for _ in range(3):
        if not above or above[-1].prose or above[-1].text.endswith(":") or len(label) > 150:
            break
        start = above[-1].text
        wraps = not label[:1].isupper() or _UNFINISHED.search(start)
        is_heading = _COLUMN_HEADING.search(start) and len(_LONG_WORD.findall(start)) < 4
        if (
            not wraps
            or (is_heading and not _UNFINISHED.search(start))
            or (start.startswith("per ") and label)
        ):
            break
        line, label = above.pop().line, f"{start} {label}".strip()
    return line, label
