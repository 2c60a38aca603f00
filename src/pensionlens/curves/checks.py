"""Checks that keep a wrong curve from becoming a benchmark."""

import pandas as pd

from pensionlens.errors import InputError
from pensionlens.study.curves import CurveFiles, CurveSettings

# A curve that never leaves this band around zero was almost surely written in decimals.
COULD_BE_DECIMALS_BELOW = 0.2
_RATES_PCT, _MATURITIES_YEARS = (-20, 100), (0, 150)


def refuse_rows(faulty: pd.DataFrame, problem: str, remedy: str = "Correct or remove the row.") -> None:
    if len(faulty):
        first = faulty.iloc[0]
        raise InputError(problem, remedy, file=first["file"], row=int(first["row"]))


def check_kind(found: str, settings: CurveSettings, leg: str, file: str) -> None:
    """`found` is what the file says of itself: corporate, government (nominal) or real."""
    wanted = "corporate" if leg == "aa" else "real" if settings.real else "government"
    if found != wanted:
        remedy = "Name another file."
        if "corporate" not in (found, wanted):
            remedy = (
                f"Name another file, or set real = {str(found == 'real').lower()} there if that is meant."
            )
        names = {"corporate": "corporate", "government": "nominal government", "real": "real government"}
        problem = f"it holds {names[found]} yields, where [curves.{leg}] needs {names[wanted]} ones."
        raise InputError(problem, remedy, file=file)
    currency = {"boe": "GBP", "fed": "USD", "treasury": "USD"}.get(settings.source)
    if leg != "aa" and currency and leg != f"government.{currency}":
        problem = f"it holds {currency} yields, but stands under [curves.{leg}]."
        raise InputError(problem, f"Move it to [curves.government.{currency}].", file=file)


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
