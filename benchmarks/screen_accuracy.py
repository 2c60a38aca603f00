"""How often the screen finds planted discretion, and how often it accuses an honest scheme. All data is synthetic.

In each panel 5% of schemes add 50 bp, every rate scatters by 10 bp, and the true curve differs from the
screen's by up to 40 bp either way each year, unless its case says otherwise.
The whole-basis cases add RPI that scatters by 12 bp and life expectancy by 0.75 years, which a fifth of sponsors
quote from 60. In each, 5% of sponsors lean in each of the ways of `LEANS`, and none adds 50 bp.
Exits with 1 if a case with a target misses it.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass, replace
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
RPI_SCATTER_BP, LIFE_SCATTER_YEARS, SHARE_FROM_60 = 12, 0.75, 0.2
# At 65, and the years that 60 adds: rounded from ONS's tables, so that the screen's own table is not the judge.
LIFE_YEARS = {"male": (22.0, 4.6), "female": (24.0, 4.8)}
HUMP_BP, LONE_BP, MOST_ACCUSED_WITH_A_HUMP = (35, 75), 170, 0.06


@dataclass(frozen=True)
class Lean:
    rate_bp: float = 0
    inflation_bp: float = 0
    life_years: float = 0
    listed: tuple[float, float] = (0, 1)  # The target for the share shortlisted.


LEANS = {
    "A little of each": Lean(20, -30, -2, listed=(0.70, 1)),
    "Inflation alone": Lean(inflation_bp=-65, listed=(0.80, 1)),
    "Offset by inflation": Lean(40, 60, listed=(0, 0.10)),
    "Offset by both": Lean(40, 30, 1.1, listed=(0, 0.10)),
    "Honest": Lean(listed=(0, 0.025)),
}


@dataclass(frozen=True)
class Case:
    durations: Literal["known", "some years", "some schemes", "assumed"] = "known"
    all_december: bool = False
    error_by_month: bool = False
    sponsors: int = PAPER_SPONSORS
    planted_share: float = PLANTED_SHARE
    scatter_bp: float = SCATTER_BP
    foreign_share: float = 0.0
    hump_share: float = 0.0  # These follow a second practice, and one sponsor lies far above both.
    whole_basis: bool = False
    lasting: bool = False  # Whether each sponsor's honest life expectancy stays the same from year to year.
    cpi_and_pay: bool = False
    own_sensitivities: bool = True
    currency: str = "GBP"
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
_BASIS = Case(planted_share=0, whole_basis=True)
BASIS_CASES = {
    "Whole basis": _BASIS,
    "Whole basis, lasting differences in life expectancy": replace(_BASIS, lasting=True),
    "Whole basis, typical sensitivities": replace(_BASIS, own_sensitivities=False),
    "Whole basis, with CPI and pay": replace(_BASIS, cpi_and_pay=True),
    "Whole basis, in dollars": replace(_BASIS, currency="USD"),
    "Whole basis, 100 schemes": replace(_BASIS, sponsors=100),
}
HUMP_CASES = {
    "A second hump: a quarter, December year-ends": Case(all_december=True, planted_share=0, hump_share=0.25),
    "A second hump: a quarter, six year-ends": Case(planted_share=0, hump_share=0.25),
    "A second hump: a sixth, scattering by 15 bp": Case(planted_share=0, hump_share=1 / 6, scatter_bp=15),
    "A second hump: 40%, 100 schemes": Case(planted_share=0, hump_share=0.4, sponsors=100),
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
        benchmark[places] = curves.benchmark(case.currency, pd.Timestamp(month_end), years[places]).rates_pct

    period, periods = pd.factorize(rows["year_end"] if case.error_by_month else rows["year_end"].dt.year)
    true_benchmark = benchmark + rng.uniform(-CURVE_ERROR_BP, CURVE_ERROR_BP, len(periods))[period] / 100
    scheme, _ = pd.factorize(rows["scheme_id"])
    place = rng.permutation(case.sponsors)[scheme]
    planted = PLANTED_BP * (place < round(case.planted_share * case.sponsors))
    abroad = np.random.default_rng([seed, 2]).uniform(*FOREIGN_BP, case.sponsors)[scheme]
    rows["added_bp"] = planted - abroad * (place >= round((1 - case.foreign_share) * case.sponsors))
    rows["kind"] = ""
    if case.hump_share:
        hump = np.random.default_rng([seed, 3]).uniform(*HUMP_BP, case.sponsors)[scheme]
        rows["added_bp"] += np.where(place == 0, LONE_BP, hump * (place <= case.hump_share * case.sponsors))
    if case.whole_basis:
        kind = np.minimum(place // round(PLANTED_SHARE * case.sponsors), len(LEANS) - 1)
        rows = with_other_assumptions(rows.assign(kind=np.array(list(LEANS))[kind]), years, case, seed)
    rate = (true_benchmark + (rows["added_bp"] + rng.normal(0, case.scatter_bp, len(rows))) / 100).round(2)
    disclosed = {
        "known": True,
        "some years": rng.random(len(rows)) < DISCLOSED_SHARE,
        "some schemes": rng.random(case.sponsors)[scheme] < DISCLOSED_SHARE,
        "assumed": False,
    }[case.durations]
    return rows.assign(
        discount_rate=rate,
        currency=case.currency,
        duration=np.where(disclosed, years.round(1), np.nan),
        true_discretion_bp=100 * (rate - true_benchmark),
    )


def with_other_assumptions(rows: pd.DataFrame, years: np.ndarray, case: Case, seed: int) -> pd.DataFrame:
    """Inflation moves by the month, and the screen has no curve for it: peers alone must serve."""
    rng, size = np.random.default_rng([seed, 4]), len(rows)
    leans = pd.DataFrame([LEANS[kind] for kind in rows["kind"]], rows.index)
    scheme, month, year = (
        pd.factorize(key)[0] for key in (rows["scheme_id"], rows["year_end"], rows["year_end"].dt.year)
    )
    market = rng.normal(3.2, 0.2, size)[year] + rng.normal(0, 0.1, size)[month]
    rpi = market + (leans["inflation_bp"] + rng.normal(0, RPI_SCATTER_BP, size)) / 100
    life = (
        leans["life_years"] + rng.normal(0, LIFE_SCATTER_YEARS, size)[scheme if case.lasting else slice(None)]
    )
    from_60 = rng.random(size)[scheme] < SHARE_FROM_60
    rows = rows.assign(
        added_bp=leans["rate_bp"],
        rpi_rate=rpi.round(2),
        life_expectancy_age=np.where(from_60, 60, 65),
        **{
            f"life_expectancy_{sex}": (at_65 + more * from_60 + life).round(1)
            for sex, (at_65, more) in LIFE_YEARS.items()
        },
    )
    if case.cpi_and_pay:
        rows["cpi_rate"] = (rpi - rng.normal(1, 0.1, size)).round(2)
        rows["salary_growth_rate"] = (rpi + rng.normal(0.5, 0.5, size)[scheme]).round(2)
    if case.own_sensitivities:
        rows["inflation_sensitivity"] = (years * rng.uniform(0.5, 0.8, size)[scheme]).round(1)
        rows["life_sensitivity"] = rng.uniform(2.9, 3.7, size)[scheme].round(1)
    return rows


def screened_panel(case: Case, curves: BenchmarkCurves, seed: int) -> pd.DataFrame:
    """The planted panel through a run's own stages, at the default thresholds."""
    rows = planted_panel(case, curves, seed)
    truth = rows[["scheme_id", "year_end", "added_bp", "true_discretion_bp", "kind"]]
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
    listed = panel["scheme_id"].isin(shortlist(panel, study.screen)["scheme_id"]).rename("listed")
    return panel.join(listed).merge(truth, on=["scheme_id", "year_end"], validate="1:1")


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


