"""Durations from ten years of payments, against synthetic schemes whose every payment is known.

python benchmarks/duration_payments.py [STUDY]

With a study, also against what its obligations' response to rate changes implies.
"""

import sys

import numpy as np
import pandas as pd
from pymort import MortXML

from pensionlens import load_study
from pensionlens.duration.features import scheme_features
from pensionlens.duration.intervals import known_intervals
from pensionlens.duration.known import PAYMENT_COLUMNS, payments_duration
from pensionlens.ingest.reading import read_schemes

# The width of the tail's bell was chosen on RP-2000 with no future service, so the others test it.
TABLES = {"RP-2000 male": 987, "RP-2000 female": 991, "AM92": 2360}
AGES, YEARS, CAREER_YEARS = np.arange(25, 96)[:, None], np.arange(95), 30


def synthetic_schemes(table, n, seed, future_service=False):
    """Life annuities to members of all ages. Disclosures may count future service, as US GAAP's do."""
    rates = MortXML.from_id(table).Tables[-1].Values["vals"]
    deaths = rates.reindex(range(200)).bfill().fillna(1).to_numpy()
    alive = np.concatenate([[1], np.cumprod(1 - deaths)])
    survival = (alive[AGES + YEARS] + alive[AGES + YEARS + 1]) / 2 / alive[AGES]
    rng, rows = np.random.default_rng(seed), []
    for _ in range(n):
        pensions = np.exp(-0.5 * ((AGES - rng.uniform(48, 74)) / rng.uniform(8, 14)) ** 2)
        retirement, increase, rate_pct = rng.integers(60, 67), rng.choice([1, 1, 1.02]), rng.uniform(1.5, 6)
        retired_years = AGES + YEARS - retirement
        accrued = pensions * survival * (retired_years >= 0) * increase ** np.minimum(YEARS, retired_years)
        values = accrued.sum(axis=0) * (1 + rate_pct / 100) ** -(YEARS + 0.5)
        still_to_earn = future_service * (retirement - AGES).clip(0) / CAREER_YEARS
        paid = (accrued * (1 + still_to_earn)).sum(axis=0)
        true_years = np.average(YEARS + 0.5, weights=values)
        rows.append([rate_pct, values.sum(), true_years, *paid[:5], paid[5:10].sum()])
    return pd.DataFrame(rows, columns=["discount_rate_pct", "obligation", "true_years", *PAYMENT_COLUMNS])


def accuracy(schemes):
    years, true_years = payments_duration(schemes)["years"], schemes["true_years"]
    bounds = known_intervals(pd.DataFrame({"reported": np.nan, "sensitivity": np.nan, "payments": years}))
    return {
        "usable": years.notna().mean(),
        "bias": (years - true_years).mean(),
        "rmse": np.sqrt(((years - true_years) ** 2).mean()),
        "coverage": true_years.between(bounds["low"], bounds["high"]).mean(),
    }


def against_rate_changes(schemes):
    """One row per scheme whose rate has moved by a point in all: its mean duration by each route."""
    features = scheme_features(schemes).assign(payments=payments_duration(schemes)["years"])
    by_scheme = features.loc[schemes.sort_values("year").index].groupby(schemes["scheme_id"])
    pairs = by_scheme.agg({"payments": "mean", "rate_change_duration": "last", "rate_change_size": "last"})
    return pairs[pairs.pop("rate_change_size") > 0.01].dropna()


if __name__ == "__main__":
    cases = {
        (name, "future service" if future else "accrued only"): accuracy(
            synthetic_schemes(table, 1000, 1, future)
        )
        for name, table in TABLES.items()
        for future in (False, True)
    }
    print(f"Synthetic schemes\n{pd.DataFrame(cases).T.round(2)}")
    if len(sys.argv) > 1:
        pairs = against_rate_changes(read_schemes(load_study(sys.argv[1])).schemes)
        print(f"\n{len(pairs)} schemes; medians:\n{pairs.median().round(1).to_string()}")
        print(f"rank correlation {pairs.corr('spearman').iloc[0, 1]:.2f}")
