import numpy as np
import pandas as pd
import pytest
from support import small_panel, write_study

from pensionlens import run_study
from pensionlens.curves.benchmark import AA, BenchmarkCurves
from pensionlens.curves.curve import CurveHistory, CurveInfo
from pensionlens.domain.data_issues import combine_issues
from pensionlens.measures.benchmarks import assign_benchmarks
from pensionlens.measures.ratios import deficit_measures
from pensionlens.screening.shortlist import shortlist
from pensionlens.screening.stage import screen
from pensionlens.study.analysis import ScreenSettings

_ORDINARY_ROW = {
    "year_end": "2018-12-31",
    "currency": "USD",
    "discount_rate_pct": 4.0,
    "discount_rate_low_pct": np.nan,
    "discount_rate_high_pct": np.nan,
    "obligation": 1200.0,
    "plan_assets": 1000.0,
    "market_value": np.nan,
    "duration_years": 15.0,
    "duration_source": "reported",
    "name": "",
    "industry": "",
    "source_file": "schemes.csv",
}


def _curves(rates_by_maturity, source):
    """The same curve for every month of 2015 to 2018, in dollars and in sterling."""
    months = pd.date_range("2015-01-31", "2018-12-31", freq="ME", unit="us")
    points = pd.MultiIndex.from_product([months, rates_by_maturity], names=["month_end", "maturity_years"])
    points = points.to_frame(index=False).assign(date=lambda rows: rows["month_end"], file="", note="")
    points["rate_pct"] = points["maturity_years"].map(rates_by_maturity)
    history = CurveHistory(CurveInfo("Test curve", source, "annual", ""), points)
    return BenchmarkCurves("parity", dict.fromkeys([AA, "government.USD", "government.GBP"], history))


@pytest.fixture(scope="session")
def screened():
    """Screen rows given as their differences from an ordinary one, by default on a flat 4% curve."""

    def run(rows, curve=None, source="table", issues=(), **settings):
        panel = pd.DataFrame(
            _ORDINARY_ROW | {"scheme_id": f"S{at}", "source_row": at + 2} | row for at, row in enumerate(rows)
        )
        panel["year_end"] = panel["month_end"] = pd.to_datetime(panel["year_end"])
        panel["year"] = panel["year_end"].dt.year
        for end in ("duration_low_years", "duration_high_years"):
            panel[end] = panel.get(end, panel["duration_years"]).fillna(panel["duration_years"])
        curves = _curves(curve or {1.0: 4.0, 40.0: 4.0}, source)
        benchmarks = assign_benchmarks(panel, curves)[0]
        if "other_source_pct" in panel:  # Stands for a second source, whose benchmark is that much higher.
            benchmarks["benchmark_rate_pct"] += panel["other_source_pct"].fillna(0)
            benchmarks.loc[panel["other_source_pct"].notna(), "benchmark_source"] = "other"
        panel = panel.join(benchmarks)
        panel = panel.join(deficit_measures(panel))
        lines = combine_issues([pd.DataFrame(list(issues))])
        found = screen(panel, lines, curves, ScreenSettings(**settings))
        return panel.join([found.columns, found.working])

    return run


@pytest.fixture
def shortlisted(screened):
    return lambda rows, **options: shortlist(screened(rows, **options), ScreenSettings())


@pytest.fixture(scope="session")
def hostile_names():
    return ["<script>alert(1)</script>", "=1+1", "R&D_100%", "../x", "[red]{0}\x1b[2J", "a/b", "a?b"]


@pytest.fixture(scope="session")
def awkward_run(tmp_path_factory, hostile_names):
    """Hostile ids with high rates; a year with no curve; and a scheme with no usable row. Moved, its inputs gone."""
    folder = tmp_path_factory.mktemp("awkward")
    panel = small_panel(schemes=24, years=(2018, 2020, 2021))
    panel["industry"] = "Retail"
    for at, name in enumerate(hostile_names):
        own = panel["scheme_id"] == f"{at:04}"
        panel.loc[own, ["scheme_id", "name", "industry", "discount_rate"]] = [name, name, name, 5.0]
    panel.loc[panel["scheme_id"] == "0020", "obligation"] = np.nan
    panel.loc[panel["scheme_id"].isin(["0021", "0022"]), "name"] = "Twin"
    run_study(write_study(folder / "inputs", panel), folder / "made", workspace=folder)
    for file in (folder / "inputs").iterdir():
        file.unlink()
    return (folder / "made").rename(folder / "moved")
