"""Reading a run folder."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa
from pyarrow.parquet import ParquetFile
from pydantic import TypeAdapter

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.curves.curve import CurveInfo
from pensionlens.errors import InputError
from pensionlens.runs.manifest import Manifest, read_manifest
from pensionlens.runs.publishing import latest_run
from pensionlens.study.model import Study

Detail = TypeVar("Detail")
SCHEME_YEARS, DETAILS, CHANGES = "scheme_years.parquet", "details", "changes"


@dataclass(frozen=True)
class CurvesUsed:
    legs: dict[str, CurveInfo]


class Run:
    """A run's results, read from its folder on first use."""

    def __init__(self, path: Path, manifest: Manifest) -> None:
        self.path, self.manifest = path, manifest
        study = Study.model_validate(manifest.settings)
        self.study = study.located(Path(manifest.study_file or ""), manifest.pinned_inputs(path))

    @cached_property
    def scheme_years(self) -> pd.DataFrame:
        return self._read(SCHEME_YEARS, read_parquet)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        return self.table("estimates")

    @cached_property
    def data_issues(self) -> pd.DataFrame:
        return self.table("data_issues")

    @cached_property
    def sample(self) -> pd.DataFrame:
        """The winsorised regression sample, under the index of `scheme_years`."""
        return self.table("sample")

    @cached_property
    def curves(self) -> BenchmarkCurves:
        """The curves for the months that the run used."""
        infos = self.detail("curves", CurvesUsed).legs
        return BenchmarkCurves.from_points(self.study.benchmark.method, self.table("curves"), infos)

    def has_table(self, name: str) -> bool:
        return (self.path / DETAILS / f"{name}.parquet").exists()

    def table(self, name: str) -> pd.DataFrame:
        return self._read(f"{DETAILS}/{name}.parquet", read_parquet)

    def detail(self, name: str, kind: type[Detail]) -> Detail:
        adapter = TypeAdapter(kind)
        return self._read(
            f"{DETAILS}/{name}.json", lambda path: adapter.validate_python(json.loads(path.read_bytes()))
        )

    def _read(self, name: str, reader: Callable[[Path], Any]) -> Any:
        try:
            return reader(self.path / name)
        except (OSError, ValueError) as error:
            remedy = "Restore it from a copy; `pensionlens verify` checks the whole folder."
            raise InputError(
                "this file of the run is missing or damaged.", remedy, file=self.path / name
            ) from error


def read_parquet(file: Path, columns: list[str] | None = None) -> pd.DataFrame:
    """In one thread, which takes half the time of `pd.read_parquet` on tables like ours, and holds less memory."""
    with ParquetFile(file, pre_buffer=False) as stored:
        frame = stored.read(columns, use_threads=False, use_pandas_metadata=True).to_pandas(use_threads=False)
    pa.default_memory_pool().release_unused()  # The table took as much as the frame.
    return frame


def run_folder(path: str | Path) -> Path:
    """`path`, or its latest run if it is a study's folder of runs."""
    return latest_run(Path(path)) or Path(path)


def open_run(path: str | Path) -> Run:
    """Open a finished run, or the latest in `reports/<study>`. Raises `InputError` if there is none."""
    folder = run_folder(path)
    manifest = read_manifest(folder)
    if manifest.kind != "study":
        raise InputError(
            f"this is a {manifest.kind}, not the run of a study.", "Name a run folder.", file=folder
        )
    return Run(folder, manifest)
