"""Tables 2 and 3 beside the paper's, and the tables that the paper lacks."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from pensionlens.reporting.shared.blocks import Table
from pensionlens.reporting.shared.labels import LABELS, number
from pensionlens.reporting.simulation.context import MEASURE_NAMES, SPEC_NAMES, SimulationContext
from pensionlens.reporting.simulation.findings import beside_paper
from pensionlens.simulation.experiment import TEST_LEVEL, SimulationResult
from pensionlens.simulation.paper import paper_table_2

_VARIABLE_NAMES = LABELS | {
    "true_benchmark_rate_pct": "Benchmark rate, true (%)",
    "benchmark_rate_pct": "Benchmark rate, estimated (%)",
    "unbiased_ratio": "Deficit ratio, unbiased",
    "true_duration_years": "Duration, true (years)",
    "duration_years": "Duration, estimated (years)",
}


def table_3(result: SimulationResult, spec: str) -> Table:
    lines = beside_paper(result).query("spec == @spec")
    rows = []
    for measure, part in lines.groupby("measure", sort=False):
        rows.append([MEASURE_NAMES[measure], "Ours", *_pairs(part["beta"], part["t"], 3, 2)])
        if part["paper_beta"].notna().any():
            rows.append(["", "Paper", *_pairs(part["paper_beta"], part["paper_t"], 3, 2)])
    settings = result.settings
    note = (
        f"The mean coefficient, and in brackets the mean t-statistic, over {settings.reps:,} panels of "
        f"{settings.scheme_years:,} scheme-years. Errors are clustered by scheme."
    )
    if spec == "benchmark":
        note += " The control is the estimated benchmark, or for the unbiased ratio the true one."
    header = ["Deficit ratio", "Source", *_b_header(result)]
    return Table(
        f"table_3_{spec}", f"Table 3, {SPEC_NAMES[spec]}", header, rows, [note], lines, text_columns=2
    )


def table_2(result: SimulationResult, context: SimulationContext) -> Table:
    paper = paper_table_2().rename(columns={"mean": "paper_mean", "sd": "paper_sd"})
    simulated = paper[paper["source"] == "simulated"].drop(columns="source")
    lines = result.moments.merge(simulated, how="left", on=["variable", "b"], validate="one_to_one")
    paper_sample = paper[paper["source"] == "sample"].set_index("variable")[["paper_mean", "paper_sd"]]
    own_sample = context.calibration.moments if context.calibration else paper_sample.iloc[:0]

    def sample_cell(sample: pd.DataFrame, variable: str) -> list[str]:
        mean, sd = sample.reindex([variable]).to_numpy().T
        return _pairs(mean, sd, 2, 2)

    rows = []
    for variable, part in lines.groupby("variable", sort=False):
        ours = [*sample_cell(own_sample, variable), *_pairs(part["mean"], part["sd"], 2, 2)]
        theirs = [*sample_cell(paper_sample, variable), *_pairs(part["paper_mean"], part["paper_sd"], 2, 2)]
        rows.append([_VARIABLE_NAMES[variable], "Ours", *ours])
        if any(theirs):
            rows.append(["", "Paper", *theirs])
    note = (
        "Means, with standard deviations in brackets. The largest Monte Carlo error is "
        f"{lines[['mean_mc_error', 'sd_mc_error']].max(axis=None):.4f}. The paper's sample is its UK panel"
        f"{'; ours is the run that the simulation is calibrated to' if context.calibration else ''}."
    )
    header = ["Variable", "Source", "Sample", *_b_header(result)]
    return Table("table_2", "Table 2. Sample and simulated data", header, rows, [note], lines, text_columns=2)


def reliability_tables(result: SimulationResult) -> list[Table]:
    def share(name: str) -> Callable[[pd.DataFrame], list[str]]:
        return lambda part: _pairs(100 * part[name], 100 * part[f"{name}_mc_error"], 1, 1)

    return [
        _by_estimator(
            result,
            "coverage",
            f"Coverage: panels whose {1 - TEST_LEVEL:.0%} interval holds the true b (%)",
            share("coverage"),
            f"An unbiased estimator with the right standard errors scores {100 * (1 - TEST_LEVEL):.0f}.",
        ),
        _by_estimator(
            result,
            "rejection_rate",
            f"Rejection rate: panels in which a two-sided {TEST_LEVEL:.0%} test rejects b = 0 (%)",
            share("rejection_rate"),
            f"At b = 0 this is the rate of false alarms, and should be {100 * TEST_LEVEL:.0f}. Elsewhere it is the "
            "test's power, but it counts rejections of either sign.",
        ),
        _by_estimator(
            result,
            "bias",
            "Bias: the mean coefficient less the true b",
            lambda part: _pairs(part["bias"], part["beta_mc_error"], 3, 4),
            "One panel's estimate scatters far more widely: see beta_sd in simulation.csv.",
        ),
    ]


def surface_table(surface: pd.DataFrame, result: SimulationResult) -> Table:
    rows = [
        [MEASURE_NAMES[measure] if at == 0 else "", f"{years:g}", *(number(bias, 3) for bias in part["bias"])]
        for measure, lines in surface.groupby("measure", sort=False)
        for at, (years, part) in enumerate(lines.groupby("mean_duration"))
    ]
    note = f"The largest Monte Carlo error is {surface['beta_mc_error'].max():.4f}."
    header = ["Deficit ratio", "Mean duration", *_b_header(result)]
    return Table("figure_1", "The biases behind Figure 1", header, rows, [note], surface)


def _by_estimator(
    result: SimulationResult, name: str, title: str, cells: Callable[[pd.DataFrame], list[str]], note: str
) -> Table:
    rows = [
        [SPEC_NAMES[spec].partition(":")[0] if at == 0 else "", MEASURE_NAMES[measure], *cells(part)]
        for spec, lines in result.table_3.groupby("spec", sort=False)
        for at, (measure, part) in enumerate(lines.groupby("measure", sort=False))
    ]
    header = ["Regression", "Deficit ratio", *_b_header(result)]
    notes = [
        f"{note} Panel B controls for the benchmark, and Panel A does not. Monte Carlo errors are in brackets."
    ]
    return Table(name, title, header, rows, notes, result.table_3, text_columns=2)


def _b_header(result: SimulationResult) -> list[str]:
    return [f"b = {b:g}" for b in result.settings.b_values]


def _pairs(main: Iterable[Any], bracketed: Iterable[Any], digits: int, bracketed_digits: int) -> list[str]:
    return [
        "" if pd.isna(first) else f"{number(first, digits)} ({number(second, bracketed_digits)})"
        for first, second in zip(main, bracketed, strict=True)
    ]
