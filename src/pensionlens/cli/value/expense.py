"""`pensionlens value expense`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from pensionlens.cli.options import AsJson
from pensionlens.cli.terminal import print_json, print_table
from pensionlens.cli.value.shared import (
    at_most_one,
    print_notes,
    rate_notes,
    refuse_unused,
    set_only,
    share_notes,
)
from pensionlens.errors import InputError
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


def command(
    history: Annotated[
        Path | None,
        typer.Argument(metavar="HISTORY", help="A table of the plan's balances and flows by year."),
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Use a synthetic plan's whole life.")] = False,
    workings: Annotated[
        Literal["transparent", "sfas87", "ias19_1998", "frs17", "ias19"] | None,
        typer.Option(help="Show each step of one measure of the expense."),
    ] = None,
    corridor: Annotated[float | None, typer.Option(help="Percent. Default: 10.")] = None,
    amortisation_years: Annotated[
        float | None, typer.Option(help="For losses beyond it. Default: 15.")
    ] = None,
    smoothing_years: Annotated[int | None, typer.Option(help="Of SFAS 87's asset value. Default: 5.")] = None,
    unrecognised_loss: Annotated[
        float | None, typer.Option(help="At the first year-end. Default: 0.")
    ] = None,
    equity_return: Annotated[float | None, typer.Option(help="Expected, percent a year.")] = None,
    riskless: Annotated[
        float | None, typer.Option(help="Without a history: the rate, percent a year.")
    ] = None,
    assets: Annotated[float | None, typer.Option(help="Without a history: plan assets. Default: 1.")] = None,
    equity_share: Annotated[
        float | None, typer.Option(help="Without a history: percent of assets. Default: 100.")
    ] = None,
    tax: Annotated[float, typer.Option(help="The sponsor's tax rate, percent.")] = 0,
    pe: Annotated[
        float | None, typer.Option(help="Also value the bias at this price/earnings ratio.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Transparent and reported pension expense, the earnings bias and its capitalised value (Gold)."""
    from pensionlens.cli.value.expense import show_expense
    from pensionlens.study.loading import validate_settings
    from pensionlens.valuation.expense.accounts import pension_expense
    from pensionlens.valuation.expense.history import read_plan_history, synthetic_history
    from pensionlens.valuation.expense.standards import ExpenseSettings

    if history and example:
        raise InputError("a history and --example do not go together.", "Give one of them.")
    if not (history or example):
        smoothing = {"amortisation_years": amortisation_years, "smoothing_years": smoothing_years}
        refuse_unused(
            "without a history",
            workings=workings,
            corridor=corridor,
            **smoothing,
            unrecognised_loss=unrecognised_loss,
        )
        _bias_alone(assets, equity_share, equity_return, riskless, tax, pe, as_json)
        return

    at_most_one(example=example, equity_return=equity_return)
    refuse_unused(
        "with a history, which gives them", riskless=riskless, assets=assets, equity_share=equity_share
    )
    given = set_only(
        corridor_pct=corridor,
        amortisation_years=amortisation_years,
        smoothing_years=smoothing_years,
        opening_unrecognised_loss=unrecognised_loss,
        equity_return_pct=equity_return,
        tax_rate_pct=tax,
        pe_ratio=pe,
    )
    settings = validate_settings(ExpenseSettings, given)
    years = read_plan_history(history) if history else synthetic_history()
    if all(year.expected_return_rate_pct is not None for year in years[1:]):
        refuse_unused("when every year has an expected return", equity_return=equity_return)
    try:
        result = pension_expense(years, settings)
    except InputError as error:
        raise InputError(error.problem, error.remedy, file=history) from None
    notes = [
        *result.notes,
        *rate_notes(equity_return=equity_return),
        *share_notes(tax=tax, corridor=corridor),
    ]
    if example:
        notes.append("Synthetic data: the plan is made up.")
    show_expense(result, years, workings, notes, as_json)


def _bias_alone(
    assets: float | None,
    equity_share_pct: float | None,
    equity_pct: float | None,
    riskless_pct: float | None,
    tax_pct: float,
    pe_ratio: float | None,
    as_json: bool,
) -> None:
    from pensionlens.cli.value.expense import print_bias
    from pensionlens.valuation.checks import require_between, require_rate
    from pensionlens.valuation.expense.bias import earnings_bias, portfolio_return_pct

    if equity_pct is None or riskless_pct is None:
        remedy = "Pass a history file or --example; or --equity-return and --riskless for the bias alone."
        raise InputError("there is nothing to value.", remedy)
    assets = 1.0 if assets is None else assets
    share_pct = 100.0 if equity_share_pct is None else equity_share_pct
    require_between("the equity share", share_pct, 0, 100, "Give it in percent.")
    require_rate("the return on equities", equity_pct)
    require_rate("the riskless rate", riskless_pct)
    expected_pct = portfolio_return_pct(share_pct, equity_pct, riskless_pct)
    bias = earnings_bias(assets, expected_pct, riskless_pct, tax_pct, pe_ratio)
    notes = rate_notes(equity_return=equity_pct, riskless=riskless_pct)
    notes += share_notes(equity_share=share_pct, tax=tax_pct)
    if riskless_pct <= 0:
        notes.append("A perpetuity has no value at a riskless rate that is not positive.")
    if as_json:
        print_json(
            {"assets": assets, "expected_return_pct": expected_pct, "earnings_bias": bias, "notes": notes}
        )
        return
    print(
        f"Assets of {assets:,.10g}, {share_pct:g}% in equities, are credited with {expected_pct:g}% a year "
        f"against a riskless {riskless_pct:g}%. Tax is {tax_pct:g}%."
    )
    print_bias(bias, assets)
    print_notes(notes)
