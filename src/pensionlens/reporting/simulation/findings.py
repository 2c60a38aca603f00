"""A simulation's results in a few sentences, for the report and the terminal."""

import pandas as pd
from scipy.special import ndtr

from pensionlens.reporting.shared.labels import number
from pensionlens.reporting.simulation.context import SimulationContext
from pensionlens.simulation.experiment import TEST_LEVEL, SimulationResult
from pensionlens.simulation.paper import paper_table_3
from pensionlens.simulation.settings import NOTABLE_OBLIGATION_SD

# These change how much is simulated, and not the world that is simulated.
_NOT_PARAMETERS = {"reps", "seed", "b_values", "surface_durations_years", "surface_scales_sds"}
_NOTABLE_SHARE = 0.05


def beside_paper(result: SimulationResult) -> pd.DataFrame:
    """Table 3 with `paper_beta` and `paper_t`, which are missing at a b that the paper does not use."""
    paper = paper_table_3().rename(columns={"beta": "paper_beta", "t": "paper_t"})
    return result.table_3.merge(paper, how="left", on=["spec", "measure", "b"], validate="one_to_one")


def findings(result: SimulationResult, context: SimulationContext) -> list[str]:
    lines = beside_paper(result)
    sentences = [
        *_biases(lines),
        *_false_alarms(lines),
        *_against_paper(lines, result, context),
        *_negative_obligations(result.settings.obligation_sd),
        *_negative_durations(result),
        *_failed_fits(result),
    ]
    return sentences + (context.calibration.notes if context.calibration else [])


def _biases(lines: pd.DataFrame) -> list[str]:
    def largest(spec: str, measure: str) -> str:
        bias = lines.loc[(lines["spec"] == spec) & (lines["measure"] == measure), "bias"].dropna()
        return number(max(bias, key=abs), signed=True) if len(bias) else "unknown"

    mc_error = number(lines["beta_mc_error"].max(), 4)
    return [
        f"With the benchmark as a control, the largest bias in b is {largest('benchmark', 'duration')} for the "
        f"duration adjustment, {largest('benchmark', 'fixed')} for the fixed, {largest('benchmark', 'perpetual')} "
        f"for the perpetual and {largest('benchmark', 'reported')} for the reported ratio. Without that control, "
        f"the duration adjustment's is {largest('univariate', 'duration')}."
        + (mc_error and f" Monte Carlo errors are up to {mc_error}.")
    ]


def _false_alarms(lines: pd.DataFrame) -> list[str]:
    at_zero = lines.query("spec == 'benchmark' and b == 0 and reps > 0").set_index("measure")[
        "rejection_rate"
    ]
    shares = [
        f"{at_zero[measure]:.0%} with the {measure}"
        for measure in ("duration", "fixed", "perpetual")
        if measure in at_zero
    ]
    if not shares:
        return []
    return [
        f"When b is 0, the share of panels in which a {TEST_LEVEL:.0%} test finds an effect is "
        f"{', '.join(shares)} adjustment."
    ]


def _against_paper(lines: pd.DataFrame, result: SimulationResult, context: SimulationContext) -> list[str]:
    if changed := [name for name in result.settings.changed_from_paper() if name not in _NOT_PARAMETERS]:
        return [f"The paper's figures are not comparable, as these settings differ: {', '.join(changed)}."]
    gaps = (lines["beta"] - lines["paper_beta"]).abs().dropna()
    if gaps.empty:
        return []
    curves = ", and these are synthetic" if context.synthetic_curves else ""
    return [
        f"The {len(gaps)} coefficients lie within {gaps.max():.3f} of the paper's Table 3. The gap depends on "
        f"the curves: the paper's are FTSE-based sterling curves{curves}."
    ]


def _negative_obligations(k: float) -> list[str]:
    if k <= NOTABLE_OBLIGATION_SD:
        return []
    return [f"With k = {k:.2f}, {ndtr(-1 / k):.0%} of simulated obligations are negative: read with care."]


def _negative_durations(result: SimulationResult) -> list[str]:
    # The shortest mean has the most, whether Figure 1 scales the s.d. or holds it.
    shortest = result.settings.at_mean_duration(result.estimates["mean_duration"].min())
    mean, sd = shortest.duration_mean_years, shortest.duration_sd_years
    if not sd or (share := ndtr(-mean / sd)) < _NOTABLE_SHARE:
        return []
    return [
        f"At a mean duration of {mean:g}, {share:.0%} of simulated durations are "
        "negative: lower duration_sd_years, or read with care."
    ]


def _failed_fits(result: SimulationResult) -> list[str]:
    failed = result.settings.reps - result.estimates["reps"]
    if not failed.any():
        return []
    measures = result.estimates.loc[failed > 0, "measure"].unique()
    return [
        f"{failed.sum():,} regressions could not be estimated and are left out ({', '.join(measures)}); the column "
        "reps of simulation.csv counts the rest. The perpetual adjustment needs every benchmark above zero, and "
        "each ratio needs every rate above -100%."
    ]
