"""Armitage, Gallagher and Xu's UK sample, Tables 4 to 8, beside a user's own run."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from pensionlens.duration.card import DurationSummary
from pensionlens.measures.deciles import majority_threshold, share_above_by_decile
from pensionlens.replication.figure import Figure, needs_data, printed_table
from pensionlens.reporting.shared.labels import LABELS
from pensionlens.runs.folder import Run

RUN_PLACES = ("Table 4", "Table 5", "Table 6", "Table 7", "Table 8", "Sample")
_LACKING = "Needs the paper's Worldscope panel of UK sponsors."
_DESCRIBED = {
    "mean": "mean",
    "sd": "std",
    "min": "min",
    "p25": "25%",
    "p50": "50%",
    "p75": "75%",
    "max": "max",
    "n": "count",
}
_IN_THE_TEXT = {
    "schemes": ("Schemes", "389"),
    "below": ("Rate below the benchmark (%)", "65"),
    "deficit": ("Reported deficits (%)", "82"),
    "surplus": ("Adjusted surpluses (%)", "24"),
    "surplus_2009": ("Adjusted surpluses in 2009 (%)", "17"),
    "surplus_2018": ("Adjusted surpluses in 2018 (%)", "37"),
    "surplus_below": ("Surpluses with a rate below the benchmark (%)", "85"),
    "threshold": ("Ratio above which most rates exceed the benchmark", "1.14"),
    "first_decile": ("Rate above the benchmark, best-funded decile (%)", "9"),
    "last_decile": ("Rate above the benchmark, worst-funded decile (%)", "73"),
    "reported_mean": ("Reported duration (years): mean", "17.75"),
    "reported_sd": ("Reported duration (years): sd", "3.39"),
    "rmse": ("Error of predicted duration (years)", "2.9"),
}

# A figure's place, label, printed digits, and the run's own value.
_Cell = tuple[str, str, str, float | None]


def sample_figures(run: Run | None) -> list[Figure]:
    lacking = f"{_LACKING} Name a run folder to set your own figures beside these."
    if run:
        source = f"Ours is from the run of '{run.study.name}', a different sample."
        lacking = f"{_LACKING} {source} {run.study.caveat}".strip()
    return [
        needs_data(
            place, label, printed, lacking=lacking, ours=None if ours is None or math.isnan(ours) else ours
        )
        for place, label, printed, ours in (*_table_4(run), *_regressions(run), *_text(run))
    ]


def _table_4(run: Run | None) -> Iterator[_Cell]:
    for row in printed_table("sample_table4").to_dict("records"):
        described = run.sample[row["variable"]].astype("float64").describe() if run else {}
        for statistic, name in _DESCRIBED.items():
            yield "Table 4", f"{LABELS[row['variable']]}: {statistic}", row[statistic], described.get(name)


def _regressions(run: Run | None) -> Iterator[_Cell]:
    ours = run.estimates.set_index(["spec", "measure", "term"]).to_dict("index") if run else {}
    for row in printed_table("sample_tables5to8").to_dict("records"):
        fitted = ours.get((row["spec"], row["measure"], row["term"]), {})
        term = LABELS[row["term"]]
        labels = {"n_obs": "N", "r_squared": "R-squared", "estimate": term, "t": f"{term}: t"}
        for statistic, label in labels.items():
            if row[statistic]:
                model = f"{row['spec']}, {row['measure']}"
                yield f"Table {row['table']}", f"{model}: {label}", row[statistic], fitted.get(statistic)


def _text(run: Run | None) -> Iterator[_Cell]:
    ours = _text_figures(run) if run else {}
    for key, (label, printed) in _IN_THE_TEXT.items():
        yield "Sample", label, printed, ours.get(key)


def _text_figures(run: Run) -> Mapping[str, float | None]:
    rows = run.scheme_years[run.scheme_years["in_sample"]]
    below, surplus = rows["discretion_bp"] < 0, rows["adj_ratio_duration"] < 1
    deciles = share_above_by_decile(rows)
    above_by_decile = 100 * deciles.set_index("decile")["share_above"]
    reported: pd.Series = rows.loc[rows["duration_source"] == "reported", "duration_years"]
    return {
        "schemes": rows["scheme_id"].nunique(),
        "below": 100 * below.mean(),
        "deficit": 100 * (rows["deficit_ratio"] > 1).mean(),
        "surplus": 100 * surplus.mean(),
        "surplus_2009": 100 * surplus[rows["year"] == 2009].mean(),
        "surplus_2018": 100 * surplus[rows["year"] == 2018].mean(),
        "surplus_below": 100 * below[surplus].mean(),
        "threshold": majority_threshold(deciles),
        "first_decile": above_by_decile.get(1),
        "last_decile": above_by_decile.get(10),
        "reported_mean": reported.mean(),
        "reported_sd": reported.std(),
        "rmse": _forest_error_years(run),
    }


def _forest_error_years(run: Run) -> float | None:
    card = run.detail("duration", DurationSummary).card
    errors = card.errors if card else []
    return next((e.rmse_years for e in errors if (e.model, e.protocol) == ("random forest", "random")), None)
