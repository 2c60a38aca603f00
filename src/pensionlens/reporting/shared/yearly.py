"""Rates and deficits by currency and year. Currencies are never pooled."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.screening.doubts import input_doubts
from pensionlens.screening.foreign import at_home

NEAR_BP = 10
FEWEST_AT_A_YEAR_END = 5
_YEAR, _YEAR_END = ["currency", "year"], ["currency", "month_end"]


def rates_by_year(panel: pd.DataFrame) -> pd.DataFrame:
    """Markets move within a year, so closeness to the median is also measured at each scheme's own year-end."""
    figures = ["discount_rate_pct", "benchmark_rate_pct", "discretion_bp"]
    panel = panel.loc[at_home(panel), [*_YEAR, "month_end", *figures]]
    crowded = panel.groupby(_YEAR_END)["year"].transform("size") >= FEWEST_AT_A_YEAR_END
    years = panel.assign(
        near=_near_median(panel, _YEAR), near_own=_near_median(panel, _YEAR_END).where(crowded)
    ).groupby(_YEAR)
    rates = years["discount_rate_pct"]
    return pd.DataFrame(
        {
            "schemes": rates.size(),
            "p25_rate_pct": rates.quantile(0.25),
            "median_rate_pct": rates.median(),
            "p75_rate_pct": rates.quantile(0.75),
            "median_benchmark_pct": years["benchmark_rate_pct"].median(),
            "median_discretion_bp": years["discretion_bp"].median(),
            "share_near_median": years["near"].mean(),
            "share_near_year_end_median": years["near_own"].mean(),
        }
    ).reset_index()


def _near_median(panel: pd.DataFrame, keys: list[str]) -> pd.Series:
    gap_bp = 100 * (panel["discount_rate_pct"] - panel.groupby(keys)["discount_rate_pct"].transform("median"))
    # Rates are round numbers, so many lie exactly on the limit, where binary fractions would decide.
    return (gap_bp.abs().round(6) <= NEAR_BP).astype("float64")


def summable(panel: pd.DataFrame, issues: pd.DataFrame) -> pd.Series:
    """Rows with a benchmark that suits them, and no doubted input. One slip in units would swamp a year's total."""
    return panel["benchmark_rate_pct"].notna() & input_doubts(panel, issues)["doubt"].isna() & at_home(panel)


def deficits_by_year(panel: pd.DataFrame, issues: pd.DataFrame) -> pd.DataFrame:
    """Totals, in which surpluses offset deficits, and median ratios, over the `summable` rows.

    The currency is that of the amounts.
    """
    figures = panel[
        ["year", "obligation", "plan_assets", "hidden_deficit", "deficit_ratio", "adj_ratio_duration"]
    ]
    years = figures.assign(currency=amount_currency(panel))[summable(panel, issues)].groupby(_YEAR)
    totals = years.agg(
        schemes=("obligation", "size"),
        obligation=("obligation", "sum"),
        plan_assets=("plan_assets", "sum"),
        hidden_deficit=("hidden_deficit", "sum"),
        median_ratio_reported=("deficit_ratio", "median"),
        median_ratio_restated=("adj_ratio_duration", "median"),
        largest_share=("obligation", "max"),
    )
    totals["largest_share"] /= totals["obligation"]
    totals.insert(3, "deficit_reported", totals["obligation"] - totals["plan_assets"])
    totals.insert(4, "deficit_benchmark", totals["deficit_reported"] + totals["hidden_deficit"])
    return totals.reset_index()


def well_covered(counts: pd.Series) -> pd.Series:
    """Accounts for the last dates may still be coming in, so a date needs a quarter of the fullest one's count."""
    return counts >= counts.max() / 4


def headline_year(panel: pd.DataFrame) -> int:
    """The latest well-covered year in which most schemes have a benchmark, or else the best covered."""
    years = panel.groupby("year")["benchmark_rate_pct"].agg(["count", "size"])
    fit = years[well_covered(years["count"]) & (years["count"] > years["size"] / 2)]
    return int(fit.index.max() if len(fit) else years["count"].idxmax())


def commonest_currencies(by_year: pd.DataFrame) -> list[str]:
    schemes = by_year.groupby("currency")["schemes"].sum()
    return schemes.sort_values(ascending=False, kind="stable").index.tolist()
