"""Other specifications of b: discretion on the left, first differences, and one year at a time."""

import pandas as pd

from pensionlens.econometrics.headline import BENCHMARK, RATIO, Model, Slope
from pensionlens.econometrics.regression import METHOD, NotEstimableError, regress, without_singletons
from pensionlens.econometrics.specs import OUTCOME
from pensionlens.measures.sample import winsorise


def discretion_on_the_left(model: Model, discretion_pct: pd.Series) -> Slope:
    """Holds the benchmark's coefficient at 1. With the benchmark on the right as well, b would not change."""
    rows = model.rows.assign(discretion=discretion_pct)
    return Slope.from_fit(model.refit(rows, "discretion", [RATIO, *model.controls(BENCHMARK)]))


def first_differences(rows: pd.DataFrame, terms: list[str], min_clusters: int) -> Slope:
    """Changes between a scheme's consecutive years, with an effect for each currency and year-end month."""
    rows = rows.sort_values(["scheme_id", "year"])
    changes = rows[["scheme_id", "year", OUTCOME, *terms]].diff()
    consecutive = (changes["scheme_id"] == 0) & (changes["year"] == 1)
    if METHOD in rows:
        consecutive &= rows[METHOD] == rows[METHOD].shift()
    if not consecutive.any():
        raise NotEstimableError("no scheme has two consecutive years")
    # `regress` gives each value of `year` an effect, so the months stand in for the years.
    months = rows.groupby(["currency", "month_end"]).ngroup()
    changes = without_singletons(
        changes.assign(scheme_id=rows["scheme_id"], year=months)[consecutive], "year"
    )
    if changes.empty:
        raise NotEstimableError("no two schemes share a year-end month")
    return Slope.from_fit(
        regress(changes, OUTCOME, terms, year_effects=True, min_clusters=min_clusters), terms[0]
    )


def single_year(model: Model, panel: pd.DataFrame, year: int, tail_pct: float) -> Slope:
    """Winsorised on its own: the whole sample's limits would clip much of a year of high or low rates."""
    rows = model.rows[model.rows["year"] == year].filter(["scheme_id", "year", METHOD])
    variables = winsorise(panel[[OUTCOME, *model.terms]].loc[rows.index], tail_pct)
    return Slope.from_fit(model.refit(rows.join(variables)))
