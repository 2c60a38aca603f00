from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.ensemble import ExtraTreesRegressor, RandomForestRegressor
from support import small_panel

from pensionlens.duration.features import scheme_features
from pensionlens.duration.history import ANCHOR, history_kind, own_history
from pensionlens.duration.model import Forest

maybe_years = st.one_of(st.just(np.nan), st.floats(1, 40))
records = st.lists(
    st.tuples(st.sampled_from("abc"), st.integers(2010, 2016), maybe_years, maybe_years),
    min_size=1,
    unique_by=lambda row: row[:2],
).map(lambda rows: pd.DataFrame(rows, columns=["scheme_id", "year", "reported", "inferred"]))


@given(records, st.booleans())
def test_history_is_the_weighted_mean_of_the_schemes_other_years(record, past_only):
    history = own_history(record, past_only)
    for row, anchor, kind in zip(record.itertuples(), history[ANCHOR], history_kind(history), strict=True):
        others = record[(record["scheme_id"] == row.scheme_id) & (record["year"] != row.year)]
        others = others[others["year"] < row.year] if past_only else others
        source = "reported" if others["reported"].notna().any() else "inferred"
        others = others.dropna(subset=source)
        if others.empty:
            assert np.isnan(anchor) and kind == "none"
        else:
            gaps = (others["year"] - row.year).abs()
            assert anchor == pytest.approx(np.average(others[source], weights=0.4**gaps))
            assert kind == f"{source}_{'adjacent' if gaps.min() == 1 else 'distant'}"


@given(records)
def test_a_rows_history_holds_nothing_of_its_own_durations(record):
    changed = record.copy()
    changed.loc[0, ["reported", "inferred"]] = 39.5
    pd.testing.assert_series_equal(own_history(changed, False).loc[0], own_history(record, False).loc[0])


def test_past_rate_changes_reveal_a_planted_duration(read):
    rates, obligations = [4.0, 3.2, 3.5, 2.9, 2.0], [1000.0]
    for before, now in pairwise(rates):
        rolled = obligations[-1] * (1 + before / 100) + 20 - 45
        obligations.append(rolled * ((100 + before) / (100 + now)) ** 14)
    obligations[-1] *= 100  # A change of units, which must not count.
    panel = small_panel(1, range(2014, 2019))
    panel = panel.assign(discount_rate=rates, obligation=obligations, service_cost=20, benefits_paid=-45)
    _, schemes = read(panel)
    revealed = scheme_features(schemes[::-1])["rate_change_duration"].sort_index()
    assert list(revealed) == pytest.approx([np.nan, 14, 14, 14, 14], nan_ok=True)


@pytest.mark.parametrize("kind", [RandomForestRegressor, ExtraTreesRegressor])
def test_the_stored_form_of_a_forest_predicts_as_scikit_learn_does(kind):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.normal(size=(2000, 4)).round(1), columns=list("abcd"))
    rows = rows.mask(rng.random(rows.shape) < 0.2)
    seen = rows[:600].fillna({"d": 0})  # So that `d` is missing only in prediction.
    theirs = kind(10, random_state=0).fit(seen, seen.sum(axis=1) + 3 * seen["a"].isna())
    ours = Forest.of_trees(theirs.estimators_, list("abcd"))
    ours.check()
    assert np.array_equal(ours.predict(rows), theirs.predict(rows))
    assert ours.predict(rows[-1:]) == theirs.predict(rows)[-1]
