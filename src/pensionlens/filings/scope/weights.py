"""How much of the obligation each of several assumptions is for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pensionlens.filings.fields.assumptions import home_cells
from pensionlens.filings.fields.balances import Balance, close
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.layout.grid import Row
from pensionlens.filings.scope.choice import Choice
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.plans import FOREIGN
from pensionlens.filings.wording import MONTH, says, squash

_NOT_A_NAME = re.compile(
    rf"(?:scheme|plan|fund|pension|year)s?|the|restated|total|fiscal|weighted|{MONTH}", re.IGNORECASE
)
_CAPITALISED = re.compile(r"\b[A-Z][A-Za-z]{1,20}")


class Weights(NamedTuple):
    """`spans` are the lines that show the shares."""

    shares: list[float]
    spans: list[tuple[int, int]]

    def mean(self, values: Sequence[float]) -> float:
        return round(sum(value * share for value, share in zip(values, self.shares, strict=True)), 2)

    def working(self, values: Sequence[float]) -> str:
        return ", ".join(
            f"{value:g} on {share:.0%}" for value, share in zip(values, self.shares, strict=True)
        )


def weights(
    headings: Headings, choice: Choice, sources: Sequence[tuple[Row, Cell]], lag: int
) -> Weights | None:
    """A share for each cell, if they are one for each scheme, or for a group of members and the rest."""
    keys = [row.key + squash(" ".join(cell.heading or ())) for row, cell in sources]
    if len({row.key for row, _ in sources}) == 1:
        # What all the labels say does not tell the cells apart.
        keys = [key.removeprefix(sources[0][0].key) for key in keys]
    if len(sources) == 2 and sources[0][0] is sources[1][0] and not sources[0][0].is_placed:
        over = squash(" ".join(words.text for words in sources[0][0].heading_lines))
        # In bare text the two headings come in their columns' order.
        keys = [*_halves(over)]
    for group in ("insured", "pensioners"):
        rest = [says(f"not_{group}", key) for key in keys]
        if any(rest):
            share = _share_of(headings, choice, group, lag) if sorted(rest) == [False, True] else None
            return share and Weights([1 - share[0] if other else share[0] for other in rest], [share[1].span])
    if any(says("part_of_liabilities", key) for key in keys):
        return None
    schemes = _schemes_in_order(headings, choice, sources)
    if schemes is None:
        return None
    owed = [scheme.obligation * scheme.scale for scheme in schemes]
    return Weights(
        [one / sum(owed) for one in owed], [span for one in schemes for span in one.obligation_spans]
    )


def _schemes_in_order(
    headings: Headings, choice: Choice, sources: Sequence[tuple[Row, Cell]]
) -> list[Balance] | None:
    """The scheme that each cell is for. Columns must show it by their names; a table for each goes by its place."""
    schemes, row = list(choice.schemes), sources[0][0]
    if len(schemes) != len(sources):
        return None
    if any(other is not row for other, _ in sources):
        return schemes
    if row.is_placed and all(scheme.cells[0].heading for scheme in schemes):
        ours, theirs = (
            [set(_names(" ".join(cell.heading or ()))) for cell in cells]
            for cells in ([cell for _, cell in sources], [one.cells[0] for one in schemes])
        )
        best = [max(range(len(theirs)), key=lambda place: _likeness(names, theirs[place])) for names in ours]
        are_alike = all(_likeness(names, theirs[place]) for names, place in zip(ours, best, strict=True))
        return [schemes[place] for place in best] if are_alike and len({*best}) == len(best) else None
    spans = (row.span, *(scheme.obligation_spans[0] for scheme in schemes))
    tables = [
        [at for at, other in enumerate(headings.rows) if other.span == span] for span in dict.fromkeys(spans)
    ]
    over = [
        " ".join(headings.introduction(at, 2 * (len(tables) > 2)) for at in found[:1]) for found in tables
    ]
    first, second = _names(over[0]), _names(" ".join(over[1:]))
    shared = [name for name in first if name in second]
    return schemes if shared and shared == [name for name in second if name in first] else None


def _names(heading: str) -> list[str]:
    return [name for name in dict.fromkeys(_CAPITALISED.findall(heading)) if not _NOT_A_NAME.fullmatch(name)]


def _likeness(one: set[str], other: set[str]) -> float:
    return len(one & other) / max(len(one | other), 1)


def _halves(heading: str) -> tuple[str, str]:
    match = re.search("(?:un|non)?insured|(?:non)?pensioner", heading)
    return (heading[: match.end()], heading[match.end() :]) if match else ("", "")


def _share_of(headings: Headings, choice: Choice, group: str, lag: int) -> tuple[float, Row] | None:
    """From an analysis of the obligation. A buy-in policy is valued at the obligation that it covers, so serves too."""
    if len(choice.parts) > 1:
        return None
    whole, rows = choice.parts[0], headings.rows

    def amount(index: int) -> float:
        rate = home_cells(headings, index, rows[index].cells)
        cells = rate.cells.get(lag, []) if rate and rate.scope not in FOREIGN else []
        return max(
            (cell.size * whole.obligation / 100 if cell.percent else cell.size for cell in cells), default=0
        )

    found = {}
    for index, row in enumerate(rows):
        if len(row.key) > 60 or not says(group, row.key) or says(f"not_{group}", row.key):
            continue
        if (
            says("assumption", row.key)
            or says("not_a_balance", row.key.replace("current", ""))
            or "rate" in row.key
        ):
            continue
        others = [
            near
            for near in range(max(index - 3, 0), min(index + 4, len(rows)))
            if says(f"not_{group}", rows[near].key)
        ]
        analysed = close(
            sum(map(amount, [index, *others])), whole.obligation, max(whole.step, whole.obligation / 100)
        )
        if 0 < amount(index) < whole.obligation and (analysed or (group == "insured" and not others)):
            found[amount(index) / whole.obligation] = row
    return found.popitem() if len(found) == 1 else None
