"""The benchmark rate for a currency, month and duration: a local AA curve, equation (19), or the peers' curve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pensionlens.curves.accuracy import CurveError, error_of
from pensionlens.curves.curve import POINT_COLUMNS, Curve, CurveHistory, CurveInfo, Floats
from pensionlens.errors import InputError

AA, US_GOVERNMENT = "aa", "government.USD"
# Beyond this, the gap between UK anchors and parity had moved twice as far as within it.
_NEAR_AN_ANCHOR = pd.Timedelta(days=190)


class Method(StrEnum):
    LOCAL = "local"
    ANCHORED = "anchored"
    PARITY = "parity"
    PEERS = "peers"


class NoCurveError(InputError):
    """A leg that the benchmark needs is not in the study, or lacks the month."""


@dataclass(frozen=True)
class Leg:
    curve: Curve
    maturities_years: Floats  # Where the curve was read, which differs from the duration past its end.
    rates_pct: Floats


@dataclass(frozen=True)
class Benchmark:
    rates_pct: Floats
    extrapolated: NDArray[np.bool_]
    legs: dict[str, Leg]
    method: str
    source: str  # The method and whose AA curve is behind it, as `local:eiopa`.
    error: CurveError
    note: str


@dataclass(frozen=True)
class BenchmarkCurves:
    method: Literal["parity", "peers"]  # The study's, for the months that no local curve covers.
    histories: Mapping[
        str, CurveHistory
    ]  # By leg: `local.GBP`, `aa`, `government.GBP`, `anchors.GBP`, `peers.KRW`.

    @classmethod
    def from_points(
        cls, method: Literal["parity", "peers"], points: pd.DataFrame, infos: Mapping[str, CurveInfo]
    ) -> "BenchmarkCurves":
        """The inverse of `all_points`."""
        by_leg = {
            leg: points.loc[points["leg"] == leg, POINT_COLUMNS].reset_index(drop=True) for leg in infos
        }
        return cls(method, {leg: CurveHistory(info, by_leg[leg]) for leg, info in infos.items()})

    def all_points(self) -> pd.DataFrame:
        """Every leg in one table, for storing."""
        tables = [history.points.assign(leg=leg) for leg, history in self.histories.items()]
        return (
            pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=[*POINT_COLUMNS, "leg"])
        )

    def only(self, months: pd.Series) -> "BenchmarkCurves":
        return replace(self, histories={leg: history.only(months) for leg, history in self.histories.items()})

    def legs_for(self, currency: str, method: str | None = None) -> list[str]:
        """Those of a method, by default the study's. The AA curve comes first."""
        method = method or self.method
        if method in (Method.LOCAL, Method.PEERS):
            return [f"{method}.{currency}"]
        parity = [AA] if currency == "USD" else [AA, f"government.{currency}", US_GOVERNMENT]
        return [*parity, f"anchors.{currency}"] if method == Method.ANCHORED else parity

    def sources(self, currency: str, month_end: pd.Timestamp) -> list[Method]:
        """The methods that have this month, best first."""
        local = self.histories.get(f"local.{currency}")
        order = (
            sorted(Method, key=lambda method: method == Method.LOCAL)
            if local and local.info.fallback
            else Method
        )
        return [
            method
            for method in order
            if all(self._at(leg, month_end) for leg in self.legs_for(currency, method))
        ]

    def months(self, currency: str, method: str | None = None) -> list[pd.Timestamp]:
        """In order, those that have a benchmark: by this method, or by any."""
        every = sorted({month for history in self.histories.values() for month in history.months})
        found = {month: self.sources(currency, month) for month in every}
        return [month for month, methods in found.items() if (method in methods if method else methods)]

    def curve(self, leg: str, month_end: pd.Timestamp) -> Curve:
        if curve := self._at(leg, month_end):
            return curve
        raise self._lack(leg, month_end)

    def benchmark(
        self, currency: str, month_end: pd.Timestamp, durations_years: ArrayLike, method: str | None = None
    ) -> Benchmark:
        """By the best method that has the month, unless one is named. Raises `NoCurveError` if there is none."""
        years = np.atleast_1d(np.asarray(durations_years, dtype=np.float64))
        chosen = str(method or self._best(currency, month_end))
        curves = {name: self.curve(name, month_end) for name in self.legs_for(currency, chosen)}
        shift = curves.pop(f"anchors.{currency}", None)
        base, *governments = curves
        legs = {base: _read([curves[base]], years)[0]}
        rates = legs[base].rates_pct
        if governments:
            local, dollar = pair = _read([curves[name] for name in governments], years)
            legs |= dict(zip(governments, pair, strict=True))
            rates = (100 + rates) * (100 + local.rates_pct) / (100 + dollar.rates_pct) - 100
        if shift:
            legs[f"anchors.{currency}"] = Leg(shift, years, shift.rate_pct(years))
            rates = rates + shift.rate_pct(years)
        covered = np.logical_and.reduce([curve.covers(years) for curve in curves.values()])
        if last_years := self.histories[base].info.extrapolated_beyond_years:
            covered &= years <= last_years

        notes = [leg.curve.note for leg in legs.values()]
        if not method and chosen != Method.LOCAL:
            notes.append(self._why_not_local(currency, month_end))
        source = chosen if chosen == Method.PEERS else f"{chosen}:{self.histories[base].info.source}"
        error = self._error(currency, legs, month_end)
        return Benchmark(rates, ~covered, legs, chosen, source, error, "; ".join(filter(None, notes)))

    def whole_curve(self, currency: str, month_end: pd.Timestamp, method: str | None = None) -> Curve:
        """The benchmark at every maturity that any of its legs has."""
        legs = self.benchmark(currency, month_end, [], method).legs
        shapes = [leg.curve.maturities_years for name, leg in legs.items() if name != f"anchors.{currency}"]
        years = np.unique(np.concatenate(shapes))
        benchmark = self.benchmark(currency, month_end, years, method)
        return Curve(years, benchmark.rates_pct, month_end, note=benchmark.note)

    def _at(self, leg: str, month_end: pd.Timestamp) -> Curve | None:
        return self.histories[leg].at(month_end) if leg in self.histories else None

    def _best(self, currency: str, month_end: pd.Timestamp) -> str:
        if methods := self.sources(currency, month_end):
            return methods[0]
        if (local := f"local.{currency}") not in self.histories:
            return self.method
        legs, lack = self.legs_for(currency), self._lack(local, month_end)
        if self.method == "parity" and not any(leg in self.histories for leg in legs):
            raise lack
        other = self._lack(next(leg for leg in legs if not self._at(leg, month_end)), month_end)
        remedy = (
            f"{lack.remedy} For a peers' curve: {other.remedy}" if self.method == "peers" else lack.remedy
        )
        raise NoCurveError(f"{lack.problem} Nor does {self.method} serve: {other.problem}", remedy)

    def _lack(self, leg: str, month_end: pd.Timestamp) -> NoCurveError:
        kind, _, currency = leg.partition(".")
        month, history = f"{month_end:%Y-%m}", self.histories.get(leg)
        if kind == Method.PEERS:
            return NoCurveError(
                f"too few {currency} schemes have a year-end in {month} for a peers' curve.",
                "Add schemes, or lower min_peers under [benchmark].",
            )
        if history is None:
            remedy = f'Add [curves.{leg}] or a local curve to the study, or set method = "peers" under [benchmark].'
            return NoCurveError(f"the study has no curve '{leg}'.", remedy)
        if refusal := history.info.refused.get(month):
            return NoCurveError(f"no curve '{leg}' for {month}: {refusal.problem}.", refusal.remedy)
        whole = history.whole_range
        is_later = whole and whole[0] <= month
        remedy = history.info.for_later_months if is_later else history.info.for_earlier_months
        extent = f"it runs from {whole[0]} to {whole[1]}" if whole else "its files give no month at all"
        return NoCurveError(
            f"no curve '{leg}' for {month}; {extent}.",
            remedy or f"Add a file with that month under [curves.{leg}].",
        )

    def _why_not_local(self, currency: str, month_end: pd.Timestamp) -> str:
        """Nothing for a month before the local curve starts, where another method is to be expected."""
        if not (history := self.histories.get(leg := f"local.{currency}")) or history.info.fallback:
            return ""
        if refusal := history.info.refused.get(f"{month_end:%Y-%m}"):
            return f"the curve '{leg}' has no {month_end:%Y-%m}, since {refusal.problem}"
        has_started = history.whole_range and history.whole_range[0] < f"{month_end:%Y-%m}"
        return f"the curve '{leg}' lacks this month" if has_started else ""

    def _error(self, currency: str, legs: Mapping[str, Leg], month_end: pd.Timestamp) -> CurveError:
        shift = legs.get(f"anchors.{currency}")
        info = self.histories[f"anchors.{currency}" if shift else next(iter(legs))].info
        error = info.error or error_of(info.source, currency)
        if shift and abs(shift.curve.date - month_end) > _NEAR_AN_ANCHOR:
            basis = f"{error.basis}, and doubled so far from an anchor"
            return CurveError(2 * error.too_low_bp, 2 * error.too_high_bp, basis, error.lasting)
        return error


def _read(curves: list[Curve], years: Floats) -> list[Leg]:
    """Read curves at the same maturities, within the range they share, so that their ratio holds beyond it."""
    first = max(curve.maturities_years[0] for curve in curves)
    last = min(curve.maturities_years[-1] for curve in curves)
    within = np.clip(years, first, last)
    return [Leg(curve, within, curve.rate_pct(within)) for curve in curves]
