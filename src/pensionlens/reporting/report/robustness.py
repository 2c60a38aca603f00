"""How much of b could be mechanical, the instrumented estimate, and b under other specifications."""

import math

import pandas as pd

from pensionlens.econometrics.instrumented import WEAK_BELOW_F
from pensionlens.econometrics.notes import FEW_CLUSTERS, MechanicalBias, RobustnessNotes
from pensionlens.reporting.report.robustness_charts import SCOPES, mechanical_chart, specification_chart
from pensionlens.reporting.shared.blocks import Block, Figure, Section, Table
from pensionlens.reporting.shared.influence import brief_caution
from pensionlens.reporting.shared.labels import coefficient, number
from pensionlens.reporting.shared.mechanical import Explained, explained, mechanical_share
from pensionlens.runs.folder import Run

_CHECKS = {
    "paper": "The paper's model",
    "discretion": "Rate less benchmark on the left",
    "two_way": "Clustered by scheme and year",
    "bootstrap": "Wild cluster bootstrap",
    "imputed_durations": "Durations drawn from their intervals",
    "durations_without_rate": "Durations predicted without the rate",
    "first_differences": "First differences, month effects",
    "billings": "First differences as in Billings et al.",
    "instrumented": "Instrumented by asset returns",
    "single_year": "Year",
}
_INSTRUMENT_CHECKS = {
    "uninstrumented": "Not instrumented, same rows and controls",
    "instrumented": "Instrumented",
    "anderson_rubin": "Instrumented, Anderson-Rubin interval",
}
_MECHANISM = (
    "Our benchmark is not exactly any scheme's own: cash flows differ in shape, and some plans are abroad. Where "
    "the true benchmark is higher than ours, an honest rate looks high, and so does the deficit that we restate. "
    "That alone gives a positive b, most of all under firm effects, which remove most of the real variation in "
    "funding and leave the error. To measure it, this panel is simulated with honest rates (b = 0) and benchmark "
    "errors of several sizes."
)
_ASSUMPTION = (
    "Asset returns move a scheme's deficit and owe nothing to our benchmark, so the part of the ratio that they "
    "explain is free of its error. This needs an assumption that the data cannot test: a scheme's returns, "
    "relative to other schemes' that year, bear on its rate only through its funding. It fails if, say, a scheme's "
    "bonds gain when its own true benchmark falls and ours does not, or if sponsors change their rate when they "
    "change their investments."
)


def finding(run: Run) -> str:
    """How much of b could be mechanical: a sentence for each model, and one for a strong instrument."""
    notes = run.detail("robustness", RobustnessNotes)
    if not notes.biases:
        return "How much of b could come from error in the benchmark is unknown, as b could not be estimated."
    strong = run.table("robustness").query(f"check == 'instrumented' and first_stage_f >= {WEAK_BELOW_F}")
    instrumented = [
        f"Instrumenting by asset returns gives {coefficient(line.estimate)} within a scheme (95% interval "
        f"{_interval(line.low, line.high)}). That avoids the error if returns bear on rates only through funding, "
        f"which the data cannot test. {line.note}".strip()
        for line in strong.itertuples()
    ]
    return " ".join([*map(_verdict, notes.biases), *instrumented])


def _verdict(bias: MechanicalBias) -> str:
    scope, b = SCOPES[bias.spec], coefficient(bias.estimate)
    largest, most = _error(bias.largest_error_bp), bias.at(bias.largest_error_bp)
    if (kind := explained(bias)) is Explained.NOT_POSITIVE:
        return f"{scope}, b is not positive ({b}), so there is no upward link for benchmark error to explain."
    if kind is Explained.BY_CHANCE:
        return (
            f"{scope}, honest rates could give this b ({b}) by chance, even with no error in the benchmark."
        )
    if kind is Explained.WHOLLY and bias.explaining_error_bp is not None:
        return (
            f"{scope}, all of b ({b}) could be mechanical: honest rates would give as much if the benchmark erred "
            f"by {_error(bias.explaining_error_bp)}, and the panel has room for an error of {largest}."
        )
    share = mechanical_share(bias)
    chance = ", and chance could supply the rest" if kind is Explained.WITH_CHANCE else ""
    return (
        f"{scope}, up to {share:.0%} of b ({b}) could be mechanical: honest rates would give "
        f"{coefficient(most.mean_estimate)} at the largest benchmark error that fits the panel, {largest}{chance}."
    )


