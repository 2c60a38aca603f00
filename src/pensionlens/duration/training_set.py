"""The rows that a duration model learns from, and the identity of the model that they give."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from pensionlens.duration.features import ADDED_FEATURES, RATE_FEATURES, choose_features, with_industries
from pensionlens.storage.hashing import value_hash
from pensionlens.study.duration import DurationSettings
from pensionlens.study.model import Study
from pensionlens.version import __version__

MIN_SCHEMES = 5  # Errors for unseen schemes need some to leave out.


@dataclass(frozen=True)
class DurationRequest:
    """All that the duration stage takes from a study."""

    settings: DurationSettings
    seed: int = 0
    synthetic: bool = False
    study_file: Path | None = None  # For errors to name.

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(study.duration, study.seed, study.synthetic, study.path)


@dataclass(frozen=True)
class Recipe:
    """Every setting that shapes a model or its card."""

    predictor: str
    without_rate: bool
    as_of: bool
    aims_at_reported: bool
    splits: int  # With 0 there is no comparison of models.
    seed: int
    synthetic: bool


@dataclass(frozen=True)
class TrainingSet:
    features: pd.DataFrame
    record: pd.DataFrame
    recipe: Recipe

    @cached_property
    def years(self) -> np.ndarray:
        return self.record["reported"].fillna(self.record["inferred"]).to_numpy()

    @cached_property
    def schemes(self) -> np.ndarray:
        return pd.factorize(self.record["scheme_id"])[0]

    @cached_property
    def is_target(self) -> np.ndarray:
        """The rows whose durations are of the kind to predict. Errors are measured on these."""
        return self.record["reported"].notna().to_numpy() | (not self.recipe.aims_at_reported)

    @property
    def feature_names(self) -> list[str]:
        """Those that the recipe allows."""
        barred = [
            *(ADDED_FEATURES if self.recipe.predictor == "paper" else ()),
            *(RATE_FEATURES if self.recipe.without_rate else ()),
        ]
        return [name for name in self.features if name not in barred]

    def rows(self, positions: np.ndarray) -> Self:
        return replace(self, features=self.features.iloc[positions], record=self.record.iloc[positions])

    def changed(self, **settings: object) -> Self:
        return replace(self, recipe=replace(self.recipe, **settings))  # type: ignore[arg-type]

    @cached_property
    def data_hash(self) -> str:
        figures = np.column_stack([self.features, self.record.drop(columns="scheme_id"), self.schemes])
        # A missing value has many bit patterns.
        content = np.where(np.isnan(figures), np.inf, figures).astype("<f8").tobytes()
        return value_hash(list(self.features), hashlib.sha256(content).hexdigest())

    @property
    def model_id(self) -> str:
        """Equal ids mean equal models, so a stored one can stand in for training."""
        return value_hash(self.data_hash, vars(self.recipe), versions(), _code_hash())[:16]


def training_set(features: pd.DataFrame, record: pd.DataFrame, request: DurationRequest) -> TrainingSet:
    """The rows with a known duration."""
    settings = request.settings
    known = record[["reported", "inferred"]].notna().any(axis=1)
    reporting = record.loc[record["reported"].notna(), "scheme_id"]
    recipe = Recipe(
        predictor=settings.predictor,
        without_rate=settings.features == "without_rate",
        as_of=settings.as_of,
        aims_at_reported=len(reporting) >= settings.min_known and reporting.nunique() >= MIN_SCHEMES,
        splits=settings.splits,
        seed=request.seed,
        synthetic=request.synthetic,
    )
    names = choose_features(features[known])
    return TrainingSet(with_industries(features[known], names)[names], record[known], recipe)


@cache
def versions() -> dict[str, str]:
    libraries = ("scikit-learn", "numpy", "scipy", "pandas")
    return {"pensionlens": __version__} | {name: version(name) for name in libraries}


@cache
def _code_hash() -> str:
    """An install from git can change the method without changing the version."""
    modules = (file for file in files("pensionlens.duration").iterdir() if file.name.endswith(".py"))
    return value_hash({file.name: file.read_text(encoding="utf-8") for file in modules})
