"""A run's sponsors as the peers of one that is assessed."""

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveHistory
from pensionlens.filings.fields.sponsor import name_key
from pensionlens.measures.benchmarks import benchmark_columns
from pensionlens.runs.folder import Run
from pensionlens.screening.alone import Peers


def peers_in(run: Run, sponsor: pd.Series) -> Peers | None:
    """The run's other sponsors of the currency; None if it has none in the sponsor's year.

    The sponsor may be in the run under another id, so it is known by its name or by its own figures.
    """
    rows = run.scheme_years[run.scheme_years["currency"] == sponsor["currency"]]
    own_names = {name_key(name) for name in sponsor[["scheme_id", "name"]].dropna()}
    names = pd.concat([rows["scheme_id"], rows["name"]]).dropna().unique()
    alike = [name for name in names if name_key(name) in own_names]
    funding = sponsor["obligation"] / sponsor["plan_assets"]  # The run's amounts may be in other units.
    same_figures = (
        (rows["month_end"] == sponsor["month_end"])
        & (rows["discount_rate_pct"] == sponsor["discount_rate_pct"])
        & np.isclose(rows["obligation"] / rows["plan_assets"], funding, rtol=1e-7)
    )
    is_own = rows["scheme_id"].isin(alike) | rows["name"].isin(alike) | same_figures
    others = rows[~rows["scheme_id"].isin(rows.loc[is_own, "scheme_id"])]
    if not (others["year"] == sponsor["year"]).any():
        return None
    if "benchmark_source" not in others:  # A run of the first release.
        others = others.assign(benchmark_source=benchmark_columns(others, run.curves)[0]["benchmark_source"])
    return Peers(others, run.data_issues)


def with_months_of(
    stored: BenchmarkCurves, own: BenchmarkCurves, month_end: pd.Timestamp, own_first: bool
) -> BenchmarkCurves:
    """A run's curves, which hold only its sponsors' months, with this month from `own` where they lack it.

    Peers are compared on one source, so a run that has a benchmark for the month takes no other, unless `own_first`.
    """
    histories = dict(stored.histories)
    for leg, history in own.histories.items():
        kind, _, currency = leg.partition(".")
        theirs = histories.get(leg)
        if kind == "inflation":
            is_served = bool(theirs and theirs.at(month_end))
        else:
            is_served = not own_first and bool(stored.sources(currency, month_end))
        if is_served or not history.at(month_end):
            continue
        parts = [history.points[history.points["month_end"] == month_end]]
        if theirs:
            parts.append(theirs.points[theirs.points["month_end"] != month_end])
        points = pd.concat(parts).sort_values(["month_end", "maturity_years"], ignore_index=True)
        histories[leg] = CurveHistory(history.info, points)
    return BenchmarkCurves(stored.method, histories)
