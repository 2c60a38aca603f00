"""How much of the obligation each of several assumptions is for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pensionlens.filings.fields.assumptions import home_cells
from pensionlens.filings.fields.balances import close
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.layout.grid import Row
from pensionlens.filings.scope.choice import Choice
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.plans import FOREIGN
from pensionlens.filings.wording import says, squash

_NOT_A_NAME = re.compile(
    r"\d{2,4}|fy|pa$|[km]$|000|restated|total|december|march|june|september|schemes?|plans?|pensions?|the|years"
)
_CAPITALISED = re.compile(r"\b[A-Z][A-Za-z]{2,20}")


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
    return _by_scheme(choice, sources) if _in_one_order(headings, choice, sources[0]) else None


def _in_one_order(headings: Headings, choice: Choice, source: tuple[Row, Cell]) -> bool:
    """Whether the names that two tables of bare text share come in the same order over both."""
    if source[0].is_placed:
        return True
    spans = (source[0].span, choice.schemes[0].obligation_spans[0])
    tables = [next((at for at, row in enumerate(headings.rows) if row.span == span), None) for span in spans]
    if None in tables:
        return False
    first, second = (
        list(dict.fromkeys(_CAPITALISED.findall(headings.introduction(index or 0, 0)))) for index in tables
    )
    shared = {name for name in first if name in second and _NOT_A_NAME.sub("", name.lower())}
    return [name for name in first if name in shared] == [name for name in second if name in shared]


def _halves(heading: str) -> tuple[str, str]:
    match = re.search("(?:un|non)?insured|(?:non)?pensioner", heading)
    return (heading[: match.end()], heading[match.end() :]) if match else ("", "")


def _by_scheme(choice: Choice, sources: Sequence[tuple[Row, Cell]]) -> Weights | None:
    schemes = list(choice.schemes)
    if len(schemes) != len(sources):
        return None
    names = [_name(cell) for _, cell in sources]
    theirs = [_name(scheme.cells[0]) for scheme in schemes]
    if len(set(names)) == len(names) and set(names) == set(theirs):
        schemes = [schemes[theirs.index(name)] for name in names]
    elif any(name and name in theirs and theirs[place] != name for place, name in enumerate(names)):
        return None
    owed = [scheme.obligation * scheme.scale for scheme in schemes]
    return Weights(
        [one / sum(owed) for one in owed], [span for one in schemes for span in one.obligation_spans]
    )


def _name(cell: Cell) -> str:
    return _NOT_A_NAME.sub("", squash(" ".join(cell.heading or ())))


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
