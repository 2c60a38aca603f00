"""Whether a few rows decide b: who carries the ratio's variation, who moves b, and b without extreme ratios."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from pensionlens.econometrics.design import Codes, Floats
from pensionlens.econometrics.estimation import ModelData, fit_model, model_data, with_numbered_schemes
from pensionlens.econometrics.headline import HEADLINE_SPECS, Slope
from pensionlens.econometrics.projection import Projection, projection
from pensionlens.econometrics.regression import NotEstimableError, without_singletons
from pensionlens.econometrics.specs import OUTCOME, SPECS
from pensionlens.study.analysis import SampleSettings

BOUND_SDS = 3.0  # Hampel's rule: robust standard deviations from the median.
DECIDING_SHARE = 0.5
_FEW_EFFECTIVE = 10  # And under a quarter of the schemes: a normal ratio leaves a third.
_MOST_SPONSORS = 10
_FEWEST_BINS, _MOST_BINS, _ROWS_A_BIN = 3, 20, 25
_RIDGE = 1e-10

_MODEL_COLUMNS = {
    **dict.fromkeys(["spec", "measure"], "str"),
    **dict.fromkeys(
        ["effective_clusters", "top_1pct_share", "bounded_estimate", "bounded_std_error"], "float64"
    ),
    **dict.fromkeys(["bounded_p_value", "bound_low", "bound_high"], "float64"),
    "n_outside": "int64",
    **dict.fromkeys(["outside_share", "estimate", "std_error", "largest_move"], "float64"),
    **dict.fromkeys(["n_obs", "n_clusters"], "int64"),
    "few_rows_decide": "bool",
    "note": "str",
}
_SPONSOR_COLUMNS = [
    "spec",
    "scheme_id",
    "name",
    "rows",
    "median_ratio",
    "variation_share",
    "estimate_without",
]
_BIN_COLUMNS = ["spec", "rows", "ratio", "rate_pct", "fitted_pct", "bounded_pct"]


@dataclass(frozen=True)
class Influence:
    models: pd.DataFrame  # A line for each model of `estimates.csv`.
    sponsors: pd.DataFrame  # For the headline models, those who move b most, first.
    bins: pd.DataFrame  # For the headline models, the binned scatter plot.


def measure_influence(panel: pd.DataFrame, sample: pd.DataFrame, settings: SampleSettings) -> Influence:
    """`panel` has every usable row with its measures, and `sample` the winsorised rows among them."""
    sample = with_numbered_schemes(sample)
    models, sponsors, bins = [], [], []
    for spec in SPECS:
        for measure in SPECS[spec].measures:
            try:
                model = _Examined(panel, model_data(sample, SPECS[spec], measure, settings), spec, settings)
            except NotEstimableError:
                continue
            models.append({"spec": spec, "measure": measure} | model.summary())
            if spec in HEADLINE_SPECS and measure == "duration":
                sponsors += model.sponsors(panel).assign(spec=spec).to_dict("records")
                bins += model.bins().assign(spec=spec).to_dict("records")
    return Influence(
        pd.DataFrame(models, columns=list(_MODEL_COLUMNS)).astype(_MODEL_COLUMNS),
        pd.DataFrame(sponsors, columns=_SPONSOR_COLUMNS),
        pd.DataFrame(bins, columns=_BIN_COLUMNS),
    )


class _Examined:
    """One model, as the regression of the rate on the ratio with all else taken out of both."""

    def __init__(self, panel: pd.DataFrame, data: ModelData, name: str, settings: SampleSettings) -> None:
        spec, self._term = SPECS[name], data.terms[0]
        self._slope = Slope.from_fit(fit_model(data, spec, settings), self._term)
        self._rows = rows = without_singletons(data.rows, "scheme_id") if spec.firm_effects else data.rows
        # Without year effects, all rows are of one year.
        self._fixed = projection(
            rows if spec.controls else rows.assign(year=0),
            data.terms[1:],
            spec.firm_effects,
        )
        x, self._y = (self._fixed.remove(rows[column].to_numpy()) for column in (self._term, OUTCOME))
        self._shares = x**2 / (x @ x)
        self._moves = moves_without_each(self._fixed, x, self._y - self._slope.estimate * x)

        # The raw ratio, since winsorising can bring an absurd one within the bounds.
        self._raw = panel.loc[rows.index, self._term].to_numpy()
        reach = BOUND_SDS * stats.median_abs_deviation(self._raw, scale="normal")
        self._low, self._high = np.median(self._raw) - reach, np.median(self._raw) + reach
        self._inside = (self._raw >= self._low) & (self._raw <= self._high)
        self._bounded, self._note = None, ""
        try:
            within = ModelData(rows[self._inside], data.terms, data.omitted, data.n_incomplete)
            self._bounded = Slope.from_fit(fit_model(within, spec, settings), self._term)
        except NotEstimableError as reason:
            self._note = f"No bounded estimate: {reason}."

    def summary(self) -> dict[str, object]:
        slope, shares = self._slope, self._shares
        top_share = np.sort(shares)[-int(np.ceil(len(shares) / 100)) :].sum()
        # Carter, Schnepel and Steigerwald's G / (1 + squared coefficient of variation of these sums).
        effective = 1 / np.sum(np.bincount(self._fixed.clusters, shares) ** 2)
        outside_share = shares[~self._inside].sum()
        largest_move = self._moves[np.nan_to_num(np.abs(self._moves)).argmax()]
        bounded = {
            f"bounded_{name}": getattr(self._bounded, name, np.nan)
            for name in ("estimate", "std_error", "p_value")
        }
        agrees = self._bounded is not None and self._bounded.low <= slope.estimate <= self._bounded.high
        return bounded | {
            "effective_clusters": effective,
            "top_1pct_share": top_share,
            "bound_low": max(self._low, self._raw.min()),
            "bound_high": min(self._high, self._raw.max()),
            "n_outside": np.sum(~self._inside),
            "outside_share": outside_share,
            "largest_move": largest_move,
            **{name: getattr(slope, name) for name in ("estimate", "std_error", "n_obs", "n_clusters")},
            "few_rows_decide": top_share > DECIDING_SHARE
            or (outside_share > DECIDING_SHARE and not agrees)
            or abs(largest_move) > slope.std_error
            or effective < min(_FEW_EFFECTIVE, slope.n_clusters / 4),
            "note": self._note,
        }

    def sponsors(self, panel: pd.DataFrame) -> pd.DataFrame:
        rows = panel.loc[self._rows.index, ["scheme_id", "name"]].assign(ratio=self._raw, share=self._shares)
        schemes = rows.groupby(self._fixed.clusters).agg(
            scheme_id=("scheme_id", "first"),
            name=("name", "last"),
            rows=("ratio", "size"),
            median_ratio=("ratio", "median"),
            variation_share=("share", "sum"),
        )
        # A scheme without which there is no b comes first.
        order = np.argsort(-np.nan_to_num(np.abs(self._moves), nan=np.inf), kind="stable")
        return schemes.assign(estimate_without=self._slope.estimate + self._moves).iloc[
            order[:_MOST_SPONSORS]
        ]

    def bins(self) -> pd.DataFrame:
        """A rate for each bin of the ratio, fitted with the controls as in Cattaneo, Crump, Farrell and Feng.

        Binning residuals instead would bend the shape, and smear extreme ratios over every bin.
        """
        ratio, rate = self._rows[self._term].to_numpy(), self._rows[OUTCOME].to_numpy()
        count = int(np.clip(len(ratio) // _ROWS_A_BIN, _FEWEST_BINS, _MOST_BINS))
        edges = np.quantile(ratio, np.arange(1, count) / count)
        _, bins, sizes = np.unique(np.searchsorted(edges, ratio), return_inverse=True, return_counts=True)
        dummies = self._fixed.remove(np.eye(len(sizes))[bins, 1:])
        if len(sizes) < 2 or np.linalg.matrix_rank(dummies, tol=1e-8) < len(sizes) - 1:
            return pd.DataFrame()  # The effects leave some bins with nothing to compare them by.
        levels = np.append(0, np.linalg.lstsq(dummies, self._y)[0])
        levels += rate.mean() - levels[bins].mean()
        centres = np.bincount(bins, ratio) / sizes
        bounded = levels[bins][self._inside].mean() + getattr(self._bounded, "estimate", np.nan) * (
            centres - ratio[self._inside].mean()
        )
        return pd.DataFrame(
            {
                "rows": sizes,
                "ratio": centres,
                "rate_pct": levels,
                "fitted_pct": rate.mean() + self._slope.estimate * (centres - ratio.mean()),
                "bounded_pct": np.where((centres >= self._low) & (centres <= self._high), bounded, np.nan),
            }
        )


def moves_without_each(fixed: Projection, x: Floats, residuals: Floats) -> Floats:
    """The exact change in b when each scheme is left out; missing for one that holds all of x's variation.

    It is -w'(I - H)^-1 e, with H the scheme's block of the hat matrix, so no model is fitted again.
    """
    unit = x / np.linalg.norm(x)
    basis = np.column_stack([fixed.basis, unit])
    moves = np.empty(fixed.clusters.max() + 1)
    for schemes, rows in _by_size(fixed.clusters):
        blocks = basis[rows]
        # A year that only this scheme has makes I - H singular, in a direction that neither w nor e has.
        left = (1 + _RIDGE) * np.eye(rows.shape[1]) - blocks @ blocks.mT
        solved = np.linalg.solve(left, unit[rows][..., None])[..., 0]
        identified = np.vecdot(solved, unit[rows]) < _RIDGE**-0.5
        moves[schemes] = np.where(identified, -np.vecdot(solved, residuals[rows]), np.nan)
    return moves / np.linalg.norm(x)


def _by_size(clusters: Codes) -> list[tuple[Codes, Codes]]:
    """For each size of cluster, those clusters, and a matrix of their rows."""
    sizes, order = np.bincount(clusters), np.argsort(clusters, kind="stable")
    starts = np.cumsum(sizes) - sizes
    alike = {size: np.flatnonzero(sizes == size) for size in np.unique(sizes)}
    return [(which, order[starts[which, None] + np.arange(size)]) for size, which in alike.items()]
