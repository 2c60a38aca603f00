"""`pensionlens project`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pensionlens.cli.options import AsJson, CurvesStudy, RunDir
from pensionlens.cli.terminal import print_fitted, print_json, printable, tell
from pensionlens.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_ROWS_IN_A_TABLE = 20


def command(
    run_dir: RunDir,
    to: Annotated[
        str, typer.Option(metavar="DATE", help="Such as 2024-06-30, or latest: the curves' last month.")
    ],
    from_year: Annotated[
        int | None,
        typer.Option(help="Start from this year's accounts. Default: each scheme's latest by DATE."),
    ] = None,
    rate_shift_bp: Annotated[float, typer.Option(help="Then shift all rates by this much.")] = 0.0,
    equity_shock_pct: Annotated[
        float, typer.Option(help="Then move equities: -20 for a fall of a fifth.")
    ] = 0.0,
    inflation_shock_bp: Annotated[
        float, typer.Option(help="Then raise expected inflation by this much, with rates unchanged.")
    ] = 0.0,
    equity_index: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of date and level, which equities follow.")
    ] = None,
    equity_share_pct: Annotated[
        float | None, typer.Option(help="For schemes that report none. Default: the study's, or 40.")
    ] = None,
    bond_duration_years: Annotated[
        float | None, typer.Option(help="Of the other assets. Default: the study's, or the obligation's.")
    ] = None,
    hedge_ratio_pct: Annotated[
        float | None,
        typer.Option(
            help="The share of the obligation's move that assets match, for schemes that report none."
        ),
    ] = None,
    insured_share_pct: Annotated[
        float | None,
        typer.Option(help="Of assets, in buy-ins, for schemes that report none. Default: the study's, or 0."),
    ] = None,
    contributions: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="reported or service-cost. Default: the study's, or reported."),
    ] = None,
    typical_benefits_pct: Annotated[
        float | None,
        typer.Option(
            help="Of the obligation, for schemes that give none. Default: the study's, or 3.6 in sterling."
        ),
    ] = None,
    curves: CurvesStudy = None,
    limit: Annotated[
        int, typer.Option(min=0, help="The most rows in the table; 0 for all. CSV and JSON have all.")
    ] = _ROWS_IN_A_TABLE,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_json: AsJson = False,
) -> None:
    """Estimate each scheme's position at a later date, from its last accounts and the markets since."""
    from pensionlens.reporting.shared.projection import ESTIMATES, coverage, funding_levels, movers
    from pensionlens.reporting.shared.units import money_units
    from pensionlens.restatement.from_run import project_run
    from pensionlens.runs.folder import open_run
    from pensionlens.storage.text import write_csv

    if as_csv and as_json:
        raise InputError("--csv and --json cannot be combined.", "Choose one.")
    run = open_run(run_dir)
    projection = project_run(
        run,
        to,
        from_year=from_year,
        rate_shift_bp=rate_shift_bp,
        equity_shock_pct=equity_shock_pct,
        equity_index=equity_index,
        equity_share_pct=equity_share_pct,
        bond_duration_years=bond_duration_years,
        curves=curves,
        inflation_shock_bp=inflation_shock_bp,
        hedge_ratio_pct=hedge_ratio_pct,
        insured_share_pct=insured_share_pct,
        contributions=contributions,
        typical_benefits_pct=typical_benefits_pct,
    )
    schemes, caveat = projection.schemes, run.study.caveat
    notes = [*projection.assumptions, *coverage(schemes, projection.left_out)]
    if as_json:
        tables = {"projection": schemes, "totals": projection.totals, "left_out": projection.left_out}
        heading = {"to_date": projection.to_date.date(), "caveat": caveat, "assumptions": [ESTIMATES, *notes]}
        print_json(heading | {name: _records(table) for name, table in tables.items()})
    elif as_csv:
        tell("\n".join([ESTIMATES, *notes]))
        write_csv(schemes.assign(caveat=caveat), sys.stdout)
    else:
        print(ESTIMATES, *funding_levels(projection.totals, projection.to_date), "", sep="\n")
        shown = movers(schemes).iloc[: limit or None]
        _print_rows(shown)
        more = " (--limit 0 shows all)" if len(shown) < len(schemes) else ""
        print(
            f"\nShowing {len(shown):,} of {len(schemes):,} schemes{more}, the largest change in deficit first."
        )
        print(printable("\n".join([*notes, money_units(run.study)])))


def _records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    days = {name: column.dt.date for name, column in table.items() if column.dtype.kind == "M"}
    plain = table.assign(**days).astype("object")
    return plain.where(plain.notna(), None).to_dict("records")


def _print_rows(rows: "pd.DataFrame") -> None:
    from pensionlens.reporting.dossier.wording import one_line
    from pensionlens.reporting.shared.labels import compact, number

    columns = {
        "Scheme": rows["scheme_id"].map(one_line),
        "Name": rows["name"].fillna("").map(one_line),
        "Accounts": rows["from_year_end"].dt.strftime("%Y-%m-%d")
        + rows["in_totals"].map({True: "", False: " *"}),
        "In": rows["amount_currency"],
        "Est. rate": rows["discount_rate_pct"].map(number),
        "Est. obligation": rows["obligation"].map(compact),
        "90% interval": rows["obligation_low"].map(compact) + " to " + rows["obligation_high"].map(compact),
        "Est. assets": rows["plan_assets"].map(compact),
        "Est. deficit": rows["deficit"].map(compact),
        "Change": rows["deficit_change"].map(compact),
        "At benchmark": rows["deficit_benchmark"].map(compact),
    }
    print_fitted(columns, "In", spare=["Est. assets", "Name", "Est. rate", "In", "At benchmark", "Accounts"])
    if not rows["in_totals"].all():
        print("* Not in the totals.")
