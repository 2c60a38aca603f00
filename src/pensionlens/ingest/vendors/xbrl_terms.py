"""The us-gaap and ifrs-full concepts that we read, and what a fact's dimensions say about its plans."""

import re
from enum import IntEnum

_PLAN = "DefinedBenefitPlan"
_ASSUMED = f"{_PLAN}AssumptionsUsedCalculating"
_PAYMENTS = f"{_PLAN}ExpectedFutureBenefitPayments"
_NET = "NetDefinedBenefitLiabilityAsset"

# For each of our columns, in order of preference. The two taxonomies share no name with another meaning.
PLAN_CONCEPTS = {
    "discount_rate": [f"{_ASSUMED}BenefitObligationDiscountRate", "ActuarialAssumptionOfDiscountRates"],
    "obligation": [f"{_PLAN}BenefitObligation", "DefinedBenefitObligationAtPresentValue"],
    "plan_assets": [f"{_PLAN}FairValueOfPlanAssets", "PlanAssetsAtFairValue"],
    "duration": [
        "WeightedAverageDurationOfDefinedBenefitObligation2019",
        "WeightedAverageDurationOfDefinedBenefitObligation",
    ],
    "payments_year_1": [f"{_PAYMENTS}NextTwelveMonths"],
    "payments_year_2": [f"{_PAYMENTS}YearTwo"],
    "payments_year_3": [f"{_PAYMENTS}YearThree"],
    "payments_year_4": [f"{_PAYMENTS}YearFour"],
    "payments_year_5": [f"{_PAYMENTS}YearFive"],
    "payments_years_6_to_10": [f"{_PAYMENTS}FiveFiscalYearsThereafter"],
    "service_cost": [f"{_PLAN}ServiceCost", f"CurrentServiceCost{_NET}"],
    "interest_cost": [f"{_PLAN}InterestCost"],
    "net_interest": [f"InterestExpenseIncome{_NET}"],
    "pension_expense": [f"{_PLAN}NetPeriodicBenefitCost"],
    "benefits_paid": [
        f"{_PLAN}BenefitObligationBenefitsPaid",
        f"{_PLAN}BenefitsPaid",
        f"{_PLAN}PlanAssetsBenefitsPaid",
    ],
    "actual_return": [f"{_PLAN}ActualReturnOnPlanAssets"],
    "expected_return": [f"{_PLAN}ExpectedReturnOnPlanAssets"],
    "expected_return_rate": [f"{_ASSUMED}NetPeriodicBenefitCostExpectedLongTermReturnOnAssets"],
    "inflation_rate": ["ActuarialAssumptionOfExpectedRatesOfInflation"],
    "salary_growth_rate": [
        f"{_ASSUMED}BenefitObligationRateOfCompensationIncrease",
        "ActuarialAssumptionOfExpectedRatesOfSalaryIncreases",
    ],
    "equity_share": [f"{_PLAN}WeightedAverageAssetAllocations"],
}
# These overlap: "long" is "noncurrent" and "long_current", and "current" is "short" and "long_current".
DEBT_PARTS = {
    "total": ["DebtLongtermAndShorttermCombinedAmount", "Borrowings", "DebtAndCapitalLeaseObligations"],
    "long": ["LongTermDebt", "LongTermDebtAndCapitalLeaseObligationsIncludingCurrentMaturities"],
    "noncurrent": [
        "LongTermDebtNoncurrent",
        "LongTermDebtAndCapitalLeaseObligations",
        "LongtermBorrowings",
        "NoncurrentPortionOfNoncurrentBorrowings",
    ],
    "current": ["DebtCurrent", "CurrentBorrowingsAndCurrentPortionOfNoncurrentBorrowings"],
    "long_current": [
        "LongTermDebtCurrent",
        "LongTermDebtAndCapitalLeaseObligationsCurrent",
        "CurrentPortionOfLongtermBorrowings",
    ],
    "short": ["ShortTermBorrowings", "ShorttermBorrowings"],
    # These two are parts of "short".
    "paper": ["CommercialPaper"],
    "other_short": ["OtherShortTermBorrowings", "ShortTermBankLoansAndNotesPayable"],
}
SPONSOR_CONCEPTS = {
    "total_assets": ["Assets"],
    "total_liabilities": ["Liabilities"],
    "total_debt": [concept for concepts in DEBT_PARTS.values() for concept in concepts],
    "market_value": ["EntityPublicFloat"],
    "sales": [
        "Revenues",
        "RevenueFromContractWithCustomerExcludingAssessedTax",
        "RevenueFromContractWithCustomerIncludingAssessedTax",
        "SalesRevenueNet",
        "Revenue",
    ],
    "ebit": ["OperatingIncomeLoss", "ProfitLossFromOperatingActivities"],
    "net_income": ["NetIncomeLoss", "ProfitLoss"],
    "interest_expense": [
        "InterestExpense",
        "InterestExpenseNonoperating",
        "InterestAndDebtExpense",
        "InterestExpenseDebt",
        "FinanceCosts",
    ],
    "cash": ["CashAndCashEquivalentsAtCarryingValue", "CashAndCashEquivalents"],
    "current_assets": ["AssetsCurrent", "CurrentAssets"],
    "current_liabilities": ["LiabilitiesCurrent", "CurrentLiabilities"],
    "retained_earnings": ["RetainedEarningsAccumulatedDeficit", "RetainedEarnings"],
}
HEALTH_CONCEPT = "HealthCareCostTrend|MedicalCostTrend"