def basis_scores(panel: pd.DataFrame) -> pd.Series:
    """The share of each kind of sponsor that is shortlisted."""
    return panel.drop_duplicates("scheme_id").groupby("kind")["listed"].mean()[list(LEANS)]


def hump_scores(panel: pd.DataFrame) -> dict[str, float]:
    aggressive, lone = panel["flag"] == "aggressive", panel["added_bp"] == LONE_BP
    return {
        "accused": aggressive.mean(),
        "worst_year": aggressive.groupby(panel["year"]).mean().max(),
        "lone_found": aggressive[lone].mean(),
        "listed": panel.drop_duplicates("scheme_id")["listed"].mean(),
    }


def rate_table(cases: dict[str, Case], curves: BenchmarkCurves, most_seeds: int) -> bool:
    """Like the next two, it prints its table and says whether a target was missed."""
    print(
        "| Case | Seeds | Planted, aggressive | Honest, aggressive | Planted, uncertain | Interval covers "
        "| Benchmark alone: planted, honest | Shortlisted: planted, honest |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    missed = False
    for name, case in cases.items():
        seeds = max(1, most_seeds // 5) if case.trains_a_model else most_seeds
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
    return missed


def basis_table(cases: dict[str, Case], curves: BenchmarkCurves, seeds: int) -> bool:
    print(f"| Shortlisted | Seeds | {' | '.join(LEANS)} |\n|---|--:|{'--:|' * len(LEANS)}")
    missed = False
    for name, case in cases.items():
        mean = pd.DataFrame(basis_scores(screened_panel(case, curves, seed)) for seed in range(seeds)).mean()
        print(f"| {name} | {seeds} | {' | '.join(mean.map('{:.1%}'.format))} |", flush=True)
        missed |= not all(lean.listed[0] <= mean[kind] <= lean.listed[1] for kind, lean in LEANS.items())
    return missed


def hump_table(cases: dict[str, Case], curves: BenchmarkCurves, seeds: int) -> bool:
    print("| Case | Seeds | Aggressive | In the worst year | Lone rate, aggressive | Shortlisted |")
    print("|---|--:|--:|--:|--:|--:|")
    missed = False
    for name, case in cases.items():
        results = pd.DataFrame(hump_scores(screened_panel(case, curves, seed)) for seed in range(seeds))
        mean, worst = results.mean(), results.max()
        print(
            f"| {name} | {seeds} | {mean['accused']:.1%} ({worst['accused']:.1%}) | {mean['worst_year']:.1%} "
            f"({worst['worst_year']:.1%}) | {mean['lone_found']:.0%} | {mean['listed']:.1%} |",
            flush=True,
        )
        missed |= mean["accused"] > MOST_ACCUSED_WITH_A_HUMP or mean["lone_found"] < LEAST_FOUND
    return missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=50, help="Fewer in the slower cases.")
    parser.add_argument("--curves", metavar="STUDY", help="Use this study's sterling curves.")
    parser.add_argument("--only", default="", help="Run the cases whose names hold this text.")
    arguments = parser.parse_args()
    curves = study_curves(load_study(arguments.curves)) if arguments.curves else synthetic_curves()

    print("Synthetic panels. Means over seeds, with the worst seed in brackets.")
    missed, fewer = False, max(1, arguments.seeds // 5)
    tables = (
        (rate_table, CASES, arguments.seeds),
        (basis_table, BASIS_CASES, 2 * fewer),
        (hump_table, HUMP_CASES, fewer),
    )
    for table, cases, seeds in tables:
        if chosen := {name: case for name, case in cases.items() if arguments.only in name}:
            print()
            missed |= table(chosen, curves, seeds)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
