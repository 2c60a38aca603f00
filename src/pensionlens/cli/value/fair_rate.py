"""`pensionlens value fair-rate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pensionlens.cli.options import AsJson, CurrencyCode
from pensionlens.cli.value.market import Compounding, given_curve, study_market
from pensionlens.cli.value.shared import at_most_one, refuse_unused, set_only
from pensionlens.errors import InputError

if TYPE_CHECKING:
    from pensionlens.valuation.fair_rate.plan import Plan

_EXAMPLE_FUNDED_PCT = 80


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
    from pensionlens.cli.value.fair_rate_output import show_fair_rate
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
