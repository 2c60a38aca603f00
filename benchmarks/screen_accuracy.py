"""How often the screen finds planted discretion, and how often it accuses an honest scheme. All data is synthetic.

In each panel 5% of schemes add 50 bp, every rate scatters by 10 bp, and the true curve differs from the
screen's by up to 40 bp either way each year, unless its case says otherwise.
Exits with 1 if a case with a target misses it.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.duration.assign import assign_durations, train_afresh
from pensionlens.duration.known import known_durations
from pensionlens.duration.training_set import DurationRequest
from pensionlens.ingest.reading import read_schemes
from pensionlens.measures.measuring import measure
from pensionlens.measures.study_curves import study_curves
from pensionlens.screening.shortlist import shortlist
from pensionlens.screening.stage import screen
from pensionlens.simulation.demo import PAPER_SPONSORS, synthetic_panel
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.study.loading import load_study
from pensionlens.study.model import Study

PLANTED_SHARE, PLANTED_BP, SCATTER_BP, CURVE_ERROR_BP = 0.05, 50, 10, 40
FOREIGN_BP = (100, 300)
LEAST_FOUND, MOST_ACCUSED = 0.90, 0.02
DISCLOSED_SHARE, ASSUMED_YEARS = 0.2, 18.0


@dataclass(frozen=True)
class Case:
    durations: Literal["known", "some years", "some schemes", "assumed"] = "known"
    all_december: bool = False
    error_by_month: bool = False
    sponsors: int = PAPER_SPONSORS
    planted_share: float = PLANTED_SHARE
    scatter_bp: float = SCATTER_BP
    foreign_share: float = 0.0
    most_accused: float | None = None  # Set where the case has a target.

    @property
    def trains_a_model(self) -> bool:
        return self.durations.startswith("some")


CASES = {
    "Known durations, December year-ends": Case(all_december=True, most_accused=MOST_ACCUSED),
    "Known durations, six year-ends": Case(most_accused=MOST_ACCUSED),
    "The same, with a new curve error every month": Case(error_by_month=True),
    "Known durations, six year-ends, 40 schemes": Case(sponsors=40),
    "Known durations, 40% foreign plans 100 to 300 bp low": Case(foreign_share=0.4, most_accused=0.01),
    "Known durations, all honest, scattering by 40 bp": Case(
        planted_share=0, scatter_bp=40, most_accused=0.005
    ),
    "80% predicted: any scheme discloses in some years": Case("some years"),
    "80% predicted: most schemes never disclose": Case("some schemes"),
    "All durations assumed": Case("assumed"),
}


def planted_panel(case: Case, curves: BenchmarkCurves, seed: int) -> pd.DataFrame:
    """Input rows, with each one's true `added_bp` and `true_discretion_bp`."""
    made = synthetic_panel(curves, seed, sponsors=case.sponsors)
    rows, years = made.inputs.copy(), made.truth["duration_years"].to_numpy()
    rng = np.random.default_rng([seed, 1])
    if case.all_december:
        rows["year_end"] += pd.offsets.YearEnd(0)
    benchmark = np.empty(len(rows))
    for month_end, places in rows.groupby("year_end").indices.items():
        benchmark[places] = curves.benchmark("GBP", pd.Timestamp(month_end), years[places]).rates_pct

    period, periods = pd.factorize(rows["year_end"] if case.error_by_month else rows["year_end"].dt.year)
    true_benchmark = benchmark + rng.uniform(-CURVE_ERROR_BP, CURVE_ERROR_BP, len(periods))[period] / 100
    scheme, _ = pd.factorize(rows["scheme_id"])
    place = rng.permutation(case.sponsors)[scheme]
    planted = PLANTED_BP * (place < round(case.planted_share * case.sponsors))
    abroad = np.random.default_rng([seed, 2]).uniform(*FOREIGN_BP, case.sponsors)[scheme]
    rows["added_bp"] = planted - abroad * (place >= round((1 - case.foreign_share) * case.sponsors))
    rate = (true_benchmark + (rows["added_bp"] + rng.normal(0, case.scatter_bp, len(rows))) / 100).round(2)
    disclosed = {
        "known": True,
        "some years": rng.random(len(rows)) < DISCLOSED_SHARE,
        "some schemes": rng.random(case.sponsors)[scheme] < DISCLOSED_SHARE,
        "assumed": False,
    }[case.durations]
    return rows.assign(
        discount_rate=rate,
        duration=np.where(disclosed, years.round(1), np.nan),
        true_discretion_bp=100 * (rate - true_benchmark),
    )


