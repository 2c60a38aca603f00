"""Equation (4) against members valued again in full."""

import numpy as np
import pandas as pd
import pytest

from pensionlens import restate_obligation
from pensionlens.curves.curve import Curve
from pensionlens.valuation import Basis, value_scheme
from pensionlens.valuation.approximation import error_matters, understatement_pct
from pensionlens.valuation.member.scheme import compare_with_equation_4
from pensionlens.valuation.member.synthetic import PROFILES, synthetic_members

GAPS_BP = (-300, -100, 25, 100, 300)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(("rate_pct", "increase_pct"), [(4.25, 2.5), (7.5, 0)])
def test_the_likely_error_is_near_the_true_one(profile, rate_pct, increase_pct):
    members = synthetic_members(2_000, profile, seed=7, increase_pct=increase_pct)
    reported = value_scheme(members, Basis(Curve.flat(rate_pct)))
    from_cash_flows = compare_with_equation_4(reported, GAPS_BP)["understatement_pct"]
    for gap_bp, shortfall_pct in zip(GAPS_BP, from_cash_flows, strict=True):
        benchmark_pct = rate_pct - gap_bp / 100
        full = value_scheme(members, Basis(Curve.flat(benchmark_pct))).obligation
        restated = restate_obligation(reported.obligation, rate_pct, benchmark_pct, reported.duration_years)
        true_pct = 100 * (1 - restated / full)
        assert 0 < true_pct < {25: 0.06, 100: 0.9, 300: 8}[abs(gap_bp)]
        assert shortfall_pct == pytest.approx(true_pct, rel=0.01)
        assert understatement_pct(gap_bp, reported.duration_years, rate_pct) == pytest.approx(
            true_pct, rel=0.2
        )


def test_only_wide_gaps_matter_and_a_missing_gap_does_not():
    gaps = pd.Series([0, 25, 100, 150, -150, np.nan])
    assert error_matters(gaps, 18).tolist() == [False, False, False, True, True, False]
    assert np.isnan(understatement_pct(gaps, 18).iloc[-1])


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("count", [30, 300])
def test_a_small_scheme_keeps_to_the_manuals_range_and_its_own_spread_explains_it(profile, count):
    scheme = value_scheme(synthetic_members(count, profile, seed=7), Basis(Curve.flat(4.25)))
    true_pct = compare_with_equation_4(scheme, GAPS_BP).set_index("gap_bp")["understatement_pct"]
    assert (true_pct / understatement_pct(true_pct.index, scheme.duration_years)).between(0.5, 1.5).all()
    # No fitted constant enters here.
    second_order_pct = 100 * (scheme.dispersion_years * np.log(104.25 / 104)) ** 2 / 2
    assert true_pct[25] == pytest.approx(second_order_pct, rel=0.02)
