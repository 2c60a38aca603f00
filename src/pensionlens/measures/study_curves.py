"""A study's benchmark curves, cached under a hash of everything that they depend on."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import TypeAdapter

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveInfo
from pensionlens.curves.inflation import MarketRpi, rpi_at
from pensionlens.curves.quote import month_end_of
from pensionlens.errors import InputError
from pensionlens.storage.atomic import replace_file
from pensionlens.storage.hashing import code_hash, file_hash, value_hash
from pensionlens.storage.workspace import Workspace, default_cache
from pensionlens.study.base import currency_code
from pensionlens.study.curves import EIOPA_CURRENCIES, CurvesSettings, InflationSettings, LocalCurveSettings
from pensionlens.study.loading import as_study
from pensionlens.study.model import Study
from pensionlens.study.schemes import SchemeSettings

_INFOS = TypeAdapter(dict[str, CurveInfo])
_MOST_ENTRIES = 50


def cached_curves(study: Study, build: Callable[[], BenchmarkCurves], cache: Path) -> BenchmarkCurves:
    """A cache that is damaged or cannot be written costs time, and nothing else."""
    key = _key(study)
    entry = cache / f"curves-{key}.parquet"
    with suppress(OSError, ValueError, KeyError, TypeError, pa.ArrowException):
        table = pq.ParquetFile(entry, page_checksum_verification=True).read()
        infos = _INFOS.validate_json(table.schema.metadata[b"curves"])
        return BenchmarkCurves.from_points(study.benchmark.method, table.to_pandas(), infos)

    curves = build()
    # A file that changed while it was parsed must not be stored under its old hash.
    if _key(study) == key:
        with suppress(OSError):
            replace_file(entry, _serialised(curves))
            for old in sorted(cache.glob("curves-*.parquet"), key=lambda path: path.stat().st_mtime)[
                :-_MOST_ENTRIES
            ]:
                old.unlink()
    return curves


def _key(study: Study) -> str:
    sections, patterns = {"curves", "benchmark"}, study.curves_in_use.patterns()
    if study.benchmark.method == "peers":
        sections, patterns = sections | {"schemes", "duration"}, [*patterns, *study.schemes.files]
    files = [(file.label, file_hash(file.path)) for file in study.find(patterns)]
    return value_hash(code_hash(), study.model_dump(mode="json", include=sections), files)[:32]


def _serialised(curves: BenchmarkCurves) -> bytes:
    table = pa.Table.from_pandas(curves.all_points())
    infos = _INFOS.dump_json({leg: history.info for leg, history in curves.histories.items()})
    sink = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata(table.schema.metadata | {b"curves": infos}),
        sink,
        write_page_checksum=True,
    )
    return sink.getvalue().to_pybytes()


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
    """With no study, the built-in curve, and what `fetch` has put in the workspace: later months, and RPI."""
    if study is not None:
        return as_study(study)
    sterling = Study(name="builtin", schemes=SchemeSettings(currency="GBP"))
    code = chosen_currency(sterling, currency)
    if code not in EIOPA_CURRENCIES:
        remedy = f'Name a study that has [curves.local.{code}] with source = "table"; `pensionlens init` starts one.'
        raise InputError(f"the built-in curves are {', '.join(EIOPA_CURRENCIES)}, and not {code}.", remedy)
    fetched_rpi = InflationSettings(source="boe", files=["data/glcinflation*.zip"], optional=True)
    curves = CurvesSettings(
        local={code: LocalCurveSettings(source="builtin", files=["data/eiopa/*.zip"])},
        inflation={code: fetched_rpi} if code == "GBP" else {},
    )
    return sterling.model_copy(update={"curves": curves}).located(Workspace.locate().root / "study.toml")


def market_rpi(
    year_end: date | str,
    duration_years: float,
    study: Study | str | Path | None = None,
    currency: str = "GBP",
) -> MarketRpi:
    """The market's RPI from a study's `[curves.inflation]`, or with no study from the file that `fetch` downloads.

    Raises `NoCurveError`, with the reason and the remedy, if there is none for that month.
    """
    chosen = study_or_builtin(study, currency)
    return rpi_at(
        study_curves(chosen), chosen_currency(chosen, currency), month_end_of(year_end), duration_years
    )


def chosen_currency(study: Study, currency: str | None) -> str:
    if not (chosen := currency or study.schemes.currency):
        raise InputError(
            "no currency is given.", "Pass --currency, or set it under [schemes].", file=study.path
        )
    try:
        return currency_code(chosen)
    except ValueError as error:
        raise InputError(f"{error}.") from None
