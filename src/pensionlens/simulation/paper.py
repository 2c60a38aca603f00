"""The paper's published simulation: its tables, and the bias derived in its appendix."""

from importlib.resources import files

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pensionlens.measures.ratios import FIXED_SENSITIVITY


def omitted_benchmark_bias(benchmark_pct: ArrayLike, unbiased_ratio: ArrayLike) -> float:
    """Equation (A3): what a regression on the unbiased ratio adds to b when it leaves out the benchmark."""
    benchmark, ratio = np.asarray(benchmark_pct, dtype=float), np.asarray(unbiased_ratio, dtype=float)
    benchmark, ratio = benchmark - benchmark.mean(), ratio - ratio.mean()
    return float(np.sum(benchmark * ratio) / np.sum(ratio**2))


def perpetual_threshold_pct(duration_years: float, benchmark_pct: float) -> float:
    """Condition (A10): the perpetual-adjusted ratio rises with a scheme's noise e while e is below this.

    Where most schemes meet the condition, the estimate is biased upward at b = 0.
    """
    return 100 / _beyond_one_year(duration_years) - benchmark_pct


def fixed_threshold_pct(duration_years: float, benchmark_pct: float) -> float:
    """Condition (A15): the same threshold for the fixed-duration adjustment."""
    return (100 + benchmark_pct - 100 * duration_years / FIXED_SENSITIVITY) / _beyond_one_year(duration_years)


def _beyond_one_year(duration_years: float) -> float:
    if not duration_years > 1:
        raise ValueError(f"the condition needs a duration above one year, not {duration_years:g}")
    return duration_years - 1


def paper_table_2() -> pd.DataFrame:
    """`source, variable, b, mean, sd`. The source is `simulated`, or `sample` for the UK data, which has no b."""
    return _read("simulation_table2.csv")


def paper_table_3() -> pd.DataFrame:
    """`spec, measure, b, beta, t`."""
    return _read("simulation_table3.csv")


def _read(name: str) -> pd.DataFrame:
    with (files("pensionlens") / "published" / name).open(encoding="utf-8") as stream:
        return pd.read_csv(stream)