def _error(error_bp: float) -> str:
    """Rounded down: a limit of 14.96 must not read as 15.0 beside a row that says 15 does not fit."""
    return f"{math.floor(10 * error_bp) / 10:,.1f} bp"


def section(run: Run) -> Section:
    notes, checks = run.detail("robustness", RobustnessNotes), run.table("robustness")
    blocks: list[Block] = [
        f"{SCOPES[spec]}, b could not be estimated, so it is neither simulated nor tested: {reason}."
        for spec, reason in notes.failures.items()
    ]
    if notes.biases:
        blocks += [
            *(
                f"{SCOPES[bias.spec]}, these checks start from the b of all rows, and {phrase}."
                for bias in notes.biases
                if (phrase := brief_caution(run, bias.spec))
            ),
            *_mechanical(run, notes.biases, checks),
            *_instrumented(checks),
            *_specifications(run, checks),
        ]
    return Section("robustness", "How far b can be trusted", blocks)


def _mechanical(run: Run, biases: list[MechanicalBias], checks: pd.DataFrame) -> list[Block]:
    lines = run.table("mechanical_bias")
    rows = [
        [
            SCOPES[line.spec],
            f"{line.benchmark_error_bp:g}",
            coefficient(line.mean_estimate),
            _interval(line.low, line.high),
            coefficient(line.observed_estimate),
            _position(line.observed_estimate, line.low, line.high),
            "Yes" if line.fits_panel else "No",
        ]
        for line in lines.itertuples()
    ]
    header = [
        "Model",
        "Error (bp)",
        "Mean b",
        "95% band",
        "Our b",
        "Against the band",
        "Error fits the panel",
    ]
    notes = [
        "The models are those of Tables 6 and 7, on the duration-adjusted ratio. The error is a standard deviation, "
        "drawn afresh for each scheme and year. An error that a scheme keeps from year to year drops out under firm "
        "effects, and biases the estimate across schemes about as much as one that changes. An error that is "
        "itself related to funding is not simulated, and could give more.",
        *(_limits(bias) for bias in biases),
        *_few_schemes(checks[checks["check"] == "paper"]),
    ]
    figure = Figure(
        "mechanical_bias",
        "The estimate of b against what benchmark error alone would give",
        mechanical_chart(biases),
        " ".join(map(_verdict, biases)),
        run.study.caveat,
    )
    title = "What honest rates would show: b simulated with a true b of 0"
    return [_MECHANISM, figure, Table("mechanical_bias", title, header, rows, notes, lines)]


def _position(b: float, low: float, high: float) -> str:
    return "Above" if b > high else "Below" if b < low else "Inside"


def _limits(bias: MechanicalBias) -> str:
    limits = (
        f"{SCOPES[bias.spec]} ({bias.n_simulations:,} simulations): an error above {_error(bias.largest_error_bp)} "
        f"would scatter {bias.limited_by} more widely than it is in this panel."
    )
    if bias.explaining_error_bp is not None:
        too_large = "" if bias.fits(bias.explaining_error_bp) else ", which is too large to fit"
        return f"{limits} The whole estimate would take an error of {_error(bias.explaining_error_bp)}{too_large}."
    if bias.estimate > 0:
        return f"{limits} No error up to {bias.simulated[-1].benchmark_error_bp:,.0f} bp gives the whole estimate."
    return limits


