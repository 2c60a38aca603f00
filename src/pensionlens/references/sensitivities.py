"""How far an obligation typically moves with each assumption, for sponsors that do not say."""

import pandas as pd

from pensionlens.references.practice import numbers, period_of


def typical_sensitivities(rows: pd.DataFrame) -> pd.DataFrame:
    """`discount_sensitivity_pct`, `inflation_sensitivity_pct` and `life_sensitivity_pct` for each row.

    `rows` has `month_end`, `currency` and `duration_years`. A row's own `discount_sensitivity_pct`, if it has one,
    scales the inflation sensitivity. Outside sterling only the discount rate's is given.
    """
    ratio, inflation, life = (
        period_of(measure, rows["month_end"])["centre"]
        for measure in ("discount_over_duration", "inflation_over_discount", "life_sensitivity")
    )
    discount, sterling = ratio * numbers(rows, "duration_years"), rows["currency"].eq("GBP")
    own = numbers(rows, "discount_sensitivity_pct").fillna(discount)
    return pd.DataFrame(
        {
            "discount_sensitivity_pct": discount,
            "inflation_sensitivity_pct": (inflation * own).where(sterling),
            "life_sensitivity_pct": life.where(sterling),
        }
    )
