"""Each assumption's expected value, as a reference plus sponsors' usual gap to it, for many rows at once.

An estimate is `practice`'s frame with `reference`, `reference_value`, `value`, `low` and `high`.
"""

from enum import StrEnum

import numpy as np
import pandas as pd

from pensionlens.curves.accuracy import HQM_SOURCES
from pensionlens.curves.benchmark import Method
from pensionlens.domain.columns import LIFE_EXPECTANCIES
from pensionlens.references.benchmark_doubt import BUILTIN_SOURCE, sources, tilt_bp, turmoil_bp
from pensionlens.references.inflation import CPI_BEGINS, reform_gap_pct, sponsors_rpi
from pensionlens.references.life import ons_for
from pensionlens.references.practice import RANGE_SCALES, numbers, periods, practice

_PARITY_HQM = [f"{Method.PARITY}:{source}" for source in HQM_SOURCES]


class Reference(StrEnum):
    BENCHMARK = "the benchmark"
    MARKET_RPI = "the market's RPI"
    SPONSORS_RPI = "other sponsors' RPI"
    OWN_RPI = "its own RPI"
    OWN_CPI = "its own CPI"
    EXPECTED_RPI = "the expected RPI"
    ONS = "ONS's figure"


def estimate(name: str, rows: pd.DataFrame, currency: str) -> pd.DataFrame | None:
    """For rows of one currency, with a unique index. None if no row of that currency can have one."""
    if name == "discount_rate":
        return _discount_rate(rows, currency) if len(periods("rate_less_builtin", currency)) else None
    if currency != "GBP":
        return None
    if name in LIFE_EXPECTANCIES:
        ons = ons_for(name, rows)
        found = _on(Reference.ONS, ons["ons_years"], practice(name, rows["month_end"]))
        return found.join(ons[["edition", "extrapolated"]])
    by_name = {"rpi_rate": _rpi, "inflation_rate": _unnamed, "cpi_rate": _cpi, "salary_growth_rate": _salary}
    return by_name[name](rows)


def _on(
    reference: Reference, values: pd.Series, usual: pd.DataFrame, doubt: pd.Series | float = 0.0
) -> pd.DataFrame:
    """`doubt` is the standard deviation of the reference itself."""
    value, scale = values + usual["centre"], np.hypot(usual["scale"], doubt)
    return usual.assign(
        reference=str(reference),
        reference_value=values,
        value=value,
        scale=scale,
        low=value - RANGE_SCALES * scale,
        high=value + RANGE_SCALES * scale,
    )


def _first(best: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    """For each row, the first estimate that has a value."""
    for other in others:
        best = _where(best["value"].notna(), best, other)
    return best


def _where(chosen: pd.Series, these: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    if chosen.all() or not chosen.any():
        return these if chosen.all() else others
    return pd.concat([these[chosen], others[~chosen]]).reindex(these.index)


def _discount_rate(rows: pd.DataFrame, currency: str) -> pd.DataFrame:
    months, source = rows["month_end"], sources(rows)
    benchmark = numbers(rows, "benchmark_rate_pct").where(source != Method.PEERS)
    usual = practice("rate_less_builtin", months, currency)
    is_anchored, is_hqm = source.str.startswith(Method.ANCHORED), source.isin(_PARITY_HQM)
    if currency != "GBP":
        # Other curves have levels of their own, which were measured in sterling alone.
        return _on(Reference.BENCHMARK, benchmark.where(~is_anchored & ~is_hqm), usual)

    by_month = periods("rate_in_month").set_index("start").reindex(months).set_axis(rows.index)
    in_month = by_month["count"].where(source == BUILTIN_SOURCE)
    usual["centre"] = usual["centre"].mask(in_month.notna(), by_month["centre"])
    # A user's own AA yield is taken to be like the built-in curve, and before that begins, like the index.
    is_early = months < periods("rate_less_builtin")["start"].iloc[0]
    usual = _where(is_early, practice("rate_less_index", months), usual)
    usual = _where(is_hqm, practice("rate_less_parity", months), usual)
    usual = _where(is_anchored, practice("rate_less_anchored", months), usual)
    tilt, turmoil = tilt_bp(rows) / 100, turmoil_bp(rows) / 100
    found = _on(Reference.BENCHMARK, benchmark, usual.assign(centre=usual["centre"] + tilt), turmoil)
    return found.assign(in_month=in_month, tilt=tilt, turmoil=turmoil, thin=found["thin"] | (turmoil > 0))


def _rpi(rows: pd.DataFrame) -> pd.DataFrame:
    months, published = rows["month_end"], sponsors_rpi(rows["month_end"])
    return _first(
        _on(Reference.MARKET_RPI, numbers(rows, "market_rpi_pct"), practice("rpi_less_market", months)),
        _on(Reference.SPONSORS_RPI, published["centre"], published.assign(centre=0.0)),
    )


def _cpi_less_rpi(rows: pd.DataFrame) -> pd.DataFrame:
    usual = practice("cpi_less_rpi", rows["month_end"])
    return usual.assign(
        centre=(usual["centre"] - reform_gap_pct(rows)).where(rows["month_end"] >= CPI_BEGINS)
    )


def _on_rpi(rpi: pd.DataFrame, usual: pd.DataFrame) -> pd.DataFrame:
    return _on(
        Reference.EXPECTED_RPI, rpi["value"], usual.assign(thin=usual["thin"] | rpi["thin"]), rpi["scale"]
    )


def _own_rpi(rows: pd.DataFrame) -> pd.Series:
    """An unnamed rate is RPI if it predates CPI, or if a lower CPI stands beside it."""
    unnamed = numbers(rows, "inflation_rate_pct")
    is_rpi = (rows["month_end"] < CPI_BEGINS) | (unnamed > numbers(rows, "cpi_rate_pct"))
    return numbers(rows, "rpi_rate_pct").fillna(unnamed.where(is_rpi))


def _cpi(rows: pd.DataFrame) -> pd.DataFrame:
    usual = _cpi_less_rpi(rows)
    return _first(_on(Reference.OWN_RPI, _own_rpi(rows), usual), _on_rpi(_rpi(rows), usual))


def _unnamed(rows: pd.DataFrame) -> pd.DataFrame:
    """As RPI, unless it may be CPI. Then the range takes in both, and the value is that of the nearer."""
    rpi, reported = _rpi(rows), numbers(rows, "inflation_rate_pct")
    cpi = _on_rpi(rpi, _cpi_less_rpi(rows))
    may_be_cpi = _own_rpi(rows).isna() & cpi["value"].notna()
    is_nearer_cpi = may_be_cpi & (reported < (rpi["value"] + cpi["value"]) / 2)
    return rpi.assign(
        value=rpi["value"].mask(is_nearer_cpi, cpi["value"]),
        low=rpi["low"].mask(may_be_cpi, cpi["low"]),
        as_rpi=rpi["value"],
        as_cpi=cpi["value"].where(may_be_cpi),
    )


def _salary(rows: pd.DataFrame) -> pd.DataFrame:
    usual, gap = practice("salary_less_rpi", rows["month_end"]), _cpi_less_rpi(rows)
    over_cpi = usual.assign(centre=usual["centre"] - gap["centre"])
    return _first(
        _on(Reference.OWN_RPI, _own_rpi(rows), usual),
        _on(Reference.OWN_CPI, numbers(rows, "cpi_rate_pct"), over_cpi, gap["scale"]),
        _on_rpi(_rpi(rows), usual),
    )
