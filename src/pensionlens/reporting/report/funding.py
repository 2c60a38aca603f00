"""Figure 2, and section 6.1's share of a deficit rise that is hidden."""

import altair as alt
import pandas as pd

from pensionlens.measures.deciles import share_above_by_decile
from pensionlens.measures.ratios import hidden_share
from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.charts import BLUE, WIDTH
from pensionlens.reporting.shared.headlines import estimate_of_b
from pensionlens.reporting.shared.influence import caution
from pensionlens.reporting.shared.labels import coefficient, number, percent
from pensionlens.runs.folder import Run

_SPECS = {"controls": "Table 6, year effects", "firm_fe": "Table 7, firm effects"}
_WEAK_RATIO = 1.5  # The second worked case of section 6.1.


def section(run: Run) -> Section | None:
    deciles = share_above_by_decile(run.scheme_years[run.scheme_years["in_sample"]])
    if deciles.empty:
        return None
    hidden = _hidden_share_table(run)
    blocks: list[Figure | Table] = [_figure_2(deciles, run.study.caveat), _decile_table(deciles)]
    return Section("funding", "Rates and funding", [*blocks, *([hidden] if hidden.rows else [])])


def _figure_2(deciles: pd.DataFrame, caveat: str) -> Figure:
    data = deciles.assign(label=deciles["decile"].astype("str") + "|" + deciles["median_ratio"].map(number))
    axis = alt.Axis(labelAngle=0, labelExpr="split(datum.label, '|')")
    bars = alt.Chart(data).encode(
        x=alt.X(
            "label:N", sort=None, axis=axis, title="Decile of the adjusted deficit ratio, and its median"
        ),
        y=alt.Y(
            "share_above:Q", scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(format="%"), title="Share above"
        ),
    )
    half = (
        alt.Chart(pd.DataFrame({"half": [0.5]}))
        .mark_rule(color="black", strokeDash=[4, 4])
        .encode(y="half:Q")
    )
    first, last = deciles["share_above"].iloc[[0, -1]]
    return Figure(
        "figure_2",
        "Figure 2. Scheme-years with a rate above the benchmark, by funding",
        (bars.mark_bar(color=BLUE) + half).properties(width=WIDTH),
        f"{first:.0%} of the best-funded tenth have a rate above the benchmark, and {last:.0%} of the worst-funded.",
        caveat,
    )


def _decile_table(deciles: pd.DataFrame) -> Table:
    return Table(
        "figure_2",
        "The figures behind Figure 2",
        ["Decile", *deciles["decile"].astype("str")],
        [
            ["Median ratio", *deciles["median_ratio"].map(number)],
            ["Rate above benchmark", *deciles["share_above"].map(percent)],
        ],
        data=deciles,
    )


def _hidden_share_table(run: Run) -> Table:
    slopes = {spec: line["estimate"] for spec in _SPECS if (line := estimate_of_b(run, spec)) is not None}
    mean_ratio, years, rate = run.sample[["adj_ratio_duration", "duration_years", "discount_rate_pct"]].mean()
    cases = pd.DataFrame(
        [
            (spec, b, ratio, hidden_share(b, ratio, years, rate))
            for spec, b in slopes.items()
            for ratio in (mean_ratio, _WEAK_RATIO)
        ],
        columns=["spec", "b", "starting_ratio", "hidden_share"],
    )
    return Table(
        "hidden_share",
        "The share of a rise in the deficit that goes unreported",
        ["Estimate from", "b", "Starting ratio", "Share unreported"],
        [
            [_SPECS[spec], coefficient(b), number(ratio), percent(share)]
            for spec, b, ratio, share in cases.to_numpy()
        ],
        [
            f"Assets fall until the adjusted deficit ratio is 0.10 higher, at the sample's mean duration "
            f"({years:.1f} years) and rate ({rate:.2f}%). The starting ratios are the sample's mean and 1.50. "
            "A negative share means that the rise is overstated. The shares are no surer than b.",
            *(f"{_SPECS[spec]}. {text}" for spec in slopes if (text := caution(run, spec))),
        ],
        cases,
    )
