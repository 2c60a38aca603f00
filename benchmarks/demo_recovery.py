"""How near the demo's estimates come to its planted b, over many seeds.

python benchmarks/demo_recovery.py [SEEDS]
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from pensionlens import load_study
from pensionlens.duration.assign import assign_durations
from pensionlens.duration.known import known_durations
from pensionlens.duration.training_set import DurationRequest
from pensionlens.econometrics.estimation import estimate_all
from pensionlens.ingest.reading import read_schemes
from pensionlens.measures.measuring import measure
from pensionlens.simulation.demo import PLANTED_B, write_demo
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.storage.workspace import Workspace

SPECS = ["univariate", "benchmark", "controls", "firm_fe"]


def estimates_of_b(seed, folder):
    study = load_study(write_demo(Workspace(folder), seed=seed))
    # One split is enough: the comparison of models does not touch the predictions.
    study = study.model_copy(update={"duration": study.duration.model_copy(update={"splits": 1})})
    schemes = read_schemes(study).schemes
    durations = assign_durations(
        schemes, known_durations(schemes, study.duration), DurationRequest.of(study)
    ).columns
    sample = measure(schemes.join(durations), synthetic_curves(), study.sample).sample
    estimates = estimate_all(sample, study.sample).estimates
    return estimates[estimates["term"] == "adj_ratio_duration"].set_index("spec").loc[SPECS]


def recovery(seeds, folder):
    """By specification: the mean estimate, its Monte Carlo error, and how often the 95% interval holds b."""
    draws = pd.concat(estimates_of_b(seed, folder) for seed in range(seeds))
    draws["covers"] = (draws["estimate"] - PLANTED_B).abs() < 1.96 * draws["std_error"]
    return draws.groupby("spec", sort=False).agg(
        mean=("estimate", "mean"), error=("estimate", "sem"), coverage=("covers", "mean")
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(f"Synthetic data, planted b = {PLANTED_B}")
        print(recovery(int(sys.argv[1]) if sys.argv[1:] else 100, Path(scratch)).round(3))
