"""Each assumption on one footing, so that sponsors with other year-ends, durations and ages can be compared."""

import numpy as np
import pandas as pd

from pensionlens.references.expected import expected_values
from pensionlens.references.life import life_gaps
from pensionlens.screening.assumptions import CPI, INFLATION, LIFE, SALARY_GROWTH, Assumption
from pensionlens.screening.peers import YEAR

_SEXES = ["life_expectancy_male", "life_expectancy_female"]
INPUTS = {
    INFLATION: ("inflation_rate", "rpi_rate"),
    CPI: ("cpi_rate",),
    SALARY_GROWTH: ("salary_growth_rate",),
    LIFE: (*_SEXES, "life_expectancy_age"),
}
NAMED, UNNAMED, TAKEN_AS_CPI = "rpi", "unnamed", "cpi"
# With no market rate to take off, how far inflation expectations move between the months of a year.
_BETWEEN_MONTHS_BP = 20.0
_CAPPED_SHARE_OF_PRICES = 0.5
_FIRST_UK_CPI = pd.Timestamp("2010-07-31")  # UK pensions began to follow CPI after that month's announcement.
_LEAST_WEDGE_PCT = 0.2  # Between RPI and CPI, for a rate to be told by its level.


def given(rows: pd.DataFrame, column: str) -> pd.Series:
    """An optional figure. Runs of the first releases lack some."""
    return rows[column].astype("float64") if column in rows else pd.Series(np.nan, rows.index)


def may_be_cpi(rows: pd.DataFrame) -> pd.Series:
    """Rows with an unnamed rate of inflation and no CPI beside it, where pensions could follow either index."""
    has_two_indices = (rows["currency"] == "GBP") & (rows["month_end"] >= _FIRST_UK_CPI)
    return has_two_indices & (rows["inflation_index"] == UNNAMED) & given(rows, "cpi_rate_pct").isna()


def inflation_index(rows: pd.DataFrame, min_peers: int) -> pd.Series:
    """Whether each row's `inflation_rate` is named RPI, is unnamed, or is unnamed and taken as CPI.

    One that `may_be_cpi` is taken as CPI if it lies nearer to what others call CPI than to what they call RPI.
    """
    rate, rpi, cpi = (given(rows, f"{name}_rate_pct") for name in ("inflation", "rpi", "cpi"))
    index = pd.Series(UNNAMED, rows.index, dtype="str").where(rate.notna()).mask(rpi.notna(), NAMED)
    unsure = may_be_cpi(rows.assign(inflation_index=index))
    if not unsure.any():
        return index
    market = given(rows, "market_rpi_pct")
    year = [rows["currency"], rows["year"], market.isna()]

    def usual(rates: pd.Series) -> pd.Series:
        grouped = (rates - market.fillna(0)).groupby(year)
        return market.fillna(0) + grouped.transform("median").where(grouped.transform("count") >= min_peers)

    usual_rpi = usual(rpi).fillna(usual(rate.where(cpi.notna())))
    alone = usual(rate).isna()
    usual_rpi = usual_rpi.fillna(_typical("rpi_rate", rows[unsure & alone])["value"])
    usual_cpi = usual(cpi).fillna(_typical("cpi_rate", rows.assign(rpi_rate_pct=usual_rpi)[unsure])["value"])
    nearer_cpi = (usual_rpi - usual_cpi >= _LEAST_WEDGE_PCT) & (rate < (usual_rpi + usual_cpi) / 2)
    return index.mask(unsure & nearer_cpi, TAKEN_AS_CPI)


def reported(assumption: Assumption, rows: pd.DataFrame) -> pd.Series:
    """In the assumption's own unit. A life expectancy is the mean of men's and women's, or the one given."""
    if assumption is LIFE:
        return pd.concat([given(rows, sex) for sex in _SEXES], axis="columns").mean(axis="columns")
    rate = given(rows, f"{assumption.input_column}_pct")
    is_cpi = rows["inflation_index"] == TAKEN_AS_CPI
    if assumption is INFLATION:
        return given(rows, "rpi_rate_pct").fillna(rate).mask(is_cpi)
    return rate.mask(is_cpi, given(rows, "inflation_rate_pct")) if assumption is CPI else rate


def footing(assumption: Assumption, rows: pd.DataFrame) -> pd.DataFrame:
    """What `comparison` needs of rows that report the assumption.

    `excess` is the figure less its reference, which `benchmark_source` names so that no group mixes two.
    `typical_gap` is the figure less what sponsors typically report, which serves where peers are few.
    """
    figure, groups = reported(assumption, rows), rows[["month_end", *YEAR]]
    if assumption is LIFE:
        typical = [_typical(sex, rows) for sex in _SEXES]
        gaps = [given(rows, sex) - found["value"] for sex, found in zip(_SEXES, typical, strict=True)]
        return groups.assign(
            month_end=rows["year"],  # Nothing in a life table turns on the month.
            benchmark_source="ons",
            excess=_life_excess(rows),
            between_months_bp=0.0,
            slope_bp=0.0,
            is_of_another_kind=False,
            typical_gap=pd.concat(gaps, axis="columns").mean(axis="columns"),
            typical_scatter=typical[0]["scale"],
            typical_count=typical[0]["count"],
        )
    market = given(rows, "market_rpi_pct")
    typical_rate = _typical(assumption.input_column, _without_own(assumption, rows))
    return groups.assign(
        benchmark_source=np.where(market.isna(), "none", "market"),
        excess=figure - market.fillna(0),
        between_months_bp=_BETWEEN_MONTHS_BP * market.isna(),
        slope_bp=rows["market_rpi_slope_bp"],
        is_of_another_kind=_is_a_cap(rows) if assumption is SALARY_GROWTH else False,
        typical_gap=figure - typical_rate["value"],
        typical_scatter=typical_rate["scale"],
        typical_count=typical_rate["count"],
    )


def _is_a_cap(rows: pd.DataFrame) -> pd.Series:
    """Pay that is to grow far slower than prices for good is a rule of the scheme, and no forecast."""
    prices = reported(INFLATION, rows).fillna(reported(CPI, rows))
    return reported(SALARY_GROWTH, rows) < _CAPPED_SHARE_OF_PRICES * prices


def _without_own(assumption: Assumption, rows: pd.DataFrame) -> pd.DataFrame:
    """A rate that is taken as CPI cannot also be the RPI that its CPI is expected from."""
    if assumption is INFLATION:
        return rows.assign(rpi_rate_pct=np.nan, inflation_rate_pct=np.nan)
    rpi = reported(INFLATION, rows)
    return rows.assign(rpi_rate_pct=rpi, inflation_rate_pct=rpi, cpi_rate_pct=reported(CPI, rows))


def _typical(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    name = "rpi_rate" if name == "inflation_rate" else name
    if rows.empty:
        return pd.DataFrame(columns=["value", "scale", "count"], dtype="float64")
    return expected_values(name, rows)[["value", "scale", "count"]].astype("float64")


def _life_excess(rows: pd.DataFrame) -> pd.Series:
    """Years beyond ONS's figure for the age. A figure for one sex is moved by the usual gap to the other."""
    gaps = life_gaps(rows)
    men, women = (gaps[sex] for sex in _SEXES)
    usual = (women - men).groupby(rows["currency"]).transform("median").fillna(0)
    return (men.fillna(women - usual) + women.fillna(men + usual)) / 2
