"""The input columns: their names in a user's file, their kinds and their names in our tables."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "date", "year", "rate", "share", "number", "money"]
LOWEST_RATE_PCT, HIGHEST_RATE_PCT = -2.0, 25.0


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    stored_name: str = ""

    @property
    def stored(self) -> str:
        """The name in the validated table, which carries the unit."""
        return self.stored_name or (f"{self.name}_pct" if self.kind in ("rate", "share") else self.name)


_SCHEME = [
    Column("scheme_id", "text", "Identifies the scheme in every year"),
    Column("year_end", "date", "The balance-sheet date"),
    Column("year", "year", "The financial year, where there is no date"),
    Column("discount_rate", "rate", "The reported discount rate"),
    Column("obligation", "money", "The reported obligation (DBO or PBO)"),
    Column("plan_assets", "money", "The fair value of plan assets"),
    Column("name", "text", "The scheme's or sponsor's name"),
    Column("currency", "text", "The currency of the pensions, as three letters; it chooses the benchmark"),
    Column("reporting_currency", "text", "The currency of the row's amounts, if that is another"),
    Column("country", "text", "The sponsor's country"),
    Column("industry", "text", "The sponsor's industry"),
    Column(
        "financial_sector", "text", "`banking`, `insurance` or `other finance`; else from an industry code"
    ),
    Column("duration", "number", "The reported duration in years", "reported_duration_years"),
    Column("discount_rate_low", "rate", "The lowest rate, where a range is reported"),
    Column("discount_rate_high", "rate", "The highest rate, where a range is reported"),
    Column("sensitivity_step", "number", "The rate change, in percentage points", "sensitivity_step_pct"),
    Column("obligation_change_rate_up", "money", "The change in the obligation if the rate rises a step"),
    Column("obligation_change_rate_down", "money", "The change in the obligation if the rate falls a step"),
    *(
        Column(f"payments_year_{n}", "money", f"Benefits expected to be paid in year {n}")
        for n in range(1, 6)
    ),
    Column("payments_years_6_to_10", "money", "Benefits expected to be paid in years 6 to 10, in total"),
    Column("service_cost", "money", "The year's service cost"),
    Column("interest_cost", "money", "The year's interest on the obligation"),
    Column("net_interest", "money", "The year's net interest"),
    Column("pension_expense", "money", "The year's net pension expense"),
    Column("benefits_paid", "money", "Benefits paid in the year, of either sign"),
    Column("actual_return", "money", "The year's actual return on plan assets"),
    Column("expected_return", "money", "The year's expected return on plan assets"),
    Column("expected_return_rate", "rate", "The expected rate of return on plan assets"),
    Column("employer_contributions", "money", "The employer's contributions paid in the year"),
    Column("inflation_rate", "rate", "The assumed rate of price inflation: RPI, or one that is not named"),
    Column("rpi_rate", "rate", "Inflation that the report calls RPI"),
    Column("cpi_rate", "rate", "Inflation that the report calls CPI"),
    Column("salary_growth_rate", "rate", "The assumed rate of salary growth"),
    Column("life_expectancy_age", "number", "The age that the life expectancies count from"),
    Column("life_expectancy_male", "number", "A man's further years of life at that age today"),
    Column("life_expectancy_female", "number", "A woman's further years of life at that age today"),
    Column("life_expectancy_male_future", "number", "The same for a man who reaches that age later"),
    Column("life_expectancy_female_future", "number", "The same for a woman who reaches that age later"),
    Column("life_expectancy_future_years", "number", "How many years later"),
    Column(
        "discount_sensitivity",
        "number",
        "The size of the obligation's change, in percent, for a point of discount rate",
        "discount_sensitivity_pct",
    ),
    Column(
        "inflation_sensitivity",
        "number",
        "The size of the obligation's change, in percent, for a point of inflation",
        "inflation_sensitivity_pct",
    ),
    Column(
        "life_sensitivity",
        "number",
        "The size of the obligation's change, in percent, for a year of life",
        "life_sensitivity_pct",
    ),
    Column("equity_share", "share", "The share of plan assets in equities"),
    Column("insured_assets", "money", "The plan assets that are insurance policies, such as buy-ins"),
    Column(
        "hedge_ratio",
        "share",
        "The share of the uninsured obligation's rate and inflation risk that is hedged",
    ),
]
_SPONSOR = [
    Column("total_assets", "money", "The sponsor's total assets"),
    Column("total_liabilities", "money", "The sponsor's total liabilities"),
    Column("total_debt", "money", "The sponsor's total debt"),
    Column("market_value", "money", "The market value of the sponsor's equity"),
    Column("sales", "money", "The sponsor's sales"),
    Column("ebit", "money", "The sponsor's earnings before interest and tax"),
    Column("net_income", "money", "The sponsor's profit after tax"),
    Column("interest_expense", "money", "The sponsor's interest expense"),
    Column("cash", "money", "The sponsor's cash"),
    Column("current_assets", "money", "The sponsor's current assets"),
    Column("current_liabilities", "money", "The sponsor's current liabilities"),
    Column("retained_earnings", "money", "The sponsor's retained earnings"),
    Column("founded_year", "year", "The year the sponsor was founded"),
]

COLUMNS = {column.name: column for column in _SCHEME + _SPONSOR}
SPONSOR_COLUMNS = tuple(column.name for column in _SPONSOR)
LIFE_EXPECTANCIES = tuple(
    f"life_expectancy_{sex}{when}" for when in ("", "_future") for sex in ("male", "female")
)
PERCENT_SENSITIVITIES = ("discount_sensitivity", "inflation_sensitivity", "life_sensitivity")
REQUIRED = ("scheme_id", "discount_rate", "obligation", "plan_assets")
