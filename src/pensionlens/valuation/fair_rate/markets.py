"""The markets that a plan faces, and the lognormal returns behind them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from pensionlens.curves.curve import Curve, Floats
from pensionlens.errors import InputError
from pensionlens.valuation.fair_rate.plan import Investment, Market

_LEVEL_MATURITY_YEARS = 20


@dataclass(frozen=True)
class Lognormal:
    """A yearly growth factor, independent from year to year. Its parameters may be arrays."""

    mu: Floats
    sigma: Floats

    @classmethod
    def from_moments(cls, mean: ArrayLike, sd: ArrayLike) -> "Lognormal":
        """From the factor's arithmetic mean and standard deviation: 1.035 and 0.01 for 3.5% and 1%."""
        means, sds = np.asarray(mean, dtype=np.float64), np.asarray(sd, dtype=np.float64)
        if not ((means > 0).all() and (sds >= 0).all()):
            raise InputError("a lognormal factor needs a positive mean and a deviation that is not negative.")
        variance = np.log1p((sds / means) ** 2)
        return cls(np.log(means) - variance / 2, np.sqrt(variance))

    def factors(self, shocks: ArrayLike) -> Floats:
        """The factor for each standard normal shock."""
        return np.exp(self.mu + self.sigma * np.asarray(shocks))

    def quantile_paths(self, quantiles: int, years: int) -> Floats:
        """Yearly factors, with a row for each constant-quantile path."""
        return self.factors(quantile_shocks(quantiles, years))


def quantile_scores(quantiles: int) -> Floats:
    """The standard normal values at the probabilities (2i - 1) / 2n."""
    return ndtri((np.arange(quantiles) + 0.5) / quantiles)


def quantile_shocks(quantiles: int, years: int) -> Floats:
    """Yearly shocks whose sum to year t is z times the root of t, with a row for each score z."""
    return np.outer(quantile_scores(quantiles), np.diff(np.sqrt(np.arange(years + 1))))


def pe_adjustment_pct(pe_excess_pct: float, years: int = 10) -> float:
    """What the market's return loses each year while its P/E falls back to the long-run average."""
    return 100 * ((1 + pe_excess_pct / 100) ** (1 / years) - 1)


def forward_rates_pct(curve: Curve, start_years: Floats | int, terms_years: Floats | int) -> Floats:
    """The spot rates that today's curve implies for a later date. Terms are positive."""
    growth = curve.discount_factors(start_years) / curve.discount_factors(np.add(start_years, terms_years))
    return 100 * (growth ** (1 / np.asarray(terms_years)) - 1)


def rate_shifts_pct(curve: Curve, market: Market, shocks: Floats) -> Floats:
    """The parallel move from the forward curve at each year's start, and at the horizon.

    The level of rates is a lognormal product with a mean of today's, so it never changes sign.
    """
    multiples = np.cumprod(Lognormal.from_moments(1, market.interest_sd_pct / 100).factors(shocks), axis=-1)
    return abs(curve.rate_pct(_LEVEL_MATURITY_YEARS)) * (np.insert(multiples, 0, 1, axis=-1) - 1)


@dataclass(frozen=True)
class Allocation:
    """The investments that the valuation counts on, which are never riskier than the average sponsor's."""

    investment: Investment
    capped: bool
    sd_pct: float  # Apart from the matching bonds, which move with the liabilities.
    first_year_return_pct: float
    pe_adjustment_bp: float


def allocation_used(own: Investment, market: Market, curve: Curve) -> Allocation:
    average = Investment(equity_pct=market.average_equity_pct)
    capped = _sd_pct(own, market) > _sd_pct(average, market)
    used = average if capped else own
    first_year_pct = float(curve.rate_pct(1) + _premiums_pct(used, market, 1)[0])
    drag_bp = 100 * pe_adjustment_pct(market.pe_excess_pct, market.pe_reversion_years)
    return Allocation(used, capped, _sd_pct(used, market), first_year_pct, drag_bp)


def asset_growth(investment: Investment, market: Market, curve: Curve, shocks: Floats) -> Floats:
    """What one unit of assets grows to in each year, if interest rates follow today's forward curve."""
    years = shocks.shape[-1]
    mean_pct = forward_rates_pct(curve, np.arange(years, dtype=np.float64), 1) + _premiums_pct(
        investment, market, years
    )
    return Lognormal.from_moments(1 + mean_pct / 100, _sd_pct(investment, market) / 100).factors(shocks)


def _other_bonds_pct(investment: Investment) -> float:
    return 100 - investment.equity_pct - investment.matching_pct


def _premiums_pct(investment: Investment, market: Market, years: int) -> Floats:
    reverting = np.arange(years) < market.pe_reversion_years
    market_pct = market.equity_premium_pct - reverting * pe_adjustment_pct(
        market.pe_excess_pct, market.pe_reversion_years
    )
    equities = investment.equity_pct * investment.equity_beta * market_pct
    return (equities + _other_bonds_pct(investment) * market.bond_premium_pct) / 100


def _sd_pct(investment: Investment, market: Market) -> float:
    equities = investment.equity_pct / 100 * investment.equity_beta * market.equity_sd_pct
    bonds = _other_bonds_pct(investment) / 100 * market.bond_sd_pct
    return math.sqrt(equities**2 + bonds**2 + 2 * market.equity_bond_correlation * equities * bonds)
