"""The arithmetic of a roll-forward: interest, service cost and benefits, then the market's move."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import exprel

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.errors import InputError
from pensionlens.measures.ratios import restate_obligation
from pensionlens.study.analysis import ProjectionSettings
from pensionlens.valuation.approximation import understatement_pct

STALE_AFTER_YEARS = 2
PAY_AS_YOU_GO_BELOW = 0.25  # Assets over obligation.
LARGEST_SHIFT_BP = 500  # Beyond this, a duration and a typical convexity no longer describe a scheme.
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

    def __post_init__(self) -> None:
        if not abs(self.rate_shift_bp) <= LARGEST_SHIFT_BP:
            remedy = f"Give basis points, from -{LARGEST_SHIFT_BP} to {LARGEST_SHIFT_BP}."
            raise InputError(f"a rate shift of {self.rate_shift_bp:g} bp cannot be valued.", remedy)
        if not -100 <= self.equity_shock_pct <= 1000:
            remedy = "Give percent, from -100 to 1000: -20 for a fall of a fifth."
            raise InputError(f"an equity shock of {self.equity_shock_pct:g}% cannot be valued.", remedy)


NO_SCENARIO = Scenario()


def revaluation(rate_pct: Any, move_pct: Any, duration_years: Any) -> Any:
    """The factor on a value when its rate moves: equation (4), with the convexity of a typical scheme."""
    left_out = understatement_pct(-100 * move_pct, duration_years, rate_pct) / 100
    return restate_obligation(1.0, rate_pct, rate_pct + move_pct, duration_years) / (1 - left_out)


def with_flows(panel: pd.DataFrame) -> pd.DataFrame:
    """Adds `yearly_service_cost` and `yearly_benefits`: the row's own, or 0 where it has none that is usable."""

    def usable(amounts: pd.Series) -> pd.Series:
        # More than the whole obligation in a year is a slip in units, or a plan on its way out.
        return amounts.where(amounts.between(0, panel["obligation"]))

    # Last year's payments may hold a settlement, which the expected ones leave out.
    benefits = usable(panel["payments_year_1"]).fillna(usable(panel["benefits_paid"].abs()))
    service_cost = usable(panel["service_cost"])
    return panel.assign(
        yearly_service_cost=service_cost.fillna(0),
        yearly_benefits=benefits.fillna(0),
        lacks_service_cost=service_cost.isna(),
        lacks_benefits=benefits.isna(),
    )


def roll_obligations(
    rows: pd.DataFrame, to_months: pd.Series, curves: BenchmarkCurves, shift_bp: float = 0.0
) -> pd.DataFrame:
    """`rows` come from `with_flows`. One that cannot be rolled has its `lack`, and no figures."""
    rate, duration = rows["discount_rate_pct"], rows["duration_years"]
    moves = benchmark_moves(rows, to_months, duration, curves)
    years = months_between(rows["month_end"], to_months) / 12
    benchmark, move = (
        rows["benchmark_rate_pct"].fillna(moves["start_pct"]),
        moves["move_pct"] + shift_bp / 100,
    )
    # A US public plan discounts at the return it expects, which does not follow bond yields.
    held = ((rate - rows["expected_return_rate_pct"]).abs() <= _SAME_RATE_PCT) & (rate - benchmark > _FAR_PCT)
    own_move = move * ~held
    accrued = _accumulated(rows["obligation"], _net_flow(rows), rate, years)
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
            "obligation": accrued * revaluation(rate, own_move, duration),
            "obligation_benchmark": restate_obligation(accrued, rate, benchmark, duration)
            * revaluation(benchmark, move, duration),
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
    """All assets earn the starting benchmark. Bonds are then revalued, and equities set to follow their index."""
    yield_pct, years = rolled["start_benchmark_pct"], rolled["years"]
    # The sponsor pays in the service cost; where there is next to no fund, it pays the benefits itself.
    flow = _net_flow(rows) * (rows["plan_assets"] >= PAY_AS_YOU_GO_BELOW * rows["obligation"])
    bonds = revaluation(yield_pct, bond_move_pct + scenario.rate_shift_bp / 100, bond_years(rows, settings))
    equities = 1.0 if equity_growth is None else equity_growth / (1 + yield_pct / 100) ** years
    share = rows["equity_share_pct"].fillna(settings.equity_share_pct) / 100
    market = (1 - share) * bonds + share * equities * (1 + scenario.equity_shock_pct / 100)
    return _accumulated(rows["plan_assets"], flow, yield_pct, years).clip(lower=0) * market


def bond_years(rows: pd.DataFrame, settings: ProjectionSettings) -> pd.Series:
    given = settings.bond_duration_years
    return rows["duration_years"] if given is None else pd.Series(given, rows.index)


def _net_flow(rows: pd.DataFrame) -> pd.Series:
    return rows["yearly_service_cost"] - rows["yearly_benefits"]


def _accumulated(
    opening: pd.Series, yearly_flow: pd.Series, rate_pct: pd.Series, years: pd.Series
) -> pd.Series:
    """With interest, and with a flow that is spread evenly over each year."""
    growth = np.log1p(rate_pct / 100) * years
    return opening * np.exp(growth) + yearly_flow * years * exprel(growth)