_HEALTH_MEMBER = re.compile("(?i)postretirement|postemployment|medical|health|lifeinsurance|opeb")
_PENSION_MEMBERS = {"PensionPlansDefinedBenefitMember", "PensionDefinedBenefitPlansMember"}
_US_PENSION_MEMBERS = {"UnitedStatesPensionPlansOfUSEntityDefinedBenefitMember"}
_HOME_MEMBERS = {"US", "DomesticPlanMember", "DomesticDefinedBenefitPlansMember"}
_EQUITY_MEMBERS = {"EquitySecuritiesMember", f"{_PLAN}EquitySecuritiesMember"}
# The members that make a discount rate one end of a range.
RANGE_ENDS = {
    "discount_rate_low": "(?:Minimum|BottomOfRange)Member",
    "discount_rate_high": "(?:Maximum|TopOfRange)Member",
}
# Pairs of members that split all the plans between them.
HALVES = [("OverfundedPlanMember", "UnderfundedPlanMember"), ("FundedPlanMember", "UnfundedPlanMember")]


def dimension_with(member: str) -> str:
    """A pattern for the one dimension that has this member."""
    return rf"[^;]*[=:_]{member}\s*(?:;|$)"


class Scope(IntEnum):
    """Which plans a fact describes. A scheme-year takes all its figures from one of the first three."""

    PENSIONS = 0
    HOME_PENSIONS = 1
    UNSTATED = 2
    HEALTH = 3
    PART = 4  # One plan, asset class, scenario or end of a range.


def scope_of(dimensions: str, *, of_equities: bool = False) -> Scope:
    """`dimensions` is as 'us-gaap:RetirementPlanTypeAxis=us-gaap:PensionPlansDefinedBenefitMember;...'."""
    pairs = filter(str.strip, dimensions.split(";"))
    members = {re.split(r"[=:_]", pair)[-1].strip() for pair in pairs} - {
        "ConsolidatedMember",
        "WeightedAverageMember",
    }
    if any(map(_HEALTH_MEMBER.search, members)):
        return Scope.HEALTH
    if of_equities:
        if not members & _EQUITY_MEMBERS:
            return Scope.PART
        members -= _EQUITY_MEMBERS
    if not members:
        return Scope.UNSTATED
    if members <= _PENSION_MEMBERS:
        return Scope.PENSIONS
    if (
        members & (_PENSION_MEMBERS | _US_PENSION_MEMBERS)
        and members <= _PENSION_MEMBERS | _US_PENSION_MEMBERS | _HOME_MEMBERS
    ):
        return Scope.HOME_PENSIONS
    return Scope.PART
