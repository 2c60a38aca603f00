"""`pensionlens curve`."""

from contextlib import suppress
from dataclasses import asdict
from typing import Annotated

import typer

from pensionlens.cli.options import AsJson, CurrencyCode, StudyOrBuiltin
from pensionlens.cli.terminal import print_json, print_table


def command(
    date: Annotated[str, typer.Option(help="A year-end, as 2018-12-31.")],
    study_file: StudyOrBuiltin = None,
    duration: Annotated[float | None, typer.Option(help="In years. Default: the whole curve.")] = None,
    currency: CurrencyCode = None,
    as_json: AsJson = False,
) -> None:
    """Show one benchmark rate with its legs, or the whole curve."""
    from pensionlens.curves.benchmark import NoCurveError
    from pensionlens.curves.inflation import rpi_at
    from pensionlens.curves.quote import month_end_of, quote
    from pensionlens.measures.study_curves import chosen_currency, study_curves, study_or_builtin

    study = study_or_builtin(study_file, currency)
    currency, month_end = chosen_currency(study, currency), month_end_of(date)
    curves = study_curves(study)
    maturities = curves.whole_curve(currency, month_end).maturities_years if duration is None else [duration]
    quotes = [quote(curves, currency, date, float(years)) for years in maturities]
    first = quotes[0]
    rpi = None
    with suppress(NoCurveError):
        rpi = None if duration is None else rpi_at(curves, currency, month_end, duration)
    if as_json:
        points = {"currency": currency, "month_end": first.month_end, "points": quotes}
        one = asdict(first) | {"market_rpi_pct": rpi.rate_pct if rpi else None}
        print_json((points if duration is None else one) | {"caveat": study.caveat})
        return

    if duration is None:
        print(f"{currency} benchmark at {first.month_end}, in percent, annually compounded")
        print_table(
            ["Years", "Benchmark", *(leg.leg for leg in first.legs), "Extrapolated"],
            [
                [
                    f"{point.duration_years:g}",
                    *(
                        f"{rate:.4f}"
                        for rate in (point.benchmark_rate_pct, *(leg.rate_pct for leg in point.legs))
                    ),
                    "yes" if point.extrapolated else "",
                ]
                for point in quotes
            ],
        )
    else:
        print(
            f"{currency} benchmark at {first.month_end} for {duration:g} years: {first.benchmark_rate_pct:.4f}%"
        )
        print_table(
            ["Leg", "Curve", "Date", "Years", "Annual rate (%)"],
            [
                [leg.leg, leg.title, leg.date, f"{leg.maturity_years:g}", f"{leg.rate_pct:.4f}"]
                for leg in first.legs
            ],
            text_columns=3,
        )
        if first.extrapolated:
            print("Extrapolated: the duration lies beyond the market rates behind a curve.")
        if rpi:
            source = "; ".join(filter(None, [rpi.title, "extrapolated" * rpi.extrapolated, rpi.note]))
            name = "RPI" if currency == "GBP" else "inflation"
            print(f"The market's {name} at {duration:g} years: {rpi.rate_pct:.4f}% ({source}).")
    for remark in filter(None, (*first.remarks(), study.caveat)):
        print(remark)
