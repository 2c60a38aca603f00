import pandas as pd
import pytest
from support import small_panel, small_study

from pensionlens.domain.data_issues import Code, has_code
from pensionlens.errors import CheckFailedError, InputError
from pensionlens.ingest.reading import read_schemes


@pytest.fixture
def read(tmp_path):
    return lambda panel, **schemes: read_schemes(small_study(tmp_path, panel, schemes=schemes))


def changed(**columns):
    """The small panel with some cells replaced, by row. Rows 2 to 5 are the first scheme's."""
    panel = small_panel().astype("object")
    for name, cells in columns.items():
        for row, value in cells.items():
            panel.loc[row - 2, name] = value
    return panel


def lines(ingested):
    return [tuple(line) for line in ingested.issues[["row", "column", "action"]].to_numpy()]


def test_the_demo_has_no_doubt_or_blank(demo_run):
    assert not demo_run.data_issues["action"].isin(["dropped", "blanked", "doubted"]).any()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"obligation": {3: 1.2e6}, "plan_assets": {3: 1e6}}, [(3, "obligation"), (3, "plan_assets")]),
        ({"obligation": {2: 1e5, 3: 1e5}}, [(row, "obligation") for row in range(2, 6)]),
        (
            {
                "obligation": dict.fromkeys((2, 3, 4), 1.2e6) | {5: 1200},
                "plan_assets": dict.fromkeys(range(2, 6), 3e4),
            },
            [(row, "obligation") for row in range(2, 6)],
        ),
        ({"plan_assets": dict.fromkeys(range(2, 6), 1.0)}, [(row, "plan_assets") for row in range(2, 6)]),
        ({"plan_assets": dict.fromkeys(range(2, 6), 1e6)}, [(row, "plan_assets") for row in range(2, 6)]),
        ({"plan_assets": dict.fromkeys(range(2, 6), 15.0)}, []),
        ({"plan_assets": {2: 20, 3: 8, 4: 3, 5: 1}}, []),
        ({"year_end": {4: "2017-09-30", 5: "2018-09-30"}}, [(4, "year_end")]),
        ({"year_end": {3: "2017-01-02"}}, []),
        ({"currency": {5: "EUR"}}, [(5, "currency")]),
        ({"obligation": {3: "£1,100"}}, [(3, "currency")]),
        ({"discount_rate": {3: 0}}, [(3, "discount_rate")]),
        ({"discount_rate_low": {3: 5.0}, "discount_rate_high": {3: 6.0}}, [(3, "discount_rate")]),
        ({"scheme_id": {2: "A", 3: "A", 4: "A", 5: "a"}}, [(row, "scheme_id") for row in range(2, 6)]),
        ({"scheme_id": {2: "1.23E+11"}}, [(2, "scheme_id")]),
    ],
)
def test_what_is_doubted_and_what_is_not(read, cells, expected):
    ingested = read(changed(**cells))
    assert lines(ingested) == [(*place, "doubted") for place in expected]
    assert len(ingested.schemes) == len(small_panel())


def test_percent_and_decimal_in_one_column(read):
    among_percent = read(changed(discount_rate={3: 0.0425}))
    decimals = small_panel().assign(discount_rate=lambda rows: (rows["discount_rate"] / 100).round(4))
    decimals.loc[1, "discount_rate"] = 4.25
    for ingested in (among_percent, read(decimals)):
        assert lines(ingested) == [(3, "discount_rate", "doubted")]
        pd.testing.assert_series_equal(
            ingested.schemes["discount_rate_pct"], among_percent.schemes["discount_rate_pct"]
        )
    assert among_percent.schemes.loc[1, "discount_rate_pct"] == 4.25


def test_a_stated_unit_is_kept_and_a_cell_that_contradicts_it_is_doubted(read):
    ingested = read(changed(discount_rate={3: 0.0425}), rate_unit="percent")
    assert (ingested.schemes.loc[1, "discount_rate_pct"], lines(ingested)) == (
        0.0425,
        [(3, "discount_rate", "doubted")],
    )
    signed = read(small_panel().assign(discount_rate="4.25%"), rate_unit="decimal")
    assert set(signed.schemes["discount_rate_pct"]) == {4.25}


def test_a_real_rate_near_zero_is_left_alone(read):
    ingested = read(changed(discount_rate={2: 0.9, 3: 0.6, 4: 0.05, 5: 0.2}))
    assert (list(ingested.schemes["discount_rate_pct"][:4]), lines(ingested)) == ([0.9, 0.6, 0.05, 0.2], [])


@pytest.mark.parametrize(("rate", "currency"), [(0.15, "USD"), (0.05, "CHF")])
def test_an_unclear_unit_names_the_setting(read, rate, currency):
    panel = small_panel().assign(discount_rate=rate)
    with pytest.raises(InputError, match="rate_unit"):
        read(panel, currency=currency)
    assert set(read(panel, currency=currency, rate_unit="percent").schemes["discount_rate_pct"]) == {rate}


