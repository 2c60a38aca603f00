import runpy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import REPOSITORY

from pensionlens.duration.known import PAYMENT_COLUMNS, payments_duration

BENCHMARK = runpy.run_path(str(REPOSITORY / "benchmarks/duration_payments.py"))


def years_of(obligation, payment=50.0, rate_pct=4.0):
    row = dict(zip(PAYMENT_COLUMNS, [*[payment] * 5, 5 * payment], strict=True))
    row |= {"obligation": obligation, "discount_rate_pct": rate_pct}
    return payments_duration(pd.DataFrame([row]))["years"].item()


@pytest.mark.filterwarnings("ignore:::pymort", "ignore:open_text")
@pytest.mark.parametrize(("future_service", "rmse_years"), [(False, 0.5), (True, 1.0)])
def test_it_recovers_the_duration_of_known_cash_flows(future_service, rmse_years):
    schemes = BENCHMARK["synthetic_schemes"](BENCHMARK["TABLES"]["AM92"], 200, 0, future_service)
    result = BENCHMARK["accuracy"](schemes)
    assert schemes["true_years"].std() > 3
    assert result["usable"] == 1
    assert result["rmse"] < rmse_years
    assert result["coverage"] >= 0.9


def test_with_no_tail_it_is_the_duration_of_a_ten_year_annuity():
    value = 50 * (1 - 1.04**-10) / 0.04 * 1.04**0.5
    textbook_years = 1.04 / 0.04 - 10 / (1.04**10 - 1) - 0.5
    assert years_of(value + 1e-6) == pytest.approx(textbook_years, abs=1e-6)


@given(st.floats(600, 3000), st.floats(-0.5, 8), st.floats(1e-3, 1e9))
def test_it_ignores_the_unit_and_grows_with_the_obligation(obligation, rate_pct, unit):
    years = years_of(obligation, rate_pct=rate_pct)
    assert years_of(obligation * unit, 50 * unit, rate_pct) == pytest.approx(years)
    assert years_of(obligation * 0.95, rate_pct=rate_pct) < years


def test_us_sponsors_get_durations_that_agree_with_their_response_to_rate_changes(real_run):
    run = real_run("us-sponsors")
    panel = run.scheme_years
    from_payments = panel["duration_source"] == "payments"
    assert from_payments.sum() > 240
    listed = run.data_issues[run.data_issues["column"].isin(PAYMENT_COLUMNS)]
    unused = panel[panel[PAYMENT_COLUMNS].notna().any(axis=1) & ~from_payments]
    assert len(unused) and set(unused["source_row"]) <= set(listed["row"])
    assert panel["duration_years"].notna().all()

    pairs = BENCHMARK["against_rate_changes"](panel)
    assert pairs.corr("spearman").iloc[0, 1] > 0.6
    assert abs(np.median(pairs["payments"] - pairs["rate_change_duration"])) < 1.5
