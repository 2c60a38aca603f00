"""The robustness stage: how much of b could be mechanical, and how it fares when estimated otherwise."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, fields
from functools import cache, cached_property, partial

import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.econometrics.clustering import residualised, two_way, wild_bootstrap
from pensionlens.econometrics.draws import Draws, affordable
from pensionlens.econometrics.estimation import with_numbered_schemes
from pensionlens.econometrics.headline import (
    BENCHMARK,
    DEFICIT,
    HEADLINE_SPECS,
    RATIO,
    Model,
    Slope,
    headline_model,
)
from pensionlens.econometrics.imputation import duration_draws, pooled_by_rubin, restated, slope_under
from pensionlens.econometrics.instrumented import asset_shocks, instrumented
from pensionlens.econometrics.mechanical import HonestPanel, mechanical_bias, winsorising_limits
from pensionlens.econometrics.notes import MechanicalBias, RobustnessNotes
from pensionlens.econometrics.regression import NotEstimableError
from pensionlens.econometrics.specs import OUTCOME
from pensionlens.econometrics.variants import discretion_on_the_left, first_differences, single_year
from pensionlens.measures.ratios import MEASURES
from pensionlens.measures.sample import winsorise
from pensionlens.study.analysis import RobustnessSettings, SampleSettings

CHECK_COLUMNS = ["check", "spec", "year", *(field.name for field in fields(Slope))]
BIAS_COLUMNS = [
    *("spec", "benchmark_error_bp", "mean_estimate", "low", "high"),
    *("fits_panel", "observed_estimate", "largest_error_bp", "explaining_error_bp", "n_simulations"),
]
_WITHOUT_RATE = "duration_without_rate_years"
_RAW_COLUMNS = [
    *("scheme_id", "currency", "month_end", "plan_assets", "market_value", "deficit_ratio", "discretion_bp"),
    *("duration_years", "duration_source", "duration_low_years", "duration_high_years", _WITHOUT_RATE),
    *(OUTCOME, BENCHMARK, RATIO),
]
# Each random check has a stream of its own, so that one's settings do not move another's result.
_SIMULATION, _BOOTSTRAP, _IMPUTATION = range(3)

Check = tuple[str, int | None, Callable[[], Slope]]  # Its name, its year if it has one, and how to run it.


@dataclass(frozen=True)
class Robustness:
    checks: pd.DataFrame  # CHECK_COLUMNS. A check that could not be run has only its note.
    biases: pd.DataFrame  # BIAS_COLUMNS.
    notes: RobustnessNotes


def check_robustness(
    panel: pd.DataFrame,
    sample: pd.DataFrame,
    curves: BenchmarkCurves,
    settings: RobustnessSettings,
    sampling: SampleSettings,
    seed: int,
) -> Robustness:
    """`panel` has every usable row with its measures, and `sample` the winsorised rows among them."""
    sample = with_numbered_schemes(sample)
    models, failures = [], {}
    for spec in HEADLINE_SPECS:
        try:
            models.append(headline_model(sample, spec, sampling))
        except NotEstimableError as reason:
            failures[spec] = str(reason)

    checker = _Checker(panel, sample, curves, settings, sampling.winsorise_pct, seed, models)
    lines = [_line(model.spec, *check) for model in models for check in checker.checks(model)]
    lines += [
        {"check": "paper", "spec": spec, "note": f"Not estimated, so not simulated or tested: {reason}."}
        for spec, reason in failures.items()
    ]
    kinds = dict.fromkeys(CHECK_COLUMNS, "float64") | dict.fromkeys(["check", "spec", "note"], "str")
    kinds |= dict.fromkeys(["year", "n_obs", "n_clusters"], "Int64")
    biases = [checker.bias(model) for model in models]
    return Robustness(
        pd.DataFrame(lines, columns=CHECK_COLUMNS).astype(kinds),
        _bias_table(biases, settings.benchmark_errors_bp),
        RobustnessNotes(biases, failures),
    )


def _line(spec: str, check: str, year: int | None, run: Callable[[], Slope]) -> dict[str, object]:
    try:
        outcome = asdict(run())
    except NotEstimableError as reason:
        outcome = {"note": f"Not estimated: {reason}."}
    return {"check": check, "spec": spec, "year": year} | outcome


def _bias_table(biases: list[MechanicalBias], errors_bp: list[float]) -> pd.DataFrame:
    lines = [
        asdict(point)
        | {
            "spec": bias.spec,
            "fits_panel": bias.fits(point.benchmark_error_bp),
            "observed_estimate": bias.estimate,
        }
        | {name: getattr(bias, name) for name in BIAS_COLUMNS[-3:]}
        for bias in biases
        for point in bias.simulated
        if point.benchmark_error_bp in errors_bp
    ]
    return pd.DataFrame(lines, columns=BIAS_COLUMNS).astype({"explaining_error_bp": "float64"})


class _Checker:
    """What the checks of both models share."""

    def __init__(
        self,
        panel: pd.DataFrame,
        sample: pd.DataFrame,
        curves: BenchmarkCurves,
        settings: RobustnessSettings,
        tail_pct: float,
        seed: int,
        models: list[Model],
    ) -> None:
        self._panel, self._sample, self._curves, self._models = panel, sample, curves, models
        self._settings, self._tail_pct, self._seed = settings, tail_pct, seed
        self._raw = with_numbered_schemes(panel.loc[sample.index, _RAW_COLUMNS])

    def bias(self, model: Model) -> MechanicalBias:
        count = self._settings.simulations or affordable(100, 16, 1_500_000, len(model.rows))
        panel = HonestPanel(model, self._raw, winsorising_limits(self._sample, self._tail_pct))
        draws = Draws(count, (self._seed, _SIMULATION))
        return mechanical_bias(model, panel, self._settings.benchmark_errors_bp, draws)

    def checks(self, model: Model) -> Iterator[Check]:
        discretion_pct = winsorise(self._raw[["discretion_bp"]], self._tail_pct)["discretion_bp"] / 100
        reduced = residualised(model)
        # One short of a multiple of 20, so that a 5% test falls on a whole draw.
        count = (
            self._settings.bootstrap_draws or 20 * affordable(100, 20, 500_000, model.slope.n_clusters) - 1
        )
        yield "paper", None, lambda: model.slope
        yield "discretion", None, partial(discretion_on_the_left, model, discretion_pct)
        yield "two_way", None, partial(two_way, reduced)
        yield "bootstrap", None, partial(wild_bootstrap, reduced, Draws(count, (self._seed, _BOOTSTRAP)))
        yield "imputed_durations", None, lambda: pooled_by_rubin(self._imputed[model.spec])
        yield "durations_without_rate", None, lambda: slope_under(model, self._without_rate)
        yield from self._within_checks(model) if model.firm_effects else self._yearly_checks(model)

    def _yearly_checks(self, model: Model) -> Iterator[Check]:
        for year in sorted(model.rows["year"].unique()):
            yield "single_year", year, partial(single_year, model, self._panel, year, self._tail_pct)

    def _within_checks(self, model: Model) -> Iterator[Check]:
        differenced = partial(first_differences, model.rows, min_clusters=model.min_clusters)
        yield "first_differences", None, partial(differenced, model.terms)
        ratio, deficit = MEASURES["fixed"]
        controls = [
            deficit if term == DEFICIT else term for term in model.controls(BENCHMARK, "duration_years")
        ]
        yield "billings", None, partial(differenced, [ratio, *controls])
        fitted = cache(lambda: instrumented(model, asset_shocks(self._panel, self._tail_pct)))
        yield "instrumented", None, lambda: fitted().two_stage
        yield "anderson_rubin", None, lambda: fitted().anderson_rubin
        yield "uninstrumented", None, lambda: fitted().uninstrumented

    @cached_property
    def _imputed(self) -> dict[str, list[Slope]]:
        count = self._settings.imputations or affordable(20, 5, 1_000_000, len(self._raw))
        slopes: dict[str, list[Slope]] = {model.spec: [] for model in self._models}
        for years in duration_draws(self._raw, Draws(count, (self._seed, _IMPUTATION))):
            for variables in restated(self._raw, years, self._curves, self._tail_pct):
                for model in self._models:
                    slopes[model.spec].append(slope_under(model, variables))
        return slopes

    @cached_property
    def _without_rate(self) -> pd.DataFrame:
        years = self._raw[_WITHOUT_RATE]
        if years.equals(self._raw["duration_years"]):
            raise NotEstimableError("no duration in the sample changes without the rate")
        return restated(self._raw, years.to_numpy()[None], self._curves, self._tail_pct)[0]
