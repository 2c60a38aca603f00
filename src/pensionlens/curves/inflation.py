"""The inflation that the market expects: published, or else nominal yields less real ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves, NoCurveError
from pensionlens.curves.curve import POINT_COLUMNS

DERIVED_NOTE = "the market's inflation is taken as nominal yields less real ones"
FETCH_REMEDY = (
    "`pensionlens fetch --only boe-inflation` downloads the Bank of England's implied inflation into data/. "
    'A study names it under [curves.inflation.GBP], with source = "boe".'
)


@dataclass(frozen=True)
class MarketRpi:
    rate_pct: float  # Annually compounded, and before any risk premium that a sponsor deducts.
    month_end: str
    duration_years: float
    title: str
    extrapolated: bool
    note: str


def inflation_leg(currency: str) -> str:
    return f"inflation.{currency}"


def implied_points(published: pd.DataFrame, nominal: pd.DataFrame, real: pd.DataFrame) -> pd.DataFrame:
    """Each month from whichever reaches later in it, and the published curve on a tie. All are annual rates."""
    # The two yields must be of one day, or a move of the market between them would pass for inflation.
    both = real.merge(
        nominal[["date", "maturity_years", "rate_pct"]].drop_duplicates(["date", "maturity_years"]),
        on=["date", "maturity_years"],
        suffixes=("", "_nominal"),
        validate="one_to_one",
    )
    derived = both.assign(
        rate_pct=100 * ((100 + both["rate_pct_nominal"]) / (100 + both["rate_pct"]) - 1),
        note=(both["note"] + f"; {DERIVED_NOTE}").str.removeprefix("; "),
    )
    points = pd.concat([published, derived[POINT_COLUMNS]], keys=[False, True], names=["is_derived"])
    points = points[points["date"] == points.groupby("month_end")["date"].transform("max")].reset_index(
        level=0
    )
    points = points[points["is_derived"] == points.groupby("month_end")["is_derived"].transform("min")]
    return points.sort_values(["month_end", "maturity_years"], ignore_index=True)[POINT_COLUMNS]


def rpi_at(
    curves: BenchmarkCurves, currency: str, month_end: pd.Timestamp, duration_years: float
) -> MarketRpi:
    """Raises `NoCurveError`, with the remedy, if the curves lack that month's inflation."""
    leg = inflation_leg(currency)
    if leg not in curves.histories:
        remedy = (
            FETCH_REMEDY if currency == "GBP" else f'Add [curves.{leg}] to a study, with source = "table".'
        )
        raise NoCurveError(f"the market's {currency} inflation is not at hand.", remedy)
    curve = curves.curve(leg, month_end)
    return MarketRpi(
        float(curve.rate_pct(duration_years)),
        f"{month_end:%Y-%m-%d}",
        duration_years,
        curves.histories[leg].info.title,
        not curve.covers(np.array([duration_years]))[0],
        curve.note,
    )


def market_rpi_pct(rows: pd.DataFrame, curves: BenchmarkCurves) -> pd.Series:
    """At each row's `currency`, `month_end` and `duration_years`. Missing where there is no curve."""
    years, rates = rows["duration_years"].to_numpy(), np.full(len(rows), np.nan)
    for (currency, month_end), places in rows.groupby(["currency", "month_end"]).indices.items():
        history = curves.histories.get(inflation_leg(currency))
        if history and (curve := history.at(pd.Timestamp(month_end))):
            rates[places] = curve.rate_pct(years[places])
    return pd.Series(np.where(np.isnan(years), np.nan, rates), rows.index)
