"""Tables 4 to 8."""

import pandas as pd

from pensionlens.econometrics.notes import FEW_CLUSTERS, ModelNote, RegressionNotes
from pensionlens.econometrics.specs import SPECS
from pensionlens.measures.ratios import MEASURES
from pensionlens.measures.sample import VARIABLES
from pensionlens.reporting.shared.blocks import Section, Table
from pensionlens.reporting.shared.influence import brief_caution
from pensionlens.reporting.shared.labels import LABELS, coefficient, number, stars
from pensionlens.runs.folder import Run

_SPLITS = {"surplus": "Surplus", "deficit": "Deficit", "surplus_fe": "Surplus", "deficit_fe": "Deficit"}
_TABLES = {
    "table_5": (
        "Table 5. Discount rate and deficit ratio, without and with the benchmark",
        ["univariate", "benchmark"],
    ),
    "table_6": ("Table 6. With all controls and year effects", ["controls"]),
    "table_7": ("Table 7. With firm effects too", ["firm_fe"]),
    "table_8": ("Table 8. Split by surplus and deficit at the benchmark", list(_SPLITS)),
}
_CONVENTIONS = (
    "The dependent variable is the discount rate in percent. Brackets hold t-statistics, with errors clustered "
    "by scheme. ***, ** and * mark significance at 1%, 5% and 10%."
)
_SUMMARY = {
    "mean": "Mean",
    "std": "Std dev",
    "min": "Min",
    "25%": "P25",
    "50%": "P50",
    "75%": "P75",
    "max": "Max",
}


def section(run: Run) -> Section:
    models = run.detail("regressions", RegressionNotes).models
    tables = [
        _regression_table(name, title, [model for model in models if model.spec in specs], run)
        for name, (title, specs) in _TABLES.items()
    ]
    introduction = (
        "These follow Tables 4 to 8 of Armitage, Gallagher and Xu (2023), on this study's data. The coefficient "
        "on the duration-adjusted ratio, with the benchmark controlled for, estimates b."
    )
    return Section("regressions", "Regressions", [introduction, _table_4(run), *tables])


def _table_4(run: Run) -> Table:
    summary = run.sample[list(VARIABLES)].describe().T
    present = summary[summary["count"] > 0]
    tail = run.study.sample.winsorise_pct
    notes = [
        f"The regression sample, winsorised at {tail:g}% in each tail. MV is the sponsor's market value."
    ]
    if absent := [LABELS[name] for name in summary.index.drop(present.index)]:
        notes.append(f"Not in the data: {'; '.join(absent)}.")
    rows = [
        [LABELS[name], *(number(line[statistic]) for statistic in _SUMMARY), number(line["count"], 0)]
        for name, line in present.iterrows()
    ]
    data = present.rename(columns={"count": "n", "25%": "p25", "50%": "p50", "75%": "p75"}).astype(
        {"n": "int64"}
    )
    header = ["Variable", *_SUMMARY.values(), "N"]
    return Table(
        "table_4", "Table 4. Summary statistics", header, rows, notes, data.reset_index(names="variable")
    )


def _regression_table(name: str, title: str, models: list[ModelNote], run: Run) -> Table:
    estimates = run.estimates
    fits = [
        estimates[(estimates["spec"] == model.spec) & (estimates["measure"] == model.measure)].set_index(
            "term"
        )
        for model in models
    ]
    rows = []
    for term in dict.fromkeys([*(ratio for ratio, _ in MEASURES.values()), *VARIABLES, "const"]):
        if any(term in fit.index for fit in fits):
            lines = [fit.loc[term] if term in fit.index else None for fit in fits]
            rows.append(
                [
                    LABELS[term],
                    *("" if x is None else coefficient(x.estimate) + stars(x.p_value) for x in lines),
                ]
            )
            rows.append(["", *("" if x is None else f"({number(x.t)})" for x in lines)])

    specs = [SPECS[model.spec] for model in models]
    statistics = {"N": ("n_obs", 0), "Schemes": ("n_clusters", 0), "R²": ("r_squared", 3)}
    if specs[0].controls:
        rows.append(["Year effects", *["Yes"] * len(specs)])
        rows.append(["Firm effects", *("Yes" if spec.firm_effects else "No" for spec in specs)])
        statistics["R², within"] = ("r_squared_within", 3)
    if any(spec.firm_effects for spec in specs):
        statistics["Singletons dropped"] = ("n_singletons", 0)
    for label, (column, digits) in statistics.items():
        rows.append([label, *(number(fit[column].iloc[0], digits) if len(fit) else "" for fit in fits)])

    header = [
        "Variable",
        *(f"({at}) {_SPLITS.get(model.spec, model.measure.title())}" for at, model in enumerate(models, 1)),
    ]
    data = estimates[estimates["spec"].isin({model.spec for model in models})]
    cautions = [
        f"({at}) {phrase}."
        for at, model in enumerate(models, 1)
        if (phrase := brief_caution(run, model.spec, model.measure))
    ]
    notes = [f"Caution on the ratio's coefficient: {' '.join(cautions)}"] if cautions else []
    return Table(name, title, header, rows, [_CONVENTIONS, *notes, *_model_notes(models, fits)], data)


def _model_notes(models: list[ModelNote], fits: list[pd.DataFrame]) -> list[str]:
    """Each remark once, with the columns that it applies to."""
    columns_by_remark: dict[str, list[str]] = {}
    for at, (model, fit) in enumerate(zip(models, fits, strict=True), 1):
        for remark in _remarks(model, fit):
            columns_by_remark.setdefault(remark, []).append(f"({at})")
    return [
        f"{'All columns' if len(columns) == len(models) else ', '.join(columns)}: {remark}."
        for remark, columns in columns_by_remark.items()
    ]


def _remarks(model: ModelNote, fit: pd.DataFrame) -> list[str]:
    if model.failure:
        return [f"not estimated, because {model.failure}"]
    terms_by_reason: dict[str, list[str]] = {}
    for term, reason in model.omitted.items():
        label = "Deficit/MV" if term == MEASURES[model.measure][1] else LABELS[term]
        terms_by_reason.setdefault(reason, []).append(label)
    remarks = [f"without {', '.join(terms)} ({reason})" for reason, terms in terms_by_reason.items()]
    if model.n_incomplete:
        remarks.append(f"{model.n_incomplete:,} rows lack a variable and are left out")
    if fit["n_clusters"].iloc[0] < FEW_CLUSTERS:
        remarks.append(f"with fewer than {FEW_CLUSTERS} schemes, the t-statistics are unreliable")
    return remarks
