"""How far the references miss published assumptions: `python benchmarks/reference_accuracy.py`.

Needs ../shared. Misses are typical less published, averaged within a date first. Exits 1 if the typical
discount rate misses by over 9 bp on dates left out of its fit.
"""

import sys

import numpy as np
import pandas as pd
import practice_evidence as evidence
from curve_accuracy import describe
from practice_table import usual_sterling_gap

from pensionlens.references.expected import ASSUMPTIONS, expected_values
from pensionlens.references.practice import durations_or_usual


def left_out_misses(rates, judged, earlier_only=False):
    """By date of `judged`, with the usual gap fitted again to the `rates` of other dates alone."""
    misses = {}
    for month, gap in judged.groupby("month_end")["gap"].mean().items():
        others = rates[rates["month_end"] < month if earlier_only else rates["month_end"] != month]
        if len(others):
            misses[month] = 100 * (usual_sterling_gap(others)["centre"].iloc[0] - gap)
    return pd.Series(misses)


def typical_rate_misses():
    rates, points = evidence.published_rates(), evidence.aa_points("GBP").query("month_end >= '2016'")
    benchmarks = evidence.benchmarks_pct(points, durations_or_usual(points))
    points = points.assign(gap=points["discount_rate_pct"] - benchmarks)
    return {
        "the benchmark alone": -100 * rates.groupby("month_end")["gap"].mean(),
        "each date left out": left_out_misses(rates, rates),
        "each date left out, the dates of aa_points.csv": left_out_misses(rates, points),
        "fitted to earlier dates only": left_out_misses(rates, rates, earlier_only=True),
    }


def coverage():
    """Of labelled figures, how many lie within their ranges. Their reports are among those fitted."""
    rows = evidence.labelled()
    years = durations_or_usual(rows)
    rows = rows.assign(
        benchmark_rate_pct=evidence.benchmarks_pct(rows, years),
        benchmark_source="local:eiopa",
        market_rpi_pct=evidence.market_rpi_pct(rows, years),
    )
    lines = {}
    for name in ASSUMPTIONS:
        found, reported = expected_values(name, rows), rows[name if name in rows else f"{name}_pct"]
        miss = (found["value"] - reported).dropna()
        within = reported.between(found["low"], found["high"])[miss.index]
        lines[name] = {"figures": len(miss), "within": within.mean(), "median miss": miss.abs().median()}
    return pd.DataFrame.from_dict(lines, orient="index")


def rpi_without_market():
    """By month from 2018, the RPI expected from other sponsors' less that expected from the market's."""
    rows = pd.DataFrame({"month_end": pd.date_range("2018-01", "2026-12", freq="ME"), "currency": "GBP"})
    market = rows.assign(market_rpi_pct=evidence.market_rpi_pct(rows, durations_or_usual(rows)))
    without, given = expected_values("rpi_rate", rows), expected_values("rpi_rate", market)
    misses = 100 * (without["value"] - given["value"].where(np.isfinite(market["market_rpi_pct"])))
    return misses.set_axis(rows["month_end"]).dropna()


def main():
    misses = typical_rate_misses()
    for name, by_date in misses.items():
        print(f"typical rate, {name}: {describe(by_date)}")
    print(f"RPI without the market's: {describe(rpi_without_market())}")
    print(coverage().round(2))
    return int(misses["each date left out"].abs().mean() > 9)


if __name__ == "__main__":
    sys.exit(main())
