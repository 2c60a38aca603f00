"""The econometrics stage: every specification and measure of Tables 5 to 8."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.econometrics.notes import ModelNote, RegressionNotes
from pensionlens.econometrics.regression import Fit, NotEstimableError, regress
from pensionlens.econometrics.specs import OUTCOME, SPECS, Spec
from pensionlens.study.analysis import SampleSettings

ESTIMATE_COLUMNS = [
    *("spec", "measure", "term", "estimate", "std_error", "t", "p_value"),
    *("n_obs", "n_clusters", "r_squared", "r_squared_within", "n_singletons"),
]


@dataclass(frozen=True)
class ModelData:
    rows: pd.DataFrame
    terms: list[str]
    omitted: dict[str, str]
    n_incomplete: int


@dataclass(frozen=True)
class Estimated:
    estimates: pd.DataFrame
    notes: RegressionNotes


def model_data(sample: pd.DataFrame, spec: Spec, measure: str, settings: SampleSettings) -> ModelData:
    """The complete rows and the usable terms of one model."""
    omitted = {}
    for term in spec.control_terms(measure):
        coverage = sample[term].count() / max(len(sample), 1)
        if not coverage:
            omitted[term] = "not in the data"
        elif coverage < settings.min_control_coverage:
            omitted[term] = f"known for only {coverage:.0%} of the sample"
    terms = [
        *spec.core_terms(measure),
        *(term for term in spec.control_terms(measure) if term not in omitted),
    ]
    chosen = np.full(len(sample), True)
    if spec.split:
        chosen = sample["in_surplus"].to_numpy() == (spec.split == "surplus")
    complete = chosen & np.all([pd.notna(sample[term].to_numpy()) for term in terms], axis=0)
    rows = sample if complete.all() else sample[complete]
    return ModelData(rows, terms, omitted, int(chosen.sum() - complete.sum()))


def fit_model(data: ModelData, spec: Spec, settings: SampleSettings) -> Fit:
    if data.rows.empty and not spec.split and not data.n_incomplete:
        raise NotEstimableError("no row is in the regression sample (data_issues.csv says why)")
    return regress(
        data.rows,
        OUTCOME,
        data.terms,
        year_effects=spec.controls,
        firm_effects=spec.firm_effects,
        min_clusters=settings.min_clusters,
    )


def estimate_model(
    sample: pd.DataFrame, name: str, measure: str, settings: SampleSettings
) -> tuple[pd.DataFrame | None, ModelNote]:
    """One model's lines of `estimates.csv`, or None if it cannot be estimated, and its note."""
    spec = SPECS[name]
    data = model_data(sample, spec, measure, settings)
    try:
        fit = fit_model(data, spec, settings)
    except NotEstimableError as reason:
        return None, ModelNote(name, measure, str(reason), data.omitted, data.n_incomplete)
    collinear = {
        term: "never varies"
        if data.rows[term].nunique() == 1
        else "collinear with the effects or other terms"
        for term in fit.collinear
    }
    statistics = {column: getattr(fit, column) for column in ESTIMATE_COLUMNS[7:]}
    figures = {column: values.to_numpy() for column, values in fit.coefficients.items()}
    lines = pd.DataFrame(
        {"spec": name, "measure": measure, "term": fit.coefficients.index} | figures | statistics
    )
    return lines, ModelNote(name, measure, None, data.omitted | collinear, data.n_incomplete)


def with_numbered_schemes(rows: pd.DataFrame) -> pd.DataFrame:
    """Whole-number ids make the grouping in each of many models cheap."""
    return rows.assign(scheme_id=pd.factorize(rows["scheme_id"])[0])


def estimate_all(sample: pd.DataFrame, settings: SampleSettings) -> Estimated:
    sample = with_numbered_schemes(sample)
    models = [
        estimate_model(sample, name, measure, settings)
        for name, spec in SPECS.items()
        for measure in spec.measures
    ]
    fitted = [lines for lines, _ in models if lines is not None]
    estimates = pd.concat(fitted, ignore_index=True) if fitted else pd.DataFrame(columns=ESTIMATE_COLUMNS)
    return Estimated(estimates, RegressionNotes([note for _, note in models]))
