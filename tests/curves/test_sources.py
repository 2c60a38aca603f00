"""Local curves, anchors and the study's method in one panel."""

import numpy as np
import pandas as pd
import pyfixest
import pytest
from support import FLAT_CURVE_PCT, small_panel, small_study

from pensionlens import InputError, benchmark_rate
from pensionlens.duration.known import known_durations
from pensionlens.econometrics.estimation import estimate_model
from pensionlens.ingest.reading import read_schemes
from pensionlens.measures.agreement import Verdict, agreements, compared_rows
from pensionlens.measures.measuring import measure
from pensionlens.measures.study_curves import study_curves
from pensionlens.reporting.shared.cautions import check_sentences, opening_warnings
from pensionlens.screening.foreign import at_home
from pensionlens.screening.uncertainty import curve_errors


def table(folder, name, rates_by_month):
    rows = [(f"{month:%Y-%m-%d}", years, rate) for month, rate in rates_by_month.items() for years in (1, 40)]
    pd.DataFrame(rows, columns=["date", "maturity_years", "rate_pct"]).to_csv(folder / name, index=False)
    return {"source": "table", "files": [name], "compounding": "annual"}


def flat(first, last, rate):
    return pd.Series(rate, pd.date_range(first, last, freq="ME"))


def measured(study):
    schemes = read_schemes(study).schemes
    curves = study_curves(study, schemes)
    schemes["duration_years"] = known_durations(schemes, study.duration).years
    return measure(schemes, curves, study.sample), curves


@pytest.mark.parametrize("method", ["parity", "peers"])
def test_a_local_curve_serves_its_months_and_the_method_the_rest(tmp_path, method):
    local = table(tmp_path, "local.csv", flat("2017-01", "2017-12-31", 3.5)) | {"error_bp": 7}
    study = small_study(tmp_path, curves={"local": {"USD": local}}, benchmark={"method": method})
    result, curves = measured(study)
    by_year = result.panel.groupby("year").first()
    assert list(by_year["benchmark_method"]) == [method, method, "local", method]
    assert by_year.loc[2017, ["benchmark_rate_pct", "benchmark_source"]].tolist() == [3.5, "local:table"]
    assert list(by_year["benchmark_note"].str.contains("lacks this month")) == [False, False, False, True]
    errors = curve_errors(result.panel, curves, study.screen)["too_low_bp"]
    assert list(errors.groupby(result.panel["year"]).first()) == [40, 40, 7, 40]


def test_a_fallback_gives_way_and_an_optional_curve_may_be_absent(tmp_path):
    curves = {"local": {"USD": {"source": "builtin", "fallback": True}}}
    study = small_study(tmp_path, curves=curves)
    assert [benchmark_rate(study, f"{year}-12-31", 12).method for year in (2020, 2021)] == ["parity", "local"]
    absent = {"source": "treasury", "files": ["data/*.xls"], "optional": True}
    assert (
        benchmark_rate(small_study(tmp_path, curves=curves | {"aa": absent}), "2020-12-31", 12).method
        == "local"
    )


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        ({"curves": {"local": {"KRW": {"source": "builtin"}}}}, "none in KRW"),
        ({"curves": {"local": {"GBP": {"source": "eiopa"}}}}, "'files' is missing"),
        ({"curves": {"anchors": {"GBP": {"files": "a.csv"}}}}, r"add .*curves.government.GBP"),
        (
            {"curves": {"anchors": {"USD": {"files": "a.csv"}}}, "benchmark": {"method": "peers"}},
            "remove them",
        ),
    ],
)
def test_settings_that_cannot_work_are_refused(tmp_path, sections, expected):
    with pytest.raises(InputError, match=expected):
        small_study(tmp_path, **sections)


@pytest.fixture
def anchored(tmp_path):
    """Gilts and Treasuries at 2%, and a dollar AA yield of 4% that is 5% in mid-2011."""

    def study(text, **settings):
        (tmp_path / "anchors.csv").write_text(text)
        aa = flat("2009-01", "2016-12-31", 4.0)
        aa["2011-06-30"] = 5.0
        government = table(tmp_path, "government.csv", flat("2009-01", "2016-12-31", 2.0))
        curves = {
            "aa": table(tmp_path, "dollar.csv", aa),
            "government": {"GBP": government, "USD": government},
        }
        anchors = {"GBP": {"files": ["anchors.csv"], **settings}}
        return small_study(tmp_path, schemes={"currency": "GBP"}, curves=curves | {"anchors": anchors})

    return study


def test_anchors_set_the_level_near_them_and_nowhere_else(anchored):
    text = "date,currency,rate_pct,duration_years\n2010-12-31,GBP,3.4,\n2011-12-31,EUR,1,\n"
    study = anchored(
        f"{text}2012-01-02,GBP,3.5,10\n2011-12-31,gbp,3.7,20\n", duration_years=18, kind="sponsors"
    )
    expected = {
        "2010-05-31": (4.0, "parity"),
        "2010-06-30": (3.4, "anchored"),
        "2010-12-31": (3.4, "anchored"),
        "2011-03-31": (3.45, "anchored"),
        "2011-06-30": (3.5 + 0.5, "anchored"),  # Half of the dollar spread's rise.
        "2011-12-31": (3.6, "anchored"),
        "2012-07-31": (4.0, "parity"),
    }
    for day, (rate, method) in expected.items():
        quote = benchmark_rate(study, day, 15)
        assert (quote.benchmark_rate_pct, quote.method) == (pytest.approx(rate), method), day
    assert "cannot be seen" in study.caveat


