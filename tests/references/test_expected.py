import importlib
import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from support import REPOSITORY, needs_shared

from pensionlens.curves.quote import quote
from pensionlens.errors import InputError
from pensionlens.measures.study_curves import study_curves, study_or_builtin
from pensionlens.references.benchmark_doubt import benchmark_doubt_bp
from pensionlens.references.expected import (
    ASSUMPTIONS,
    Expected,
    Known,
    NoReference,
    expected,
    expected_values,
    typical_rate_pct,
)
from pensionlens.references.sensitivities import typical_sensitivities

KNOWN = Known(15, 5.0, "local:eiopa", 3.5, 3.1, 2.6, 3.1, 65, 20)


def width(name, year_end, known=KNOWN):
    found = expected(name, year_end, "GBP", known)
    return found.high - found.low


def test_the_typical_rate_is_near_a_survey_that_it_was_not_fitted_to():
    # WTW's clients at this date: a median of 5.80%, from 5.55% to 5.95%.
    benchmark = quote(study_curves(study_or_builtin(None, "GBP")), "GBP", "2025-09-30", 13)
    assert benchmark.source == KNOWN.benchmark_source
    typical = typical_rate_pct(benchmark.benchmark_rate_pct, "2025-09-30", "GBP", benchmark.source)
    assert typical > benchmark.benchmark_rate_pct
    assert typical == pytest.approx(5.80, abs=0.09)


def test_the_usual_gap_is_that_of_the_benchmarks_source():
    def gap(source, years=18):
        return typical_rate_pct(4.0, "2014-12-31", "GBP", source, years) - 4.0

    assert gap("parity:fred-hqm") < -0.3 < gap("anchored:fred-hqm") == 0 < gap("") < 0.2
    assert gap("anchored:fred-hqm", 24) < 0 < 0.2 < gap("anchored:fred-hqm", 13)


def test_a_year_end_in_early_january_belongs_to_december():
    assert expected("rpi_rate", "2013-01-02", "gbp", KNOWN) == expected(
        "rpi_rate", "2012-12-31", "GBP", KNOWN
    )


def test_sponsors_deduct_a_premium_from_the_markets_rpi():
    assert all(
        2.9 < expected("rpi_rate", f"{year}-12-31", "GBP", KNOWN).value < 3.45 for year in range(2002, 2027)
    )


def test_the_gap_to_cpi_narrows_towards_2030_and_with_duration():
    def gap(year, years=15):
        return 3.1 - expected("cpi_rate", f"{year}-12-31", "GBP", replace(KNOWN, duration_years=years)).value

    assert gap(2015) == pytest.approx(1.0, abs=0.05)
    assert gap(2015) > gap(2021) > gap(2024) > gap(2024, 22) > gap(2030) == gap(2032) > 0


@pytest.mark.parametrize("name", ASSUMPTIONS)
def test_old_evidence_widens_the_range_and_then_gives_none(name):
    assert width(name, "2024-12-31") < width(name, "2027-12-31") < width(name, "2032-12-31")
    assert expected(name, "2027-12-31", "GBP", KNOWN).thin
    assert isinstance(expected(name, "2040-12-31", "GBP", KNOWN), NoReference)


def test_without_the_markets_rpi_other_sponsors_serve_for_a_year():
    found = expected("rpi_rate", "2013-12-31", "GBP", Known())
    assert (found.value, found.thin) == (pytest.approx(3.4, abs=0.05), True)
    assert width("rpi_rate", "2026-12-31", Known()) > 2 * width("rpi_rate", "2026-12-31")
    assert width("cpi_rate", "2026-12-31", Known()) > width("rpi_rate", "2026-12-31", Known())
    assert "fetch" in expected("rpi_rate", "2027-03-31", "GBP", Known()).reason


def test_an_unnamed_rate_is_not_called_low_if_it_may_be_cpi():
    def found(year, rate, cpi=None):
        known = Known(market_rpi_pct=3.4, inflation_rate_pct=rate, cpi_rate_pct=cpi)
        return expected("inflation_rate", f"{year}-12-31", "GBP", known)

    assert found(2014, 2.2).value == pytest.approx(2.2, abs=0.05)
    assert found(2014, 3.1).value == pytest.approx(3.2, abs=0.05)
    assert found(2014, 3.1).low < 2.2 < min(found(2008, 2.2).low, found(2014, 2.2, cpi=1.2).low)


