"""A scheme's value from its members, and how well equation (4) restates it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pensionlens.curves.curve import Curve
from pensionlens.errors import InputError
from pensionlens.measures.ratios import restate_obligation
from pensionlens.valuation.member.basis import Basis
from pensionlens.valuation.member.members import complete_members, member_notes
from pensionlens.valuation.member.payments import Payments, project_payments

# Bounds the memory that the arrays of members by years take.
_MEMBERS_AT_ONCE = 2_000
_MOST_YEARS = 320
_MENTIONED_SHARE = 0.005


@dataclass(frozen=True)
class SchemeValue:
    obligation: float
    default_discount: float  # What the default premium took off.
    duration_years: float  # The mean time of payment, weighted by present value.
    dispersion_years: float  # The standard deviation of that time.
    equivalent_rate_pct: float  # The one rate that gives the same obligation.
    cash_flows: pd.DataFrame  # `year`, `time_years`, `expected_payment`, `present_value`.
    member_values: pd.Series  # Under the members' own index.
    notes: list[str]


def value_scheme(members: pd.DataFrame, basis: Basis) -> SchemeValue:
    """`members` has a column for each field of `Member` that it sets."""
    complete = complete_members(members, basis)
    values, totals = [], np.zeros((7, _MOST_YEARS))
    for start in range(0, len(complete), _MEMBERS_AT_ONCE):
        payments = project_payments(complete.iloc[start : start + _MEMBERS_AT_ONCE], basis)
        values.append((payments.weights * payments.values).sum(axis=1))
        totals += _totals_by_year(payments, basis.curve)
    paid, paid_times, present, times, squared_times, secure, beyond_curve = totals
    obligation = float(present.sum())
    if not obligation > 0:
        raise InputError("no pension is ever paid.", "Check the benefit, its formula and the retirement age.")

    (years,) = np.nonzero(paid)
    cash_flows = pd.DataFrame(
        {
            "year": years + 1,
            "time_years": paid_times[years] / paid[years],
            "expected_payment": paid[years],
            "present_value": present[years],
        }
    )
    duration = float(times.sum() / obligation)
    return SchemeValue(
        obligation=obligation,
        default_discount=float(secure.sum() - obligation),
        duration_years=duration,
        dispersion_years=float(np.sqrt(max(squared_times.sum() / obligation - duration**2, 0))),
        equivalent_rate_pct=_equivalent_rate_pct(cash_flows, obligation, basis),
        cash_flows=cash_flows,
        member_values=pd.Series(np.concatenate(values), members.index, name="value"),
        notes=[*member_notes(members, complete), *_basis_notes(basis, beyond_curve.sum() / obligation)],
    )


def revalue(cash_flows: pd.DataFrame, rate_pct: float) -> float:
    """The present value of a scheme's cash flows at one rate."""
    return float(
        cash_flows["expected_payment"] @ Curve.flat(rate_pct).discount_factors(cash_flows["time_years"])
    )


def _totals_by_year(payments: Payments, curve: Curve) -> np.ndarray:
    years = payments.years
    paid, present = payments.weights * payments.amounts, payments.weights * payments.values
    summands = (
        *(paid, paid * years),
        *(present, present * years, present * years**2),
        payments.weights * payments.secure_values,
        present * (years > curve.maturities_years[-1]),
    )
    year = years.astype(np.intp).ravel()
    return np.array([np.bincount(year, summand.ravel(), _MOST_YEARS) for summand in summands])


def _equivalent_rate_pct(cash_flows: pd.DataFrame, obligation: float, basis: Basis) -> float:
    low, high = basis.curve.rates_pct.min(), basis.curve.rates_pct.max() + basis.default_premium_pct
    # Any rate would do for a payment due today.
    if low == high or not cash_flows["time_years"].any():
        return float(basis.curve.rate_pct(0))
    # Each year's payments stand at their mean time, so the root can lie a hair outside the curve's range.
    return float(brentq(lambda rate_pct: revalue(cash_flows, rate_pct) - obligation, low - 5, high + 5))


def _basis_notes(basis: Basis, share_beyond_curve: float) -> list[str]:
    notes = [basis.curve.note, basis.male.note, basis.female.note]
    if len(basis.curve.maturities_years) > 1 and share_beyond_curve >= _MENTIONED_SHARE:
        notes.append(
            f"{share_beyond_curve:.0%} of the value falls due after the curve ends at "
            f"{basis.curve.maturities_years[-1]:g} years; its last rate is held."
        )
    return list(dict.fromkeys(filter(None, notes)))


def compare_with_equation_4(scheme: SchemeValue, gaps_bp: Sequence[float] = (25, 100, 300)) -> pd.DataFrame:
    """The obligation at a rate lower by each gap: `revalued` in full, by `equation_4`, and its shortfall.

    Both start from the cash flows at the one equivalent rate, as a sponsor reports them.
    """
    flows, rate_pct = scheme.cash_flows, scheme.equivalent_rate_pct
    reported = revalue(flows, rate_pct)
    timed = flows.assign(expected_payment=flows["expected_payment"] * flows["time_years"])
    duration_years = revalue(timed, rate_pct) / reported
    benchmarks_pct = rate_pct - np.asarray(gaps_bp) / 100
    revalued = np.array([revalue(flows, benchmark_pct) for benchmark_pct in benchmarks_pct])
    restated = restate_obligation(reported, rate_pct, benchmarks_pct, duration_years)
    shortfall_pct = 100 * (1 - restated / revalued)
    return pd.DataFrame(
        {"gap_bp": gaps_bp, "revalued": revalued, "equation_4": restated, "understatement_pct": shortfall_pct}
    )
