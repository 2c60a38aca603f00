"""Armitage, Gallagher and Xu's simulation, sample, worked cases and appendix."""

from typing import Any

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.measures.ratios import FIXED_SENSITIVITY, hidden_share, restate_obligation
from pensionlens.replication.armitage_sample import sample_figures
from pensionlens.replication.figure import Figure, agrees, misprint, needs_data, rounding_of, should_hold
from pensionlens.reporting.shared.labels import LABELS
from pensionlens.runs.folder import Run
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.simulation.experiment import simulate
from pensionlens.simulation.paper import (
    fixed_threshold_pct,
    paper_table_2,
    paper_table_3,
    perpetual_threshold_pct,
)
from pensionlens.simulation.settings import SimulationSettings

_REPS, _REPS_ON_SYNTHETIC_CURVES = 1500, 200
_MONTE_CARLO_ERRORS = 3
# The most that Table 3 was found to move on curves built from FTSE's rates or from HQM's.
_CURVE_ALLOWANCE = 0.06
# Table 1 gives the intercept and the error of estimated duration to one decimal.
_TABLE_1_ROUNDING_YEARS = 0.05
_OTHER_CURVES = (
    f"Allows {_CURVE_ALLOWANCE} for curves that are not the paper's own, and three Monte Carlo errors."
)
_LABELS = LABELS | {
    "true_benchmark_rate_pct": "True benchmark rate (%)",
    "unbiased_ratio": "Deficit ratio, unbiased",
    "true_duration_years": "True duration (years)",
}
_DURATION_ALLOWANCES = {
    "true_duration_years": (0.0, "Needs no curve. Allows three Monte Carlo errors."),
    "duration_years": (
        _TABLE_1_ROUNDING_YEARS,
        "Needs no curve. Allows for Table 1's rounding to one decimal.",
    ),
}
TITLE = "Armitage, Gallagher and Xu (2023), The elusive relation between pension discount rates and deficits"
_DURATION_YEARS, _RATE_PCT, _RISE = 17.8, 4.25, 0.10
_ROUNDED = "The paper works from the percentage rounded to two decimals, and so does ours here."


def simulation_figures(curves: BenchmarkCurves | None) -> list[Figure]:
    """Table 3's coefficients are judged only on real sterling curves."""
    curves = curves or synthetic_curves()
    real = not any(history.info.synthetic for history in curves.histories.values())
    settings = SimulationSettings(reps=_REPS if real else _REPS_ON_SYNTHETIC_CURVES)
    result = simulate(settings, curves)
    lacking = "Needs the paper's own curves, from FTSE's licensed rates. " + (
        "Ours is on the study's curves."
        if real
        else "Ours is on synthetic curves: pass real ones with --curves."
    )

    found = [_intercept(settings)]
    printed = paper_table_2().query("source == 'simulated'")
    for row in printed.merge(result.moments, on=["variable", "b"], suffixes=("_printed", "")).itertuples():
        found += [_moment(row, "mean", lacking), _moment(row, "sd", lacking)]
    keys = ["spec", "measure", "b"]
    for row in paper_table_3().merge(result.table_3, on=keys, suffixes=("_printed", "")).itertuples():
        label, beta = f"{row.spec}, {row.measure}, b {row.b:g}", f"{row.beta_printed:.3f}"
        tolerance = _CURVE_ALLOWANCE + _MONTE_CARLO_ERRORS * row.beta_mc_error
        found += [
            should_hold("Table 3", f"{label}: beta", beta, row.beta, tolerance=tolerance, note=_OTHER_CURVES)
            if real
            else needs_data("Table 3", f"{label}: beta", beta, lacking=lacking, ours=row.beta),
            needs_data("Table 3", f"{label}: t", f"{row.t_printed:.2f}", lacking=lacking, ours=row.t),
        ]
    return found


def _moment(row: Any, statistic: str, lacking: str) -> Figure:
    label = f"{_LABELS[row.variable]}, b {row.b:g}: {statistic}"
    printed, ours = f"{getattr(row, f'{statistic}_printed'):.2f}", getattr(row, statistic)
    if row.variable not in _DURATION_ALLOWANCES:
        return needs_data("Table 2", label, printed, lacking=lacking, ours=ours)
    allowance, note = _DURATION_ALLOWANCES[row.variable]
    tolerance = rounding_of(printed) + max(
        allowance, _MONTE_CARLO_ERRORS * getattr(row, f"{statistic}_mc_error")
    )
    return should_hold("Table 2", label, printed, ours, tolerance=tolerance, note=note)


def _intercept(settings: SimulationSettings) -> Figure:
    mean_years = settings.duration_mean_years
    from_slope = settings.estimate_slope * mean_years
    evidence = (
        f"It makes the mean estimate {13.0 + from_slope:.2f} years, where Table 2 has {mean_years}. "
        "Table 1 prints 13.3, which fits."
    )
    implied = mean_years - from_slope
    return misprint(
        "Equation 12", "Intercept", "13.0", implied, evidence=evidence, confirmed=agrees("13.3", implied)
    )


def figures(curves: BenchmarkCurves | None = None, run: Run | None = None) -> list[Figure]:
    return [*simulation_figures(curves), *sample_figures(run), *_worked_cases(), *_appendix()]


def _worked_cases() -> list[Figure]:
    place = "Section 6.1"
    found = [
        should_hold(
            place,
            f"Fall in assets from a ratio of {ratio:.2f} (£m)",
            printed,
            100 - 100 * ratio / (ratio + _RISE),
        )
        for ratio, printed in ((1.23, "7.52"), (1.50, "6.25"))
    ]
    cases = (
        (0.91, "4.34", "1.54", {1.23: ("1.89", "25"), 1.50: ("2.31", "37")}),
        (1.65, "4.42", "2.78", {1.23: ("3.42", "45"), 1.50: ("", "67")}),
    )
    for b, printed_rate, printed_fall, by_ratio in cases:
        rate_pct = _RATE_PCT + b * _RISE
        fall_pct = 100 - restate_obligation(100, _RATE_PCT, rate_pct, _DURATION_YEARS)
        found += [
            should_hold(place, f"b {b}: the new rate (%)", printed_rate, rate_pct),
            should_hold(place, f"b {b}: fall in the obligation (%)", printed_fall, fall_pct),
        ]
        for ratio, (printed_amount, printed_share) in by_ratio.items():
            case = f"b {b}, ratio {ratio:.2f}"
            if printed_amount:
                amount = ratio * round(fall_pct, 2)
                found.append(
                    should_hold(place, f"{case}: that fall (£m)", printed_amount, amount, note=_ROUNDED)
                )
            share_pct = 100 * hidden_share(b, ratio, _DURATION_YEARS, _RATE_PCT, _RISE)
            found.append(should_hold(place, f"{case}: rise in deficit hidden (%)", printed_share, share_pct))
    return found


def _appendix() -> list[Figure]:
    thresholds = (
        ("A10", perpetual_threshold_pct, {20: "1.01", 10: "6.86"}),
        ("A15", fixed_threshold_pct, {20: "-0.05", 10: "5.74"}),
    )
    return [
        *(
            should_hold(
                "Appendix", f"({name}) at {years} years (%)", printed, threshold_pct(years, _RATE_PCT)
            )
            for name, threshold_pct, by_duration in thresholds
            for years, printed in by_duration.items()
        ),
        should_hold("Appendix", "(A17) turns at this noise (%)", "-5.3", -100 / FIXED_SENSITIVITY),
    ]
