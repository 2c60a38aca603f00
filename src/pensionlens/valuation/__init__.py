"""What a pension is worth, by four papers' methods.

The names in `__all__` are public. They load on first use, so that importing one submodule stays cheap.
"""

from importlib import import_module
from typing import Any

_NAMES_BY_MODULE = {
    "curves.curve": ("Curve",),
    "valuation.mortality": ("Mortality", "load_mortality"),
    "valuation.member.basis": ("Basis", "breakeven_inflation"),
    "valuation.member.individual": (
        "Holding",
        "asset_mix",
        "value_member",
    ),
    "valuation.member.members": ("Member",),
    "valuation.member.reading": (
        "BenefitFormula",
        "read_members",
    ),
    "valuation.member.scheme": ("value_scheme",),
    "valuation.salary.capm": ("SalaryRisk", "salary_rate", "frs17_real_rate_pct"),
    "valuation.salary.estimation": ("estimate_salary_risk",),
    "valuation.salary.funding": ("Employee", "accrued_liabilities", "deferred_annuity", "stationary_fund"),
    "valuation.expense.bias": ("earnings_bias",),
    "valuation.expense.accounts": ("ExpenseSettings", "pension_expense"),
    "valuation.expense.history": ("PlanYear", "read_plan_history"),
    "valuation.fair_rate.members": ("PlanMembers", "read_plan_members"),
    "valuation.fair_rate.markets": ("Lognormal",),
    "valuation.fair_rate.plan": ("Plan", "load_plan"),
    "valuation.fair_rate.solving": ("solve_fair_rate",),
}
_HOMES = {name: f"pensionlens.{module}" for module, names in _NAMES_BY_MODULE.items() for name in names}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
