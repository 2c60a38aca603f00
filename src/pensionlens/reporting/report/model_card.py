"""A duration model's card, as a page of its own and as blocks of a run's report."""

from dataclasses import asdict
from functools import partial

import pandas as pd

from pensionlens.duration.card import MODEL_NAMES, ModelCard
from pensionlens.reporting.shared.blocks import Figure, Section, Table
from pensionlens.reporting.shared.html import page_html
from pensionlens.reporting.shared.labels import number

_PROTOCOLS = {"random": "Random split (the paper's)", "grouped": "Unseen schemes"}
_HISTORIES = {
    "none": "No duration in any other year",
    "reported_adjacent": "A reported duration one year away",
    "reported_distant": "A reported duration further away",
    "inferred_adjacent": "Only inferred durations, the nearest one year away",
    "inferred_distant": "Only inferred durations, further away",
}
_SEEN = {False: "As an unseen scheme", True: "With its other years"}
_PANEL_SIZE = 260


def card_html(card: ModelCard) -> str:
    caveat = "Synthetic data." if card.synthetic else ""
    sections = [
        Section("accuracy", "Accuracy", [model_description(card), *accuracy_blocks(card, caveat)]),
        Section("features", "Features", [importance_table(card)]),
        Section("origin", "Origin", [_origin_table(card)]),
    ]
    return page_html(f"Duration model {card.model_id}", caveat, sections)


def model_description(card: ModelCard) -> str:
    method = (
        "the paper's random forest, on the features of its footnote 23 that the data has"
        if card.predictor == "paper"
        else "a forest that adds the scheme's maturity, and its own durations in other years, to the paper's features"
    )
    sentences = [
        f"Model {card.model_id} is {method}.",
        f"It was trained on {card.n_rows:,} known durations from {card.n_schemes:,} schemes, "
        f"{card.first_year} to {card.last_year}.",
        "Its errors are measured against reported durations."
        if card.target == "reported"
        else "Too few durations are reported to measure errors against those alone, so the errors and "
        "intervals leave out any error in the inferred durations that it learnt from.",
    ]
    return " ".join(sentences)


def accuracy_blocks(card: ModelCard, caveat: str) -> list[Table | Figure]:
    comparison = [_comparison_table(card)] if card.errors else []
    return [*comparison, _margin_table(card), _predicted_against_actual(card, caveat)]


def _comparison_table(card: ModelCard) -> Table:
    cells = {(e.model, e.protocol): f"{e.rmse_years:.2f} ({e.rmse_sd_years:.2f})" for e in card.errors}
    rows = [
        [
            f"{model} (in use)" if model == MODEL_NAMES.get(card.predictor) else model,
            *(cells.get((model, protocol), "") for protocol in _PROTOCOLS),
        ]
        for model in dict.fromkeys(error.model for error in card.errors)
    ]
    notes = [
        f"The mean, and in brackets the s.d., over {card.splits} splits that each hold out a fifth of the known "
        "durations. A random split puts one scheme on both sides. All but the history forest use the paper's "
        "features alone."
    ]
    covered = [
        f"{error.coverage:.0%} ({_PROTOCOLS[error.protocol].split(' (')[0].lower()})"
        for error in card.errors
        if error.coverage is not None
    ]
    notes.append(
        f"The history forest's 90% intervals held {' and '.join(covered)} of the held-out durations."
    )
    title, data = "Error of predicted durations (RMSE, years)", pd.DataFrame(map(asdict, card.errors))
    return Table("duration_models", title, ["Model", *_PROTOCOLS.values()], rows, notes, data)


def _margin_table(card: ModelCard) -> Table:
    return Table(
        "duration_intervals",
        "90% intervals of predicted durations",
        ["What is known of the scheme", "Years each way", "Errors measured"],
        [
            [_HISTORIES.get(m.history, m.history), number(m.margin_years), number(m.n_errors, 0)]
            for m in card.margins
        ],
        [
            "Conformal intervals, from the errors of trees that did not train on the row. Any other case takes "
            "the first line. They hold so far as schemes that disclose no duration resemble those that do."
        ],
        pd.DataFrame(map(asdict, card.margins)),
    )


def _predicted_against_actual(card: ModelCard, caveat: str) -> Figure:
    # Slow to import, and a run that reuses its model draws no card.
    import altair as alt

    from pensionlens.reporting.shared.charts import BLUE, GREY

    points = pd.DataFrame(map(asdict, card.checked))
    points["case"] = points.pop("with_history").map(_SEEN)
    years = points[["actual_years", "predicted_years"]].to_numpy()
    scale = alt.Scale(domain=[years.min() - 0.5, years.max() + 0.5], nice=False, zero=False)
    base = alt.Chart().encode(x=alt.X("actual_years:Q", scale=scale, title="Known duration (years)"))
    y_axis = partial(alt.Y, scale=scale, title="Predicted duration (years)")
    layers = [
        base.mark_line(color=GREY, strokeDash=[4, 4]).encode(y=y_axis("actual_years:Q")),
        base.mark_circle(color=BLUE, size=22, opacity=0.55).encode(y=y_axis("predicted_years:Q")),
    ]
    panel = alt.layer(*layers, data=points).properties(width=_PANEL_SIZE, height=_PANEL_SIZE)
    return Figure(
        "duration_predictions",
        "Predicted against known durations",
        panel.facet(column=alt.Column("case:N", title=None, header=alt.Header(labelFontSize=12))),
        "A sample of the known durations, each predicted by trees that did not train on it. "
        "An exact prediction lies on the dashed line.",
        caveat,
    )


def importance_table(card: ModelCard, most: int | None = None) -> Table:
    """The `most` important features, or all of them."""
    forests = {"without_history": "Share (%)"}
    if any(row.with_history is not None for row in card.importances):
        forests = {"without_history": "No history (%)", "with_history": "Own history (%)"}
    data = pd.DataFrame(map(asdict, card.importances)).astype(dict.fromkeys(forests, "float64"))
    shown = data.head(most or len(data))
    note = (
        "Each feature's share of the fall in squared error as the trees grow, which favours features with many "
        "values."
    )
    if len(forests) > 1:
        note += " With its own history a scheme starts from own_duration, and the forest only corrects that."
    return Table(
        "duration_features",
        "Importance of features"
        + (f" (the first {len(shown)} of {len(data)})" if len(shown) < len(data) else ""),
        ["Feature", *forests.values()],
        [
            [row["feature"], *(number(100 * row[name], 1) for name in forests)]
            for row in shown.to_dict("records")
        ],
        [note],
        data,
    )


def _origin_table(card: ModelCard) -> Table:
    facts = {
        "Training data (SHA-256)": card.data_hash,
        "A scheme's history": "earlier years only" if card.as_of else "earlier and later years",
        "Seed": str(card.seed),
        "Format version": str(card.format_version),
        **card.versions,
    }
    return Table(
        "duration_origin", "Data and versions", ["Item", "Value"], list(facts.items()), text_columns=2
    )
