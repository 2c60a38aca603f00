"""Parsed curves, stored under a hash of everything that they depend on."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import TypeAdapter

from pensionlens.atomic import replace_file
from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveInfo
from pensionlens.hashing import code_hash, file_hash, value_hash
from pensionlens.study.model import Study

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
