"""`pensionlens value fair-rate`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pensionlens.cli.options import AsJson, CurrencyCode
from pensionlens.cli.terminal import print_json, print_table
from pensionlens.cli.value.market import Compounding, given_curve, study_market
from pensionlens.cli.value.shared import at_most_one, print_notes, refuse_unused, set_only
from pensionlens.errors import InputError
from pensionlens.valuation.fair_rate.plan import Plan
from pensionlens.valuation.fair_rate.solving import FairRate

_METHOD_TITLES = {"quantile": "Constant quantiles", "stochastic": "Stochastic"}
if TYPE_CHECKING:
    from pensionlens.valuation.fair_rate.plan import Plan

_EXAMPLE_FUNDED_PCT = 80


def show_fair_rate(
    plan: Plan, results: list[FairRate], notes: list[str], forecast: bool, as_json: bool
) -> None:
    """A second result is the stochastic one, to compare with the first."""
    if as_json:
        second = {"stochastic": results[1], "gap_bp": _gap_bp(*results)} if len(results) > 1 else {}
        print_json(asdict(results[0]) | {"notes": notes, **second, "plan": plan})
        return
    _print_results(plan, results)
    if forecast:
        _print_forecast(results[0])
    print_notes([*notes, "The rate rests on assumptions that the paper leaves open; --json lists them all."])


def _gap_bp(quantile: FairRate, stochastic: FairRate) -> float:
    return 100 * (quantile.rate_before_ceiling_pct - stochastic.rate_before_ceiling_pct)


def _amount(value: float, result: FairRate) -> str:
    return f"{value:z,.{0 if result.pvfb >= 10_000 else 2}f}"


def _print_results(plan: Plan, results: list[FairRate]) -> None:
    first = results[0]
    ceiling = ", set by the swap curve's ceiling on the liability" if first.ceiling_binds else ""
    print(f"The fair rate is {first.rate_pct:z.2f}%{ceiling}.")
    print(
        f"The plan is {plan.benefits.status}, funded by the {plan.funding.policy} policy, and valued over "
        f"{plan.horizon_years} years with a risk loading of {plan.risk_loading_pct:g}%.\n"
    )
    columns = [_figures(result) for result in results]
    print_table(
        ["", *(_METHOD_TITLES[result.method] for result in results)],
        [[label, *(column[label] for column in columns)] for label in columns[0]],
    )
    if len(results) > 1:
        print(
            f"\nBefore the ceiling, constant quantiles differ from the stochastic rate by {_gap_bp(*results):+z.1f} bp."
        )
    if (error_bp := results[-1].std_error_bp) is not None:
        print(f"The stochastic rate has a standard error of {error_bp:.1f} bp.")
    print()
    print_table(
        ["Yearly factor", "Mean", "S.d.", "mu", "sigma"],
        [
            [name.replace("_", " ").capitalize(), *(f"{value:z.6f}" for value in asdict(factor).values())]
            for name, factor in first.risks.items()
        ],
    )
    if drag_bp := first.allocation.pe_adjustment_bp:
        print(
            f"The P/E ratio moves the market's return by {-drag_bp:+.0f} bp for {plan.market.pe_reversion_years} years."
        )
    print()


def _figures(result: FairRate) -> dict[str, str]:
    rates_pct = {
        "Fair rate": result.rate_pct,
        "Before the ceiling": result.rate_before_ceiling_pct,
        "Swap curve, as one rate": result.swap_rate_pct,
        "Riskless curve, as one rate": result.riskless_rate_pct,
    }
    amounts = {
        "Assets (MVA)": result.assets,
        "Future contributions (PVFC)": result.pvfc,
        "Future benefits at the fair rate (PVFB)": result.pvfb,
        "Accrued obligation, at today's salaries": result.accrued_obligation,
        "Accrued obligation, at final salaries": result.projected_obligation,
        "Surplus left at the horizon, valued today": result.unused_assets,
    }
    return (
        {f"{label} (%)": f"{rate_pct:z.3f}" for label, rate_pct in rates_pct.items()}
        | {label: _amount(amount, result) for label, amount in amounts.items()}
        | {"Scenarios": f"{result.scenarios:,}"}
    )


def _print_forecast(result: FairRate) -> None:
    print_table(
        ["Year", "Mean assets", "Benefits", "Expenses", "Contributions"],
        [
            [str(year), *(_amount(amount, result) for amount in amounts)]
            for year, *amounts in (asdict(line).values() for line in result.forecast)
        ],
    )
    print()


def command(
    plan_file: Annotated[
        Path | None, typer.Argument(metavar="PLAN", help="A TOML file of the plan's terms and assumptions.")
    ] = None,
    members: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of the plan's members.")
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Use synthetic members, 80% funded.")] = False,
    assets: Annotated[float | None, typer.Option(help="The market value of assets.")] = None,
    funded: Annotated[
        float | None,
        typer.Option(help="Or else: assets, in percent of the accrued benefits' riskless value."),
    ] = None,
    policy: Annotated[
        Literal["ppa", "pay-as-you-go", "public"] | None,
        typer.Option(help="The funding policy. Default: ppa."),
    ] = None,
    risk_loading: Annotated[float | None, typer.Option(help="RL, in percent. Default: 2.")] = None,
    curve_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Riskless spot rates: maturity_years and rate_pct.")
    ] = None,
    swap_file: Annotated[Path | None, typer.Option(metavar="FILE", help="Swap spot rates, likewise.")] = None,
    compounding: Annotated[Compounding | None, typer.Option(help="Of those files. Default: annual.")] = None,
    curves: Annotated[
        Path | None, typer.Option(metavar="STUDY", help="Take this study's government curve as riskless.")
    ] = None,
    date: Annotated[str | None, typer.Option(help="The date of that curve, as 2018-12-31.")] = None,
    currency: CurrencyCode = None,
    method: Annotated[
        Literal["quantile", "stochastic", "both"], typer.Option(help="How the futures are chosen.")
    ] = "quantile",
    quantiles: Annotated[int | None, typer.Option(help="Paths for each risk. Default: 5.")] = None,
    trials: Annotated[int | None, typer.Option(help="Of the stochastic method. Default: 2000.")] = None,
    seed: Annotated[int | None, typer.Option(help="Of the stochastic method. Default: 0.")] = None,
    forecast: Annotated[bool, typer.Option("--forecast", help="Also show the mean of each year.")] = False,
    as_json: AsJson = False,
) -> None:
    """The discount rate at which assets and expected contributions pay for the benefits (the fair-value paper)."""
    from pensionlens.cli.value.fair_rate import show_fair_rate
    from pensionlens.valuation.fair_rate.members import read_plan_members, synthetic_members
    from pensionlens.valuation.fair_rate.solving import Method, solve_fair_rate

    at_most_one(members=members, example=example)
    at_most_one(assets=assets, funded=funded)
    at_most_one(curve_file=curve_file, curves=curves)
    if not (members or example):
        raise InputError("the plan has no members.", "Pass --members FILE, or --example for synthetic ones.")
    methods: list[Method] = ["quantile", "stochastic"] if method == "both" else [method]
    if "stochastic" not in methods:
        refuse_unused("without --method stochastic or both", trials=trials, seed=seed)
    if "quantile" not in methods:
        refuse_unused("with --method stochastic", quantiles=quantiles)
    if not curves:
        refuse_unused("without --curves", date=date, currency=currency)
    if not (curve_file or swap_file):
        refuse_unused("without a curve file", compounding=compounding)

    plan = _plan(plan_file, set_only(assets=assets, funded_pct=funded), policy, risk_loading, example)
    people = read_plan_members(members) if members else synthetic_members()
    riskless, swap = (given_curve(None, file, compounding or "annual") for file in (curve_file, swap_file))
    notes = []
    if curves:
        market = study_market(curves, date, currency, "government")
        riskless, notes = market.curve, [f"The riskless curve is {market.description}.", *market.notes]
    options = set_only(quantiles=quantiles, trials=trials, seed=seed)
    results = [
        solve_fair_rate(plan, people, riskless=riskless, swap=swap, method=each, **options)
        for each in methods
    ]
    notes = list(dict.fromkeys([*(note for result in results for note in result.notes), *notes]))
    show_fair_rate(plan, results, notes, forecast, as_json)


def _plan(
    file: Path | None, assets: dict[str, float], policy: str | None, loading_pct: float | None, example: bool
) -> "Plan":
    """Options take the place of the file's keys."""
    from pensionlens.study.loading import read_toml
    from pensionlens.valuation.fair_rate.plan import checked_plan

    settings: dict[str, Any] = read_toml(file) if file else {}
    in_file: dict[str, Any] = {key: settings.pop(key) for key in ("assets", "funded_pct") if key in settings}
    settings |= assets or in_file or ({"funded_pct": _EXAMPLE_FUNDED_PCT} if example else {})
    settings |= set_only(risk_loading_pct=loading_pct)
    if policy and isinstance(settings.setdefault("funding", {}), dict):
        settings["funding"]["policy"] = policy
    return checked_plan(settings, file)
