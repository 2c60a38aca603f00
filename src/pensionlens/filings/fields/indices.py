"""Which index of prices a row of inflation is."""

import re
from dataclasses import replace
from math import inf

from pensionlens.filings.fields.assumptions import full_key
from pensionlens.filings.fields.declared import Field
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.records import Figure
from pensionlens.filings.wording import says, squash

_INDICES = ("rpi", "cpi")
_NAMES_THE_INDEX = re.compile(
    r"inflation(?:rate|assumption|shown|above|quoted|used|figure|inthe(?:table|uk)|forthe[a-z]{2,14}){0,4}"
    r"(?:is|are|represents?|refers?to|reflects?|relatesto)(?:basedon|measuredby|thatof|for)?(?:the)?(?:uk)?"
    r"(rpi|cpi|retailprice|consumerprice)"
    r"|(rpi|cpi|retailprice|consumerprice)s?(?:index)?(?:is|hasbeen)used(?:as|for)the(?:rate|measure)ofinflation"
)
_FOOTNOTE_LINES, _LONGEST_LABEL = 20, 90


def with_its_index(note: Note, index: int, table: list[int]) -> str:
    """The row's squashed label, with the index that a sentence below says that a bare "inflation" is."""
    rows = note.headings.rows
    key = full_key(rows, index)
    # Where two columns of text are interleaved, only the end of a long label belongs to the row.
    key = key[-60:] if len(rows[index].label) > _LONGEST_LABEL else key
    if "inflation" not in key or _indices(key):
        return key
    below = [
        squash(one.text)
        for one in note.statements
        if 0 < one.first_line - rows[index].line < _FOOTNOTE_LINES and one.prose
    ]
    if rows[index].cells[0].pair:
        return key + "".join(_INDICES) * any(len(_indices(words)) == 2 for words in below)
    named = next((match[1] or match[2] for words in below if (match := _NAMES_THE_INDEX.search(words))), "")
    has_its_own_row = any(
        "inflation" in rows[other].key and _indices(rows[other].key) == _indices(named) for other in table
    )
    return key if has_its_own_row else key + named


def _indices(key: str) -> list[str]:
    return [name for name in _INDICES if says(name, key)]


def of_index(field: Field, key: str, cell: Cell) -> Cell | None:
    """The cell if it is of the field's index, or its half of a pair such as 3.2/2.4, in which RPI is the higher."""
    named = _indices(key)
    if not field.index or not named or named == [field.index]:
        return cell
    if field.index not in named or not cell.pair or cell.second is None:
        return None
    return replace(cell, value=(max if field.index == "rpi" else min)(cell.value, cell.second), second=None)


def in_order(figures: list[Figure]) -> list[Figure]:
    """No basis has CPI above RPI, so one of the two labels is then on another row's figures."""
    rates = {figure.column: float(figure.value) for figure in figures if not figure.doubt}
    if rates.get("cpi_rate", -inf) <= rates.get("rpi_rate", inf):
        return figures
    doubt = "It is above the RPI beside it."
    return [replace(one, doubt=doubt) if one.column == "cpi_rate" else one for one in figures]
