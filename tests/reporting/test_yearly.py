import numpy as np
import pandas as pd
import pytest

from pensionlens.domain.data_issues import Action, combine_issues, issues_for
from pensionlens.reporting.shared.yearly import deficits_by_year, headline_year, rates_by_year

NO_ISSUES = combine_issues([])


def panel(**columns):
    defaults = {
        "currency": "GBP",
        "year": 2018,
        "month_end": pd.Timestamp("2018-12-31"),
        "source_file": "f.csv",
    }
    defaults |= {"benchmark_rate_pct": 3.0, "discretion_bp": 0.0, "duration_source": "reported"}
    defaults |= {"plan_assets": 100.0, "hidden_deficit": 5.0, "deficit_ratio": 1.0, "adj_ratio_duration": 1.0}
    rows = pd.DataFrame(defaults | columns)
    return rows.assign(source_row=rows.index + 2, scheme_id=rows.index.astype("str"))


def test_a_rate_exactly_10_bp_from_the_median_counts_as_near():
    year = rates_by_year(panel(discount_rate_pct=[2.69, 2.7, 2.8, 2.9, 3.5])).iloc[0]
    assert year[["p25_rate_pct", "median_rate_pct", "p75_rate_pct"]].tolist() == [2.7, 2.8, 2.9]
    assert year["share_near_median"] == year["share_near_year_end_median"] == 0.6


def test_a_move_in_the_market_within_the_year_is_not_taken_for_scatter():
    months = pd.to_datetime(["2018-03-31"] * 5 + ["2018-12-31"] * 5 + ["2018-06-30"])
    year = rates_by_year(panel(discount_rate_pct=[2.0] * 5 + [3.0] * 4 + [3.5, 2.5], month_end=months)).iloc[
        0
    ]
    assert year["share_near_median"] == pytest.approx(1 / 11)
    assert year["share_near_year_end_median"] == 0.9  # June's one scheme is its own median, and is left out.


def test_money_is_never_added_across_currencies():
    rows = panel(currency=["GBP", "GBP", "KRW"], obligation=[150.0, 90.0, 1e9])
    totals = deficits_by_year(rows, NO_ISSUES).set_index("currency")
    assert totals.loc["GBP", ["schemes", "deficit_reported", "deficit_benchmark"]].tolist() == [2, 40, 50]
    assert totals["largest_share"].tolist() == [150 / 240, 1]


def test_a_sterling_scheme_reported_in_dollars_is_added_to_dollars():
    rows = panel(
        currency=["GBP", "GBP", "USD"], reporting_currency=[None, "USD", None], obligation=[1.0, 2, 4]
    )
    totals = deficits_by_year(rows, NO_ISSUES).set_index("currency")
    assert totals["obligation"].to_dict() == {"GBP": 1, "USD": 6}


def test_both_totals_leave_out_the_same_rows():
    rows = panel(
        obligation=[110.0, 1e6, 500.0], benchmark_rate_pct=[3, 3, np.nan], hidden_deficit=[5, 5e4, np.nan]
    )
    issues = combine_issues([issues_for(rows.iloc[[1]], "obligation", "a jump in units", Action.DOUBTED)])
    totals = deficits_by_year(rows, issues).iloc[0]
    assert totals[["schemes", "deficit_reported", "deficit_benchmark"]].tolist() == [1, 10, 15]


@pytest.mark.parametrize(
    ("last_year_benchmarks", "year"), [([3.0] * 4, 2019), ([3.0], 2018), ([3.0] * 3 + [np.nan] * 5, 2018)]
)
def test_headlines_pass_over_a_last_year_that_is_thin_or_lacks_curves(last_year_benchmarks, year):
    years = [2018] * 8 + [2019] * len(last_year_benchmarks)
    assert headline_year(panel(year=years, benchmark_rate_pct=[3.0] * 8 + last_year_benchmarks)) == year


def test_real_quartiles_agree_with_numpy_on_the_csv_file(real_run):
    run = real_run("us-public-plans")
    shown = pd.read_csv(run.path / "tables" / "rates_by_year.csv").set_index("year").loc[2019]
    rates = pd.read_csv(run.path / "scheme_years.csv").query("year == 2019")["discount_rate_pct"].to_numpy()
    assert shown[["p25_rate_pct", "median_rate_pct", "p75_rate_pct"]].tolist() == pytest.approx(
        np.percentile(rates, [25, 50, 75])
    )
    assert shown["share_near_median"] == pytest.approx(np.mean(abs(rates - np.median(rates)) < 0.100001))
