import numpy as np
import pandas as pd
import pytest
from support import SHARED, needs_shared

from pensionlens.references.builtin import LIFE_TABLE, read_builtin
from pensionlens.references.builtin.generate_life import cohort_expectancies
from pensionlens.references.life import life_gaps, ons_life_expectancy

MORTALITY = SHARED / "data/mortality"


def dates(*days):
    return pd.Series(pd.to_datetime(list(days)))


def test_the_edition_is_that_of_the_time_and_is_one_for_a_whole_year():
    found = ons_life_expectancy(
        dates(
            "2002-12-31", "2015-01-31", "2016-01-02", "2016-03-31", "2021-12-31", "2024-12-31", "2040-12-31"
        ),
        "male",
    )
    assert found["edition"].tolist() == [2012, 2012, 2012, 2014, 2018, 2020, 2020]
    assert found["extrapolated"].tolist() == [True, False, False, False, False, False, True]
    assert found["ons_years"].between(19, 23).all()


def test_years_past_the_table_follow_its_trend_and_say_so():
    found = ons_life_expectancy(dates(*["2024-12-31"] * 3), "female", 65, [36, 41, 46])
    assert found["extrapolated"].tolist() == [False, True, True]
    assert np.diff(found["ons_years"]) == pytest.approx([0.4, 0.4])


@pytest.mark.parametrize(
    ("age", "later"), [(49, 0), (76, 0), (np.nan, 0), (65, -1), (65, 2045), (65, np.nan)]
)
def test_an_impossible_age_or_wait_gives_no_figure(age, later):
    assert ons_life_expectancy(dates("2018-12-31"), "male", age, later)["ons_years"].isna().all()


def test_one_population_quoted_from_any_age_has_one_gap():
    rows = pd.DataFrame(
        {"month_end": pd.Timestamp("2022-12-31"), "life_expectancy_age": [60, 62, 65, None]},
        index=[7, 7, 3, 1],
    )
    rows["life_expectancy_male"] = [25.8, 24.0, 21.4, 25.8]
    gaps = life_gaps(rows)
    assert gaps["life_expectancy_male"].tolist() == pytest.approx(
        [1.5, 1.5, 1.5, np.nan], abs=0.06, nan_ok=True
    )
    assert gaps.drop(columns="life_expectancy_male").isna().all(axis=None)


@needs_shared
@pytest.mark.parametrize(
    ("edition", "year", "sex"), [(2012, 2003, "male"), (2016, 2018, "female"), (2020, 2026, "male")]
)
def test_the_small_table_gives_every_age_and_year_of_the_publishers(edition, year, sex):
    whole = cohort_expectancies(MORTALITY, edition, sex)
    shipped = read_builtin(LIFE_TABLE).query(f"edition == {edition} and sex == '{sex}'").set_index("age")
    assert shipped["2030"].tolist() == whole.loc[shipped.index, 2030].tolist()
    ages, later = (grid.ravel() for grid in np.meshgrid(range(55, 71), range(31)))
    found = ons_life_expectancy(dates(*[f"{year}-12-31"] * len(ages)), sex, ages, later)
    published = [whole.at[age, year + wait] for age, wait in zip(ages, later, strict=True)]
    assert found["ons_years"].tolist() == pytest.approx(published, abs=0.15)


def test_the_last_edition_held_is_near_the_2024_based_one():
    # Derived from that edition's death rates: 65 in 2026, and in 2046.
    for sex, newer in {"male": [20.2, 21.8], "female": [22.9, 24.5]}.items():
        found = ons_life_expectancy(dates("2026-12-31", "2026-12-31"), sex, 65, [0, 20])
        assert found["ons_years"].tolist() == pytest.approx(newer, abs=0.5)
