"""The sections that steer the analysis: `[sample]`, `[robustness]`, `[screen]`, `[bases]` and `[projection]`."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pensionlens.study.base import Settings


class SampleSettings(Settings):
    financial_industries: list[str] = Field(
        ["financ", "bank", "insur", "reinsur"],
        description="An industry is financial if one of its words or codes starts with one of these",
    )
    min_consecutive_years: int = Field(3, ge=1, description="The run of years that a scheme needs")
    winsorise_pct: float = Field(1.0, ge=0, lt=50, description="The share clipped in each tail")
    min_control_coverage: float = Field(
        0.5, gt=0, le=1, description="The share of the sample that must have a control for it to be used"
    )
    min_clusters: int = Field(5, ge=2, description="The fewest schemes that a model is estimated on")


class RobustnessSettings(Settings):
    benchmark_errors_bp: list[Annotated[float, Field(ge=0, le=200)]] = Field(
        [0.0, 15.0, 30.0, 50.0],
        min_length=1,
        description="Standard deviations of the benchmark's error at which b = 0 is simulated",
    )
    simulations: int | None = Field(
        None, ge=10, description="Simulated panels for each error; by default 100, and fewer on a large panel"
    )
    bootstrap_draws: int | None = Field(
        None,
        ge=99,
        description="Draws of the wild cluster bootstrap; by default 1,999, and fewer on a large panel",
    )
    imputations: int | None = Field(
        None, ge=2, description="Draws of the uncertain durations; by default 20, and fewer on a large panel"
    )


class ScreenSettings(Settings):
    threshold_bp: float = Field(
        25,
        gt=0,
        description="The gap that makes a rate aggressive or prudent; those of other assumptions scale with it",
    )
    margin_bp: float = Field(15, ge=0, description="The gap that the near end of its interval must also show")
    false_discovery_rate: float = Field(
        0.10, gt=0, le=1, description="The share of a year's flags that may be chance; 1 turns the test off"
    )
    min_peers: int = Field(5, ge=2, description="The fewest other schemes that make a peer group")
    wide_range_bp: float = Field(50, ge=0, description="The midpoint of a range wider than this is uncertain")
    far_from_market_bp: float = Field(
        100, gt=0, description="The median discretion at which a whole peer group is far from the market"
    )
    curve_error_bp: float | None = Field(
        None,
        ge=0,
        description="How far the benchmark may be wrong either way; by default, by the curve's source",
    )


class BasesSettings(Settings):
    salary_risk_premium_bp: float | None = Field(
        None,
        ge=-500,
        le=500,
        description="Added to the government rate as a force of interest; by default Khorasanee's UK estimate",
    )
    salary_linked_pct: float = Field(
        100.0, ge=0, le=100, description="The share of the obligation's duration that bears salary risk"
    )
    equity_premium_pct: float | None = Field(
        None,
        ge=0,
        le=15,
        description="If set, gives an expected return to rows that have an equity share and report none",
    )
    riskless_maturity_years: float = Field(
        1.0, gt=0, le=50, description="The maturity at which the earnings bias reads its riskless rate"
    )
    tax_rate_pct: float = Field(
        0.0, ge=0, lt=100, description="Taken off the earnings bias before it is set against net income"
    )
    net_interest_from_year: int | None = Field(
        None,
        ge=1900,
        le=2200,
        description="From this year the accounts credit the discount rate on assets, as under IAS 19 since 2013",
    )


def _date_or_latest(value: Any) -> Any:
    if value == "latest" or isinstance(value, date):
        return value
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f'{value!r} is neither "latest" nor a date such as 2024-06-30') from None


# Beyond this, a duration and a typical convexity no longer describe a scheme.
LARGEST_SHIFT_BP = 500


class StressSettings(Settings):
    rate_shift_bp: float = Field(
        -50.0,
        ge=-LARGEST_SHIFT_BP,
        le=LARGEST_SHIFT_BP,
        description="The report's shift of all rates; 0 for none",
    )
    inflation_shock_bp: float = Field(
        50.0,
        ge=-LARGEST_SHIFT_BP,
        le=LARGEST_SHIFT_BP,
        description="Its rise in expected inflation; 0 for none",
    )
    equity_shock_pct: float = Field(-20.0, ge=-100, le=1000, description="Its move of equities; 0 for none")


class ProjectionSettings(Settings):
    to: Annotated[date | Literal["latest"], BeforeValidator(_date_or_latest)] = Field(
        "latest",
        description="The date to project to; by default the last finished month that the curves have",
    )
    equity_index: str | None = Field(
        None,
        min_length=1,
        description="A file of `date` and `level`: a total-return index that equities follow",
    )
    equity_share_pct: float = Field(
        40.0,
        ge=0,
        le=100,
        description="The share of uninsured assets in equities, for a scheme that reports none",
    )
    bond_duration_years: float | None = Field(
        None, ge=0, le=50, description="The duration of the other assets; by default the obligation's"
    )
    hedge_ratio_pct: float | None = Field(
        None,
        ge=0,
        le=150,
        description="The share of the uninsured obligation's move with rates and inflation that the assets match, "
        "for a scheme that reports none. It takes the place of bond_duration_years",
    )
    insured_share_pct: float = Field(
        0.0,
        ge=0,
        le=100,
        description="The share of assets in insurance policies, for a scheme that reports none",
    )
    contributions: Literal["reported", "service-cost"] = Field(
        "reported",
        description="Whether sponsors go on paying what they last reported, or the service cost alone",
    )
    typical_benefits_pct: float | None = Field(
        None,
        ge=0,
        le=25,
        description="A year's benefits as a share of the obligation, for a scheme that gives none; by default 3.6 "
        "in sterling, and otherwise 0",
    )
    stress: StressSettings = StressSettings()

    @model_validator(mode="after")
    def _hedges_one_way(self) -> Self:
        if self.hedge_ratio_pct is not None and self.bond_duration_years is not None:
            raise ValueError(
                "hedge_ratio_pct and bond_duration_years both say how assets follow rates: give one"
            )
        return self
