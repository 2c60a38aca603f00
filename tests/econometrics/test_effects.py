import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.econometrics.design import Effects

cells = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=30, unique=True)


@given(cells, st.booleans())
def test_removing_effects_equals_regressing_on_dummies(cells, by_scheme):
    """Sparse panels include those whose schemes fall into groups that share no year."""
    schemes, periods = (pd.factorize(column)[0] for column in np.array(cells).T)
    values = np.random.default_rng(0).normal(size=(len(cells), 2))
    scheme_dummies = np.eye(7)[schemes] * by_scheme
    dummies = np.column_stack([np.eye(7)[periods][:, 1:], scheme_dummies])
    effects = Effects(periods, schemes if by_scheme else None)
    expected = values - dummies @ np.linalg.lstsq(dummies, values)[0]
    np.testing.assert_allclose(effects.remove(values), expected, atol=1e-10)
    assert effects.n_periods == np.linalg.matrix_rank(dummies) - np.linalg.matrix_rank(scheme_dummies)
    basis = effects.period_basis()
    np.testing.assert_allclose(basis.T @ basis, np.eye(effects.n_periods), atol=1e-10)
