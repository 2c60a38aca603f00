"""`pensionlens check`."""

from typing import TYPE_CHECKING, Annotated

import typer

from pensionlens.cli.options import AsJson, CurrencyCode, StudyOrBuiltin
from pensionlens.cli.terminal import print_json, print_table, printable

if TYPE_CHECKING:
    from pensionlens.screening.check import SchemeCheck


def command(
    year_end: Annotated[str, typer.Option(help="The balance-sheet date, as 2018-12-31.")],
    rate: Annotated[float, typer.Option(help="The reported discount rate, in percent.")],
    duration: Annotated[float, typer.Option(help="The obligation's Macaulay duration, in years.")],
    obligation: Annotated[float, typer.Option(help="The reported obligation.")],
    assets: Annotated[float, typer.Option(help="The plan assets, in the obligation's units.")],
    study_file: StudyOrBuiltin = None,
    currency: CurrencyCode = None,
    as_json: AsJson = False,
) -> None:
    """Set one scheme against the benchmark, with no panel."""
    from pensionlens.screening.check import check_scheme

    check = check_scheme(study_file, year_end, rate, duration, obligation, assets, currency)
    if as_json:
        print_json(check)
    else:
        _print_check(check)


def _print_check(check: "SchemeCheck") -> None:
    from pensionlens.reporting.dossier.wording import amount, basis_points, restatement_table
    from pensionlens.screening.summary import NOT_PROOF

    if check.caveat:
        print(check.caveat)
    print(f"Flag: {check.flag}. {check.flag_reasons}\n")
    print(f"{check.currency} at {check.year_end}, with a duration of {check.duration_years:g} years")
    restatement = restatement_table(vars(check), "Amounts are in the units given.")
    print_table(restatement.header, restatement.rows)
    print("\nAt other durations")
    print_table(
        ["Years", "Benchmark (%)", "Discretion (bp)", "Hidden deficit"],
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
    for remark in (*check.warnings, NOT_PROOF):
        print(printable(remark))
