"""The arithmetic of a roll-forward: interest, flows, then the market's move in rates and inflation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import exprel

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.inflation import market_rpi_pct
from pensionlens.errors import InputError
from pensionlens.measures.ratios import restate_obligation
from pensionlens.study.analysis import LARGEST_SHIFT_BP, ProjectionSettings
from pensionlens.valuation.approximation import understatement_pct

STALE_AFTER_YEARS = 2
_SAME_RATE_PCT, _FAR_PCT = 0.05, 1.0


def benchmark_moves(
    rows: pd.DataFrame, to_months: pd.Series, years: pd.Series, curves: BenchmarkCurves
) -> pd.DataFrame:
    """At `years`, from each row's `month_end`: `start_pct`, `move_pct` and `source`, or else the `lack`."""
    start, end = np.full((2, len(rows)), np.nan)
    sources, lacks = np.full((2, len(rows)), "", dtype=object)
    durations = years.to_numpy()
    spans = rows[["currency", "month_end"]].assign(to=to_months)
    for (currency, *months), places in spans.groupby(list(spans)).indices.items():
        first, last = map(pd.Timestamp, months)
        at_first, at_last = curves.sources(currency, first), curves.sources(currency, last)
        if shared := [method for method in at_first if method in at_last]:
            before, after = (
                curves.benchmark(currency, day, durations[places], shared[0]) for day in (first, last)
            )
            start[places], end[places], sources[places] = before.rates_pct, after.rates_pct, before.source
        elif at_first and at_last:
            lacks[places] = (
                f"no one {currency} curve has both {first:%Y-%m} ({at_first[0]}) and {last:%Y-%m} ({at_last[0]})"
            )
        else:
            lacks[places] = f"the curves have no {currency} benchmark for {first if at_last else last:%Y-%m}"
    columns = {"start_pct": start, "move_pct": end - start, "source": sources, "lack": lacks}
    return pd.DataFrame(columns, rows.index).astype({"source": "str", "lack": "str"})


def months_between(first: pd.Series, last: pd.Series) -> pd.Series:
    return 12 * (last.dt.year - first.dt.year) + last.dt.month - first.dt.month


def a_year_after(month_ends: pd.Series) -> pd.Series:
    return month_ends + pd.offsets.MonthEnd(12)


@dataclass(frozen=True)
class Scenario:
    """What happens on the last day, on top of the market's own move."""

    rate_shift_bp: float = 0.0
    equity_shock_pct: float = 0.0
    inflation_shock_bp: float = 0.0

    def __post_init__(self) -> None:
        for name, size_bp in {
            "a rate shift": self.rate_shift_bp,
            "an inflation shock": self.inflation_shock_bp,
        }.items():
            if not abs(size_bp) <= LARGEST_SHIFT_BP:
                remedy = f"Give basis points, from -{LARGEST_SHIFT_BP} to {LARGEST_SHIFT_BP}."
                raise InputError(f"{name} of {size_bp:g} bp cannot be valued.", remedy)
        if not -100 <= self.equity_shock_pct <= 1000:
            remedy = "Give percent, from -100 to 1000: -20 for a fall of a fifth."
            raise InputError(f"an equity shock of {self.equity_shock_pct:g}% cannot be valued.", remedy)

    def __str__(self) -> str:
        moves = {
            f"rates {self.rate_shift_bp:+g} bp": self.rate_shift_bp,
            f"inflation {self.inflation_shock_bp:+g} bp": self.inflation_shock_bp,
            f"equities {self.equity_shock_pct:+g}%": self.equity_shock_pct,
        }
        return ", ".join(words for words, size in moves.items() if size)


NO_SCENARIO = Scenario()


def revaluation(rate_pct: Any, move_pct: Any, duration_years: Any) -> Any:
    """The factor on a value when its rate moves: equation (4), with the convexity of a typical scheme."""
    left_out = understatement_pct(-100 * move_pct, duration_years, rate_pct) / 100
    return restate_obligation(1.0, rate_pct, rate_pct + move_pct, duration_years) / (1 - left_out)


