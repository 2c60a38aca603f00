"""b under other durations: drawn from their intervals, or predicted without the discount rate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.domain.accounts import over
from pensionlens.econometrics.design import Codes, Floats, demean
from pensionlens.econometrics.draws import Draws
from pensionlens.econometrics.headline import BENCHMARK, DEFICIT, RATIO, Model, Slope
from pensionlens.econometrics.regression import NotEstimableError
from pensionlens.econometrics.specs import OUTCOME
from pensionlens.measures.benchmarks import benchmarks_at
from pensionlens.measures.ratios import restate_obligation
from pensionlens.measures.sample import winsorise
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS

_INTERVAL_Z = stats.norm.ppf(0.95)  # The durations' intervals cover 90%.
_GUESSED_SOURCES = ("predicted", "assumed")


def duration_draws(raw: pd.DataFrame, draws: Draws) -> Iterator[Floats]:
    """Batches of durations, one draw to a row: log-normal on each side, and meeting the intervals' ends."""
    years = raw["duration_years"].to_numpy()
    down, up = (
        np.nan_to_num(np.abs(np.log(raw[end].to_numpy() / years))) / _INTERVAL_Z
        for end in ("duration_low_years", "duration_high_years")
    )
    spread = (down + up) / 2
    if not spread.any():
        raise NotEstimableError("no duration in the sample is uncertain")
    # A duration moves little in a year, so the rest of its error must last: and firm effects absorb that.
    yearly_share = np.minimum(1, _yearly_variance(raw) / np.where(spread > 0, spread**2, 1))
    schemes = _codes(raw)
    for generator, size in draws.batches(len(raw)):
        lasting = generator.standard_normal((size, schemes.max() + 1))[:, schemes]
        yearly = generator.standard_normal((size, len(raw)))
        z = np.sqrt(1 - yearly_share) * lasting + np.sqrt(yearly_share) * yearly
        yield np.clip(years * np.exp(z * np.where(z > 0, up, down)), SHORTEST_YEARS, LONGEST_YEARS)


def _yearly_variance(raw: pd.DataFrame) -> float:
    """Of log durations around their scheme's mean: among disclosed ones, if any scheme has two."""
    for rows in (raw[~raw["duration_source"].isin(_GUESSED_SOURCES)], raw):
        if df := len(rows) - rows["scheme_id"].nunique():
            return float(np.sum(demean(np.log(rows[["duration_years"]].to_numpy()), _codes(rows)) ** 2) / df)
    return 0.0


def _codes(rows: pd.DataFrame) -> Codes:
    return pd.factorize(rows["scheme_id"])[0]


def restated(
    raw: pd.DataFrame, years: Floats, curves: BenchmarkCurves, tail_pct: float
) -> list[pd.DataFrame]:
    """For each row of `years`, the variables that depend on the duration, recomputed and winsorised."""
    benchmarks = benchmarks_at(raw, years, curves)
    ratios = restate_obligation(raw["deficit_ratio"].to_numpy(), raw[OUTCOME].to_numpy(), benchmarks, years)
    deficits = (ratios - 1) * over(raw["plan_assets"], raw["market_value"]).to_numpy()
    names = ["duration_years", BENCHMARK, RATIO, DEFICIT]
    return [
        winsorise(pd.DataFrame(np.array(columns).T, raw.index, names), tail_pct)
        for columns in zip(years, benchmarks, ratios, deficits, strict=True)
    ]


def slope_under(model: Model, variables: pd.DataFrame) -> Slope:
    """The model's own rows and terms, with the variables of one set of durations."""
    return Slope.from_fit(model.refit(model.rows.assign(**variables.reindex(model.rows.index))))


def pooled_by_rubin(slopes: list[Slope]) -> Slope:
    """Rubin's rules, with Barnard and Rubin's degrees of freedom."""
    estimates, m, first = np.array([slope.estimate for slope in slopes]), len(slopes), slopes[0]
    between = (1 + 1 / m) * estimates.var(ddof=1)
    total = np.mean([slope.std_error**2 for slope in slopes]) + between
    share, complete_df = between / total, first.n_clusters - 1
    observed_df = (complete_df + 1) / (complete_df + 3) * complete_df * (1 - share)
    if not observed_df > 0:
        raise NotEstimableError("there are too few schemes to give each draw a standard error")
    df = 1 / (share**2 / (m - 1) + 1 / observed_df)
    pooled = Slope.from_t(estimates.mean(), np.sqrt(total), df, first.n_obs, first.n_clusters)
    return pooled.noting(f"{m:,} draws; durations account for {share:.0%} of the variance.")
