"""The measures stage: from scheme-years with durations to benchmarks, ratios and the sample."""

from dataclasses import dataclass

import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.inflation import market_rpi_pct
from pensionlens.domain.accounts import sponsor_ratios
from pensionlens.domain.data_issues import Action, combine_issues, issues_for
from pensionlens.measures.benchmarks import assign_benchmarks
from pensionlens.measures.ratios import deficit_measures
from pensionlens.measures.sample import exclusions, regression_sample, relative_size
from pensionlens.study.analysis import SampleSettings

_SIZE_COLUMNS = ["country", "year", "currency", "reporting_currency", "total_assets"]


@dataclass(frozen=True)
class Measured:
    panel: pd.DataFrame  # The rows given, with every measure added and nothing winsorised.
    sample: pd.DataFrame
    issues: pd.DataFrame


def measure(schemes: pd.DataFrame, curves: BenchmarkCurves, settings: SampleSettings) -> Measured:
    benchmarks, benchmark_issues = assign_benchmarks(schemes, curves)
    panel = schemes.join(benchmarks).assign(market_rpi_pct=market_rpi_pct(schemes, curves))
    panel = panel.join([deficit_measures(panel), sponsor_ratios(panel)])
    panel["sample_exclusion"] = exclusions(panel, settings)
    panel["in_sample"] = panel["sample_exclusion"].isna()
    panel["rel_size"] = relative_size(panel.filter(_SIZE_COLUMNS)[panel["in_sample"]])

    # A row with no benchmark has its line already.
    left_out = panel[~panel["in_sample"] & (panel["sample_exclusion"] != "no benchmark")]
    sample_issues = issues_for(left_out, "", left_out["sample_exclusion"], Action.NOT_IN_SAMPLE)
    sample = regression_sample(panel, settings)
    if panel.loc[sample.index, "benchmark_method"].nunique() > 1:
        sample["benchmark_method"] = panel["benchmark_method"]
    return Measured(panel, sample, combine_issues([benchmark_issues, sample_issues]))
