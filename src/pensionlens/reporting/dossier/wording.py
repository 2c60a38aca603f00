"""A screened scheme-year's figures as text, for the dossier and the terminal alike."""

import math
from collections.abc import Mapping
from typing import Any

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.shared.blocks import Table
from pensionlens.reporting.shared.labels import number

_WHOLE_UNITS_FROM = 100_000


def amount(value: float, row: Mapping[str, Any]) -> str:
    """In full. A scheme whose file is in millions needs its decimals."""
    return number(value, 0 if row["obligation"] >= _WHOLE_UNITS_FROM else 2)


def basis_points(value: float, digits: int = 0) -> str:
    return number(value, digits, signed=True)


def interval(row: Mapping[str, Any], name: str) -> str:
    """The interval of `discretion` or `peer_gap`; empty if there is none."""
    low, high = row[f"{name}_low_bp"], row[f"{name}_high_bp"]
    return "" if math.isnan(low) else f"{basis_points(low)} to {basis_points(high)}"


def one_line(text: str) -> str:
    return " ".join(text.split())


def restatement_table(row: Mapping[str, Any], units: str) -> Table:
    obligation, assets, hidden = row["obligation"], row["plan_assets"], row["hidden_deficit"]
    rate, benchmark = row["discount_rate_pct"], row["benchmark_rate_pct"]

    def line(label: str, reported: float, restated: float, digits: int | None = None) -> list[str]:
        values = (reported, restated, restated - reported)
        return [label, *(number(value, digits) if digits else amount(value, row) for value in values)]

    return Table(
        "restatement",
        "As reported, and at the benchmark",
        ["Figure", "Reported", "At the benchmark", "Change"],
        [
            line("Discount rate (%)", rate, benchmark, 4),
            line("Obligation", obligation, obligation + hidden),
            line("Plan assets", assets, assets),
            line("Deficit (a surplus is negative)", obligation - assets, obligation + hidden - assets),
            line("Obligation over assets", row["deficit_ratio"], row["adj_ratio_duration"], 3),
        ],
        [f"The currency is {amount_currency(row)}. {units}"],
    )
