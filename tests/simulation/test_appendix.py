"""The appendix of Armitage, Gallagher and Xu."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.measures.ratios import fixed_adjustment, perpetual_adjustment, restate_obligation
from pensionlens.simulation.paper import (
    fixed_threshold_pct,
    omitted_benchmark_bias,
    perpetual_threshold_pct,
)


@pytest.mark.parametrize(
    ("threshold", "years", "printed"),
    [
        (perpetual_threshold_pct, 20, 1.01),
        (perpetual_threshold_pct, 10, 6.86),
        (fixed_threshold_pct, 20, -0.05),
        (fixed_threshold_pct, 10, 5.74),
    ],
)
def test_the_papers_thresholds(threshold, years, printed):
    assert threshold(years, 4.25) == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize(
    ("threshold", "adjust"),
    [(perpetual_threshold_pct, perpetual_adjustment), (fixed_threshold_pct, fixed_adjustment)],
)
@given(years=st.floats(3, 35), benchmark=st.floats(0.5, 9))
def test_the_adjusted_ratio_peaks_at_the_threshold(threshold, adjust, years, benchmark):
    rates = benchmark + threshold(years, benchmark) + np.array([-0.001, 0, 0.001])
    assert adjust(restate_obligation(1, benchmark, rates, years), rates, benchmark).argmax() == 1


@pytest.mark.parametrize("threshold", [perpetual_threshold_pct, fixed_threshold_pct])
def test_the_conditions_need_a_duration_above_a_year(threshold):
    with pytest.raises(ValueError, match="above one year"):
        threshold(1, 4.25)


@given(st.floats(-2, 2))
def test_the_omitted_benchmark_adds_the_same_bias_at_every_b(b):
    rng = np.random.default_rng(0)
    benchmark = rng.normal(4, 1, 200)
    ratio = restate_obligation(rng.normal(1, 0.3, 200), 6, benchmark, 18)
    bias = omitted_benchmark_bias(benchmark, ratio)
    assert bias < 0
    assert np.polyfit(ratio, benchmark + b * ratio, 1)[0] == pytest.approx(b + bias)