def test_the_error_is_measured_on_the_anchors_and_grows_away_from_them(anchored):
    months = [*pd.date_range("2012-01", periods=10, freq="ME"), pd.Timestamp("2014-10-31")]
    lines = [f"{month:%Y-%m-%d},{3.5 + 0.3 * (at % 2):.1f}" for at, month in enumerate(months)]
    study = anchored("\n".join(["date,rate_pct", *lines]), duration_years=18)
    near, far = (benchmark_rate(study, day, 18).error.too_low_bp for day in ("2012-12-31", "2013-10-31"))
    assert (near, far) == (pytest.approx(30, abs=1), 2 * near)
    assert study.caveat == ""


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("2010-12-31,3.4,18\n2011-12-31,3.4,", "row 3: a rate lacks its duration"),
        ("2010-12-31,3.4,18\n,3.4,18", "row 3: a rate lacks its date"),
        ("2010-12-31,3.4,18\n2011-12-31,0.034,18", "row 3: this rate lies over 3 points"),
        ("2010-12-31,0.034,18", "may be decimals"),
        ("2010-12-31,high,18", "row 2.*not a rate"),
        ("1999-12-31,3.4,18", "no anchor falls in a month"),
    ],
)
def test_bad_anchors_are_refused(anchored, rows, expected):
    with pytest.raises(InputError, match=f"anchors.csv.*{expected}"):
        benchmark_rate(anchored(f"date,rate_pct,duration_years\n{rows}\n"), "2010-12-31", 18)


@pytest.mark.parametrize("seed", range(2))
def test_a_change_of_source_is_no_part_of_b(tmp_path, seed):
    """Rates follow the local curve whatever the funding. It starts in mid-2017, and parity is 60 bp too high."""
    rng, panel = np.random.default_rng(seed), small_panel(150, seed=seed)
    market = flat("2015-01", "2018-12-31", 0.0) + rng.uniform(2.5, 4.5, 48)
    months = pd.to_datetime(panel["year_end"]) - pd.to_timedelta(275 * (panel.index // 4 % 2), "D")
    panel["year_end"] = months = months + pd.offsets.MonthEnd(0)
    panel["discount_rate"] = market[months].to_numpy() + rng.normal(0, 0.03, len(panel))
    panel["obligation"] = rng.normal(1100, 60, len(panel))
    curves = {"aa": table(tmp_path, "high.csv", market + 0.6)}
    curves["local"] = {"USD": table(tmp_path, "local.csv", market["2017-06":])}
    study = small_study(tmp_path, panel, curves=curves, sample={"winsorise_pct": 0})
    sample = measured(study)[0].sample

    def slope(rows, spec):
        return (
            estimate_model(rows, spec, "duration", study.sample)[0]
            .set_index("term")
            .loc["adj_ratio_duration"]
        )

    for spec in ("benchmark", "controls", "firm_fe"):
        assert abs(slope(sample, spec)["estimate"]) < 0.08
        assert slope(sample.drop(columns="benchmark_method"), spec)["t"] > 3
    formula = "discount_rate_pct ~ adj_ratio_duration + benchmark_rate_pct + C(benchmark_method)"
    oracle = pyfixest.feols(formula, sample.astype({"benchmark_method": object}), vcov={"CRV1": "scheme_id"})
    assert slope(sample, "benchmark")["std_error"] == pytest.approx(oracle.se()["adj_ratio_duration"])


@pytest.mark.parametrize(
    ("lean_pct", "verdict"),
    [(0, Verdict.AGREES), (-0.5, Verdict.TOO_HIGH), (0.5, Verdict.TOO_LOW), (3, Verdict.ANOTHER_STANDARD)],
)
def test_the_check_blames_a_curve_that_most_sponsors_miss(tmp_path, lean_pct, verdict):
    panel = small_panel().assign(discount_rate=lambda rows: rows["discount_rate"] + lean_pct)
    result, curves = measured(small_study(tmp_path, panel))
    (found,) = agreements(compared_rows(result.panel, curves, at_home(result.panel)), curves)
    assert found.verdict == verdict
    assert found.median_gap_bp == pytest.approx(100 * (panel["discount_rate"].median() - FLAT_CURVE_PCT))


def test_real_uk_sponsors_agree_with_the_benchmark_and_not_with_parity(real_run):
    run = real_run("uk-listed")
    panel = run.scheme_years
    assert abs(panel["discretion_bp"].median()) <= 10
    assert (panel["benchmark_method"] == np.where(panel["year"] < 2016, "anchored", "local")).all()
    local, anchored = check_sentences(run)
    assert "agrees with practice" in local
    assert "as they must" in anchored
    assert "below the paper's parity curve" in anchored
    assert not opening_warnings(run)
    # Against peers of other months, a gap within the curve's own error for one month is no flag.
    widened = panel[run.table("screen_working")["peers_widened"]]
    small = widened[widened["peer_gap_bp"].between(25, 35)]
    assert set(small["flag"]) <= {"uncertain", "in_line"}
    assert len(small) > 0
    assert "cannot be seen" in (run.path / "figures/benchmark_check.svg").read_text()


def test_parity_on_hqm_says_how_to_do_better(cli, real_run):
    study = real_run("uk-listed").study.path.with_name("sterling.toml")
    assert 'source = "builtin"' in cli("curve", study, "--date", "2018-12-31", "--duration", 18).stdout
