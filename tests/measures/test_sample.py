import numpy as np
import pandas as pd
import pytest

from pensionlens.measures.sample import exclusions, relative_size, winsorise
from pensionlens.study.analysis import SampleSettings


@pytest.mark.parametrize(
    ("years", "industry", "expected"),
    [
        ([2010, 2011, 2012, 2016], "Retail", ""),
        ([2010, 2011, 2013, 2014], "Retail", "the scheme has no run of 3 consecutive years"),
        ([2010, 2011, 2012], "Life Insurance", "financial sponsor"),
        ([2010, 2011, 2012], "Banks", "financial sponsor"),
        ([2010, 2011, 2012], "Non-financial", ""),
    ],
)
def test_sample_rules(years, industry, expected):
    panel = pd.DataFrame({"scheme_id": "a", "year": years, "industry": industry, "benchmark_rate_pct": 4.0})
    assert set(exclusions(panel, SampleSettings()).fillna("")) == {expected}


def test_size_quartiles_are_within_country_and_year():
    rows = pd.DataFrame(
        {"country": ["GB"] * 4 + [None] * 4, "year": 2018, "total_assets": [4, 3, 2, 1, 50, 60, 70, 80]}
    )
    assert relative_size(rows).tolist() == [4, 3, 2, 1, 1, 2, 3, 4]
    in_two = rows.assign(country="GB", currency="GBP", reporting_currency=[None] * 4 + ["USD"] * 4)
    assert relative_size(in_two).tolist() == [4, 3, 2, 1, 1, 2, 3, 4]


def test_winsorising_clips_at_interpolated_percentiles_and_keeps_gaps():
    values = np.append(np.random.default_rng(0).standard_t(2, 250), np.nan)
    expected = np.clip(values, *np.nanpercentile(values, [1, 99]))
    np.testing.assert_allclose(winsorise(pd.DataFrame({"x": values}), 1.0)["x"], expected)


def test_only_the_sample_is_winsorised(demo_run):
    ratios = demo_run.scheme_years["adj_ratio_duration"]
    assert demo_run.sample["adj_ratio_duration"].max() == pytest.approx(np.percentile(ratios, 99))
    assert ratios.max() > np.percentile(ratios, 99)
