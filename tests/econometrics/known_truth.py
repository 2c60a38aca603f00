"""Panels whose b and benchmark error are known, built from payments and asset returns.

Nothing here comes from the mechanical check or the demo's generator, so it can judge both.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveHistory, CurveInfo
from pensionlens.domain.columns import COLUMNS
from pensionlens.econometrics.clustering import bootstrap_test, residualised
from pensionlens.econometrics.draws import Draws
from pensionlens.econometrics.estimation import with_numbered_schemes
from pensionlens.econometrics.headline import ALPHA, RATIO, Model, Slope, headline_model
from pensionlens.econometrics.instrumented import asset_shocks, instrumented
from pensionlens.econometrics.mechanical import HonestPanel, mechanical_bias, winsorising_limits
from pensionlens.econometrics.regression import regress
from pensionlens.econometrics.robustness import check_robustness
from pensionlens.econometrics.specs import OUTCOME
from pensionlens.measures.measuring import measure
from pensionlens.study.model import Study

STUDY = Study(name="known", synthetic=True)
_FIRST_YEAR = 2010
_LEVELS_PCT = np.array([5.2, 4.7, 4.3, 4.5, 3.7, 3.9, 3.0, 2.8, 3.1, 2.5])
_SLOPE_PCT = 0.03  # For each year of maturity.


@dataclass(frozen=True)
class Known:
    panel: pd.DataFrame
    sample: pd.DataFrame
    curves: BenchmarkCurves

    @property
    def inputs(self):
        """The columns that went into the measures stage."""
        return self.panel.iloc[:, : self.panel.columns.get_loc("benchmark_rate_pct")]

    def model(self, spec):
        return headline_model(with_numbered_schemes(self.sample), spec, STUDY.sample)

    def bias(self, spec, errors_bp=(30.0,), simulations=30):
        model = self.model(spec)
        honest = HonestPanel(model, self.panel, winsorising_limits(self.sample, STUDY.sample.winsorise_pct))
        return mechanical_bias(model, honest, list(errors_bp), Draws(simulations, (0,)))

    def instrumented(self):
        return instrumented(self.model("firm_fe"), asset_shocks(self.panel, STUDY.sample.winsorise_pct))

    def robustness(self, seed=0, **settings):
        quick = {"simulations": 10, "bootstrap_draws": 99, "imputations": 2}
        study = Study(name="known", seed=seed, robustness=quick | settings)
        return check_robustness(
            self.panel, self.sample, self.curves, study.robustness, study.sample, study.seed
        )


def known_panel(
    seed,
    b=0.0,
    error_bp=30.0,
    *,
    schemes=389,
    years=7,
    return_sd=0.07,
    unfunded=0.0,
    missing=0.0,
    lasting=False,
):
    """Each true benchmark lies `error_bp` from the curve: afresh each year, or for good if `lasting`."""
    rng = np.random.default_rng(seed)
    shape, once = (schemes, years), (schemes, 1)
    duration = rng.uniform(10, 25, once) + rng.normal(0, 0.3, shape)
    curve_pct = _LEVELS_PCT[:years] + _SLOPE_PCT * duration
    true_pct = curve_pct + rng.normal(0, error_bp / 100, once if lasting else shape)

    # The obligation is one payment. Its value at the true benchmark grows smoothly, as if hedged.
    value = rng.lognormal(6, 1.2, once) * np.cumprod(rng.normal(1.05, 0.01, shape), axis=1)
    payment = value * (1 + true_pct / 100) ** duration
    funding = rng.lognormal(-0.12, 0.2, schemes) / np.where(rng.random(schemes) < unfunded, 3, 1)
    assets, returns, opening = np.empty(shape), np.empty(shape), value[:, 0] * funding / 1.05
    for year in range(years):
        returns[:, year] = opening * (rng.normal(0.04, 0.02) + rng.normal(0, return_sd, schemes))
        opening = assets[:, year] = opening * rng.normal(1.01, 0.02, schemes) + returns[:, year]

    unevenness = rng.lognormal(0, 0.4, once)
    noise_pct = unevenness * (rng.normal(0, 0.25, once) + rng.normal(0, 0.1, shape))
    rate_pct = true_pct + b * (value / assets - 1.2) + noise_pct
    size = value * rng.lognormal(1.5, 0.7, once)
    columns = {
        "scheme_id": np.arange(schemes).astype(str)[:, None],
        "year": _FIRST_YEAR + np.arange(years),
        "discount_rate_pct": rate_pct,
        "obligation": payment / (1 + rate_pct / 100) ** duration,
        "plan_assets": assets,
        "actual_return": returns,
        "duration_years": duration,
        "market_value": size * rng.lognormal(0, 0.2, shape),
        "total_assets": size,
        "net_income": size * rng.normal(0.04, 0.05, shape),
    }
    rows = pd.DataFrame({name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()})
    return measured(rows[rng.random(len(rows)) >= missing])


def null_model(seed, spec, schemes):
    """b = 0 where clustered t-tests do badly: uneven stays, a skewed ratio, and persistent, uneven errors."""
    rng = np.random.default_rng(seed)
    stays = rng.integers(3, 11, schemes)
    scheme, year = np.nonzero(np.arange(10) < stays[:, None])
    ratio_walk, error_walk = rng.normal(0, 1, (2, schemes, 10)).cumsum(axis=2)[:, scheme, year]
    level = rng.lognormal(0, 0.5, schemes)[scheme]
    rows = pd.DataFrame(
        {
            "scheme_id": scheme,
            "year": year,
            RATIO: level * np.exp(0.1 * ratio_walk),
            "roa": rng.normal(0, 1, len(year)),
            OUTCOME: 4 - 0.1 * year + 0.2 * np.sqrt(level) * error_walk,
        }
    )
    fit = regress(rows, OUTCOME, [RATIO, "roa"], year_effects=True, firm_effects=spec == "firm_fe")
    return Model(spec, rows, [RATIO, "roa"], Slope.from_fit(fit), min_clusters=2)


def rejection_rates(spec, schemes, panels, draws=399):
    """How often the bootstrap, and the plain clustered t, reject a true b = 0 at 5%."""
    p_values = []
    for seed in range(panels):
        model = null_model([schemes, seed], spec, schemes)
        p_values.append((bootstrap_test(residualised(model), Draws(draws, (seed,)))(0), model.slope.p_value))
    return np.mean(np.array(p_values) <= ALPHA, axis=0)


def measured(rows):
    """Scheme-years, taken through the measures stage on this module's curves."""
    absent = {
        column.stored: pd.Series(index=rows.index, dtype="str" if column.kind == "text" else "float64")
        for column in COLUMNS.values()
        if column.stored not in rows
    }
    rows = pd.concat([rows, pd.DataFrame(absent)], axis=1).assign(
        currency="USD",
        month_end=_december(rows["year"]),
        source_file="known.csv",
        source_row=rows.index + 2,
        duration_source="reported",
        duration_low_years=rows["duration_years"],
        duration_high_years=rows["duration_years"],
        duration_without_rate_years=rows["duration_years"],
    )
    result = measure(rows, CURVES, STUDY.sample)
    return Known(result.panel, result.sample, CURVES)


def _december(years):
    return pd.to_datetime(pd.DataFrame({"year": years, "month": 12, "day": 31})).astype("datetime64[us]")


def _curves():
    points = pd.MultiIndex.from_product(
        [range(len(_LEVELS_PCT)), [1.0, 40.0]], names=["at", "maturity_years"]
    )
    points = points.to_frame(index=False)
    month_end = _december(_FIRST_YEAR + points["at"])
    rates_pct = _LEVELS_PCT[points.pop("at")] + _SLOPE_PCT * points["maturity_years"]
    points = points.assign(month_end=month_end, date=month_end, rate_pct=rates_pct, file="", note="")
    return BenchmarkCurves(
        "parity", {"aa": CurveHistory(CurveInfo("Synthetic", "table", "annual", ""), points)}
    )


CURVES = _curves()
