"""Our stored forest beside scikit-learn's own trees and, if it is installed, Treelite's.

    python benchmarks/forest_walker.py

The forest has the size that a panel of 25,000 rows gives. Times are CPU seconds, at the best of three.
"""

import subprocess
import sys
import time
from importlib.util import find_spec

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesRegressor

from pensionlens.duration.model import Forest


def best(work):
    def once():
        start, result = time.process_time(), work()
        return time.process_time() - start, result

    return min((once() for _ in range(3)), key=lambda timed: timed[0])


def import_seconds(module):
    code = f"import pandas, time; t = time.process_time(); import {module}; print(time.process_time() - t)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(3))


def main():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(22_500, 30)).astype("float32")
    years = 18 + values[:, :5].sum(axis=1) + rng.normal(size=len(values))
    values[rng.random(values.shape) < 0.1] = np.nan
    model = ExtraTreesRegressor(48, min_samples_leaf=3, max_features=0.6, random_state=0)
    model.fit(values[:2_500], years[:2_500])
    rows = values[2_500:]
    table = pd.DataFrame(rows).rename(columns=str)
    forest = Forest.of_trees(model.estimators_, list(table))
    walkers = {
        "pensionlens.duration.model": lambda: forest.predict(table),
        "sklearn.ensemble": lambda: model.predict(rows),
    }
    if find_spec("treelite"):
        import treelite

        converted = treelite.sklearn.import_model(model)
        walkers["treelite"] = lambda: treelite.gtil.predict(converted, rows, nthread=1).ravel()
    print("| Walker | Import | 20,000 rows | Largest gap to scikit-learn, years |\n|---|---:|---:|---:|")
    for module, walk in walkers.items():
        seconds, found = best(walk)
        gap = np.abs(found - model.predict(rows)).max()
        print(f"| `{module}` | {import_seconds(module):.2f} | {seconds:.2f} | {gap:.1g} |")


if __name__ == "__main__":
    main()
