"""Checks that keep a wrong curve from becoming a benchmark."""

from collections.abc import Sequence

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.study.curves import CurveFiles, CurveSettings

# A curve that never leaves this band around zero was almost surely written in decimals.
COULD_BE_DECIMALS_BELOW = 0.2
_RATES_PCT, _MATURITIES_YEARS = (-20, 100), (0, 150)
_KINDS = {
    "corporate": "corporate",
    "government": "nominal government",
    "real": "real government",
    "inflation": "implied inflation",
}


def refuse_rows(faulty: pd.DataFrame, problem: str, remedy: str = "Correct or remove the row.") -> None:
    if len(faulty):
        first = faulty.iloc[0]
        raise InputError(problem, remedy, file=first["file"], row=int(first["row"]))


def wanted_kind(settings: CurveSettings, leg: str) -> str:
    if leg.startswith("inflation."):
        return "inflation"
    return "corporate" if leg == "aa" else "real" if settings.real else "government"


def of_kinds(points: pd.DataFrame, wanted: Sequence[str], settings: CurveSettings, leg: str) -> pd.DataFrame:
    """`kind` is what a file says of itself. A zip may hold other kinds too, but must hold one that is wanted."""
    for file, kinds in points.groupby("file", sort=False)["kind"].unique().items():
        if not set(kinds) & set(wanted):
            raise _wrong_kind(kinds[0], wanted[0], leg, file)
    currency = {"boe": "GBP", "fed": "USD", "treasury": "USD"}.get(settings.source)
    if len(points) and leg != "aa" and currency and not leg.endswith(f".{currency}"):
        problem = f"it holds {currency} yields, but stands under [curves.{leg}]."
        raise InputError(problem, f"Move it to [curves.government.{currency}].", file=points["file"].iloc[0])
    return points[points["kind"].isin(wanted)]


def _wrong_kind(found: str, wanted: str, leg: str, file: str) -> InputError:
    remedy = "Move it to [curves.inflation.GBP]." if found == "inflation" else "Name another file."
    if {found, wanted} == {"government", "real"}:
        remedy = f"Name another file, or set real = {str(found == 'real').lower()} there if that is meant."
    problem = f"it holds {_KINDS[found]} yields, where [curves.{leg}] needs {_KINDS[wanted]} ones."
    return InputError(problem, remedy, file=file)


def in_percent(points: pd.DataFrame, settings: CurveFiles, leg: str) -> pd.Series:
    rates = points["rate_pct"]
    if settings.rate_unit is None:
        largest = rates.abs().groupby(points["file"]).transform("max")
        small = points[(largest > 0) & (largest < COULD_BE_DECIMALS_BELOW)]
        remedy = f'Set rate_unit = "decimal" or "percent" under [curves.{leg}].'
        refuse_rows(small, f"every rate is below {COULD_BE_DECIMALS_BELOW}, so they may be decimals.", remedy)
    rates = (100 * rates).round(12) if settings.rate_unit == "decimal" else rates
    refuse_rows(points[~rates.between(*_RATES_PCT)], "a rate lies outside -20% to 100%.")
    refuse_rows(
        points[~points["maturity_years"].between(*_MATURITIES_YEARS)],
        "a maturity lies outside 0 to 150 years.",
    )
    return rates
