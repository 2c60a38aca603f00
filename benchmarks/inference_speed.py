"""CPU time of Tables 5 to 8 beside the same fits in pyfixest, and of the robustness checks, on synthetic panels.

Usage: python benchmarks/inference_speed.py [SPONSORS ...]. Exits with 1 if pyfixest is the faster.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import pandas as pd
import pyfixest

from pensionlens.domain.columns import COLUMNS
from pensionlens.econometrics.estimation import estimate_all, model_data, with_numbered_schemes
from pensionlens.econometrics.robustness import check_robustness
from pensionlens.econometrics.specs import OUTCOME, SPECS
from pensionlens.measures.measuring import Measured, measure
from pensionlens.simulation.demo import synthetic_panel
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.study.model import Study

STUDY, CURVES = Study(name="speed", synthetic=True), synthetic_curves()


def demo_like(sponsors: int) -> Measured:
    """The demo's panel with its true durations, given intervals so that every check has work to do."""
    made = synthetic_panel(CURVES, 0, sponsors=sponsors)
    inputs, years = made.inputs, made.truth["duration_years"]
    rows = inputs.reindex(columns=list(COLUMNS)).rename(
        columns={name: c.stored for name, c in COLUMNS.items()}
    )
    rows = rows.assign(
        year=inputs["year_end"].dt.year,
        month_end=inputs["year_end"],
        currency="GBP",
        source_file="synthetic",
        source_row=rows.index + 2,
        duration_years=years,
        duration_source="predicted",
        duration_low_years=0.85 * years,
        duration_high_years=1.15 * years,
        duration_without_rate_years=years.round(),
    )
    return measure(rows, CURVES, STUDY.sample)


def pyfixest_fits(sample: pd.DataFrame) -> Callable[[], object]:
    """Each model's rows and terms are chosen before the clock starts, and pyfixest absorbs all effects."""
    sample, fits = with_numbered_schemes(sample), []
    for spec in SPECS.values():
        effects = " | scheme_id + year" if spec.firm_effects else " | year" if spec.controls else ""
        for name in spec.measures:
            data = model_data(sample, spec, name, STUDY.sample)
            fits.append((f"{OUTCOME} ~ {' + '.join(data.terms)}{effects}", data.rows))
    return lambda: [pyfixest.feols(*fit, vcov={"CRV1": "scheme_id"}).tidy() for fit in fits]


def cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def main(sizes: list[int]) -> bool:
    warnings.filterwarnings("ignore", module="pyfixest")
    print("| Rows | Tables 5 to 8 (s) | pyfixest (s) | Ratio | Robustness (s) |\n|---|---|---|---|---|")
    ratios = []
    for sponsors in sizes:
        made = demo_like(sponsors)
        works = (
            partial(estimate_all, made.sample, STUDY.sample),
            pyfixest_fits(made.sample),
            partial(check_robustness, made.panel, made.sample, CURVES, STUDY),
        )
        ours, theirs, checks = (cpu_seconds(work, 3 if sponsors < 10_000 else 1) for work in works)
        ratios.append(ours / theirs)
        print(
            f"| {len(made.sample):,} | {ours:.2f} | {theirs:.2f} | {ratios[-1]:.2f} | {checks:.1f} |",
            flush=True,
        )
    return max(ratios) <= 1


if __name__ == "__main__":
    sys.exit(not main([int(argument) for argument in sys.argv[1:]] or [383, 3830, 38_300]))
