"""Inflation, life expectancies, sensitivities in percent and contributions, as inputs."""

import pandas as pd
import pytest

from pensionlens.domain.columns import COLUMNS
from pensionlens.duration.known import known_durations
from pensionlens.study.duration import DurationSettings

BASIS = {
    "discount_rate": 4.0,
    "obligation": 1000,
    "plan_assets": 900,
    "employer_contributions": 30,
    "rpi_rate": 3.1,
    "cpi_rate": 2.6,
    "life_expectancy_age": 65,
    "life_expectancy_male": 21.8,
    "life_expectancy_female": 24.0,
    "life_expectancy_male_future": 23.1,
    "life_expectancy_female_future": 25.5,
    "life_expectancy_future_years": 20,
    "discount_sensitivity": 15,
    "inflation_sensitivity": 9,
    "life_sensitivity": 3.5,
}


@pytest.fixture
def rows(read):
    """Read one row for each dictionary of changes to BASIS."""

    def rows(*changes, **settings):
        table = pd.DataFrame(
            {"scheme_id": f"s{n}", "year_end": "2023-12-31"} | BASIS | change
            for n, change in enumerate(changes)
        )
        return read({"basis.csv": table}, currency="GBP", **settings)

    return rows


def lines(ingested):
    return [tuple(line) for line in ingested.issues[["row", "column", "action"]].to_numpy()]


def test_decimals_signs_and_words_give_the_same_basis(rows):
    typed = {
        "rpi_rate": 0.031,
        "cpi_rate": "2.6%",
        "life_expectancy_male": "21.8 years",
        "discount_sensitivity": -0.15,
        "inflation_sensitivity": "+/- 9%",
        "life_sensitivity": 0.035,
        "employer_contributions": "(30,000)",
    }
    ingested = rows(typed, typed, typed, scale={"employer_contributions": 0.001})
    assert lines(ingested) == []
    row = ingested.schemes.iloc[0]
    assert {name: row[COLUMNS[name].stored] for name in BASIS} == pytest.approx(BASIS)
    assert row["inflation_rate_pct"] == 3.1


def test_each_impossible_figure_is_blanked_and_its_row_kept(rows):
    slips = [
        ("rpi_rate", 310),
        ("cpi_rate", "RPI - 1%"),
        ("life_expectancy_male", 86.8),
        ("life_expectancy_female", 2.4),
        ("life_expectancy_future_years", 2043),
        ("discount_sensitivity", -15),
        ("discount_sensitivity", 0.15),
        ("inflation_sensitivity", 90),
        ("life_sensitivity", 35),
        ("employer_contributions", -30),
    ]
    ingested = rows(*({name: value} for name, value in slips))
    assert lines(ingested) == [(n + 2, name, "blanked") for n, (name, _) in enumerate(slips)]
    assert all(pd.isna(ingested.schemes[COLUMNS[name].stored][n]) for n, (name, _) in enumerate(slips))
    assert "age at death" in ingested.issues["problem"][2]


def test_figures_at_odds_are_doubted(rows):
    slips = [
        ("cpi_rate", 3.6),
        ("inflation_rate", 2.6),
        ("life_expectancy_female", 20),
        ("life_expectancy_male_future", 20.1),
        ("life_expectancy_female_future", 33),
        ("inflation_sensitivity", 0.09),
        ("employer_contributions", 30_000),
        ("duration", 30),
    ]
    ingested = rows(*({name: value} for name, value in slips))
    assert lines(ingested) == [(n + 2, name, "doubted") for n, (name, _) in enumerate(slips)]


def test_life_expectancies_need_an_age_that_suits_them(rows):
    found = lines(rows({"life_expectancy_age": None}, {"life_expectancy_age": 50}))
    assert {(2, "life_expectancy_male", "doubted"), (3, "life_expectancy_male", "doubted")} <= set(found)


def test_plans_are_weighted_by_obligation_where_their_terms_agree(rows):
    other = {"obligation": 3000, "rpi_rate": 3.5, "life_expectancy_male": 22.2, "discount_sensitivity": 19}
    ingested = rows(
        {"scheme_id": "a"},
        other | {"scheme_id": "a", "life_expectancy_future_years": 25},
        {"scheme_id": "b"},
        other | {"scheme_id": "b", "life_expectancy_age": 60},
        consolidate=True,
    )
    a, b = (row for _, row in ingested.schemes.iterrows())
    combined = {
        "rpi_rate_pct": 3.4,
        "life_expectancy_age": 65,
        "life_expectancy_male": 22.1,
        "discount_sensitivity_pct": 18,
        "employer_contributions": 60,
    }
    assert a[list(combined)].to_dict() == pytest.approx(combined)
    assert a[["life_expectancy_male_future", "life_expectancy_future_years"]].isna().all()
    assert b[["life_expectancy_age", "life_expectancy_male"]].isna().all()
    assert (4, "life_expectancy_male", "blanked") in lines(ingested)


def test_the_sensitivity_in_percent_gives_a_duration_where_nothing_better_does(rows):
    amount = {"obligation_change_rate_up": -50}
    schemes = rows(
        {}, amount, amount | {"sensitivity_step": 0.5}, {"duration": 14}, {"discount_sensitivity": 39.5}
    ).schemes
    known = known_durations(schemes, DurationSettings(sensitivity_step=0.25))
    assert list(known.years[:4]) == pytest.approx([15.6, 15.6, 10.69, 14], abs=0.01)
    assert list(known.source[:4]) == ["sensitivity"] * 3 + ["reported"]
    assert list(known.issues["column"]) == ["discount_sensitivity"]
