"""What a roll-forward starts from: each row's own figures where they are usable, and typical ones otherwise."""

import numpy as np
import pandas as pd

from pensionlens.study.analysis import ProjectionSettings

UK_BENEFITS_PCT = 3.6  # Of the obligation: about the median of UK listed sponsors' reports.
UK_INFLATION_SHARE = (
    0.66  # Of the duration: the percent that a point of the market's RPI adds to an obligation.
)
ONE_OFF_ABOVE = 0.10  # Of the obligation, for a year's contributions beyond the service cost.
PAY_AS_YOU_GO_BELOW = 0.25  # Assets over obligation.
OWN, TYPICAL, NONE = "reported", "typical", "none"
_LARGEST_LINK = 1.5  # Even fully indexed pensions move with inflation only about as much as with the rate.


def starting_figures(panel: pd.DataFrame, settings: ProjectionSettings) -> pd.DataFrame:
    """`panel`, which is in order of scheme and date, with its yearly flows, link to inflation and mix of assets."""
    return panel.assign(**_flows(panel, settings), **_inflation_link(panel), **_mix(panel, settings))


def _flows(panel: pd.DataFrame, settings: ProjectionSettings) -> dict[str, pd.Series]:
    obligation = panel["obligation"]

    def usable(amounts: pd.Series) -> pd.Series:
        # More than the whole obligation in a year is a slip in units, or a plan on its way out.
        return amounts.where(amounts.between(0, obligation))

    # Last year's payments may hold a settlement, which the expected ones leave out.
    benefits = usable(panel["payments_year_1"]).fillna(usable(panel["benefits_paid"].abs()))
    if settings.typical_benefits_pct is None:
        typical = (UK_BENEFITS_PCT / 100 * obligation).where(panel["currency"] == "GBP")
    else:
        typical = settings.typical_benefits_pct / 100 * obligation
    service_cost = usable(panel["service_cost"])
    paid_in = panel["employer_contributions"].where(pd.Series(settings.contributions == OWN, panel.index))
    one_off = paid_in - service_cost.fillna(0) > ONE_OFF_ABOVE * obligation
    # With next to no fund, what the sponsor pays goes straight to the pensioners.
    unfunded = panel["plan_assets"] < PAY_AS_YOU_GO_BELOW * obligation
    paid_in = paid_in.mask(one_off | unfunded)
    yearly_benefits = benefits.fillna(typical).fillna(0)
    return {
        "yearly_service_cost": service_cost.fillna(0),
        "lacks_service_cost": service_cost.isna(),
        "yearly_benefits": yearly_benefits,
        "benefits_source": _source(benefits, typical.where(typical > 0)),
        "yearly_contributions": paid_in.fillna(service_cost).fillna(0).mask(unfunded, yearly_benefits),
        "repeats_contributions": paid_in.notna(),
        "had_one_off": one_off & ~unfunded,
        "unfunded": unfunded,
    }


def _inflation_link(panel: pd.DataFrame) -> dict[str, pd.Series]:
    """The fall in the discount rate that would move the obligation as much as a point more of inflation."""
    per_point_of_rate = panel["duration_years"] / (1 + panel["discount_rate_pct"] / 100)
    own = panel["inflation_sensitivity_pct"]
    own = own.where(own <= _LARGEST_LINK * per_point_of_rate)
    sensitivity = own.fillna((UK_INFLATION_SHARE * panel["duration_years"]).where(panel["currency"] == "GBP"))
    return {
        "inflation_sensitivity_pct": sensitivity,
        "inflation_sensitivity_source": _source(own, sensitivity),
        "inflation_link": (sensitivity / per_point_of_rate).fillna(0),
    }


def _mix(panel: pd.DataFrame, settings: ProjectionSettings) -> dict[str, pd.Series]:
    """A scheme's last reported share stands until it reports another."""
    assets = panel["plan_assets"]
    shares = panel[["equity_share_pct", "hedge_ratio_pct"]].assign(
        insured_pct=(100 * panel["insured_assets"] / assets).where(panel["insured_assets"] <= assets)
    )
    own = shares.groupby(panel["scheme_id"]).ffill()
    # A policy is valued as the pensions that it pays, so it cannot be worth more than all of them.
    insured = (own["insured_pct"].fillna(settings.insured_share_pct) / 100 * assets).clip(
        upper=panel["obligation"]
    )
    invested = assets - insured
    equity_share = (own["equity_share_pct"] / 100 * assets / invested.where(invested > 0)).clip(upper=1)
    hedge_pct = np.nan if settings.hedge_ratio_pct is None else settings.hedge_ratio_pct
    return {
        "insured_assets": insured,
        "lacks_equity_share": own["equity_share_pct"].isna(),
        "invested_in_equities": equity_share.fillna(settings.equity_share_pct / 100),
        "hedge_ratio_pct": own["hedge_ratio_pct"].fillna(hedge_pct),
    }


def _source(own: pd.Series, typical: pd.Series) -> pd.Series:
    return pd.Series(np.select([own.notna(), typical.notna()], [OWN, TYPICAL], NONE), own.index, dtype="str")
