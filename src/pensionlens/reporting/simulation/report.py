"""The simulation's report: its sections, and the files that hold them."""

from collections.abc import Iterator
from typing import Any

import altair as alt
import pandas as pd
from scipy.special import ndtr

from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.charts import BLUE, GREEN, GREY, ORANGE, VERMILION, WIDTH
from pensionlens.reporting.shared.files import section_files
from pensionlens.reporting.shared.html import page_html
from pensionlens.reporting.shared.labels import number
from pensionlens.reporting.simulation.context import MEASURE_NAMES, SPEC_NAMES, SimulationContext
from pensionlens.reporting.simulation.findings import beside_paper, findings
from pensionlens.reporting.simulation.tables import reliability_tables, surface_table, table_2, table_3
from pensionlens.simulation.estimator import SPECS
from pensionlens.simulation.experiment import SimulationResult
from pensionlens.simulation.paper import fixed_threshold_pct, perpetual_threshold_pct
from pensionlens.simulation.settings import SimulationSettings

_COLOURS = {"unbiased": GREY, "reported": ORANGE, "duration": BLUE, "perpetual": VERMILION, "fixed": GREEN}
_BIAS_TITLE = "Bias (mean coefficient less b)"
_MOST_PANELS_IN_A_ROW = 5
_HEADER = alt.Header(labelFontSize=13, title=None)
_PURPOSE = (
    "Each simulated sponsor sets its discount rate to the benchmark, plus b times its unbiased deficit ratio, plus "
    "noise. Because b is known here, each way of estimating it can be scored. The design is that of Armitage, "
    'Gallagher and Xu (2023), "The elusive relation between pension discount rates and deficits", section 4. '
    "Nothing on this page describes a real sponsor."
)


