"""A study's benchmark curves."""

from pathlib import Path

import pandas as pd

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.errors import InputError
from pensionlens.pipeline.curve_cache import cached_curves
from pensionlens.study.base import currency_code
from pensionlens.study.curves import EIOPA_CURRENCIES, CurvesSettings, LocalCurveSettings
from pensionlens.study.loading import as_study
from pensionlens.study.model import Study
from pensionlens.study.schemes import SchemeSettings
from pensionlens.workspace import Workspace, default_cache


def study_curves(
    study: Study, schemes: pd.DataFrame | None = None, cache: Path | None = None
) -> BenchmarkCurves:
    """Peers' curves are fitted to `schemes`, which are read from the study's files if not given."""
    return cached_curves(study, lambda: _build(study, schemes), cache or default_cache())


def _build(study: Study, schemes: pd.DataFrame | None) -> BenchmarkCurves:
    # Imported here so that an answer from the cache does not wait for them.
    from pensionlens.curves.loading import load_market_curves

    market = load_market_curves(study)
    if study.benchmark.method == "parity" or (market.histories and not study.schemes.files):
        return market
    from pensionlens.curves.peers import peer_curves
    from pensionlens.duration.known import known_durations
    from pensionlens.ingest.reading import read_schemes

    schemes = read_schemes(study).schemes if schemes is None else schemes
    peers = peer_curves(schemes, known_durations(schemes, study.duration).years, study.benchmark.min_peers)
    return BenchmarkCurves("peers", {**market.histories, **peers.histories})


def study_or_builtin(study: Study | str | Path | None, currency: str | None) -> Study:
    """With no study, the built-in curve, and the later months that `fetch` has put in the workspace."""
    if study is not None:
        return as_study(study)
    sterling = Study(name="builtin", schemes=SchemeSettings(currency="GBP"))
    code = chosen_currency(sterling, currency)
    if code not in EIOPA_CURRENCIES:
        remedy = f'Name a study that has [curves.local.{code}] with source = "table"; `pensionlens init` starts one.'
        raise InputError(f"the built-in curves are {', '.join(EIOPA_CURRENCIES)}, and not {code}.", remedy)
    curves = CurvesSettings(local={code: LocalCurveSettings(source="builtin", files=["data/eiopa/*.zip"])})
    return sterling.model_copy(update={"curves": curves}).located(Workspace.locate().root / "study.toml")


def chosen_currency(study: Study, currency: str | None) -> str:
    if not (chosen := currency or study.schemes.currency):
        raise InputError(
            "no currency is given.", "Pass --currency, or set it under [schemes].", file=study.path
        )
    try:
        return currency_code(chosen)
    except ValueError as error:
        raise InputError(f"{error}.") from None
