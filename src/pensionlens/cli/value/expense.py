"""`pensionlens value expense`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from pensionlens.cli.options import AsJson
from pensionlens.cli.terminal import print_json
from pensionlens.cli.value.shared import (
    at_most_one,
    print_notes,
    rate_notes,
    refuse_unused,
    set_only,
    share_notes,
)
from pensionlens.errors import InputError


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
    from pensionlens.cli.value.expense_output import show_expense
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
    from pensionlens.cli.value.expense_output import print_bias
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
