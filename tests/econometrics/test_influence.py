"""Who decides b, against refits by pyfixest and a planted b."""

import numpy as np
import pandas as pd
import pyfixest as pf
import pytest
from econometrics.known_truth import STUDY, known_panel, measured
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.econometrics.headline import RATIO
from pensionlens.econometrics.influence import measure_influence, moves_without_each
from pensionlens.econometrics.projection import projection
from pensionlens.econometrics.specs import OUTCOME
from pensionlens.reporting.report import funding, influence, regressions
from pensionlens.reporting.shared.influence import caution
from pensionlens.reporting.shared.labels import coefficient


def examined(known):
    return measure_influence(known.panel, known.sample, STUDY.sample)


def headline_lines(result):
    return result.models.query("measure == 'duration' and spec in ['controls', 'firm_fe']")


def with_unfunded(known, share, seed):
    rng, rows = np.random.default_rng(seed), known.inputs
    schemes = rows["scheme_id"].unique()
    chosen = rng.choice(schemes, round(share * len(schemes)), replace=False)
    cut = rows["scheme_id"].map(dict(zip(chosen, rng.uniform(20, 300, len(chosen)), strict=True))).fillna(1)
    return measured(rows.assign(plan_assets=rows["plan_assets"] / cut))


@pytest.mark.parametrize("seed", range(4))
def test_the_bounded_estimate_finds_a_b_that_unfunded_schemes_hide(seed):
    lines = headline_lines(examined(with_unfunded(known_panel(seed, 0.5, 0, schemes=1000), 0.03, seed)))
    assert lines["estimate"].abs().max() < 0.05
    assert lines["bounded_estimate"].tolist() == pytest.approx([0.5, 0.5], abs=0.08)
    assert lines["few_rows_decide"].all()


def test_an_ordinary_panel_raises_no_caution(demo_run):
    lines = pd.read_csv(demo_run.path / "influence.csv")
    assert list(lines)[:6] == [
        *("spec", "measure", "effective_clusters", "top_1pct_share", "bounded_estimate", "bounded_std_error")
    ]
    paper = demo_run.estimates[demo_run.estimates["term"].str.contains("deficit_ratio|adj_ratio")]
    assert lines["estimate"].tolist() == pytest.approx(paper["estimate"].tolist())
    assert caution(demo_run, "controls") == caution(demo_run, "firm_fe") == ""


@pytest.mark.parametrize("spec", ["controls", "firm_fe"])
def test_the_figures_are_those_of_refits_by_pyfixest(spec):
    known = with_unfunded(known_panel(0, 0.5, schemes=40, missing=0.1), 0.05, 0)
    result, model = examined(known), known.model(spec)
    rows = known.sample.loc[model.rows.index]
    rest = " + ".join([*model.controls(), "C(year)"]) + " | scheme_id" * model.firm_effects

    def fit(left, right, data):
        return pf.feols(f"{left} ~ {right}{rest}", data, vcov={"CRV1": "scheme_id"})

    line = headline_lines(result).set_index("spec").loc[spec]
    inside = known.panel.loc[rows.index, RATIO].between(line["bound_low"], line["bound_high"])
    bounded = fit(OUTCOME, f"{RATIO} + ", rows[inside])
    assert line["bounded_estimate"] == pytest.approx(bounded.coef()[RATIO])
    assert line["bounded_std_error"] == pytest.approx(bounded.se()[RATIO])

    squares = pd.Series(fit(RATIO, "", rows).resid() ** 2, rows.index).groupby(rows["scheme_id"]).sum()
    assert line["effective_clusters"] == pytest.approx(
        len(squares) / (1 + squares.var(ddof=0) / squares.mean() ** 2)
    )

    for sponsor in result.sponsors.query("spec == @spec").head(2).itertuples():
        without = fit(OUTCOME, f"{RATIO} + ", rows[rows["scheme_id"] != sponsor.scheme_id])
        assert sponsor.estimate_without == pytest.approx(without.coef()[RATIO])

    dots = result.bins.query("spec == @spec")["rate_pct"].to_numpy()
    steps = fit(OUTCOME, "C(bin) + ", rows.assign(bin=pd.qcut(rows[RATIO], len(dots), labels=False))).coef()
    assert dots[1:] - dots[0] == pytest.approx(steps.filter(like="C(bin)").to_numpy())


def test_a_change_of_benchmark_method_is_taken_out_as_in_the_estimates():
    known = known_panel(0, 0.5, schemes=30)
    late = known.sample["year"] > 2013
    sample = known.sample.assign(benchmark_method=np.where(late, "local", "parity"))
    line = measure_influence(known.panel, sample, STUDY.sample).models.iloc[0]
    squares = (sample["deficit_ratio"] - sample["deficit_ratio"].groupby(late).transform("mean")) ** 2
    assert line["top_1pct_share"] == pytest.approx(squares.nlargest(3).sum() / squares.sum())


def test_leaving_out_a_scheme_copes_with_its_own_year_and_with_no_b():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({"scheme_id": np.repeat(range(6), 3), "year": [9, 1, 2] + [0, 1, 2] * 5})
    fixed, y = projection(rows, [], firm_effects=False), rng.normal(size=18)

    def moves(ratio):
        x = fixed.remove(ratio)
        return moves_without_each(fixed, x, fixed.remove(y) - x * (x @ y) / (x @ x))

    def b(ratio, kept):
        design = np.column_stack([ratio, pd.get_dummies(rows["year"])])
        return np.linalg.lstsq(design[kept], y[kept])[0][0]

    ratio, schemes = rng.normal(size=18), rows["scheme_id"].to_numpy()
    assert moves(ratio) == pytest.approx([b(ratio, schemes != g) - b(ratio, schemes >= 0) for g in range(6)])
    assert np.isnan(moves(ratio * (schemes == 2))).tolist() == [g == 2 for g in range(6)]


def test_korea_has_its_caution_wherever_b_is_shown(real_run):
    run = real_run("korea")
    text = caution(run, "controls")
    assert "1% of rows carry 71% of the ratio's variation, and 1,601 schemes count as 34" in text
    assert text in influence.section(run).blocks[0]
    assert text in " ".join(funding.section(run).tables[-1].notes)
    assert all("a few rows decide it" in table.notes[1] for table in regressions.section(run).tables[1:])


@given(st.floats(-1e6, 1e6))
def test_a_coefficient_has_no_exponent_and_keeps_its_size(value):
    text = coefficient(value)
    assert "e" not in text
    assert float(text.replace(",", "")) == pytest.approx(value, rel=0.11, abs=1e-9)
