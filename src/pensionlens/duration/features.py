"""What a scheme's accounts say about its duration. A feature is missing where the data lacks its inputs.

Stored models ask for features by name, so a name's meaning never changes.
"""

import numpy as np
import pandas as pd

from pensionlens.domain.accounts import over, sponsor_ratios

# These carry the outcome of the regressions into the benchmark.
RATE_FEATURES = (
    "discount_rate_pct",
    "deficit_ratio",
    "deficit_mv",
    "rate_change_duration",
    "rate_change_size",
)
ADDED_FEATURES = (
    *("year", "benefits_to_obligation", "service_cost_to_obligation"),
    *("mean_benefits_to_obligation", "mean_service_cost_to_obligation"),
    *("rate_change_duration", "rate_change_size"),
)
INDUSTRY_PREFIX = "industry="
_MIN_ROWS_WITH_FEATURE = 10
_MAX_INDUSTRIES = 20
_LARGEST_REMEASUREMENT = 0.4  # In logs. Anything larger is a merger, a buy-out or a change of units.


def scheme_features(schemes: pd.DataFrame) -> pd.DataFrame:
    """Every numeric feature, and `industry`. None draws on a later year, or on a duration."""
    in_order = schemes.sort_values("year", kind="stable")
    numeric = _paper_features(schemes).join([_maturity(in_order), _rate_changes(in_order)])
    # Trees work in single precision.
    limit = float(np.finfo(np.float32).max)
    return numeric.clip(-limit, limit).assign(industry=schemes["industry"])


def _paper_features(schemes: pd.DataFrame) -> pd.DataFrame:
    """The numeric characteristics of the paper's footnote 23."""
    s, ratios = schemes, sponsor_ratios(schemes)
    return pd.DataFrame(
        {
            "obligation_to_total_assets": over(s["obligation"], s["total_assets"]),
            "pension_expense_to_sales": over(s["pension_expense"], s["sales"]),
            "net_interest_to_sales": over(s["net_interest"], s["sales"]),
            "discount_rate_pct": s["discount_rate_pct"],
            "deficit_ratio": s["obligation"] / s["plan_assets"],
            "deficit_mv": over(s["obligation"] - s["plan_assets"], s["market_value"]),
            "service_to_interest_cost": over(s["service_cost"], s["interest_cost"]),
            "age_years": s["year"] - s["founded_year"],
            # The obligation stands in for the sponsor's size where there are no accounts at all.
            "log_size": np.log(s["total_assets"]),
            "log_obligation": np.log(s["obligation"]).where(s["total_assets"].isna()),
            "cash_to_total_assets": over(s["cash"], s["total_assets"]),
            "ebit": s["ebit"],
            "roa": ratios["roa"],
            "leverage": ratios["leverage"],
            "interest_cover": over(s["ebit"], s["interest_expense"]),
            "z_score": ratios["z_score"],
        }
    )


def _maturity(in_order: pd.DataFrame) -> pd.DataFrame:
    """An old scheme pays out much and accrues little. Means to date smooth over lump sums."""
    flows = pd.DataFrame(
        {
            "benefits_to_obligation": in_order["benefits_paid"].abs() / in_order["obligation"],
            "service_cost_to_obligation": in_order["service_cost"] / in_order["obligation"],
        }
    )
    totals = flows.fillna(0).groupby(in_order["scheme_id"]).cumsum()
    counts = flows.notna().groupby(in_order["scheme_id"]).cumsum()
    return flows.join((totals / counts).add_prefix("mean_")).assign(year=in_order["year"].astype("float64"))


def _rate_changes(in_order: pd.DataFrame) -> pd.DataFrame:
    """The slope, to date, of the obligation's unexplained growth on falls in the rate: a rough duration."""
    now, scheme = in_order, in_order["scheme_id"]
    before = now[["year", "obligation", "discount_rate_pct"]].groupby(scheme).shift()
    interest = now["interest_cost"].fillna(before["obligation"] * before["discount_rate_pct"] / 100)
    expected = before["obligation"] + now["service_cost"].fillna(0) + interest - now["benefits_paid"].abs()
    growth = np.log(over(now["obligation"], expected))
    fall = np.log((100 + before["discount_rate_pct"]) / (100 + now["discount_rate_pct"]))
    usable = (now["year"] - before["year"] == 1) & (growth.abs() < _LARGEST_REMEASUREMENT)
    moments = (
        pd.DataFrame({"cross": growth * fall, "square": fall**2}).where(usable, 0).groupby(scheme).cumsum()
    )
    return pd.DataFrame(
        {
            "rate_change_duration": over(moments["cross"], moments["square"]),
            "rate_change_size": np.sqrt(moments["square"]),
        }
    )


def usable_features(numeric: pd.DataFrame) -> list[str]:
    """The columns that enough rows have, and that vary."""
    usable = (numeric.count() >= _MIN_ROWS_WITH_FEATURE) & (numeric.max() > numeric.min())
    return list(numeric.columns[usable])


def choose_features(training: pd.DataFrame) -> list[str]:
    """The usable numeric features of the training rows, then their commonest industries."""
    counts = training["industry"].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    industries = counts[counts.between(_MIN_ROWS_WITH_FEATURE, len(training) - 1)].index[:_MAX_INDUSTRIES]
    numeric = usable_features(training.drop(columns="industry"))
    return [*numeric, *(INDUSTRY_PREFIX + industry for industry in industries)]


def with_industries(features: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """`features` with an indicator for each industry among `names`."""
    indicators = {
        name: (features["industry"] == name.removeprefix(INDUSTRY_PREFIX)).astype("float64")
        for name in names
        if name.startswith(INDUSTRY_PREFIX)
    }
    return features.drop(columns="industry").assign(**indicators)
