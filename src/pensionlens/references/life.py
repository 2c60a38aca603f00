"""Life expectancies from any age and any year, set against the ONS projection of the time."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pensionlens.domain.columns import LIFE_EXPECTANCIES
from pensionlens.domain.months import nearest_month_end
from pensionlens.references.builtin import LIFE_TABLE, read_builtin
from pensionlens.references.practice import numbers

if TYPE_CHECKING:
    from scipy.interpolate import RegularGridInterpolator

USUAL_AGE, USUAL_FUTURE_YEARS = 65.0, 20.0
# The first calendar year that each edition serves. ONS publishes around December, so a year's peers share one.
_FIRST_YEARS = {2012: 2014, 2014: 2016, 2016: 2018, 2018: 2020, 2020: 2022}
# The 2022-based edition, which the table lacks, was the one of the time from this year.
_SUPERSEDED_YEAR = 2025
_MOST_YEARS_LATER = 50


def ons_life_expectancy(
    year_ends: pd.Series, sex: str, age: ArrayLike = USUAL_AGE, years_later: ArrayLike = 0.0
) -> pd.DataFrame:
    """The further years of life of a `male` or `female` who reaches `age` so many years after each year-end.

    Gives `ons_years`, blank for an age outside 50 to 75 or over 50 years later; `edition`, the projection's
    base year; and `extrapolated`, true where the table lacks the edition of the time or the year.
    """
    years = nearest_month_end(year_ends).dt.year.to_numpy(np.float64, na_value=np.nan)
    ages, later, _ = np.broadcast_arrays(
        np.asarray(age, np.float64), np.asarray(years_later, np.float64), years
    )
    reached = np.where((later >= 0) & (later <= _MOST_YEARS_LATER), years + later, np.nan)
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

    `rows` has `month_end`, and may have `life_expectancy_age` and `life_expectancy_future_years`. The latter is
    taken as 20 if blank. With no age there is no figure, since one from 60 would look four years too long.
    """
    later = numbers(rows, "life_expectancy_future_years").fillna(USUAL_FUTURE_YEARS)
    sex, age = "female" if "female" in name else "male", numbers(rows, "life_expectancy_age")
    return ons_life_expectancy(rows["month_end"], sex, age, later if name.endswith("_future") else 0.0)


def life_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Each of the four life expectancies less ONS's for the same sex, age and year, under its own name.

    The gaps of sponsors that quote different ages can be compared.
    """
    return pd.DataFrame(
        {name: numbers(rows, name) - ons_for(name, rows)["ons_years"] for name in LIFE_EXPECTANCIES}
    )


@cache
def _surface(edition: int, sex: str) -> "RegularGridInterpolator":
    from scipy.interpolate import RegularGridInterpolator  # A check of the rate alone must not wait for it.

    table = read_builtin(LIFE_TABLE).set_index(["edition", "sex", "age"]).sort_index().loc[edition, sex]
    grid = (table.index.to_numpy(np.float64), table.columns.to_numpy(np.float64))
    return RegularGridInterpolator(grid, table.to_numpy(), bounds_error=False, fill_value=None)
