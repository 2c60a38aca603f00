"""`pensionlens value salary-rate`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pensionlens.cli.options import AsJson
from pensionlens.cli.terminal import print_json, print_table
from pensionlens.cli.value.shared import print_notes, rate_notes, refuse_unused, set_only
from pensionlens.errors import InputError

if TYPE_CHECKING:
    from pensionlens.valuation.salary.capm import SalaryRate, SalaryRisk
    from pensionlens.valuation.salary.estimation import SalaryEstimate

_Z_5_PERCENT = 1.96
_WIDEST_SALARY_SD_PCT = 15


def command(
    riskless: Annotated[float, typer.Option(help="The real riskless yield, percent.")] = 2.0,
    market_mean: Annotated[
        float | None, typer.Option(help="Mean real log return, percent. Default: 4.4.")
    ] = None,
    market_sd: Annotated[float | None, typer.Option(help="Its standard deviation. Default: 21.")] = None,
    salary_mean: Annotated[
        float | None, typer.Option(help="Mean real log salary growth, percent. Default: 1.8.")
    ] = None,
    salary_sd: Annotated[float | None, typer.Option(help="Its standard deviation. Default: 2.5.")] = None,
    correlations: Annotated[
        str | None,
        typer.Option(help="Of salary growth with returns, from lag 0. Default: -0.09,0.26,0.39,0.26,-0.07."),
    ] = None,
    series: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Estimate the parameters from these yearly series.")
    ] = None,
    market: Annotated[str | None, typer.Option(help="The name of its equity index. Default: market.")] = None,
    salary: Annotated[str | None, typer.Option(help="The name of its wage index. Default: salary.")] = None,
    prices: Annotated[
        str | None, typer.Option(help="The name of its price index, if they are nominal.")
    ] = None,
    names_in: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="For a long table: the column that names each series."),
    ] = None,
    growth: Annotated[
        bool, typer.Option("--growth", help="The series are yearly changes in percent.")
    ] = False,
    dividend_yield: Annotated[
        float | None, typer.Option(help="Percent, if the index has no dividends.")
    ] = None,
    first_year: Annotated[int | None, typer.Option(help="The first year of growth to use.")] = None,
    last_year: Annotated[int | None, typer.Option(help="The last year of growth to use.")] = None,
    lags: Annotated[int | None, typer.Option(help="The longest lag, in years. Default: 4.")] = None,
    years: Annotated[float | None, typer.Option(help="Also value a salary due in this many years.")] = None,
    aa: Annotated[float | None, typer.Option(help="The AA yield, percent, for the FRS 17 real rate.")] = None,
    nominal_riskless: Annotated[
        float | None, typer.Option(help="The nominal government yield, likewise.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """The real discount rate for cash flows linked to salary, by the CAPM and by FRS 17 (Khorasanee)."""
    from pensionlens.valuation.salary.capm import (
        SalaryRisk,
        frs17_real_rate_pct,
        salary_linked_value,
        salary_rate,
    )

    if (aa is None) != (nominal_riskless is None):
        raise InputError("--aa and --nominal-riskless go together.", "Give both for the FRS 17 real rate.")
    moments = set_only(
        market_mean=market_mean, market_sd=market_sd, salary_mean=salary_mean, salary_sd=salary_sd
    )
    layout = set_only(market=market, salary=salary, prices=prices, names_in=names_in, growth=growth)
    yields = {"riskless": riskless, "aa": aa, "nominal_riskless": nominal_riskless}
    estimate, notes = None, rate_notes(**yields, **moments, dividend_yield=dividend_yield)
    if series:
        from pensionlens.valuation.salary.estimation import (
            SeriesLayout,
            estimate_salary_risk,
            read_real_growth,
        )

        refuse_unused("with --series, which gives every parameter", **moments, correlations=correlations)
        layout |= set_only(dividend_yield_pct=dividend_yield)
        real = read_real_growth(series, SeriesLayout(**layout), first_year, last_year)
        estimate = estimate_salary_risk(real["market_pct"], real["salary_pct"], **set_only(lags=lags))
        risk = estimate.risk
        if prices is None:
            notes.append("No --prices is given, so both series are taken to be real.")
        if risk.salary_sd_pct > _WIDEST_SALARY_SD_PCT:
            notes.append(
                "Salaries vary like share prices: check that the series are all levels, or all changes."
            )
    else:
        window = {
            "dividend_yield": dividend_yield,
            "first_year": first_year,
            "last_year": last_year,
            "lags": lags,
        }
        refuse_unused("without --series", **layout, **window)
        given = {f"{name}_pct": value for name, value in moments.items()}
        given |= set_only(correlations=_numbers(correlations))
        risk = SalaryRisk(**given)
        if len(given) < len(asdict(risk)):
            notes.append("Parameters that are not given are the paper's, for the UK from 1946 to 2002.")

    rate = salary_rate(risk, riskless)
    if years is not None and years < len(risk.correlations):
        notes.append("The model's rate is for payments well beyond the longest lag; this one is not.")
    extras = {
        "value_per_unit_of_salary": None
        if years is None
        else salary_linked_value(risk, rate.rate_pct, years),
        "frs17_real_rate_pct": (
            None
            if aa is None or nominal_riskless is None
            else frs17_real_rate_pct(riskless, aa, nominal_riskless)
        ),
    }
    if as_json:
        sampling = estimate and {name: value for name, value in asdict(estimate).items() if name != "risk"}
        print_json(asdict(rate) | extras | {"parameters": risk, "estimate": sampling, "notes": notes})
        return
    _print_rate(rate, risk, estimate, **extras)
    print_notes(notes)


def _numbers(text: str | None) -> tuple[float, ...] | None:
    try:
        return None if text is None else tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(f"'{text}' is not a list of correlations.", "Write them as 0.1,0.25,0.3.") from None


def _print_rate(
    rate: "SalaryRate",
    risk: "SalaryRisk",
    estimate: "SalaryEstimate | None",
    value_per_unit_of_salary: float | None,
    frs17_real_rate_pct: float | None,
) -> None:
    print(
        f"Real rate for salary-linked cash flows: {rate.rate_pct:.2f}%, {rate.premium_bp:+.0f} bp over riskless"
    )
    figures = {
        "Beta": rate.beta,
        "  its standard error": estimate.beta_error if estimate else None,
        "Standard deviation of its return (%)": rate.sd_pct,
        "Riskless rate (%)": rate.riskless_pct,
        "Rate for the median cash flow (%)": rate.rate_pct,
        "Rate for the mean cash flow (%)": rate.expected_return_pct,
        "FRS 17 real rate (%)": frs17_real_rate_pct,
        "Value of the future salary, per unit of today's": value_per_unit_of_salary,
    }
    print_table(
        ["Figure", "Value"], [[name, f"{value:.3f}"] for name, value in figures.items() if value is not None]
    )
    span = f", {estimate.first_year} to {estimate.last_year}" if estimate else ""
    print(
        f"\nReal log growth{span}: market {risk.market_mean_pct:.1f}% (s.d. {risk.market_sd_pct:.1f}), "
        f"salaries {risk.salary_mean_pct:.1f}% (s.d. {risk.salary_sd_pct:.1f})"
    )
    header = ["Lag (years)", "Correlation", "Loading"]
    rows = [[str(lag), f"{c:.2f}", f"{rate.loadings[lag]:.3f}"] for lag, c in enumerate(risk.correlations)]
    if estimate:
        header += ["Standard error", "Significant at 5%"]
        for row, correlation, error in zip(rows, risk.correlations, estimate.correlation_errors, strict=True):
            row += [f"{error:.2f}", "yes" if abs(correlation) > _Z_5_PERCENT * error else "no"]
    print_table(header, rows)
