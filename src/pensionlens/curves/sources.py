"""What is known of each source of curves."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from pensionlens.curves.readers import boe, fed, fred_hqm, ftse, table, treasury
from pensionlens.study.base import InputFile
from pensionlens.study.curves import Compounding, CurveSettings, Source


@dataclass(frozen=True)
class Publisher:
    read: Callable[[InputFile, CurveSettings], pd.DataFrame]
    title: str
    compounding: Compounding | None
    limits: str
    government_limits: str = ""  # For a publisher of both kinds of curve.

    def limits_of(self, leg: str) -> str:
        return self.limits if leg == "aa" else self.government_limits or self.limits


PUBLISHERS: dict[Source, Publisher] = {
    "fred-hqm": Publisher(
        fred_hqm.read,
        "US Treasury HQM corporate spot curve (FRED)",
        "semiannual",
        "HQM holds A-rated bonds as well as AA and AAA, and is a monthly average, not a month-end. It tends "
        "to lie above an AA curve, so discretion measured against it reads low.",
    ),
    "ftse": Publisher(
        ftse.read,
        "FTSE Pension Discount Curve",
        "annual",
        "The paper's curve. It ends at 30 years, and its current method starts in December 2009.",
    ),
    "treasury": Publisher(
        treasury.read,
        "US Treasury spot curve",
        "semiannual",
        "HQM holds A-rated bonds as well as AA and AAA, so it tends to lie above an AA curve, and discretion "
        "measured against it reads low.",
        "TNC is a curve fitted to nominal Treasury coupon issues.",
    ),
    "fed": Publisher(
        fed.read,
        "Federal Reserve zero-coupon Treasury curve",
        "continuous",
        "A fitted curve that ends at 30 years, read on each month's last day with values.",
    ),
    "boe": Publisher(
        boe.read,
        "Bank of England gilt spot curve",
        "continuous",
        "A fitted curve that ends at 25 years before 2016, and at 40 years since.",
    ),
    "table": Publisher(table.read, "Curve from a table", None, "Used as given; its origin is not checked."),
}
