"""`pensionlens check`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pensionlens.cli.options import AsJson, Benchmark, CurrencyCode, MarketRpi, StudyOrBuiltin, number, rate
from pensionlens.cli.terminal import print_json, print_table, printable

if TYPE_CHECKING:
    from pensionlens.screening.check import SchemeCheck


def _rate(help: str, *names: str) -> Any:
    return typer.Option(*names, metavar="PCT", parser=rate, help=help)


def _number(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, parser=number, help=help)


def command(
    year_end: Annotated[str, typer.Option(metavar="DATE", help="The balance-sheet date, as 31/12/2018.")],
    discount_rate: Annotated[float, _rate("The reported discount rate, in percent.", "--rate")],
    duration: Annotated[float, _number("YEARS", "The obligation's Macaulay duration.")],
    obligation: Annotated[float, _number("AMOUNT", "The reported obligation.")],
    assets: Annotated[float, _number("AMOUNT", "The plan assets, in the obligation's units.")],
    study_file: StudyOrBuiltin = None,
    currency: CurrencyCode = None,
    benchmark: Benchmark = None,
    market_rpi: MarketRpi = None,
    rpi: Annotated[float | None, _rate("The assumed RPI inflation.")] = None,
    cpi: Annotated[float | None, _rate("The assumed CPI inflation.")] = None,
    salary_growth: Annotated[float | None, _rate("The assumed salary growth.")] = None,
    life_male: Annotated[float | None, _number("YEARS", "A man's further years of life today.")] = None,
    life_female: Annotated[float | None, _number("YEARS", "A woman's further years of life today.")] = None,
    life_age: Annotated[float, _number("AGE", "The age that those count from.")] = 65,
    inflation_sensitivity: Annotated[
        float | None, _rate("The obligation's change for a point of inflation. Default: a typical one.")
    ] = None,
    life_sensitivity: Annotated[
        float | None, _rate("The obligation's change for a year of life. Default: a typical one.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Set one scheme's assumptions against the market and usual practice, with no panel."""
    from pensionlens.screening.check import check_scheme

    check = check_scheme(
        *(study_file, year_end, discount_rate, duration, obligation, assets, currency),
        benchmark_pct=benchmark,
        market_rpi_pct=market_rpi,
        rpi_rate=rpi,
        cpi_rate=cpi,
        salary_growth_rate=salary_growth,
        life_expectancy_male=life_male,
        life_expectancy_female=life_female,
        life_expectancy_age=life_age,
        inflation_sensitivity=inflation_sensitivity,
        life_sensitivity=life_sensitivity,
    )
    if as_json:
        print_json(check)
    else:
        _print_check(check)


def _print_check(check: "SchemeCheck") -> None:
    from pensionlens.reporting.dossier.wording import amount, basis_points, restatement_table
    from pensionlens.screening.summary import NOT_PROOF

    if check.caveat:
        print(check.caveat)
    if check.units_look_mixed:
        print(f"Warning: {check.warnings[0]}")
    print(f"Flag: {check.flag}. {check.flag_reasons}\n")
    print(f"{check.currency} at {check.year_end}, with a duration of {check.duration_years:g} years")
    print(_benchmark_in_words(check))
    restatement = restatement_table(vars(check), "Amounts are in the units given.")
    print_table(restatement.header, restatement.rows)
    if len(check.assumptions) > 1:
        _print_assumptions(check)
    print("\nAt other durations")
    print_table(
        ["Years", "Benchmark (%)", "Discretion (bp)", "Change in the obligation"],
        [
            [
                f"{other.duration_years:g}",
                f"{other.benchmark_rate_pct:.4f}",
                basis_points(other.discretion_bp),
                amount(other.hidden_deficit, vars(check)),
            ]
            for other in check.other_durations
        ],
    )
    print()
    for remark in (*check.warnings[check.units_look_mixed :], NOT_PROOF):
        print(printable(remark))


def _benchmark_in_words(check: "SchemeCheck") -> str:
    from pensionlens.assessment.words import month
    from pensionlens.screening.alone import GIVEN_SOURCE

    used = check.benchmark
    origin = f"from the curve for the end of {month(used.month_end)} ({used.month_end[:7]})"
    said = f"The benchmark is {used.benchmark_rate_pct:.2f}%, {'as given' if used.source == GIVEN_SOURCE else origin}."
    if check.typical_rate_pct is None:
        return said
    return f"{said} Sponsors typically report {check.typical_rate_pct:.2f}%."


def _print_assumptions(check: "SchemeCheck") -> None:
    from pensionlens.assessment.summary import topics
    from pensionlens.assessment.words import level, sentence, span
    from pensionlens.reporting.dossier.wording import amount
    from pensionlens.screening.lines import Status
    from pensionlens.screening.pricing import TYPICAL
    from pensionlens.screening.reasons import listed

    rows, remarks = [], []
    for line in check.assumptions:
        verdict = line.verdict if line.status == Status.JUDGED else "no verdict"
        effect = "" if line.effect is None else amount(line.effect, vars(check))
        cells = [level(line.reported, line.unit), level(line.expected, line.unit)]
        cells += [span(line.expected_low, line.expected_high, line.unit), effect]
        rows.append([sentence(line.words), verdict, *cells])
        if line.status == Status.DOUBTED:
            remarks.append(f"The {line.words} is so far from the expected value that it may be mistyped.")
        elif line.reason:
            remarks.append(f"{sentence(line.words)}: {line.reason}")
    if typical := topics(line for line in check.assumptions if line.priced_by == TYPICAL):
        remarks.append(f"A typical sensitivity prices {listed(typical)}.")
    rows.append(["Together", check.basis_flag, "", "", "", amount(check.basis_amount, vars(check))])
    print("\nThe whole basis")
    header = ["Assumption", "Flag", "Reported", "Expected", "Expected range", "Change in the obligation"]
    print_table(header, rows, text_columns=2)
    for remark in remarks:
        print(remark)
