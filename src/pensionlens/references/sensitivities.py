"""How far an obligation typically moves with each assumption, for sponsors that do not say."""

import pandas as pd


def typical_sensitivities(rows: pd.DataFrame) -> pd.DataFrame:
    """`discount_sensitivity_pct`, `inflation_sensitivity_pct` and `life_sensitivity_pct` for each row.

    `rows` has `month_end`, `currency` and `duration_years`. A row's own `discount_sensitivity_pct`, if it has one,
    scales the inflation sensitivity. Outside sterling only the discount rate's is given.
    """
    discount = 0.96 * rows["duration_years"]
    own = rows.reindex(columns=["discount_sensitivity_pct"]).iloc[:, 0].astype("float64").fillna(discount)
    sterling = rows["currency"].eq("GBP")
    return pd.DataFrame(
        {
            "discount_sensitivity_pct": discount,
            "inflation_sensitivity_pct": (0.66 * own).where(sterling),
            "life_sensitivity_pct": pd.Series(3.3, rows.index).where(sterling),
        }
    )
