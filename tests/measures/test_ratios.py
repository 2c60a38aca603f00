import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pensionlens import hidden_share, restate_obligation
from pensionlens.domain.accounts import sponsor_ratios
from pensionlens.measures.deciles import majority_threshold, share_above_by_decile
from pensionlens.measures.ratios import deficit_measures


@pytest.mark.parametrize(
    ("b", "ratio", "percent"), [(0.91, 1.23, 25), (0.91, 1.5, 37), (1.65, 1.23, 45), (1.65, 1.5, 67)]
)
def test_the_worked_cases_of_section_6_1(b, ratio, percent):
    assert round(100 * hidden_share(b, ratio, duration_years=17.8, rate_pct=4.25)) == percent


@given(st.floats(-1, 12), st.floats(-1, 12), st.floats(1, 40))
def test_equation_4_revalues_a_single_payment_exactly(rate, benchmark, years):
    reported = 1000 / (1 + rate / 100) ** years
    assert restate_obligation(reported, rate, benchmark, years) == pytest.approx(
        1000 / (1 + benchmark / 100) ** years
    )


def test_each_measure_by_hand():
    row = {
        "discount_rate_pct": 5.0,
        "duration_years": 10.0,
        "obligation": 120.0,
        "plan_assets": 100.0,
        "market_value": 200.0,
    }
    measures = deficit_measures(pd.DataFrame(row | {"benchmark_rate_pct": [4.0, -0.1]}))
    growth = 1.100425
    assert measures.iloc[0].to_dict() == pytest.approx(
        {
            "discretion_bp": 100,
            "deficit_ratio": 1.2,
            "adj_ratio_duration": 1.2 * growth,
            "adj_ratio_perpetual": 1.5,
            "adj_ratio_fixed": 1.428,
            "hidden_deficit": 120 * (growth - 1),
            "deficit_mv": 0.1,
            "adj_deficit_duration_mv": (120 * growth - 100) / 200,
            "adj_deficit_perpetual_mv": 0.25,
            "adj_deficit_fixed_mv": 0.214,
        },
        rel=1e-4,
    )
    assert np.isnan(measures["adj_ratio_perpetual"].iloc[1])


def test_sponsor_controls_by_hand():
    accounts = {
        "total_assets": 1000,
        "current_assets": 300,
        "current_liabilities": 200,
        "retained_earnings": 100,
    }
    accounts |= {
        "ebit": 80,
        "sales": 900,
        "market_value": 500,
        "total_liabilities": 600,
        "total_debt": 250,
        "net_income": 40,
    }
    assert sponsor_ratios(pd.DataFrame([accounts])).iloc[0].to_dict() == pytest.approx(
        {"leverage": 0.25, "roa": 0.04, "z_score": 0.12 + 0.14 + 0.264 + 0.9 + 0.5, "current_ratio": 1.5}
    )


@pytest.mark.parametrize(
    ("crossing", "expected"), [(1.2, pytest.approx(1.2, abs=0.01)), (0.5, None), (2.0, None)]
)
def test_the_ratio_above_which_most_exceed_the_benchmark(crossing, expected):
    ratios = np.linspace(0.8, 1.8, 1000)
    rows = pd.DataFrame({"adj_ratio_duration": ratios, "discretion_bp": ratios - crossing})
    deciles = share_above_by_decile(rows)
    assert deciles["n"].tolist() == [100] * 10
    assert majority_threshold(deciles) == expected
