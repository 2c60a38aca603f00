"""One scheme's deficit on five bases, and its earnings bias, for its dossier."""

from functools import partial

import altair as alt
import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.dossier.wording import amount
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
from pensionlens.reporting.shared.labels import number, percent
from pensionlens.restatement.bases import BASIS_RATES
from pensionlens.runs.folder import Run
from pensionlens.study.model import Study

_BAR_HEIGHT = 32


def scheme_section(run: Run, scheme_id: str) -> Section | None:
    """None if the run has no such scheme."""
    rows = run.scheme_years[run.scheme_years["scheme_id"] == scheme_id].sort_values("year")
    if rows.empty:
        return None
    workings = run.table("bases").loc[rows.index]
    restated = rows.dropna(subset=[f"deficit_{basis}" for basis in list(BASIS_RATES)[1:]], how="all")
    figures = [] if restated.empty else [_figure(restated.tail(1), run.study)]
    return Section(
        "bases",
        "The deficit on other bases",
        [*figures, *_tables(rows, workings, run.study), _bias_block(rows, workings, run.study)],
    )


def _figure(latest: pd.DataFrame, study: Study) -> Figure:
    bases, names, row = known_bases(latest), basis_names(study), latest.iloc[0]
    data = pd.DataFrame(
        {
            "basis": [names[basis] for basis in bases],
            "label": [f"{names[basis]}, {number(row[BASIS_RATES[basis]])}%" for basis in bases],
            "deficit": [row[f"deficit_{basis}"] for basis in bases],
        }
    )
    chart = alt.Chart(data).encode(
        x=alt.X(
            "deficit:Q",
            title=f"Deficit ({amount_currency(row)}, in the study's units); a surplus is negative",
            axis=alt.Axis(tickCount=4, labelOverlap=True, labelFlush=False),
        ),
        y=alt.Y("label:N", sort=None, title=None),
        color=alt.Color("basis:N", scale=basis_scale(study, bases), legend=None),
    )
    lowest, highest = (data.loc[place] for place in (data["deficit"].idxmin(), data["deficit"].idxmax()))
    return Figure(
        "scheme_bases",
        f"The deficit at {row['year_end']:%Y-%m-%d}, on each basis",
        chart.mark_bar().properties(width=WIDTH - 120, height=_BAR_HEIGHT * len(bases)),
        f"The deficit runs from {amount(lowest['deficit'], row)} ({lowest['basis']}) "
        f"to {amount(highest['deficit'], row)} ({highest['basis']}).",
        study.caveat,
    )


def _tables(rows: pd.DataFrame, workings: pd.DataFrame, study: Study) -> list[Table]:
    bases, names = known_bases(rows), basis_names(study)
    labels = [names[basis] for basis in bases]
    deficits = rows[["year", "currency", *(f"deficit_{basis}" for basis in bases)]].assign(
        currency=amount_currency(rows)
    )
    rates = rows[["year", *(BASIS_RATES[basis] for basis in bases)]]
    return [
        Table(
            "scheme_basis_rates",
            "The rate of each basis (%)",
            ["Year", *labels],
            [[str(year), *map(number, values)] for year, *values in rates.itertuples(index=False)],
            data=rates,
        ),
        Table(
            "scheme_bases",
            "The deficit on each basis",
            ["Year", "Currency", *labels],
            [
                [str(year), code, *(amount(value, rows.iloc[-1]) for value in values)]
                for year, code, *values in deficits.itertuples(index=False)
            ],
            basis_notes(study, rows, workings),
            deficits,
            text_columns=2,
        ),
    ]


def _bias_block(rows: pd.DataFrame, workings: pd.DataFrame, study: Study) -> str | Table:
    known = rows.join(workings).dropna(subset="earnings_bias")
    if known.empty:
        return why_no_bias(workings)
    money = partial(amount, row=rows.iloc[-1])
    formats = {
        "year": ("Year", str),
        "opening_assets": ("Opening assets", money),
        "credited_return": ("Return credited", money),
        "riskless_rate_pct": ("Riskless rate (%)", number),
        "earnings_bias": ("Earnings bias", money),
        "net_income": ("Net income", money),
        "earnings_bias_to_net_income": ("Bias over net income", partial(percent, digits=1)),
    }
    columns = {header: known[name].map(show) for name, (header, show) in formats.items()}
    shown = pd.DataFrame(columns).loc[:, lambda cells: (cells != "").any()]
    return Table(
        "scheme_earnings_bias",
        "Gold's earnings bias: the return credited above the riskless rate",
        list(shown),
        shown.to_numpy().tolist(),
        bias_notes(study, known),
        known[list(formats)],
    )
