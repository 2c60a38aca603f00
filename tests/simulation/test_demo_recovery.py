import runpy

from support import REPOSITORY

from pensionlens.simulation.demo import PLANTED_B


def test_the_estimate_centres_on_the_planted_b_and_falls_without_the_benchmark(tmp_path):
    result = runpy.run_path(str(REPOSITORY / "benchmarks/demo_recovery.py"))["recovery"](8, tmp_path)
    # The paper's own duration adjustment is off by up to 0.06 in its Table 3.
    assert (result.loc[["benchmark", "controls"], "mean"] - PLANTED_B).abs().max() < 0.06
    assert result.loc["univariate", "mean"] < PLANTED_B - 3 * result.loc["univariate", "error"]
