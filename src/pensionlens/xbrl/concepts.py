"""The us-gaap and ifrs-full concepts that we read."""

import re
from functools import lru_cache

from pensionlens.xbrl.formats import number_in_words

_PLAN = "DefinedBenefitPlan"
_ASSUMED = f"{_PLAN}AssumptionsUsedCalculating"
_PAYMENTS = f"{_PLAN}ExpectedFutureBenefitPayments"
_NET = "NetDefinedBenefitLiabilityAsset"

# For each of our columns, in order of preference. The two taxonomies share no name with another meaning.
# After a slash stands the aspect that one of the fact's members must name.
PLAN_CONCEPTS = {
    "discount_rate": [f"{_ASSUMED}BenefitObligationDiscountRate", "ActuarialAssumptionOfDiscountRates"],
    "obligation": [
        f"{_PLAN}BenefitObligation",
        "DefinedBenefitObligationAtPresentValue",
        "LiabilityAssetOfDefinedBenefitPlans/obligation",
    ],
    "plan_assets": [
        f"{_PLAN}FairValueOfPlanAssets",
        "PlanAssetsAtFairValue",
        "LiabilityAssetOfDefinedBenefitPlans/assets",
    ],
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
    "service_cost": [
        f"{_PLAN}ServiceCost",
        f"CurrentServiceCost{_NET}",
        f"CurrentServiceCost{_NET}/obligation",
    ],
    "interest_cost": [f"{_PLAN}InterestCost", f"InterestExpenseIncome{_NET}/obligation"],
    "net_interest": [f"InterestExpenseIncome{_NET}"],
    "pension_expense": [f"{_PLAN}NetPeriodicBenefitCost"],
    "benefits_paid": [
        f"{_PLAN}BenefitObligationBenefitsPaid",
        f"{_PLAN}BenefitsPaid",
        f"{_PLAN}PlanAssetsBenefitsPaid",
        f"PaymentsFromPlan{_NET}/obligation",
    ],
    "employer_contributions": [
        f"{_PLAN}ContributionsByEmployer",
        "PensionContributions",
        f"ContributionsToPlanByEmployer{_NET}",
        f"ContributionsToPlanByEmployer{_NET}/assets",
    ],
    "actual_return": [f"{_PLAN}ActualReturnOnPlanAssets"],
    "expected_return": [f"{_PLAN}ExpectedReturnOnPlanAssets"],
    "expected_return_rate": [f"{_ASSUMED}NetPeriodicBenefitCostExpectedLongTermReturnOnAssets"],
    "inflation_rate": ["ActuarialAssumptionOfExpectedRatesOfInflation"],
    "salary_growth_rate": [
        f"{_ASSUMED}BenefitObligationRateOfCompensationIncrease",
        "ActuarialAssumptionOfExpectedRatesOfSalaryIncreases",
    ],
    "equity_share": [f"{_PLAN}WeightedAverageAssetAllocations/equities"],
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
FUNDED_STATUS = [f"{_PLAN}FundedStatusOfPlan", "SurplusDeficitInPlan"]
NAMES = (
    "EntityRegistrantName",
    "NameOfReportingEntityOrOtherMeansOfIdentification",
    "EntityCurrentLegalOrRegisteredName",
)
# IFRS's change in the obligation for a rise and for a fall in an assumption, each with its step.
SENSITIVITY_CONCEPTS = {
    f"IncreaseDecreaseInDefinedBenefitObligationDueTo{move}": f"PercentageOf{move}"
    for move in (f"ReasonablyPossible{way}InActuarialAssumption" for way in ("Increase", "Decrease"))
}
_OF_PLANS = {
    concept.partition("/")[0]
    for concepts in (*PLAN_CONCEPTS.values(), FUNDED_STATUS, *SENSITIVITY_CONCEPTS.items())
    for concept in concepts
}

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_STEP = re.compile(r"\b(?:of|a|from|to|sensitivity|plan) (.{1,30}?) (basis points?|bps?|percent(?:age)?)\b")
_FRACTIONS = {"half": 0.5, "one half": 0.5, "quarter": 0.25, "one quarter": 0.25}
_NOT_THE_OBLIGATION = re.compile(r"cost|expense|income|accumulated|postretirement|health|asset")


def words_of(name: str) -> str:
    """'NonU.S.PlansMember' gives 'non us plans member'."""
    spaced = re.sub(r"U\.?([SK])\.", r" U\1 ", name[:300])
    return " ".join(_WORD.findall(spaced)).lower()


def is_of_plans(concept: str) -> bool:
    return concept in _OF_PLANS or named_step_pct(concept) is not None


def is_us_gaap(concept: str) -> bool:
    return concept.startswith(("us-gaap:", _PLAN))


@lru_cache(maxsize=4096)
def named_step_pct(concept: str) -> float | None:
    """The step of a filer's own concept for the discount rate's effect on the obligation, which us-gaap lacks."""
    if "DiscountRate" not in concept or not re.search("(?:Benefit|Pension).*Obligation", concept):
        return None
    words = words_of(concept)
    if _NOT_THE_OBLIGATION.search(words) or not re.search("increase|decrease|change", words):
        return None
    if not (step := _STEP.search(words)):
        return None
    size = re.sub(r"^(?:.* )?(?:of|a|from|to) ", "", step[1])
    if step[2].startswith("percent"):
        # A name has no decimal point, so '25Percent' may be 0.25.
        return (_FRACTIONS | {"one": 1.0, "1": 1.0}).get(size)
    try:
        return (int(size) if size.isdigit() else number_in_words(size)) / 100 or None
    except ValueError:
        return None
