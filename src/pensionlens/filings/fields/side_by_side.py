"""Balances from tables whose columns, not rows, are the assets and the obligation."""

import re
from collections.abc import Iterator

from pensionlens.filings.fields.balances import NET_STATED, Balance, Cells, Pair, balances_of, close, step_of
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.wording import says, squash

_NET_HEADING = re.compile(
    "net.{0,24}?(?:liabilit(?:y|ies)|obligations?|assets?){1,2}|assetceiling|oftheasset"
)
_OWED, _HELD = re.compile("obligation|liabilit|dbo"), re.compile("asset")
_NEITHER = re.compile(
    "net|ceiling|surplus|deficit|limit|minimum|ifric|restrict|tax|quoted|level|impact|effect|reimburs"
)


def side_by_side_balances(headings: Headings, printed: set[float]) -> Iterator[Balance]:
    for index, row in enumerate(headings.rows):
        cells = row.amounts
        if len(cells) < 2 or says("opening", row.key) or not _is_a_balance(headings, index):
            continue
        if row.is_placed and all(cell.heading for cell in cells):
            found = _by_heading(cells, printed if says("closing", row.key) else set())
        else:
            found = _by_arithmetic(
                cells, squash(headings.introduction(index, 0)), headings.years_named(index)
            )
        if found:
            owed, held = found
            yield from balances_of(
                headings, Pair(owed, held, (index,), index, [True] * len(owed)), (NET_STATED,)
            )


def _is_a_balance(headings: Headings, index: int) -> bool:
    row = headings.rows[index]
    if len(row.key) < 25 and headings.places_in(row.label) and not says("asset_class", row.key):
        return True
    named = says("closing", row.key) or (row.is_placed and says("scheme_row", row.key))
    return named and not says(
        "not_a_balance", row.key.replace("deficit", "").replace("surplus", "").removeprefix("net")
    )


def _by_heading(cells: Cells, printed: set[float]) -> tuple[Cells, Cells] | None:
    keys = [squash(" ".join(cell.heading or ())) for cell in cells]
    named = [(cell, key) for cell, key in zip(cells, keys, strict=True) if not _NEITHER.search(key)]
    owed = tuple(cell for cell, key in named if _OWED.search(key) and not _HELD.search(key))
    held = tuple(cell for cell, key in named if _HELD.search(key) and not _OWED.search(key))
    if not owed or len(owed) != len(held):
        return None
    others = [cell.size for cell in cells if not any(cell is one for one in owed + held)]
    nets = {*others, *(a + b for a in others for b in others)}
    gaps = [abs(a.size - b.size) for a, b in zip(owed, held, strict=True) if a.size]
    stated = all(
        round(gap, 4) in printed or any(close(gap, net, step_of(cells)) for net in nets) for gap in gaps
    )
    return (owed, held) if gaps and stated else None


def _by_arithmetic(cells: Cells, heading: str, years: list[int]) -> tuple[Cells, Cells] | None:
    """In bare text: two amounts, perhaps a ceiling, and their net, for each year or scheme in turn or interleaved."""
    heading = _NET_HEADING.sub("", heading)
    owed_at, held_at = (
        max((match.start() for match in words.finditer(heading)), default=-1) for words in (_OWED, _HELD)
    )
    if owed_at < 0 or held_at < 0:
        return None
    for size in (3, 4):
        count, spare = divmod(len(cells), size)
        if spare or count > 4:
            continue
        in_turn = [cells[start : start + size] for start in range(0, len(cells), size)]
        interleaved = [cells[start::count] for start in range(count)]
        years_alternate = len(years) == len(cells) and years[0] != years[1]
        for sets in [interleaved] if years_alternate else [in_turn, interleaved]:
            if all(_nets_off(one, step_of(cells)) for one in sets):
                first, second = (tuple(one[place] for one in sets) for place in (0, 1))
                return (first, second) if owed_at < held_at else (second, first)
    return None


def _nets_off(cells: Cells, step: float) -> bool:
    a, b, *ceiling, net = (cell.size for cell in cells)
    gap = abs(a - b)
    return (
        bool(a and b)
        and a > net < 2 * b
        and any(close(abs(gap + way * sum(ceiling)), net, step) for way in (1, -1))
    )
