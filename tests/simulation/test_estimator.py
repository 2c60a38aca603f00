"""The batched estimator and its winsorising, against the pipeline's own and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from pensionlens.econometrics.regression import regress
from pensionlens.measures.sample import winsorise
from pensionlens.simulation.chunks import controls
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.simulation.estimator import fit_slopes
from pensionlens.simulation.panel import curve_grid, draw_panel, winsorised
from pensionlens.simulation.settings import SimulationSettings


def pipeline_fit(y, x, z, schemes, terms):
    rows = pd.DataFrame({"y": y, "x": x, "z": z, "scheme_id": np.arange(len(y)) % schemes})
    return regress(rows, "y", terms).coefficients.loc["x", ["estimate", "std_error"]].tolist()


def test_all_fifty_fits_of_a_replication_equal_the_pipelines():
    settings = SimulationSettings()
    panel = draw_panel(settings, curve_grid(synthetic_curves(), "GBP", settings.curve_months), 0)
    control = controls(panel)
    fits = fit_slopes(panel.rate_pct[:, None], panel.ratios, control, settings.schemes)
    assert fits.beta.shape == (2, 5, 5)
    for at in np.ndindex(fits.beta.shape):
        spec, b, measure = at
        data = (panel.rate_pct[b], panel.ratios[b, measure], control[measure])
        expected = pipeline_fit(*data, settings.schemes, ["x", "z"][: spec + 1])
        assert [fits.beta[at], fits.std_error[at]] == pytest.approx(expected, rel=1e-10)


@given(st.integers(5, 30), st.integers(0, 70), st.integers(0, 1000), st.sampled_from([0, 1e3]))
def test_any_panel_shape_equals_statsmodels(schemes, extra_rows, seed, level):
    x, z, noise = np.random.default_rng(seed).normal(size=(3, schemes + extra_rows))
    y, x = level + x + z + noise, level + x + z / 2
    fits = fit_slopes(y, x, z, schemes)
    clusters = {"groups": np.arange(len(y)) % schemes}
    for spec, columns in enumerate([[x - level], [x - level, z]]):
        peer = sm.OLS(y, sm.add_constant(np.column_stack(columns))).fit(cov_type="cluster", cov_kwds=clusters)
        assert [fits.beta[spec], fits.std_error[spec]] == pytest.approx(
            [peer.params[1], peer.bse[1]], rel=1e-7
        )


def test_a_control_that_never_varies_is_dropped_as_in_the_pipeline():
    x, y = np.random.default_rng(0).normal(size=(2, 47))
    flat = np.full(47, 4.1)
    fits = fit_slopes(y, x, flat, 10)
    assert [fits.beta[1], fits.std_error[1]] == pytest.approx(pipeline_fit(y, x, flat, 10, ["x", "z"]))


def test_a_regressor_that_is_flat_or_repeats_the_control_gives_no_estimate():
    y, z = np.random.default_rng(0).normal(size=(2, 47))
    fits = fit_slopes(y, np.stack([np.full(47, 1.3), 1 + z / 3]), z, 10)
    assert np.isnan(fits.beta).tolist() == [[True, False], [True, True]]


@given(
    arrays(float, st.tuples(st.integers(1, 4), st.integers(5, 400)), elements=st.floats(-1e6, 1e6)),
    st.floats(0, 25),
    st.booleans(),
)
def test_winsorising_equals_the_pipelines(values, tail_pct, break_ties):
    values = values + break_ties * np.random.default_rng(0).normal(size=values.shape)
    expected = winsorise(pd.DataFrame(values.T), tail_pct).to_numpy().T
    np.testing.assert_allclose(winsorised(values, tail_pct), expected, atol=1e-6)


@pytest.mark.parametrize("gaps", [1, 150, 300])
def test_a_series_with_gaps_leaves_its_neighbours_alone(gaps):
    values = np.random.default_rng(0).normal(size=(3, 300))
    expected = winsorised(values, 1)
    values[1, :gaps] = np.nan
    clipped = winsorised(values, 1)
    assert np.isnan(clipped[1, :gaps]).all()
    np.testing.assert_array_equal(clipped[::2], expected[::2])
