"""The currency of sponsors' accounts, and their ratios, which serve as controls and as duration features."""

from typing import Any

import numpy as np
import pandas as pd


def amount_currency(rows: pd.DataFrame | pd.Series) -> Any:
    """What to label and total amounts by, for a table or for one row. `currency` only chooses the benchmark.

    The two differ for a sterling scheme that is reported in dollars. Runs of the first release lack the column.
    """
    own, reported = rows["currency"], rows.get("reporting_currency")
    if isinstance(reported, pd.Series):
        return own.mask(reported.notna(), reported)
    return own if pd.isna(reported) else reported


def over(numerator: pd.Series, denominator: pd.Series) -> pd.Series:
    """A ratio that is missing where its base is not positive."""
    base = denominator.to_numpy("float64")
    return numerator / pd.Series(np.where(base > 0, base, np.nan), denominator.index)


def sponsor_ratios(schemes: pd.DataFrame) -> pd.DataFrame:
    """The company variables of Table 4, apart from relative size."""
    assets = schemes["total_assets"]
    working_capital = schemes["current_assets"] - schemes["current_liabilities"]
    altman_terms = (
        1.2 * working_capital + 1.4 * schemes["retained_earnings"] + 3.3 * schemes["ebit"] + schemes["sales"]
    )
    equity_cover = over(schemes["market_value"], schemes["total_liabilities"])
    return pd.DataFrame(
        {
            "leverage": over(schemes["total_debt"], assets),
            "roa": over(schemes["net_income"], assets),
            "z_score": over(altman_terms, assets) + 0.6 * equity_cover,
            "current_ratio": over(schemes["current_assets"], schemes["current_liabilities"]),
        }
    )
