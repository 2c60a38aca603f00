"""A run folder while its steps fill it. Steps share nothing but these files."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow.parquet import write_table
from pydantic import TypeAdapter

from pensionlens.curves.benchmark import BenchmarkCurves
from pensionlens.domain.data_issues import combine_issues
from pensionlens.errors import InputError
from pensionlens.runs.folder import DETAILS, SCHEME_YEARS, CurvesUsed, Run, read_parquet
from pensionlens.runs.manifest import (
    changed_inputs,
    keep_inputs,
    new_manifest,
    read_manifest,
    seal,
    write_manifest,
)
from pensionlens.runs.publishing import point_to, published
from pensionlens.storage.text import safe_file_name, write_csv
from pensionlens.storage.workspace import Workspace
from pensionlens.study.model import Study

_REQUEST = ".request.json"


@dataclass(frozen=True)
class RunRequest:
    """How to run a study. None of this changes a figure."""

    workspace: Workspace
    out: Path | None = None
    keep_inputs: bool = False
    compare: bool = False  # Whether to report what changed since the study's last run.
    notices: tuple[str, ...] = ()

    def runs_of(self, study: Study) -> Path:
        return self.workspace.reports / safe_file_name(study.name)


class Draft(Run):
    def __init__(self, path: Path) -> None:
        super().__init__(path, read_manifest(path))
        self.request = TypeAdapter(RunRequest).validate_json((path / _REQUEST).read_bytes())
        self.workspace = self.request.workspace

    def columns(self, *names: str) -> pd.DataFrame:
        """Some of `scheme_years`, without the cost of loading it all."""
        return read_parquet(self.path / SCHEME_YEARS, list(names))

    def save_scheme_years(self, panel: pd.DataFrame, final: bool = False) -> None:
        _write_parquet(panel.reset_index(drop=True), self.path / SCHEME_YEARS, compress=final)
        self.__dict__.pop("scheme_years", None)

    def add_columns(self, columns: pd.DataFrame) -> None:
        self.save_scheme_years(self.scheme_years.join(columns))

    def add_issues(self, issues: pd.DataFrame) -> None:
        earlier = [self.table("data_issues")] if self.has_table("data_issues") else []
        self.save_table("data_issues", combine_issues([*earlier, issues]))

    def record_projection_date(self, day: date) -> None:
        self.manifest.projected_to = day
        write_manifest(self.manifest, self.path)

    def save_table(self, name: str, frame: pd.DataFrame) -> None:
        _write_parquet(frame, self.path / DETAILS / f"{name}.parquet")
        self.__dict__.pop(name, None)

    def save_detail(self, name: str, detail: Any) -> None:
        """Store a dataclass, to be read back with `detail`."""
        stored = TypeAdapter(type(detail)).dump_python(detail, mode="json")
        self.save_file(f"{DETAILS}/{name}.json", json.dumps(stored, indent=2, ensure_ascii=False))

    def save_curves(self, curves: BenchmarkCurves, months: pd.Series) -> None:
        curves = curves.only(months)
        self.save_table("curves", curves.all_points())
        self.save_detail(
            "curves", CurvesUsed({leg: history.info for leg, history in curves.histories.items()})
        )

    def save_csv(self, name: str, frame: pd.DataFrame) -> None:
        """A CSV file for people, with the study's caveat on every line."""
        write_csv(frame.assign(caveat=self.study.caveat), self._place(name))

    def save_file(self, name: str, content: str | bytes) -> None:
        self._place(name).write_bytes(content.encode() if isinstance(content, str) else content)

    def _place(self, name: str) -> Path:
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        return self.path / name


def _write_parquet(frame: pd.DataFrame, file: Path, compress: bool = True) -> None:
    # Floats rarely repeat, so trying a dictionary on them would only double the time.
    repeating = [name for name, dtype in frame.dtypes.items() if dtype.kind != "f"]
    table = pa.Table.from_pandas(frame, nthreads=1)
    compression = "snappy" if compress else None
    write_table(table, file, use_dictionary=repeating, write_statistics=False, compression=compression)


@contextmanager
def drafting(study: Study, request: RunRequest) -> Iterator[tuple[Path, Path]]:
    """Yield the folder that the steps fill, and the run folder that it becomes if they all succeed."""
    manifest = new_manifest("study", study.model_dump(mode="json"), study.seed, study.caveat, study)
    manifest.notices = list(request.notices)
    target = request.out.resolve() if request.out else request.runs_of(study) / manifest.run_id
    with published(target) as folder:
        if request.keep_inputs:
            manifest = keep_inputs(manifest, folder)
        (folder / DETAILS).mkdir()
        (folder / _REQUEST).write_bytes(TypeAdapter(RunRequest).dump_json(request))
        write_manifest(manifest, folder)
        yield folder, target
        if changed := changed_inputs(manifest, folder):
            raise InputError(
                "this file changed while the run was reading it.", "Run again.", file=changed[0].label
            )
        (folder / _REQUEST).unlink()
        seal(read_manifest(folder), folder)
    if not request.out:
        point_to(target)