@pytest.mark.parametrize(
    ("name", "year_end", "currency", "known", "word"),
    [
        ("discount_rate", "2020-12-31", "KRW", KNOWN, "KRW"),
        ("discount_rate", "2020-12-31", "GBP", Known(), "no benchmark"),
        ("discount_rate", "2020-12-31", "GBP", replace(KNOWN, benchmark_source="peers"), "other sponsors"),
        (
            "discount_rate",
            "2020-12-31",
            "USD",
            replace(KNOWN, benchmark_source="parity:fred-hqm"),
            "measured",
        ),
        ("rpi_rate", "2020-12-31", "USD", KNOWN, "USD"),
        ("cpi_rate", "2008-12-31", "GBP", KNOWN, "2010"),
        ("life_expectancy_male", "2020-12-31", "GBP", Known(), "not known"),
        ("life_expectancy_male", "2020-12-31", "GBP", Known(life_expectancy_age=45), "50 to 75"),
        ("salary_growth_rate", "0001-12-31", "GBP", KNOWN, "10 years"),
    ],
)
def test_no_reference_gives_its_reason(name, year_end, currency, known, word):
    assert word in expected(name, year_end, currency, known).reason


def test_an_unknown_assumption_is_refused():
    with pytest.raises(InputError):
        expected("equity_share", "2020-12-31", "GBP", KNOWN)


def random_rows(count):
    rng = np.random.default_rng(21)
    rows = pd.DataFrame(
        {
            name: rng.choice([value, value * rng.uniform(0.5, 1.2), np.nan], count)
            for name, value in asdict(KNOWN).items()
            if name != "benchmark_source"
        },
        index=rng.integers(0, 5, count),
    )
    return rows.assign(
        month_end=rng.choice(pd.date_range("1998", "2038", freq="ME"), count),
        currency=rng.choice(["GBP", "GBP", "GBP", "EUR", "USD", "JPY"], count),
        benchmark_source=rng.choice(
            ["", "local:eiopa", "anchored:treasury", "parity:fred-hqm", "peers"], count
        ),
    )


@pytest.mark.parametrize("name", ASSUMPTIONS)
def test_many_rows_give_what_each_gives_alone(name):
    rows = random_rows(16)
    together = expected_values(name, rows)
    assert together.index.equals(rows.index)
    assert 0 < together["value"].count() < len(rows)
    for row, among in zip(rows.to_dict("records"), together.to_dict("records"), strict=True):
        alone = expected(name, row.pop("month_end").date(), row.pop("currency"), Known(**row))
        figures = json.loads(json.dumps(asdict(alone), allow_nan=False))
        words = figures.pop("evidence" if isinstance(alone, Expected) else "reason")
        assert not {"nan", "None", "NaT"} & set(words.replace("(", " ").replace("%", " ").split())
        if isinstance(alone, Expected):
            assert figures == pytest.approx(among)
            assert alone.low < alone.value < alone.high
        else:
            assert np.isnan(among["value"])


def test_no_rows_give_no_rows():
    rows = random_rows(0)
    assert expected_values("cpi_rate", rows).empty
    assert benchmark_doubt_bp(rows).empty
    assert typical_sensitivities(rows).empty


def test_the_benchmark_is_doubted_in_turmoil_and_far_from_its_anchors_duration():
    def doubt(month, source, years=18, currency="GBP"):
        row = {"month_end": pd.Timestamp(month), "benchmark_source": source, "duration_years": years}
        return benchmark_doubt_bp(pd.DataFrame([row | {"currency": currency}])).item()

    calm, anchored = doubt("2016-12-31", "local:eiopa"), doubt("2015-11-30", "anchored:fred-hqm")
    assert max(calm, anchored, doubt("2016-12-31", "local:eiopa", 12)) <= 15
    assert [doubt(month, "local:eiopa") for month in ("2016-06-30", "2020-03-31", "2022-09-30")] == [40] * 3
    assert doubt("2016-06-30", "local:eiopa", currency="EUR") < 20
    assert doubt("2015-11-30", "anchored:fred-hqm", 13) > 1.8 * anchored
    assert width("discount_rate", "2016-07-02") > 2 * width("discount_rate", "2016-12-31")


def test_typical_sensitivities_follow_the_duration_and_a_sponsors_own_figure():
    rows = pd.DataFrame({"currency": ["GBP", "GBP", "USD"], "discount_sensitivity_pct": [None, 10, None]})
    found = typical_sensitivities(rows.assign(month_end=pd.Timestamp("2026-12-31"), duration_years=20.0))
    expected_rows = [[19.3, 12.6, 3.2], [19.3, 6.5, 3.2], [19.3, np.nan, np.nan]]
    np.testing.assert_allclose(found, expected_rows, rtol=0.06)


@needs_shared
def test_the_typical_rate_misses_by_at_most_9_bp_on_dates_left_out(monkeypatch):
    monkeypatch.syspath_prepend(REPOSITORY / "benchmarks")
    script = importlib.import_module("reference_accuracy")
    rates = script.evidence.published_rates()
    assert script.left_out_misses(rates, rates).abs().mean() <= 9
    fitted = script.usual_sterling_gap(rates)["centre"].item()
    assert typical_rate_pct(0.0, "2026-06-30", "GBP") == pytest.approx(fitted, abs=0.001)
