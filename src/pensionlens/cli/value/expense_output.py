"""What `pensionlens value expense` prints. It imports pandas, so load it only when the command runs."""

from collections.abc import Sequence
from dataclasses import asdict

from pensionlens.cli.terminal import print_json, print_table
from pensionlens.cli.value.shared import print_notes
from pensionlens.valuation.expense.accounts import PensionExpense
from pensionlens.valuation.expense.bias import BiasValue
from pensionlens.valuation.expense.history import PlanYear
from pensionlens.valuation.expense.standards import STANDARDS

_BIAS_LABELS = {
    "annual": "Earnings bias",
    "annual_after_tax": "After tax",
    "perpetuity": "In perpetuity",
    "perpetuity_after_tax": "In perpetuity, after tax",
    "at_pe_ratio": "At the P/E ratio",
}
_EQUATION_LABELS = {
    "transparent_expense": "Total (1)",
    "asset_return": "Asset return (3)",
    "liability_return": "Liability return (4)",
    "financial_cost": "Financial (2, 5)",
    "hedged_cost": "Hedged (6)",
    "expected_cost": "Expected (7)",
    "expense_bias": "Bias (11)",
}
_LEDGER_LABELS = {
    "asset_value": "Asset value",
    "interest_cost": "Interest",
    "credited_return": "Return",
    "corridor": "Corridor",
    "amortisation": "Amortised",
    "expense": "Expense (10)",
    "expense_bias": "Bias (11)",
    "loss_to_equity": "To equity",
    "unrecognised_loss": "Unrecognised",
}


def show_expense(
    result: PensionExpense, history: Sequence[PlanYear], workings: str | None, notes: list[str], as_json: bool
) -> None:
    if as_json:
        print_json(asdict(result) | {"notes": notes})
        return
    digits = 0 if max(max(year.obligation, year.plan_assets) for year in history) >= 1000 else 2
    if workings:
        _print_workings(result, workings, digits)
    else:
        _print_overview(result, digits)
    print_notes([_assumptions(result), *notes])


def print_bias(bias: BiasValue, assets: float) -> None:
    digits = 0 if assets >= 10_000 else 2 if assets >= 100 else 4
    known = {
        label: value for name, label in _BIAS_LABELS.items() if (value := getattr(bias, name)) is not None
    }
    print_table(["Measure", "Value"], [[label, f"{value:z,.{digits}f}"] for label, value in known.items()])


def _print_amounts(
    title: str, first: str, columns: dict[str, list[float | None]], names: list[str], digits: int
) -> None:
    """A column with nothing in it is left out."""
    filled = {
        label: values for label, values in columns.items() if any(value is not None for value in values)
    }
    rows = [
        [name, *("" if value is None else f"{value:z,.{digits}f}" for value in values)]
        for name, *values in zip(names, *filled.values(), strict=True)
    ]
    print(title)
    print_table([first, *filled], rows)
    print()


def _by_field(records: Sequence[object], labels: dict[str, str]) -> dict[str, list[float | None]]:
    return {label: [getattr(record, name) for record in records] for name, label in labels.items()}


def _print_overview(result: PensionExpense, digits: int) -> None:
    years = [str(year.year) for year in result.years]
    expenses = _by_field(result.years, {"service_cost": "Service cost", "transparent_expense": "Transparent"})
    for name, standard in STANDARDS.items():
        expenses[standard.title] = [year.reported[name].expense for year in result.years]
    _print_amounts("Pension expense; income is negative", "Year", expenses, years, digits)

    parts = {
        "expense": "Expense",
        "loss_to_equity": "Losses taken to equity",
        "change_in_unrecognised_loss": "Rise in unrecognised losses",
        "total": "Total",
    }
    _print_amounts(
        f"All years together, against a transparent expense of {result.transparent_total:z,.{digits}f}",
        "Standard",
        _by_field(list(result.totals.values()), parts),
        [STANDARDS[name].title for name in result.totals],
        digits,
    )
    taxed = result.settings.tax_rate_pct > 0
    labels = {name: label for name, label in _BIAS_LABELS.items() if taxed or "tax" not in name}
    biases = _by_field([year.earnings_bias for year in result.years], labels)
    _print_amounts(
        "The expected return above the riskless rate, and its value", "Year", biases, years, digits
    )


def _print_workings(result: PensionExpense, measure: str, digits: int) -> None:
    if measure == "transparent":
        title, columns = "Transparent expense", _by_field(result.years, _EQUATION_LABELS)
    else:
        title = STANDARDS[measure].title
        columns = _by_field([year.reported[measure] for year in result.years], _LEDGER_LABELS)
    years = [str(year.year) for year in result.years]
    _print_amounts(f"{title}, with Gold's equation numbers", "Year", columns, years, digits)


def _assumptions(result: PensionExpense) -> str:
    settings = result.settings
    return (
        f"Cash flows fall at year-ends. The corridor is {settings.corridor_pct:g}%, losses beyond it are amortised "
        f"over {settings.amortisation_years:g} years, and SFAS 87 smooths assets over {settings.smoothing_years}."
    )
