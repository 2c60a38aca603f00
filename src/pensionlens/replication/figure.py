"""One published figure, and the verdict that our own computation gives on it."""

from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files
from typing import Literal

import pandas as pd

Status = Literal["holds", "misprint", "needs_data", "fails"]
_FLOAT_SLACK = 1e-9


def printed_table(name: str) -> pd.DataFrame:
    """As text, since the printed digits set each figure's tolerance."""
    with (files("pensionlens") / "published" / f"{name}.csv").open(encoding="utf-8") as stream:
        return pd.read_csv(stream, dtype="str", keep_default_na=False)


@dataclass(frozen=True)
class Figure:
    place: str  # A table or section.
    label: str  # With the unit.
    printed: str  # A plain number with the paper's digits: "0.0237", "37588".
    ours: float | None
    status: Status
    tolerance: float | None
    note: str


def rounding_of(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def agrees(printed: str, ours: float, tolerance: float | None = None) -> bool:
    allowed = rounding_of(printed) if tolerance is None else tolerance
    return bool(abs(ours - float(printed)) <= allowed * (1 + _FLOAT_SLACK))


def should_hold(
    place: str, label: str, printed: str, ours: float, *, tolerance: float | None = None, note: str = ""
) -> Figure:
    """Holds to its printed digits, or else fails. A `tolerance` needs its reason in `note`."""
    allowed = rounding_of(printed) if tolerance is None else tolerance
    status: Status = "holds" if agrees(printed, ours, allowed) else "fails"
    return Figure(place, label, printed, float(ours), status, allowed, note)


def misprint(place: str, label: str, printed: str, ours: float, *, evidence: str, confirmed: bool) -> Figure:
    """`confirmed` is the evidence, computed. The claim fails without it, or if the printed figure is right."""
    if confirmed and not agrees(printed, ours):
        return Figure(place, label, printed, float(ours), "misprint", None, evidence)
    note = f"Listed as a misprint, but the evidence does not hold: {evidence}"
    return Figure(place, label, printed, float(ours), "fails", None, note)


def needs_data(place: str, label: str, printed: str, *, lacking: str, ours: float | None = None) -> Figure:
    """`ours`, if given, comes from other data: it is shown and not judged."""
    return Figure(place, label, printed, None if ours is None else float(ours), "needs_data", None, lacking)
