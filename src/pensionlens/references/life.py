"""Life expectancies from any age and any year, set against the ONS projection of the time."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from pensionlens.domain.columns import LIFE_EXPECTANCIES
from pensionlens.domain.months import nearest_month_end
from pensionlens.references.builtin import LIFE_TABLE, read_builtin

USUAL_AGE, USUAL_FUTURE_YEARS = 65.0, 20.0
# The first calendar year that each edition serves. ONS publishes around December, so a year's peers share one.
_FIRST_YEARS = {2012: 2014, 2014: 2016, 2016: 2018, 2018: 2020, 2020: 2022}
# The 2022-based edition, which the table lacks, was the one of the time from this year.
_SUPERSEDED_YEAR = 2025


def ons_life_expectancy(
    year_ends: pd.Series, sex: str, age: ArrayLike = USUAL_AGE, years_later: ArrayLike = 0.0
) -> pd.DataFrame:
    """The further years of life of a `male` or `female` who reaches `age` so many years after each year-end.

    Gives `ons_years`, blank for an age outside 50 to 75; `edition`, the projection's base year; and
    `extrapolated`, true where the table lacks the edition of the time or the year.
    """
    years = nearest_month_end(year_ends).dt.year.to_numpy(np.float64, na_value=np.nan)
    ages, reached = np.broadcast_arrays(
        np.asarray(age, np.float64), years + np.asarray(years_later, np.float64)
    )
    first_years = list(_FIRST_YEARS.values())
    editions = np.array(list(_FIRST_YEARS))[np.searchsorted(first_years[1:], years, side="right")]
    expectancies = np.full(len(years), np.nan)
    beyond = (years < first_years[0]) | (years >= _SUPERSEDED_YEAR)
    for edition in np.unique(editions):
        surface = _surface(int(edition), sex)
        known_ages, known_years = surface.grid
        rows = (
            (editions == edition) & (ages >= known_ages[0]) & (ages <= known_ages[-1]) & np.isfinite(reached)
        )
        expectancies[rows] = surface((ages[rows], reached[rows]))
        beyond |= rows & (reached > known_years[-1])
    return pd.DataFrame(
        {"ons_years": expectancies, "edition": editions, "extrapolated": beyond}, index=year_ends.index
    )


def ons_for(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """`ons_life_expectancy` for one of the four input columns, at each row's own age and years later.

    `rows` has `month_end`, and may have `life_expectancy_age` and `life_expectancy_future_years`.
    Where those are blank, 65 and 20 are taken, and `assumed` is true.
    """
    stated = rows.reindex(columns=["life_expectancy_age", "life_expectancy_future_years"]).astype("float64")
    age, later = stated["life_expectancy_age"], stated["life_expectancy_future_years"]
    if not name.endswith("_future"):
        later = pd.Series(0.0, rows.index)
    sex = "female" if "female" in name else "male"
    ons = ons_life_expectancy(rows["month_end"], sex, age.fillna(USUAL_AGE), later.fillna(USUAL_FUTURE_YEARS))
    return ons.assign(assumed=age.isna() | later.isna())


def life_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Each of the four life expectancies less ONS's for the same sex, age and year, under its own name.

    The gaps of sponsors that quote different ages can be compared. A gap is blank where the age is not stated,
    since a figure from 60 would look four years too long.
    """
    reported = rows.reindex(columns=[*LIFE_EXPECTANCIES, "life_expectancy_age"]).astype("float64")
    gaps = {name: reported[name] - ons_for(name, rows)["ons_years"] for name in LIFE_EXPECTANCIES}
    return pd.DataFrame(gaps).where(reported["life_expectancy_age"].notna(), axis="index")


@cache
def _surface(edition: int, sex: str) -> RegularGridInterpolator:
    table = read_builtin(LIFE_TABLE).set_index(["edition", "sex", "age"]).sort_index().loc[edition, sex]
    grid = (table.index.to_numpy(np.float64), table.columns.to_numpy(np.float64))
    return RegularGridInterpolator(grid, table.to_numpy(), bounds_error=False, fill_value=None)
