import numpy as np
import pytest
from support import small_panel, small_study

from pensionlens.duration.assign import assign_durations, train_afresh
from pensionlens.duration.known import known_durations
from pensionlens.duration.training_set import DurationRequest
from pensionlens.ingest.reading import read_schemes


@pytest.fixture(scope="session")
def learnable_panel():
    """Durations that follow maturity and a lasting trait of each scheme; `truth` also has the hidden half."""

    def make(schemes=60, seed=0):
        panel = small_panel(schemes, range(2014, 2019), seed)
        rng, scheme = np.random.default_rng(seed), panel["scheme_id"].astype(int)
        youth, trait = rng.normal(size=(2, schemes))[:, scheme]
        truth = (16 + 2 * youth + 2 * trait + rng.normal(0, 0.4, len(panel))).round(2)
        return panel.assign(
            benefits_paid=panel["obligation"] * 0.04 * np.exp(-0.2 * youth),
            duration=np.where(rng.random(len(panel)) < 0.5, truth, np.nan),
            truth=truth,
        )

    return make


@pytest.fixture
def read(tmp_path):
    """From a panel and `[duration]` settings to the study and its scheme table."""

    def study_and_schemes(panel, **settings):
        study = small_study(tmp_path, panel.drop(columns="truth", errors="ignore"), duration=settings)
        return study, read_schemes(study).schemes

    return study_and_schemes


@pytest.fixture
def assign(read):
    """The duration stage on a panel, without the slow comparison of models unless `splits` is set."""

    def stage(panel, saved=None, **settings):
        study, schemes = read(panel, **settings)
        splits = settings.get("splits", 0)
        known = known_durations(schemes, study.duration)
        return assign_durations(
            schemes, known, DurationRequest.of(study), saved, lambda t: train_afresh(t.changed(splits=splits))
        )

    return stage
