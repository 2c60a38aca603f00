"""How far each benchmark misses published rates: `python benchmarks/curve_accuracy.py`.

Needs ../shared. Misses are curve less market in basis points, averaged within a date first. Exits 1 if the
built-in sterling curve misses by over 11 bp on average, or anchored parity by over 12.
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from pensionlens import load_study
from pensionlens.curves.anchors import anchor_shifts, read_anchors
from pensionlens.curves.readers.eiopa import MATURITIES_YEARS
from pensionlens.duration.known import known_durations
from pensionlens.ingest.reading import read_schemes
from pensionlens.measures.study_curves import study_curves, study_or_builtin

SHARED = Path(__file__).resolve().parents[2] / "shared"
USUAL_YEARS = {"GBP": 18.0, "EUR": 12.0, "USD": 12.0}
MONTH = pd.offsets.MonthEnd()


def published(currency):
    points = pd.read_csv(SHARED / "data/market/aa_points.csv", parse_dates=["date"])
    points = points[(points["currency"] == currency) & (points["date"] >= "2016")]
    return points.assign(years=points["duration_years"].fillna(USUAL_YEARS[currency]))


def uk_medians():
    return pd.read_csv(SHARED / "data/market/uk_sponsor_rates.csv", parse_dates=["date"]).assign(years=18.0)


def us_sponsors():
    """Those from 2016 that HQM covers too, without the plans whose rates are those of another currency."""
    study = load_study(SHARED / "studies/us-sponsors.toml")
    rows, hqm = read_schemes(study).schemes, study_curves(study)
    rows = rows.assign(date=rows["month_end"], rate_pct=rows["discount_rate_pct"])
    rows["years"] = known_durations(rows, study.duration).years.fillna(USUAL_YEARS["USD"])
    rows = rows[rows["date"].isin(hqm.months("USD"))]
    below = row_misses(rows, reader(hqm, "USD"))
    return rows[
        (below.groupby(rows["scheme_id"]).transform("median") < 75) & (below < 150) & (rows["year"] >= 2016)
    ]


def reader(curves, currency):
    return lambda month, years: curves.benchmark(currency, month, years).rates_pct[0]


def row_misses(points, rate_at):
    return 100 * ([rate_at(row.date, row.years) for row in points.itertuples()] - points["rate_pct"])


def misses(points, rate_at):
    return row_misses(points, rate_at).groupby(points["date"]).mean()


def builtin(currency):
    return study_curves(study_or_builtin(None, currency))


def measured_misses():
    """By source and currency, as in `pensionlens.curves.accuracy`."""
    parity, sponsors = study_curves(load_study(SHARED / "studies/sterling.toml")), us_sponsors()
    return {
        **{("eiopa", code): misses(published(code), reader(builtin(code), code)) for code in ("GBP", "EUR")},
        ("eiopa", "USD"): misses(sponsors, reader(builtin("USD"), "USD")),
        ("hqm", "USD"): misses(sponsors, reader(parity, "USD")),
        ("hqm", "GBP"): misses(uk_medians(), reader(parity, "GBP")),
    }


def allowance(by_date):
    """Too low and too high: a 90% interval, rounded outwards to 5 bp and to no less than 10."""
    reach = 1.645 * by_date.std()
    return tuple(
        max(10, 5 * int(np.ceil(end / 5))) for end in (reach - by_date.mean(), reach + by_date.mean())
    )


def left_out_anchors():
    """Each anchor's miss when the curve is anchored to all the others."""
    study = load_study(SHARED / "studies/uk-listed.toml")
    parity, settings = study_curves(load_study(SHARED / "studies/sterling.toml")), study.curves.anchors["GBP"]
    anchors = read_anchors(study.find(settings.files), settings, "GBP")
    # Only the anchors' months are read, and the others would be shifted 44 times for nothing.
    months = {
        leg: replace(history, points=history.points[history.points["month_end"].isin(anchors["month_end"])])
        for leg, history in parity.histories.items()
    }
    parity = replace(parity, histories=months)

    def without(month, years):
        shifts = anchor_shifts(anchors[anchors["month_end"] != month], parity, "GBP", settings)
        return reader(replace(parity, histories=months | {"anchors.GBP": shifts}), "GBP")(month, years)

    return misses(uk_medians(), without)


def bootstrapped(yields_pct):
    """Spot rates, if each rate is the yield of a par bond with that duration."""
    coupons, paid = yields_pct / 100, np.tri(len(yields_pct))
    for _ in range(8):
        values = (paid * coupons[:, None] + np.eye(len(paid))) * (1 + coupons[:, None]) ** -MATURITIES_YEARS
        coupons = (
            np.interp(values @ MATURITIES_YEARS / values.sum(axis=1), MATURITIES_YEARS, yields_pct) / 100
        )
    factors = np.linalg.solve(paid * coupons[:, None] + np.eye(len(paid)), np.ones(len(paid)))
    return 100 * (factors ** (-1 / MATURITIES_YEARS) - 1)


def other_recipes(currency):
    """Misses of each family of changes, its parameter chosen for every date on the other dates alone."""
    curves, points = builtin(currency), published(currency)

    def recipe(level_bp=0, flat_from=30, spot=False, damping=0):
        def rate_at(month, years):
            now, before = (curves.whole_curve(currency, end).rates_pct for end in (month, month - MONTH))
            rates = now - damping * (now - before)
            return np.interp(min(years, flat_from), MATURITIES_YEARS, bootstrapped(rates) if spot else rates)

        return misses(points, rate_at) + level_bp

    levels, flats = range(-15, 20, 5), (12, 15, 18, 30)
    families = {
        "a level shift": [recipe(level_bp=level) for level in levels],
        "part of the month's move undone": [recipe(damping=share) for share in (-0.1, 0, 0.1, 0.2, 0.3)],
        "flat beyond a maturity, and a shift": [recipe(*pair) for pair in product(levels, flats)],
        "yields bootstrapped to spot rates": [recipe(spot=True)],
    }
    families["the best of all these"] = [one for family in families.values() for one in family]
    results = {}
    for name, family in families.items():
        table = pd.concat(family, axis="columns", ignore_index=True, sort=True)
        results[name] = pd.Series(
            {day: table.at[day, table.drop(day).abs().mean().idxmin()] for day in table.index}
        )
    return results


def describe(by_date):
    return (
        f"{len(by_date)} dates, mean miss {by_date.abs().mean():.1f} bp, bias {by_date.mean():+.1f}, "
        f"worst {by_date[by_date.abs().idxmax()]:+.0f}"
    )


def main():
    measured, anchored = measured_misses(), left_out_anchors()
    for (source, currency), by_date in measured.items():
        print(f"{source} {currency}: {describe(by_date)}; allow {allowance(by_date)} bp too low and too high")
    for source in ("eiopa", "hqm"):
        by_date = measured[source, "USD"]
        print(
            f"{source} USD, Decembers, which have most sponsors: {describe(by_date[by_date.index.month == 12])}"
        )
    print(f"anchored GBP, each anchor left out: {describe(anchored)}")
    for currency in ("GBP", "EUR"):
        for name, by_date in other_recipes(currency).items():
            gain = measured["eiopa", currency].abs() - by_date.abs()
            print(
                f"eiopa {currency} with {name}: {describe(by_date)}; gain {gain.mean():+.1f} (s.e. {gain.sem():.1f})"
            )
    return int(measured["eiopa", "GBP"].abs().mean() > 11 or anchored.abs().mean() > 12)


if __name__ == "__main__":
    sys.exit(main())