def roll_obligations(
    rows: pd.DataFrame, to_months: pd.Series, curves: BenchmarkCurves, scenario: Scenario = NO_SCENARIO
) -> pd.DataFrame:
    """`rows` come from `starting_figures`. One that cannot be rolled has its `lack`, and no figures."""
    rate, duration = rows["discount_rate_pct"], rows["duration_years"]
    moves = benchmark_moves(rows, to_months, duration, curves)
    years = months_between(rows["month_end"], to_months) / 12
    benchmark, move = (
        rows["benchmark_rate_pct"].fillna(moves["start_pct"]),
        moves["move_pct"] + scenario.rate_shift_bp / 100,
    )
    # A US public plan discounts at the return it expects, which does not follow bond yields.
    held = ((rate - rows["expected_return_rate_pct"]).abs() <= _SAME_RATE_PCT) & (rate - benchmark > _FAR_PCT)
    own_move = move * ~held
    rpi_move = market_rpi_pct(rows.assign(month_end=to_months), curves) - market_rpi_pct(rows, curves)
    # Indexed pensions are in effect discounted at a real rate, so more inflation is valued as a lower rate.
    indexation = rows["inflation_link"] * (rpi_move.fillna(0) + scenario.inflation_shock_bp / 100)
    net_flow = rows["yearly_service_cost"] - rows["yearly_benefits"]
    accrued = _accumulated(rows["obligation"], net_flow, rate, years)
    market = revaluation(rate, own_move - indexation, duration)
    lack = moves["lack"].mask(duration.isna(), "it has no duration")
    return pd.DataFrame(
        {
            "years": years,
            "start_benchmark_pct": benchmark,
            "benchmark_move_bp": 100 * moves["move_pct"],
            "move_source": moves["source"],
            "rate_held": held,
            "far_below": benchmark - rate > _FAR_PCT,
            "discount_rate_pct": rate + own_move,
            "benchmark_rate_pct": benchmark + move,
            "rpi_move_bp": 100 * rpi_move,
            "indexation_pct": indexation,
            "accrued": accrued,
            "market_factor": market,
            "obligation": accrued * market,
            "inflation_effect": accrued * (market - revaluation(rate, own_move, duration)),
            "obligation_benchmark": restate_obligation(accrued, rate, benchmark, duration)
            * revaluation(benchmark, move - indexation, duration),
            "lack": lack.mask(
                (lack == "") & (accrued <= 0), "its benefits would have used up the obligation"
            ),
        }
    )


def roll_assets(
    rows: pd.DataFrame,
    rolled: pd.DataFrame,
    bond_move_pct: pd.Series,
    equity_growth: pd.Series | None,
    settings: ProjectionSettings,
    scenario: Scenario,
) -> pd.Series:
    """Policies follow the pensions that they pay. The rest earn the starting benchmark, and are then revalued."""
    yield_pct, years = rolled["start_benchmark_pct"], rolled["years"]
    insured_benefits = rows["yearly_benefits"] * rows["insured_assets"] / rows["obligation"]
    insured = _accumulated(rows["insured_assets"], -insured_benefits, rows["discount_rate_pct"], years).clip(
        lower=0
    )
    flow = rows["yearly_contributions"] - (rows["yearly_benefits"] - insured_benefits)
    invested = _accumulated(
        rows["plan_assets"] - rows["insured_assets"], flow.mask(rows["unfunded"], 0), yield_pct, years
    ).clip(lower=0)

    share = rows["invested_in_equities"]
    equities = 1.0 if equity_growth is None else equity_growth / (1 + yield_pct / 100) ** years
    equity_gain = invested * share * (equities * (1 + scenario.equity_shock_pct / 100) - 1)
    real_move = bond_move_pct + scenario.rate_shift_bp / 100 - rolled["indexation_pct"]
    bond_gain = invested * (1 - share) * (revaluation(yield_pct, real_move, bond_years(rows, settings)) - 1)
    hedge_gain = rows["hedge_ratio_pct"] / 100 * (rolled["accrued"] - insured) * (rolled["market_factor"] - 1)
    # A hedge needs assets to back it, and cannot lose more than they are worth.
    gain = equity_gain + hedge_gain.where(invested > 0, 0).where(rows["hedge_ratio_pct"].notna(), bond_gain)
    return insured * rolled["market_factor"] + (invested + gain).clip(lower=0)


def bond_years(rows: pd.DataFrame, settings: ProjectionSettings) -> pd.Series:
    given = settings.bond_duration_years
    return rows["duration_years"] if given is None else pd.Series(given, rows.index)


def _accumulated(
    opening: pd.Series, yearly_flow: pd.Series, rate_pct: pd.Series, years: pd.Series
) -> pd.Series:
    """With interest, and with a flow that is spread evenly over each year."""
    growth = np.log1p(rate_pct / 100) * years
    return opening * np.exp(growth) + yearly_flow * years * exprel(growth)
