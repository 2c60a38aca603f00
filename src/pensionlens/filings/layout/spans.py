"""Which columns each heading stands over."""

import re
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from pensionlens.filings.layout.cells import plain
from pensionlens.filings.sources.pages import Piece

_YEAR = re.compile(r"(?:19|20)\d\d|FY ?\d\d")
_NOT_A_NAME = re.compile(r"[^a-z£$€%]|restated")


class Extent(NamedTuple):
    left: float
    right: float


def overlap(piece: Piece | Extent, column: Extent) -> float:
    """Negative for the gap between them."""
    return min(piece.right, column.right) - max(piece.left, column.left)


def headings_over(
    lines: Sequence[Sequence[Piece]], columns: list[Extent], stub: Extent, ruled: bool
) -> list[tuple[str, ...]]:
    """Each column's headings, from the top down. `stub` is where the rows' labels are."""
    headings: list[tuple[str, ...]] = [()] * len(columns)
    for pieces in reversed(lines):
        laid = _laid(pieces, columns, stub, ruled, headings)
        headings = [
            (text, *below) if text and text not in below[:1] else below
            for text, below in zip((" ".join(plain(text).split()) for text in laid), headings, strict=True)
        ]
    return headings


def _laid(
    line: Sequence[Piece], columns: list[Extent], stub: Extent, ruled: bool, below: list[tuple[str, ...]]
) -> list[str]:
    if ruled:
        pieces = [piece for piece in line if piece.right > columns[0].left]
    else:
        pieces = [piece for piece in line if piece.left > (stub.left + stub.right) / 2]
    # A converter can leave out the empty cell over the labels, which moves the headings one to the left.
    if len(line) == len(columns) > len(pieces) > 0 and _shape(line[0].text) == _shape(line[1].text):
        pieces = list(line)
    if len(pieces) == len(columns) and (not ruled or len(pieces) == len(line)):
        return [piece.text for piece in pieces]
    met = [_columns_under(piece, columns, ruled) for piece in pieces]
    blocks = _blocks(below)
    if len(blocks) != len(pieces) and len(pieces) > 1 and all(_YEAR.search(piece.text) for piece in pieces):
        size, spare = divmod(len(columns), len(pieces))
        blocks = [] if spare else [range(start, start + size) for start in range(0, len(columns), size)]
    if len(blocks) == len(pieces) > 1 and _span_blocks(pieces, met, blocks):
        return [piece.text for piece, block in zip(pieces, blocks, strict=True) for _ in block]
    laid = [""] * len(columns)
    of_years = _blocks([tuple(_YEAR.findall(" ".join(heading))) for heading in below], runs=False)
    for piece, under in zip(pieces, met, strict=True):
        # Words over one of a set of years stand over them all.
        if _NOT_A_NAME.sub("", piece.text.lower()) and not (ruled and len(under) > 1):
            under = [place for block in of_years if {*under} & {*block} for place in block] or under
        for place in under:
            laid[place] = f"{laid[place]} {piece.text}"
    return laid


def _shape(text: str) -> str:
    return re.sub(r"\d", "0", text.strip())


def _columns_under(piece: Piece, columns: list[Extent], ruled: bool) -> list[int]:
    """Those that it overlaps. A heading that overlaps none is the nearest's, or centred over two."""
    shares = [overlap(piece, column) for column in columns]
    met = [place for place, share in enumerate(shares) if share > (0 if ruled else max(*shares, 0) / 3)]
    if met or ruled:
        return met
    gaps = [-overlap(piece, column) for column in columns]
    spacing = min((b.right - a.right for a, b in pairwise(columns)), default=piece.right - piece.left)
    return [place for place, gap in enumerate(gaps) if gap < min(2 * min(gaps) + 1e-9, 0.6 * spacing)]


def _blocks(below: list[tuple[str, ...]], runs: bool = True) -> list[range]:
    """Runs of columns under one heading, or that each begin as the first does, as "UK, Other, UK, Other" do."""
    lengths = [len(list(run)) for _, run in groupby(heading[:1] for heading in below)]
    if runs and len(lengths) > 1 < min(lengths):
        return [range(end - length, end) for end, length in zip(accumulate(lengths), lengths, strict=True)]
    for depth in (1, 2):
        names = [_name(heading[:depth]) for heading in below]
        starts = [place for place, name in enumerate(names) if name == names[0]]
        if names[0] and len(starts) > 1 and all(b - a > 1 for a, b in pairwise(starts)):
            return [range(start, stop) for start, stop in pairwise([*starts, len(names)])]
    return []


def _name(heading: tuple[str, ...]) -> str:
    words = " ".join(heading)
    return "".join(_YEAR.findall(words)) + _NOT_A_NAME.sub("", words.lower())


def _span_blocks(pieces: list[Piece], met: list[list[int]], blocks: list[range]) -> bool:
    """The same word over one column of each block is the first line of that column's heading, and spans nothing."""
    distinct = len({piece.text for piece in pieces}) > 1
    return distinct and all(
        not under or set(under) & set(block) for under, block in zip(met, blocks, strict=True)
    )