def screened_panel(case: Case, curves: BenchmarkCurves, seed: int) -> pd.DataFrame:
    """The planted panel through a run's own stages, at the default thresholds."""
    rows = planted_panel(case, curves, seed)
    truth = rows[["scheme_id", "year_end", "added_bp", "true_discretion_bp"]]
    with tempfile.TemporaryDirectory() as folder:
        rows.drop(columns=truth.columns[2:]).to_csv(Path(folder) / "schemes.csv", index=False)
        settings = {
            "name": "planted",
            "seed": seed,
            "schemes": {"files": ["schemes.csv"], "currency": "GBP"},
            "duration": {"assumed_years": ASSUMED_YEARS},
        }
        study = Study.model_validate(settings).located(Path(folder) / "study.toml")
        read = read_schemes(study)
    known = known_durations(read.schemes, study.duration)
    # The comparison of learners is slow, and changes no prediction.
    durations = assign_durations(
        read.schemes,
        known,
        DurationRequest.of(study),
        trainer=lambda rows: train_afresh(rows.changed(splits=0)),
    )
    panel = measure(read.schemes.join(durations.columns), curves, study.sample).panel
    screened = screen(panel, read.issues, curves, study.screen)
    panel = panel.join([screened.columns, screened.working])
    panel["listed"] = panel["scheme_id"].isin(shortlist(panel, study.screen)["scheme_id"])
    return panel.merge(truth, on=["scheme_id", "year_end"], validate="1:1")


def scores(panel: pd.DataFrame) -> dict[str, float]:
    planted, aggressive = panel["added_bp"] > 0, panel["flag"] == "aggressive"
    naive = panel["discretion_bp"] >= PLANTED_BP / 2
    covered = panel["true_discretion_bp"].between(panel["discretion_low_bp"], panel["discretion_high_bp"])
    listed = panel["listed"].groupby([planted, panel["scheme_id"]]).any().groupby(level=0).mean()
    return {
        "planted_listed": listed.get(True, np.nan),
        "others_listed": listed[False],
        "foreign_prudent": (panel["flag"] == "prudent")[panel["added_bp"] < 0].mean(),
        "honest_gap_bp": panel.loc[panel["added_bp"] == 0, "peer_gap_bp"].median(),
        "found": aggressive[planted].mean(),
        "accused": aggressive[~planted].mean(),
        "planted_uncertain": (panel["flag"] == "uncertain")[planted].mean(),
        "covered": covered.mean(),
        "naive_found": naive[planted].mean(),
        "naive_accused": naive[~planted].mean(),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=50, help="A fifth as many where a model is trained.")
    parser.add_argument("--curves", metavar="STUDY", help="Use this study's sterling curves.")
    parser.add_argument("--only", default="", help="Run the cases whose names hold this text.")
    arguments = parser.parse_args()
    curves = study_curves(load_study(arguments.curves)) if arguments.curves else synthetic_curves()

    print("Synthetic panels. Means over seeds, with the worst seed in brackets.\n")
    print(
        "| Case | Seeds | Planted, aggressive | Honest, aggressive | Planted, uncertain | Interval covers "
        "| Benchmark alone: planted, honest | Shortlisted: planted, honest |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    missed = False
    for name, case in CASES.items():
        if arguments.only not in name:
            continue
        seeds = max(1, arguments.seeds // 5) if case.trains_a_model else arguments.seeds
        results = pd.DataFrame(scores(screened_panel(case, curves, seed)) for seed in range(seeds))
        mean = results.mean()
        line = (
            f"| {name} | {seeds} | {mean['found']:.1%} ({results['found'].min():.1%}) "
            f"| {mean['accused']:.2%} ({results['accused'].max():.2%}) | {mean['planted_uncertain']:.1%} "
            f"| {mean['covered']:.1%} | {mean['naive_found']:.0%}, {mean['naive_accused']:.0%} "
            f"| {mean['planted_listed']:.0%}, {mean['others_listed']:.1%} |"
        )
        print(line.replace("nan% (nan%)", "none").replace("nan%", "none"), flush=True)
        if case.most_accused is not None:
            missed |= mean["found"] < LEAST_FOUND or mean["accused"] > case.most_accused
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
