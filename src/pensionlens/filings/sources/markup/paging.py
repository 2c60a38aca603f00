"""One page's paragraphs, rows and placed words, as `Page`s of one kind each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from pensionlens.filings.sources.markup.boxes import Placed, Sheet
from pensionlens.filings.sources.markup.tables import closed_up
from pensionlens.filings.sources.pages import Line, Page, Wanted, Word
from pensionlens.filings.sources.text import text_pages

_FEWEST_WORDS = 3  # Fewer placed words than this are a page's furniture.


class Entry(NamedTuple):
    line: Line
    words: Sequence[Placed]
    typed: str  # The line with all its spaces, if it is preformatted.
    page: int  # By page breaks.
    sheet: int  # By boxes of a page's size.


def page_parts(
    entries: list[Entry], number: int | None, wanted: Wanted, tables: Iterator[int]
) -> Iterator[Page]:
    is_wanted = any(entry.words for entry in entries) and wanted(
        "\n".join([one.line.text for one in entries])
    )
    lines: list[Line] = []
    for (_, is_typed), group in groupby(entries, lambda entry: (bool(entry.words), bool(entry.typed))):
        run = list(group)
        words = [word for entry in run for word in entry.words]
        if len(words) >= _FEWEST_WORDS and not is_wanted:
            lines += _as_drawn(words)
        elif len(words) >= _FEWEST_WORDS or is_typed:
            if lines:
                yield Page(lines, number=number)
                lines = []
            parts = _placed(words) if len(words) >= _FEWEST_WORDS else _typed(run, wanted, tables)
            yield from (replace(part, number=number) for part in parts)
        else:
            lines += [entry.line for entry in run]
    if lines:
        yield Page(lines, number=number)


def _as_drawn(words: Sequence[Placed]) -> list[Line]:
    """In the file's order, which serves for prose and costs little."""
    lines: list[tuple[list[str], int]] = []
    last = None
    for word, _, _ in words:
        em = word.bottom - word.top
        if last and abs(word.bottom - last.bottom) < em / 2 and word.left > last.left:
            is_split = min(len(last.text), len(word.text)) == 1 and abs(word.left - last.right) < em / 10
            lines[-1][0].append(word.text if is_split else f" {word.text}")
        else:
            lines.append(([word.text], word.line))
        last = word
    return [Line("".join(parts), number) for parts, number in lines]


def _placed(words: Sequence[Placed]) -> Iterator[Page]:
    sheets: dict[tuple[Sheet, int], list[Word]] = {}
    for word, sheet, turns in words:
        sheets.setdefault((sheet, turns), []).append(word)
    for (sheet, turns), on_it in sheets.items():
        if sheet.width:
            corner = complex(sheet.width, sheet.height) * (-1j) ** turns
            x, y, width, height = min(corner.real, 0), min(corner.imag, 0), abs(corner.real), abs(corner.imag)
        else:
            x, y = min(word.left for word in on_it), min(word.top for word in on_it)
            width = height = 0
        moved = [
            Word(closed_up(text), left - x, top - y, right - x, bottom - y, line)
            for text, left, top, right, bottom, line in on_it
        ]
        yield Page(words=moved, width=width, height=height, turns=-turns % 4)


def _typed(entries: Sequence[Entry], wanted: Wanted, tables: Iterator[int]) -> Iterator[Page]:
    """Preformatted text is read as a text file is, and then given back its own lines' numbers."""
    texts, numbers = [], [0]
    for entry in entries:
        if 0 < numbers[-1] < entry.line.number - 1:
            texts.append("")
            numbers.append(entry.line.number - 1)
        texts.append(entry.typed)
        numbers.append(entry.line.number)
    for part in text_pages("\n".join(texts), wanted):
        table = next(tables) if any(line.table for line in part.lines) else 0
        yield replace(
            part,
            lines=[line._replace(number=numbers[line.number], table=table) for line in part.lines],
            words=[word._replace(line=numbers[word.line]) for word in part.words],
        )
