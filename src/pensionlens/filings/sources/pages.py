"""What every format is read into: pages of lines, whose table rows keep their cells; or pages of placed words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# Says from a page's bare text whether it is worth the cost of placing its words.
Wanted = Callable[[str], bool]


class Box(NamedTuple):
    """In shares of the page's width and height, from its top left corner as a reader sees it."""

    left: float
    top: float
    right: float
    bottom: float


class Word(NamedTuple):
    """Text with no wide gap in it, in the page's units from its top left corner. `line` is the file's, or 0."""

    text: str
    left: float
    top: float
    right: float
    bottom: float
    line: int = 0


class Piece(NamedTuple):
    """A cell that is not empty, and how far across the page it reaches.

    In a ruled table that is from its first column, counted from 0, to the one after its last. A cell that spans rows
    is repeated in each, as `carried`. `line` is the file's line that holds it, where that is not its row's.
    """

    text: str
    left: float
    right: float
    box: Box | None = None
    line: int = 0
    carried: bool = False


class Line(NamedTuple):
    """A line or paragraph of text, or a table's row.

    `number` is the file's own line, counted from 1; in a PDF it counts within the page. A line has `pieces` only if
    the source shows where they lie, and `text` is then theirs with a space between. `table` and `row` count a ruled
    table in the file and the row in it, from 1. A `title` is marked up as a heading.
    """

    text: str
    number: int
    pieces: tuple[Piece, ...] = ()
    table: int = 0
    row: int = 0
    title: bool = False


@dataclass(frozen=True)
class Page:
    """Either `lines` in the order of reading, or `words` for `layout` to put in order."""

    lines: Sequence[Line] = ()
    words: Sequence[Word] = ()
    width: float = 0.0  # Zero where the words' units are no share of a page, as in fixed-width text.
    height: float = 0.0
    number: int | None = None  # None where the file has no pages.
    scanned: bool = False
    turns: int = (
        0  # Quarter turns clockwise that made the words level. Their places, width and height are after it.
    )


@dataclass(frozen=True)
class Document:
    name: str
    pages: Sequence[Page]