def test_sensitivities_against_their_sign_and_the_reported_duration(read):
    # A step of one point from 4% moves an obligation of 15 years by -13.4% and +15.6%.
    panel = small_panel(schemes=1).assign(
        discount_rate=4.0,
        obligation=1000,
        duration=[15, 15, 7, 15],
        sensitivity_step=1,
        obligation_change_rate_up=["-134", "134", "-134", "(13.4%)"],
        obligation_change_rate_down=156,
    )
    ingested = read(panel)
    assert lines(ingested) == [(3, "obligation_change_rate_up", "blanked"), (4, "duration", "doubted")]
    assert list(ingested.schemes["obligation_change_rate_up"].fillna(0)) == pytest.approx(
        [-134, 0, -134, -134]
    )


def test_copies_conflicts_and_unfunded_schemes(read):
    panel = small_panel(schemes=1)
    panel.loc[3, "plan_assets"] = 0
    ingested = read(pd.concat([panel, panel[:1], panel[1:2].assign(discount_rate=5.5)]))
    assert lines(ingested) == [
        (3, "year", "dropped"),
        (5, "plan_assets", "dropped"),
        (6, "year", "dropped"),
        (7, "discount_rate", "doubted"),
    ]
    assert "unfunded" in ingested.issues.loc[1, "problem"]
    assert ingested.schemes.loc[1, "discount_rate_pct"] == 5.5


def test_scale_brings_columns_into_one_unit(read):
    panel = small_panel().assign(plan_assets=1.0, total_assets=9000, market_value=7.0)
    assert set(read(panel).issues["column"]) == {"plan_assets", "market_value"}
    scaled = read(panel, scale={"plan_assets": 1000, "sponsor": 1000, "total_assets": 1})
    assert lines(scaled) == []
    assert list(scaled.schemes.loc[0, ["plan_assets", "total_assets", "market_value"]]) == [1000, 9000, 7000]
    with pytest.raises(InputError, match="not a column of money"):
        read(panel, scale={"discount_rate": 100})


def plans(**columns):
    figures = {"discount_rate": [4, 2, 3], "obligation": [600, 300, 100], "plan_assets": [500, 250, 0]}
    return pd.DataFrame({"scheme_id": "A", "year_end": "2018-12-31"} | figures | columns)


def test_consolidation_adds_plans_and_weights_by_obligation(read):
    panel = plans(
        duration=[20, 10, 5], equity_share=[60, 30, None], total_assets=5000, service_cost=[5, None, 1]
    )
    ingested = read(panel, consolidate=True)
    (row,) = ingested.schemes.itertuples()
    assert (row.obligation, row.plan_assets, row.total_assets) == (1000, 750, 5000)
    assert (row.discount_rate_pct, row.reported_duration_years, row.equity_share_pct) == (3.3, 15.5, 50)
    assert lines(ingested) == [
        (2, "service_cost", "blanked"),
        (3, "year_end", "dropped"),
        (4, "year_end", "dropped"),
    ]


@pytest.mark.parametrize(
    ("columns", "doubted"),
    [
        ({"discount_rate": [4, 2, None]}, "obligation"),
        ({"currency": ["USD", "USD", "EUR"]}, "obligation"),
        ({"discount_rate": [4, 4, 0.04]}, "discount_rate"),
    ],
)
def test_a_lost_or_doubted_plan_puts_its_sponsor_in_doubt(read, columns, doubted):
    assert lines(read(plans(**columns), consolidate=True))[0] == (2, doubted, "doubted")


def test_strict_mode_fails_on_any_issue_but_not_on_consolidation(read):
    with pytest.raises(CheckFailedError, match=r"schemes.csv, row 3: duration is outside"):
        read(changed(duration={3: 55}), strict=True)
    assert len(read(plans(), strict=True, consolidate=True).schemes) == 1


def test_obligations_in_brackets_throughout_are_liabilities_but_one_alone_is_a_fault(read):
    bracketed = read(small_panel().assign(obligation="(1,200)"))
    assert (set(bracketed.schemes["obligation"]), lines(bracketed)) == ({1200}, [])
    assert lines(read(changed(obligation={3: "(1,200)"}))) == [(3, "obligation", "dropped")]


def test_a_number_too_large_for_arithmetic_is_blanked(read):
    assert lines(read(changed(equity_share={2: 1e308, 3: 1e308}))) == [
        (row, "equity_share", "blanked") for row in (2, 3)
    ]


def test_merged_plans_are_found_by_their_code_and_in_runs_that_have_none(read):
    issues = read(small_panel(2, [2018]).assign(scheme_id="A", duration=[12, 99]), consolidate=True).issues
    merged = has_code(issues, Code.MERGED)
    assert list(issues.loc[merged, "row"]) == [3]
    assert not merged.all()
    assert has_code(issues.assign(problem="reworded"), Code.MERGED).equals(merged)
    first_wording = "the plan is consolidated into its sponsor's first row for this year-end"
    stored = issues.drop(columns="code").assign(problem=issues["problem"].mask(merged, first_wording))
    assert list(has_code(stored, Code.MERGED)) == list(merged)
