"""`manifest.json`: what a run was made from and what it made, and the copies of its inputs."""

import json
import os
import platform
import shutil
from collections.abc import Iterable
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from pensionlens.errors import InputError
from pensionlens.runs.publishing import LATEST, new_run_id
from pensionlens.storage.hashing import code_hash, file_hash
from pensionlens.study.base import InputFile
from pensionlens.study.model import Study
from pensionlens.version import __version__

RUN_FORMAT_VERSION = 1
MANIFEST, MANIFEST_HASH = "manifest.json", "manifest.sha256"
_LIBRARIES = (
    *("numpy", "pandas", "pyarrow", "scipy", "scikit-learn", "linearmodels", "statsmodels", "prefect"),
    *("python-calamine", "altair", "vl-convert-python", "xlsxwriter", "jinja2"),
)
KEPT_INPUTS = "inputs"


class InputRecord(BaseModel):
    pattern: str  # The entry of the study that named the file.
    label: str
    path: str
    sha256: str
    kept_as: str | None = None  # Its copy inside the run folder.

    def location(self, folder: Path) -> Path:
        return folder / self.kept_as if self.kept_as else Path(self.path)


class Manifest(BaseModel):
    format_version: int = RUN_FORMAT_VERSION
    kind: Literal["study", "simulation"]
    run_id: str
    started: datetime
    caveat: str
    notices: list[str] = []  # What went wrong around the run without stopping it.
    projected_to: date | None = None  # The month-end of `projection.csv`.
    seed: int
    study_file: str | None
    study_file_sha256: str | None
    settings: dict[str, Any]
    versions: dict[str, str]
    inputs: list[InputRecord]
    outputs: dict[str, str] = {}

    def pinned_inputs(self, folder: Path) -> dict[str, list[InputFile]]:
        """The files that each of the study's patterns stood for: the copies in `folder`, where kept."""
        pinned: dict[str, list[InputFile]] = {}
        for record in self.inputs:
            pinned.setdefault(record.pattern, []).append(InputFile(record.location(folder), record.label))
        return pinned


def new_manifest(
    kind: Literal["study", "simulation"],
    settings: dict[str, Any],
    seed: int,
    caveat: str,
    study: Study | None = None,
    patterns: Iterable[str] | None = None,
) -> Manifest:
    """A manifest with no outputs yet. The inputs are the files of `study`: all, or those that `patterns` name."""
    return Manifest(
        kind=kind,
        run_id=new_run_id(),
        started=datetime.now(UTC),
        caveat=caveat,
        seed=seed,
        study_file=str(study.path) if study else None,
        study_file_sha256=file_hash(study.path) if study and study.path.is_file() else None,
        settings=settings,
        versions=library_versions(),
        inputs=_input_records(study, patterns) if study else [],
    )


def _input_records(study: Study, patterns: Iterable[str] | None) -> list[InputRecord]:
    return [
        InputRecord(pattern=pattern, label=file.label, path=str(file.path), sha256=file_hash(file.path))
        for pattern in dict.fromkeys(study.input_patterns() if patterns is None else patterns)
        for file in study.find([pattern])
    ]


def library_versions() -> dict[str, str]:
    own = {
        "pensionlens": __version__,
        "pensionlens-code": code_hash()[:16],
        "python": platform.python_version(),
    }
    return own | {name: version(name) for name in _LIBRARIES}


def output_names(folder: Path) -> list[str]:
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return sorted(name for name in names if name not in (MANIFEST, MANIFEST_HASH))


def hash_outputs(folder: Path) -> dict[str, str]:
    return {name: file_hash(folder / name) for name in output_names(folder)}


def write_manifest(manifest: Manifest, folder: Path) -> None:
    (folder / MANIFEST).write_bytes(manifest.model_dump_json(indent=2).encode())
    (folder / MANIFEST_HASH).write_bytes(manifest_hash_line(folder))


def manifest_hash_line(folder: Path) -> bytes:
    """As `sha256sum manifest.json` prints it."""
    return f"{file_hash(folder / MANIFEST)}  {MANIFEST}\n".encode()


def seal(manifest: Manifest, folder: Path) -> None:
    """Write the manifest with the hash of every file now in the folder."""
    write_manifest(manifest.model_copy(update={"outputs": hash_outputs(folder)}), folder)


def read_manifest(folder: Path) -> Manifest:
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())
        if stored["format_version"] > RUN_FORMAT_VERSION:
            raise InputError("a later pensionlens wrote this run.", "Upgrade pensionlens.", file=folder)
        manifest = Manifest.model_validate(stored)
    except (OSError, ValueError, KeyError, TypeError):
        raise not_a_run(folder) from None
    if manifest.kind == "study":
        _check_settings(manifest, folder)
    return manifest


def _check_settings(manifest: Manifest, folder: Path) -> None:
    try:
        Study.model_validate(manifest.settings)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(
            f"its setting '{key}' is not one that this pensionlens can read.",
            "Upgrade pensionlens if a later one wrote the run; if not, restore the file from a copy.",
            file=folder / MANIFEST,
        ) from None


def not_a_run(folder: Path) -> InputError:
    remedy = "Name the folder that the run printed."
    if (folder / LATEST).is_file():
        return InputError("the run that this names is gone.", remedy, file=folder / LATEST)
    problem = f"it has no readable {MANIFEST}" if folder.is_dir() else "there is no such folder"
    return InputError(f"not a run folder: {problem}.", remedy, file=folder)


def keep_inputs(manifest: Manifest, folder: Path) -> Manifest:
    """Copy the study file and its inputs into `folder`, a numbered folder for each pattern."""
    (folder / KEPT_INPUTS).mkdir()
    if manifest.study_file and manifest.study_file_sha256:
        shutil.copyfile(manifest.study_file, folder / KEPT_INPUTS / "study.toml")
    copies: dict[str, str] = {}
    for number, files in enumerate(manifest.pinned_inputs(folder).values(), 1):
        root = os.path.commonpath([file.path.parent for file in files])
        for file in files:
            name = f"{KEPT_INPUTS}/{number}/{file.path.relative_to(root).as_posix()}"
            if copies.setdefault(str(file.path), name) == name:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file.path, folder / name)
    records = [record.model_copy(update={"kept_as": copies[record.path]}) for record in manifest.inputs]
    return manifest.model_copy(update={"inputs": records})


def changed_inputs(manifest: Manifest, folder: Path) -> list[InputRecord]:
    """The inputs that are gone, or are no longer what the run read."""

    def is_intact(record: InputRecord) -> bool:
        path = record.location(folder)
        return path.is_file() and file_hash(path) == record.sha256

    return [record for record in manifest.inputs if not is_intact(record)]
