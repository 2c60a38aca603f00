"""How far a benchmark may be wrong: through the scheme's duration, and through the curve itself."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.curves.accuracy import CurveError
from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.inflation import market_rpi_pct
from pensionlens.measures.benchmarks import benchmarks_at
from pensionlens.references.benchmark_doubt import BUILTIN_SOURCE, turmoil_bp
from pensionlens.screening.peers import LEAST_SD_BP, MONTH, peer_statistics
from pensionlens.study.analysis import ScreenSettings

INTERVAL_SDS = 1.645
_FEWEST_MATES, _MATES_NOISE_SDS = 2, 3.0
_ERRORS = ["too_low_bp", "too_high_bp", "between_months_bp", "afresh_bp"]
_STEPS_ACROSS_INTERVAL = np.linspace(0, 1, 9)


def curve_error(
    curves: BenchmarkCurves, currency: str, month_end: pd.Timestamp, settings: ScreenSettings
) -> CurveError:
    if (size := settings.curve_error_bp) is not None:
        return CurveError(size, size, "as the study sets it")
    benchmark = curves.benchmark(currency, month_end, [])
    if benchmark.source != BUILTIN_SOURCE:
        return benchmark.error
    month = pd.DataFrame(
        {"currency": [currency], "month_end": month_end, "benchmark_source": benchmark.source}
    )
    if not (lag := float(turmoil_bp(month).iloc[0])):
        return benchmark.error
    basis = f"{benchmark.error.basis}, with {lag:g} bp more for a month in which markets moved fast"
    return replace(benchmark.error, too_low_bp=benchmark.error.too_low_bp + lag, basis=basis)


def curve_errors(panel: pd.DataFrame, curves: BenchmarkCurves, settings: ScreenSettings) -> pd.DataFrame:
    """By row: how far its benchmark may be `too_low_bp` and `too_high_bp`, and `between_months_bp`.

    `afresh_bp` is the last again, for a curve that is known to miss afresh each month.
    """
    errors = np.zeros((len(panel), len(_ERRORS)))
    for (currency, month_end), places in panel.groupby(["currency", "month_end"]).indices.items():
        if curves.sources(currency, pd.Timestamp(month_end)):
            error = curve_error(curves, currency, pd.Timestamp(month_end), settings)
            between = error.between_months_bp
            errors[places] = error.too_low_bp, error.too_high_bp, between, 0 if error.lasting else between
    return pd.DataFrame(errors, panel.index, _ERRORS)


def month_error_bp(rows: pd.DataFrame) -> pd.Series:
    """For a row of a widened group: how far the few others of its month lie the same way, beyond their noise."""
    thin = rows.loc[rows["peers_widened"], [*MONTH, "year", "reliable", "peer_gap_bp"]]
    if thin.empty:
        return pd.Series(0.0, rows.index)
    mates = peer_statistics(
        thin.assign(discretion_bp=thin["peer_gap_bp"]), thin["reliable"], _FEWEST_MATES, widen=False
    )
    noise = _MATES_NOISE_SDS * LEAST_SD_BP / np.sqrt(mates["peer_count"].clip(lower=1))
    shared = mates["peer_discretion_bp"] * np.sign(thin["peer_gap_bp"]) - noise
    return shared.clip(lower=0).reindex(rows.index).fillna(0)


def slopes(panel: pd.DataFrame, curves: BenchmarkCurves) -> pd.DataFrame:
    """How much of a gap to peers comes from reading a curve at the row's duration, and not at their usual one.

    Sponsors' rates do not follow two slopes: an anchored curve's, which is borrowed from the dollar
    (`slope_bp`), and that of the market's inflation (`market_rpi_slope_bp`). So all of it may be our error.
    """
    found = pd.DataFrame(0.0, panel.index, ["slope_bp", "market_rpi_slope_bp"])
    usual = panel.groupby(["currency", "year"])["duration_years"].transform("median")
    if len(
        anchored := panel[(panel["benchmark_method"] == "anchored") & panel["benchmark_rate_pct"].notna()]
    ):
        at_usual = benchmarks_at(anchored, usual[anchored.index].to_numpy()[None], curves)[0]
        found.loc[anchored.index, "slope_bp"] = 100 * (at_usual - anchored["benchmark_rate_pct"])
    if "market_rpi_pct" in panel and panel["market_rpi_pct"].notna().any():
        rpi = market_rpi_pct(panel[["currency", "month_end"]].assign(duration_years=usual), curves)
        found["market_rpi_slope_bp"] = (100 * (rpi - panel["market_rpi_pct"])).fillna(0)
    return found


def duration_error(panel: pd.DataFrame, curves: BenchmarkCurves) -> pd.DataFrame:
    """How far discretion could fall (`duration_down_bp`) and rise (`duration_up_bp`) at other durations.

    The curve is read across the duration's interval, since a hump puts its peak between the ends.
    """
    needed = ["currency", "month_end", "benchmark_rate_pct", "duration_low_years", "duration_high_years"]
    rows = panel.loc[panel["benchmark_rate_pct"].notna(), needed]
    benchmark = rows["benchmark_rate_pct"].to_numpy()
    shortest, longest = (rows[name].to_numpy() for name in ("duration_low_years", "duration_high_years"))
    years = shortest + np.outer(_STEPS_ACROSS_INTERVAL, longest - shortest)
    rates = np.vstack([benchmarks_at(rows, years, curves), benchmark])
    lowest, highest = rates.min(axis=0), rates.max(axis=0)
    errors = {"duration_down_bp": 100 * (highest - benchmark), "duration_up_bp": 100 * (benchmark - lowest)}
    return pd.DataFrame(errors, index=rows.index).reindex(panel.index)


def combined(*errors_bp: pd.Series | float) -> pd.Series:
    """Independent errors add as squares."""
    return sum(error**2 for error in errors_bp) ** 0.5