def bias_figure(lines: pd.DataFrame, caveat: str) -> Figure:
    """`lines` is Table 3 beside the paper's."""
    data = lines.assign(panel=lines["spec"].map(SPEC_NAMES), paper_bias=lines["paper_beta"] - lines["b"])
    base = _base(
        data, ["panel", "b", "bias", "paper_bias"], alt.X("b:Q", title="True b", axis=alt.Axis(tickCount=5))
    )
    paper = base.mark_point(shape="diamond", size=60, opacity=1).encode(y="paper_bias:Q")
    chart = (_lines(base) + paper).properties(width=WIDTH // 2 - 10, height=260)
    return Figure(
        "bias",
        "Each estimator's bias",
        chart.facet(column=alt.Column("panel:N", header=_HEADER)),
        "Lines are our simulation, and open diamonds the paper's Table 3. An unbiased estimator lies on zero.",
        caveat,
    )


def figure_1(surface: pd.DataFrame, caveat: str) -> Figure:
    data = surface.assign(panel=surface["b"].map("b = {:g}".format))
    panels = list(data["panel"].unique())
    years = alt.X(
        "mean_duration:Q", title="Mean duration", scale=alt.Scale(zero=False, nice=False, padding=6)
    )
    columns = min(len(panels), _MOST_PANELS_IN_A_ROW)
    chart = _lines(_base(data, ["panel", "mean_duration", "bias"], years))
    chart = chart.properties(width=WIDTH // columns - 12, height=260)
    b = surface["b"].min()
    shortest, longest = surface["mean_duration"].agg(["min", "max"])
    bias = surface[surface["b"] == b].set_index(["measure", "mean_duration"])["bias"].dropna()
    moves = [
        f"{measure}, {number(bias[measure, longest])} to {number(bias[measure, shortest])}"
        for measure in surface["measure"].unique()
        if (measure, longest) in bias and (measure, shortest) in bias
    ]
    return Figure(
        "figure_1",
        "Figure 1. Bias by b and mean duration, with the benchmark as a control",
        chart.facet(alt.Facet("panel:N", sort=panels, header=_HEADER), columns=columns, spacing=14),
        f"Each adjustment's bias at b = {b:g}, as mean duration falls from {longest:g} to {shortest:g} years: "
        f"{'; '.join(moves)}.",
        caveat,
    )


def _base(data: pd.DataFrame, columns: list[str], x: Any) -> Any:
    measures = data["measure"].unique()
    scale = alt.Scale(
        domain=[MEASURE_NAMES[measure] for measure in measures],
        range=[_COLOURS[measure] for measure in measures],
    )
    shown = data[columns].assign(ratio=data["measure"].map(MEASURE_NAMES), zero=0)
    return alt.Chart(shown).encode(x=x, color=alt.Color("ratio:N", scale=scale, title="Deficit ratio"))


def _lines(base: Any) -> Any:
    zero = alt.Chart(base.data).mark_rule(color="black", strokeWidth=0.6).encode(y="mean(zero):Q")
    return base.mark_line(point=True).encode(y=alt.Y("bias:Q", title=_BIAS_TITLE)) + zero


def simulation_files(result: SimulationResult, context: SimulationContext) -> Iterator[tuple[str, str]]:
    """Each file's path inside the output folder, and its text."""
    figure = bias_figure(beside_paper(result), context.caveat)
    sections = [
        Section("findings", "Findings", [_PURPOSE, *findings(result, context), figure]),
        Section("coefficients", "Coefficients", [table_3(result, spec) for spec in SPECS]),
        Section("reliability", "Coverage and rejection", reliability_tables(result)),
        *([_surface(result, context)] if result.has_surface else []),
        Section("data", "The simulated data", [table_2(result, context)]),
        _appendix(result),
        Section("inputs", "Settings and curves", [_settings(result.settings, context), _curves(context)]),
    ]
    yield "report.html", page_html("Estimators of b on simulated panels", context.caveat, sections)
    yield from section_files(sections, context.caveat)


def _surface(result: SimulationResult, context: SimulationContext) -> Section:
    surface = result.estimates.query("spec == 'benchmark' and measure in ['duration', 'perpetual', 'fixed']")
    sds = "scale with the mean" if result.settings.surface_scales_sds else "are held as the mean moves"
    assumption = (
        f"The standard deviations of duration and of its estimate {sds}. The duration adjustment's bias comes "
        "from the error in estimated durations, so it depends on this choice (surface_scales_sds)."
    )
    blocks = (figure_1(surface, context.caveat), assumption, surface_table(surface, result))
    return Section("surface", "Mean duration", blocks)


def _appendix(result: SimulationResult) -> Section:
    settings = result.settings
    benchmark_pct = result.moments.query("variable == 'benchmark_rate_pct'")["mean"].iloc[0]
    durations = sorted({settings.duration_mean_years, *settings.surface_durations_years} - {1})
    lines = pd.DataFrame({"duration_years": durations})
    cells = [[f"{years:g}" for years in durations]]
    for name, threshold in (("perpetual", perpetual_threshold_pct), ("fixed", fixed_threshold_pct)):
        limits = lines[f"{name}_threshold_pct"] = [threshold(years, benchmark_pct) for years in durations]
        shares = lines[f"{name}_share_below"] = [ndtr(limit / settings.rate_noise_sd_pct) for limit in limits]
        cells += [[number(limit) for limit in limits], [f"{share:.0%}" for share in shares]]
    thresholds = Table(
        "thresholds",
        "Conditions (A10) and (A15): the noise below which an adjusted ratio rises with the rate",
        ["Duration (years)", "Perpetual, A10 (%)", "Meeting A10", "Fixed, A15 (%)", "Meeting A15"],
        list(zip(*cells, strict=True)),
        [
            f"At the mean benchmark of {benchmark_pct:.2f}%, with noise of s.d. {settings.rate_noise_sd_pct:g}. "
            "Where most schemes meet a condition, the estimate is biased upward at b = 0."
        ],
        lines,
    )
    seen = result.table_3.query("spec == 'univariate' and measure == 'unbiased'")["bias"]
    omitted = (
        "A higher benchmark raises the rate and lowers the deficit ratio, so a regression that leaves it out is "
        f"biased. Equation (A3) puts that bias at {number(result.omitted_bias, 3)} whatever b is; for the unbiased "
        f"ratio, Panel A shows {number(seen.min(), 3)} to {number(seen.max(), 3)}."
    )
    return Section("appendix", "Why the biases arise", [omitted, thresholds])


def _settings(settings: SimulationSettings, context: SimulationContext) -> Table:
    def text(value: object) -> str:
        return (
            ", ".join(map(text, value)) if isinstance(value, tuple) else str(value).lower().removesuffix(".0")
        )

    calibrated = context.calibration.parameters if context.calibration else {}
    changed = settings.changed_from_paper()
    rows = []
    for name, value in settings.model_dump(exclude={"format_version"}).items():
        shown = text(round(settings.intercept_years, 4) if name == "estimate_intercept_years" else value)
        if name in calibrated and text(calibrated[name]) == shown:
            origin = "Calibrated"
        else:
            origin = "Set" if name in changed else "Default"
        meaning = SimulationSettings.model_fields[name].description or ""
        rows.append([name, value if name == "currency" else shown, origin, meaning])
    notes = [
        "The defaults are the paper's Table 1. To repeat the run, add this folder's settings.toml to the same "
        "command with --settings: it holds no curves."
    ]
    if context.calibrated_to:
        notes.append(f"Calibrated to run {context.calibrated_to}.")
    return Table("settings", "Settings", ["Key", "Value", "From", "Meaning"], rows, notes, text_columns=4)


def _curves(context: SimulationContext) -> Table:
    rows = [[leg, info.title, info.limits] for leg, info in context.legs.items()]
    return Table("curves", f"Curves: {context.curves_of}", ["Leg", "Curve", "Limits"], rows, text_columns=3)
