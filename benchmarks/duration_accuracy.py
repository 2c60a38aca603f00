"""Both predictors on the Korean files, with a fifth of the durations hidden, over many seeds.

python benchmarks/duration_accuracy.py STUDY [SEEDS]
"""

import sys

import numpy as np
import pandas as pd

from pensionlens import load_study
from pensionlens.duration.assign import assign_durations, train_afresh
from pensionlens.duration.intervals import known_intervals
from pensionlens.duration.known import known_durations
from pensionlens.duration.training_set import DurationRequest
from pensionlens.ingest.reading import read_schemes

REPORTED = "reported_duration_years"
SENSITIVITIES = ["obligation_change_rate_up", "obligation_change_rate_down"]
HIDDEN_SHARE = 0.2


def hidden_rows(schemes, protocol, seed):
    """A fifth of the reported durations, or every row of a fifth of the schemes."""
    if protocol == "random":
        return schemes.index.isin(
            schemes[REPORTED].dropna().sample(frac=HIDDEN_SHARE, random_state=seed).index
        )
    ids = schemes["scheme_id"].drop_duplicates().sample(frac=HIDDEN_SHARE, random_state=seed)
    return schemes["scheme_id"].isin(ids).to_numpy()


def blanked(schemes, rows, columns=(REPORTED, *SENSITIVITIES)):
    return schemes.assign(**{name: schemes[name].mask(rows) for name in columns})


def durations(schemes, study, **settings):
    """The duration stage's columns. The card's comparison of models is skipped: it changes none of them."""
    study = study.model_copy(update={"duration": study.duration.model_copy(update=settings)})
    known = known_durations(schemes, study.duration)
    return assign_durations(
        schemes, known, DurationRequest.of(study), trainer=lambda rows: train_afresh(rows.changed(splits=0))
    ).columns


def score(columns, actual):
    found = columns.loc[actual.index]
    assert (found["duration_source"] == "predicted").all()
    return {
        "rmse": np.sqrt(((found["duration_years"] - actual) ** 2).mean()),
        "coverage": actual.between(found["duration_low_years"], found["duration_high_years"]).mean(),
    }


def trial(schemes, study, protocol, seed, strict=False):
    """With `strict`, also the paper's forest trained on reported durations alone, which suits it better."""
    hidden = hidden_rows(schemes, protocol, seed)
    actual, visible = schemes.loc[hidden, REPORTED].dropna(), blanked(schemes, hidden)
    ours = score(durations(visible, study), actual)
    paper = score(durations(visible, study, predictor="paper"), actual)
    result = (
        ours
        | {f"paper_{name}": value for name, value in paper.items()}
        | {"ratio": ours["rmse"] / paper["rmse"]}
    )
    if strict:
        reported_only = blanked(visible, np.ones(len(visible), bool), SENSITIVITIES)
        result["strict_ratio"] = (
            ours["rmse"] / score(durations(reported_only, study, predictor="paper"), actual)["rmse"]
        )
    return result


def sensitivity_coverage(schemes, study, seed):
    """How often a sensitivity's interval holds the reported duration, for schemes whose reports are hidden."""
    by_source = known_durations(schemes, study.duration).by_source
    hidden = hidden_rows(schemes, "grouped", seed)
    bounds = known_intervals(blanked(by_source, hidden, ["reported"]))
    both = hidden & by_source["reported"].notna() & by_source["sensitivity"].notna()
    return by_source["reported"].between(bounds["low"], bounds["high"])[both].mean()


def main(study_file, seeds):
    study = load_study(study_file)
    schemes = read_schemes(study).schemes
    for protocol in ("random", "grouped"):
        trials = pd.DataFrame(trial(schemes, study, protocol, seed, strict=True) for seed in range(seeds))
        print(f"{protocol}, {seeds} seeds\n{trials.agg(['mean', 'min', 'max']).round(3)}\n", flush=True)
    coverage = np.mean([sensitivity_coverage(schemes, study, seed) for seed in range(seeds)])
    print(f"Intervals of durations from sensitivities hold the reported one {coverage:.1%} of the time.")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 10)
