"""Each stage that `plain_script.py` also has, beside it, with no run folder on either side.

    python benchmarks/stages.py [ROWS ...]

The script compares no duration models, so our comparison has a line of its own.
Exits with 1 if any of the five stages is slower than the script's.
"""

import sys
import tempfile
import time
import warnings
from dataclasses import replace

import plain_script as plain
from pipeline import SIZES, demo_of, markdown_table
from threadpoolctl import threadpool_limits

from pensionlens import load_study
from pensionlens.curves.loading import load_market_curves
from pensionlens.duration.assign import assign_durations
from pensionlens.duration.known import known_durations
from pensionlens.duration.training import train
from pensionlens.duration.training_set import DurationRequest
from pensionlens.econometrics.estimation import estimate_all
from pensionlens.ingest.reading import read_schemes
from pensionlens.measures.measuring import measure

MOST_REPEATS, ENOUGH_SECONDS = 7, 8


def quickest(stage, fresh_arguments=tuple):
    """The least time over repeats, and the stage's result."""
    times = []
    while len(times) < MOST_REPEATS and sum(times) < ENOUGH_SECONDS:
        arguments, start = fresh_arguments(), time.perf_counter()
        result = stage(*arguments)
        times.append(time.perf_counter() - start)
    return min(times), result


@threadpool_limits.wrap(1, "blas")
def our_seconds(study):
    def durations(**options):
        return assign_durations(
            schemes, known_durations(schemes, study.duration), DurationRequest.of(study), **options
        ).columns

    def unused_curves():
        # A history indexes its months on first use, which a repeat must pay for again.
        return [replace(curves, histories={leg: replace(h) for leg, h in curves.histories.items()})]

    seconds = {}
    seconds["ingest"], schemes = quickest(lambda: read_schemes(study).schemes)
    seconds["curves"], curves = quickest(lambda: load_market_curves(study))
    seconds["duration"], columns = quickest(lambda: durations(trainer=lambda t: train(t.changed(splits=0))))
    seconds["measures"], sample = quickest(
        lambda unused: measure(schemes.join(columns), unused, study.sample).sample, unused_curves
    )
    seconds["regressions"], _ = quickest(lambda: estimate_all(sample, study.sample))
    return seconds, quickest(durations)[0]


def plain_seconds(folder):
    seconds = {}
    seconds["ingest"], read = quickest(lambda: plain.ingest(folder))
    seconds["curves"], legs = quickest(lambda: plain.curves(folder))
    seconds["duration"], panel = quickest(plain.duration, lambda: [read.copy()])
    seconds["measures"], sample = quickest(plain.measures, lambda: [panel.copy(), legs])
    seconds["regressions"], _ = quickest(lambda: plain.regressions(sample))
    return seconds


def main(sizes):
    warnings.simplefilter("ignore")
    columns, missed = [], False
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            file = demo_of(folder, rows)
            (ours, with_comparison), theirs = our_seconds(load_study(file)), plain_seconds(file.parent)
        pairs = {stage: (ours[stage], theirs[stage]) for stage in ours}
        missed |= any(ours[stage] > theirs[stage] for stage in ours)
        pairs["all five"] = sum(ours.values()), sum(theirs.values())
        pairs["duration, with the comparison of models"] = with_comparison, theirs["duration"]
        columns.append({stage: f"{a / b:.2f} ({a:.3f} s)" for stage, (a, b) in pairs.items()})
    print(markdown_table("Ours over the script's", sizes, columns))
    return int(missed)


if __name__ == "__main__":
    sys.exit(main([int(rows) for rows in sys.argv[1:]] or SIZES))
