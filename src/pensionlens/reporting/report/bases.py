"""Deficits on five bases, and Gold's earnings bias, across the panel."""

import altair as alt
import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.shared.bases import (
    basis_names,
    basis_notes,
    basis_scale,
    bias_notes,
    known_bases,
    why_no_bias,
)
from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.charts import WIDTH
from pensionlens.reporting.shared.labels import compact, number, percent
from pensionlens.reporting.shared.units import money_units
from pensionlens.reporting.shared.yearly import headline_year, summable
from pensionlens.restatement.bases import BASIS_RATES
from pensionlens.runs.folder import Run
from pensionlens.study.model import Study

_MATERIAL_BIAS = 0.10  # Of net income.


def section(run: Run) -> Section:
    panel, workings = run.scheme_years, run.table("bases")
    peers = (panel["benchmark_method"] == "peers").all()
    benchmark = "shows what similar schemes assume" if peers else "follows the accounting standards"
    return Section(
        "bases",
        "Deficits on other bases",
        [
            f"What a pension is worth depends on the question. The benchmark {benchmark}, "
            "the government rate prices a promise that cannot fail, the salary-risk rate allows for pay that "
            "moves with the market, and the expected return budgets for contributions.",
            _ratio_figure(panel, run.study),
            _totals_table(run, workings),
            *_bias_blocks(panel, workings, run.study),
        ],
    )


def _comparable(panel: pd.DataFrame) -> tuple[list[str], pd.DataFrame]:
    """The bases that can be drawn on the same rows, and those rows. A basis may not cost half of them."""
    bases, kept = ["reported"], pd.Series(True, panel.index)
    for basis in known_bases(panel)[1:]:
        both = kept & panel[f"deficit_{basis}"].notna()
        if basis == "benchmark" or both.sum() >= kept.sum() / 2:
            bases, kept = [*bases, basis], both
    return bases, panel.loc[kept, ["year", "plan_assets", *(f"deficit_{basis}" for basis in bases)]]


def _ratio_figure(panel: pd.DataFrame, study: Study) -> Figure:
    bases, rows = _comparable(panel)
    names = basis_names(study)
    ratios = pd.DataFrame(
        {names[basis]: 1 + rows[f"deficit_{basis}"] / rows["plan_assets"] for basis in bases}
    )
    medians = ratios.groupby(rows["year"]).median().reset_index()
    chart = alt.Chart(medians.melt("year", var_name="basis", value_name="ratio")).encode(
        x=alt.X("year:O", title="Year", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
        y=alt.Y("ratio:Q", title="Median obligation over assets", scale=alt.Scale(zero=False)),
        color=alt.Color("basis:N", title=None, scale=basis_scale(study, bases)),
    )
    shapes = alt.Shape("basis:N", title=None, scale=alt.Scale(domain=list(ratios)))
    points = chart.mark_point(filled=True, size=60, opacity=1).encode(shape=shapes)
    overall = "; ".join(f"{name} {number(ratio)}" for name, ratio in ratios.median().items())
    return Figure(
        "bases",
        "Obligation over assets, on each basis",
        (chart.mark_line() + points).properties(width=WIDTH),
        f"Median ratios over the {len(rows):,} scheme-years that have every basis drawn. {overall}.",
        study.caveat,
    )


def totals_on_bases(run: Run) -> pd.DataFrame:
    """By the currency of the amounts, year and basis. Money is never summed across currencies."""
    panel, names = run.scheme_years, basis_names(run.study)
    counted, currency, parts = summable(panel, run.data_issues), amount_currency(panel), []
    for basis in known_bases(panel):
        deficit = f"deficit_{basis}"
        rows = panel[["year"]].assign(
            currency=currency,
            rate=panel[BASIS_RATES[basis]],
            deficit=panel[deficit],
            reported=panel["deficit_reported"],
            in_deficit=panel[deficit] > 0,
        )
        totals = (
            rows[counted & rows["deficit"].notna()]
            .groupby(["currency", "year"])
            .agg(
                schemes=("deficit", "size"),
                median_rate_pct=("rate", "median"),
                share_in_deficit=("in_deficit", "mean"),
                total_deficit=("deficit", "sum"),
                total_deficit_reported=("reported", "sum"),
            )
        )
        parts.append(totals.assign(basis=names[basis]).set_index("basis", append=True).reset_index())
    return pd.concat(parts).sort_values(["currency", "year"], kind="stable", ignore_index=True)


def _totals_table(run: Run, workings: pd.DataFrame) -> Table:
    panel, study, totals = run.scheme_years, run.study, totals_on_bases(run)
    latest = panel[["year", "benchmark_rate_pct"]].groupby(amount_currency(panel)).apply(headline_year)
    shown = totals[totals["year"] == totals["currency"].map(latest)]
    return Table(
        "bases",
        "Total deficit on each basis, in the latest well-covered year",
        [
            *("Basis", "Currency", "Year", "Schemes", "Median rate (%)", "In deficit"),
            *("Total deficit", "Same schemes, as reported"),
        ],
        [
            [
                *(line.basis, line.currency, str(line.year), f"{line.schemes:,}"),
                *(number(line.median_rate_pct), percent(line.share_in_deficit)),
                *(compact(line.total_deficit), compact(line.total_deficit_reported)),
            ]
            for line in shown.itertuples()
        ],
        [
            f"{money_units(study)} Surpluses offset deficits. Rows with no benchmark, foreign plans or a doubted "
            "input are left out. This table's CSV file has every year.",
            *basis_notes(study, panel, workings),
        ],
        totals,
        text_columns=3,
    )


def _bias_blocks(panel: pd.DataFrame, workings: pd.DataFrame, study: Study) -> list[str | Table]:
    known = panel["earnings_bias"].notna()
    if not known.any():
        return [why_no_bias(workings)]
    to_income = panel["earnings_bias_to_net_income"]
    rows = pd.DataFrame(
        {
            "year": panel["year"],
            "to_assets": panel["earnings_bias"] / workings["opening_assets"],
            "to_income": to_income,
            "material": (to_income > _MATERIAL_BIAS).astype("float64").where(to_income.notna()),
        }
    )[known]
    by_year = rows.groupby("year", as_index=False).agg(
        schemes=("to_assets", "size"),
        median_to_assets=("to_assets", "median"),
        profitable_sponsors=("to_income", "count"),
        median_to_net_income=("to_income", "median"),
        share_material=("material", "mean"),
    )
    header = ["Year", "Schemes", "Median, of assets"]
    cells = [
        [str(line.year), f"{line.schemes:,}", percent(line.median_to_assets, 1)]
        for line in by_year.itertuples()
    ]
    finding = (
        "Gold's earnings bias is the return that the accounts credit on plan assets above the riskless rate, "
        f"before its risk is borne. Its median is {percent(rows['to_assets'].median(), 1)} of opening assets"
    )
    if to_income.notna().any():
        finding += f", and {percent(to_income.median(), 1)} of a profitable sponsor's net income"
        header += ["With a profit", "Median, of net income", f"Above {_MATERIAL_BIAS:.0%} of net income"]
        for shown, line in zip(cells, by_year.itertuples(), strict=True):
            shown += [
                f"{line.profitable_sponsors:,}",
                percent(line.median_to_net_income, 1),
                percent(line.share_material),
            ]
    notes = bias_notes(study, workings[known])
    return [
        f"{finding}. The accounting rules create it: it is no sign of misreporting.",
        Table("earnings_bias", "Gold's earnings bias, by year", header, cells, notes, by_year),
    ]