def _instrumented(checks: pd.DataFrame) -> list[Block]:
    lines = checks[checks["check"].isin(_INSTRUMENT_CHECKS)].set_index("check", drop=False)
    if lines.empty:
        return []
    lines, fit = lines.loc[list(_INSTRUMENT_CHECKS)], lines.loc["instrumented"]
    if pd.isna(fit["estimate"]):
        return [
            f"Asset returns can give an estimate of b that is free of the benchmark's error. {fit['note']}"
        ]
    summary = (
        f"Instrumented by each scheme's cumulative asset return, b within a scheme is {coefficient(fit['estimate'])} "
        f"(95% interval {_interval(fit['low'], fit['high'])}), with a first-stage F of "
        f"{number(fit['first_stage_f'], 1)}. {fit['note']}"
    )
    notes = [
        "Table 7's model without Deficit/MV, which holds the benchmark's error too. A missing year or return starts a "
        "new spell with its own effect. The Anderson-Rubin interval holds however weak the instrument is.",
        *_few_schemes(lines),
    ]
    rows = [[label, *_figures(lines.loc[check])] for check, label in _INSTRUMENT_CHECKS.items()]
    header = ["Estimate", "b", "95% interval", "p", "N"]
    return [
        summary.strip(),
        _ASSUMPTION,
        Table("instrumented", "The instrumented estimate", header, rows, notes, lines),
    ]


def _specifications(run: Run, checks: pd.DataFrame) -> list[Block]:
    lines = checks[checks["check"].isin(_CHECKS)]
    label = lines["check"].map(_CHECKS) + (" " + lines["year"].astype("str")).fillna("")
    shown = lines.assign(label=label, scope=lines["spec"].map(SCOPES))
    fitted = shown.dropna(subset="estimate")
    above, below = (fitted["low"] > 0).sum(), (fitted["high"] < 0).sum()
    exposed = "All but the instrumented estimate" if (fitted["check"] == "instrumented").any() else "All"
    figure = Figure(
        "specification_curve",
        "b under every specification, with 95% intervals",
        specification_chart(fitted),
        f"The {len(fitted)} estimates run from {coefficient(fitted['estimate'].min())} to "
        f"{coefficient(fitted['estimate'].max())}. Intervals wholly above zero: {above}; wholly below: {below}. "
        f"{exposed} are open to the mechanical bias, so agreement among them would not rule it out.",
        run.study.caveat,
    )
    rows = [[line["scope"], line["label"], *_figures(line)] for _, line in shown.iterrows()]
    notes = [
        "Billings et al. (2017) adjust the deficit by a fixed sensitivity of 19 and do not control for the "
        "benchmark; the other rows use the duration-adjusted ratio.",
        *_few_schemes(fitted),
        *_remarks(shown),
    ]
    header = ["Model", "Specification", "b", "95% interval", "p", "N"]
    return [
        figure,
        Table("robustness", "b under every specification", header, rows, notes, lines, text_columns=2),
    ]


def _remarks(lines: pd.DataFrame) -> list[str]:
    """Each note once, after the specifications that it applies to."""
    remarks = []
    for note, noted in lines[lines["note"] != ""].groupby("note", sort=False):
        scopes = noted["scope"].unique()
        scope = f", {scopes[0].lower()}" if len(scopes) == 1 else ""
        remarks.append(f"{'; '.join(noted['label'].unique())}{scope}. {note}")
    return remarks


def _few_schemes(lines: pd.DataFrame) -> list[str]:
    few = (lines["n_clusters"] < FEW_CLUSTERS).any()
    return [f"Intervals that rest on fewer than {FEW_CLUSTERS} schemes tend to be too narrow."] if few else []


def _figures(line: pd.Series) -> list[str]:
    if pd.isna(line["estimate"]):
        return ["", "not estimated", "", ""]
    p_value = "<0.001" if line["p_value"] < 0.001 else number(line["p_value"], 3)
    return [
        coefficient(line["estimate"]),
        _interval(line["low"], line["high"]),
        p_value,
        number(line["n_obs"], 0),
    ]


def _interval(low: float, high: float) -> str:
    return "unbounded" if high - low == float("inf") else f"{coefficient(low)} to {coefficient(high)}"
