"""Cells that a page sets in parts, made whole: a range in two pieces, and words that wrap within their cell."""

import re
from collections.abc import Sequence

from pensionlens.filings.layout.cells import figures_in, plain
from pensionlens.filings.sources.pages import Line, Piece

_OPEN_RANGE = re.compile(r"\d{1,2}(?:\.\d{1,3})? ?%? ?(?:-|to)")
_UNFINISHED = re.compile(r"\b(?:by|of|to|from)$")
_MOST_LINES = 4


def mended(lines: Sequence[Line]) -> tuple[list[Line], dict[int, int]]:
    """The lines with each wrapped row whole in its last line and blank before it; and by index, where each began."""
    result = [_with_whole_cells(line) if len(line.pieces) > 2 else line for line in lines]
    starts: dict[int, int] = {}
    for at in range(1, len(result)):
        start = starts.get(at - 1, at - 1)
        if (
            len(result[at - 1].pieces) > 1
            and at - start < _MOST_LINES
            and (whole := _joined(*result[at - 1 : at + 1]))
        ):
            result[at - 1 : at + 1] = Line("", 0), whole
            starts[at] = start
    return result, starts


def _with_whole_cells(line: Line) -> Line:
    pieces: list[Piece] = []
    for piece in line.pieces:
        if pieces and (
            _OPEN_RANGE.fullmatch(plain(pieces[-1].text)) or _is_next_word(pieces[-1], piece, line)
        ):
            pieces[-1] = _run_on(pieces[-1], piece)
        else:
            pieces.append(piece)
    return line._replace(pieces=tuple(pieces))


def _is_next_word(before: Piece, piece: Piece, line: Line) -> bool:
    """A heading over two columns can be parted where a space in it lies over the gap between them."""
    letter = (piece.right - piece.left) / len(piece.text)
    are_words = before.text[-1].isalpha() and piece.text[0].islower() and not figures_in(piece.text)
    return (
        are_words and not line.table and piece.left - before.right < 1.2 * letter and before.text[0].isupper()
    )


def _run_on(first: Piece, second: Piece) -> Piece:
    left, right = min(first.left, second.left), max(first.right, second.right)
    return first._replace(text=f"{first.text} {second.text}", left=left, right=right)


def _joined(above: Line, below: Line) -> Line | None:
    """One row, if every cell below goes on from the one above it, and the row has an amount."""
    if above.table or below.table or not 0 < len(below.pieces) <= len(above.pieces) + 2:
        return None
    pieces, goes_on = list(above.pieces), False
    for piece in below.pieces:
        met = [
            at for at, over in enumerate(above.pieces) if over.left < piece.right and piece.left < over.right
        ]
        if not met:
            pieces.append(piece)
            continue
        over = pieces[met[0]]
        wraps = _UNFINISHED.search(over.text) or (piece.text[0].islower() and not figures_in(piece.text))
        if (
            len(met) > 1
            or over is not above.pieces[met[0]]
            or not (wraps or (met == [0] and not piece.text[0].isupper()))
        ):
            return None
        goes_on |= met != [0]
        pieces[met[0]] = _run_on(over, piece)
    has_an_amount = any(re.search(r"\d\.\d|[£$€] ?[1-9]|\d%|^\d\d years", piece.text) for piece in pieces[1:])
    return (
        above._replace(pieces=tuple(sorted(pieces, key=lambda piece: piece.left)))
        if goes_on and has_an_amount
        else None
    )
