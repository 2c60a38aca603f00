"""What `pensionlens value fair-rate` prints. It imports SciPy, so load it only when the command runs."""

from dataclasses import asdict

from pensionlens.cli.terminal import print_json, print_table
from pensionlens.cli.value.shared import print_notes
from pensionlens.valuation.fair_rate.plan import Plan
from pensionlens.valuation.fair_rate.solving import FairRate

_METHOD_TITLES = {"quantile": "Constant quantiles", "stochastic": "Stochastic"}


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
