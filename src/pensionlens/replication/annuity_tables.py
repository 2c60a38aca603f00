"""The 432 multiples of Jennings and Reichenstein's Tables 3 to 6."""

from typing import Any

import pandas as pd

from pensionlens.curves.curve import Curve
from pensionlens.replication.figure import Figure, agrees, misprint, printed_table, should_hold
from pensionlens.valuation.member.basis import Basis, Timing, breakeven_inflation
from pensionlens.valuation.member.scheme import value_scheme

_IN_ADVANCE = (
    "Couples past 66 hold only if paid at the start of the year, where the paper says mid-year. "
    "Ours is paid at the start."
)
_FROM_TABLE_5 = "This is Table 5's multiple, which has no increases."
_FROM_AGE_38 = "This is the multiple for age 38, from the top of the same column."


def two_rate_basis(k1_pct: float, k2_pct: float, timing: Timing = "paper") -> Basis:
    """Discounts an indexed pension at k1 until it starts, and at k2 after."""
    nominal = Curve.flat(k1_pct)
    return Basis(nominal, breakeven_inflation(nominal, Curve.flat(k2_pct)), timing=timing)


def multiples(cells: pd.DataFrame, timing: Timing = "paper") -> pd.Series:
    members = pd.DataFrame(
        {
            "age": cells["age"],
            "sex": cells["member_sex"],
            "annual_benefit": 1,
            "survivor_pct": 100 * cells["survivor_share"],
            "indexed": True,
        }
    )
    return pd.concat(
        value_scheme(members.loc[group.index], two_rate_basis(k1_pct, k2_pct, timing)).member_values
        for (k1_pct, k2_pct), group in cells.groupby(["k1_pct", "k2_pct"])
    )


def annuity_cells() -> pd.DataFrame:
    numeric = ("age", "k1_pct", "k2_pct", "survivor_share")
    return printed_table("annuity_multiples").astype(dict.fromkeys(numeric, "float64"))


def figures() -> list[Figure]:
    cells = annuity_cells()
    wrong = cells[cells["status"] == "misprint"]
    computed = cells.assign(
        ours=multiples(cells),
        in_advance=multiples(cells[cells["status"] == "paid_in_advance"], "start"),
        level=multiples(wrong[wrong["age"] < 66].assign(k2_pct=wrong["k1_pct"])),
        level_in_advance=multiples(wrong.assign(k2_pct=wrong["k1_pct"]), "start"),
        at_38=multiples(wrong.assign(age=38)),
    )
    return [_figure(cell) for cell in computed.itertuples()]


def _figure(cell: Any) -> Figure:
    survivor = f", {cell.survivor_share:.0%} to survivor" if cell.survivor_share else ""
    label = f"{cell.member_sex.capitalize()} {cell.age:g}{survivor}, k1 {cell.k1_pct:g}%, k2 {cell.k2_pct:g}%"
    place = f"Table {cell.table}"
    if cell.status == "holds":
        return should_hold(place, label, cell.printed, cell.ours)
    if cell.status == "paid_in_advance":
        return should_hold(place, label, cell.printed, cell.in_advance, note=_IN_ADVANCE)
    if agrees(cell.printed, cell.at_38):
        return misprint(place, label, cell.printed, cell.ours, evidence=_FROM_AGE_38, confirmed=True)
    copied = agrees(cell.printed, cell.level) or agrees(cell.printed, cell.level_in_advance)
    return misprint(place, label, cell.printed, cell.ours, evidence=_FROM_TABLE_5, confirmed=copied)
