"""A whole study, and the files that it names."""

import glob
import os
from collections.abc import Iterable, Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from pensionlens.errors import InputError, did_you_mean
from pensionlens.study.analysis import (
    BasesSettings,
    ProjectionSettings,
    RobustnessSettings,
    SampleSettings,
    ScreenSettings,
)
from pensionlens.study.base import InputFile, Settings
from pensionlens.study.curves import BenchmarkSettings, CurvesSettings
from pensionlens.study.duration import DurationSettings
from pensionlens.study.schemes import SchemeSettings


class Study(Settings):
    format_version: Literal[1] = Field(1, description="The version of the study file format")
    name: str = Field(
        min_length=1, description="Names the folder under `reports/`; by default the file's name"
    )
    synthetic: bool = Field(False, description="Labels the scheme-years as made up, in every output")
    seed: int = Field(0, ge=0, lt=2**32, description="Seeds everything random")
    schemes: SchemeSettings = SchemeSettings()
    duration: DurationSettings = DurationSettings()
    benchmark: BenchmarkSettings = BenchmarkSettings()
    curves: CurvesSettings = CurvesSettings()
    sample: SampleSettings = SampleSettings()
    robustness: RobustnessSettings = RobustnessSettings()
    screen: ScreenSettings = ScreenSettings()
    bases: BasesSettings = BasesSettings()
    projection: ProjectionSettings | None = None

    _path: Path = PrivateAttr(Path("study.toml"))
    _pinned: Mapping[str, list[InputFile]] = PrivateAttr({})

    @property
    def path(self) -> Path:
        return self._path

    @model_validator(mode="after")
    def _anchors_have_parity(self) -> Self:
        if self.curves.anchors and self.benchmark.method == "peers":
            raise ValueError('anchors shift the parity curve: remove them, or set method = "parity"')
        return self

    @property
    def curves_in_use(self) -> CurvesSettings:
        if self.benchmark.method == "parity":
            return self.curves
        return CurvesSettings(local=self.curves.local, inflation=self.curves.inflation)

    @property
    def caveat(self) -> str:
        """What every output of this study must say about itself; empty if nothing."""
        curves = self.curves
        by_peers = "Where no local curve serves, the" if curves.local else "The"
        sentences = [
            self.synthetic and "Synthetic data.",
            any(curve.synthetic for curve in curves.sections()) and "Synthetic curves.",
            any(curve.real for curve in curves.legs().values()) and "The benchmark is a real rate.",
            self.benchmark.method == "peers" and f"{by_peers} benchmark is the peers', not the market's.",
            any(anchors.kind == "sponsors" for anchors in curves.anchors.values())
            and "Anchored to sponsors' own rates: discretion that all share cannot be seen.",
        ]
        return " ".join(sentence for sentence in sentences if sentence)

    def located(self, path: Path, pinned: Mapping[str, list[InputFile]] | None = None) -> Self:
        """This study as if read from `path`. `pinned` fixes the files that each pattern stands for."""
        study = self.model_copy()
        study._path, study._pinned = path, pinned or {}
        return study

    def input_patterns(self) -> list[str]:
        model = [f"{self.duration.model}/*"] if self.duration.model else []
        index = [self.projection.equity_index] if self.projection and self.projection.equity_index else []
        schemes = [*self.schemes.files, *self.schemes.citations, *self.schemes.unread]
        return [*schemes, *self.curves_in_use.patterns(), *model, *index]

    def folders_for(self, file_name: str, patterns: Iterable[str]) -> list[Path]:
        """The folders in which one of the patterns would match a file of this name."""
        wanted = [
            self._path.parent / Path(pattern).expanduser()
            for pattern in patterns
            if fnmatch(file_name, Path(pattern).name)
        ]
        return list(dict.fromkeys(path.parent for path in wanted if "*" not in str(path.parent)))

    def find(self, patterns: Iterable[str], optional: bool = False) -> list[InputFile]:
        """The files that the patterns name, each once. One that names none is an error, unless it is optional."""
        found: dict[Path, InputFile] = {}
        spared = set(patterns := list(patterns)) if optional else self.curves.optional_patterns()
        for pattern in patterns:
            # In a run, an optional pattern that named nothing at the start still names nothing.
            settled = pattern in self._pinned or (self._pinned and pattern in spared)
            files = self._pinned.get(pattern, []) if settled else _matches(self._path, pattern)
            if not files and pattern not in spared:
                raise _no_match(self._path, pattern)
            for file in files:
                found.setdefault(file.path, file)
        return list(found.values())


def _matches(study_path: Path, pattern: str) -> list[InputFile]:
    folder, expanded = study_path.parent, os.path.expanduser(pattern)  # noqa: PTH111
    names = [expanded]
    # A file's own name may hold brackets, which a glob would read as a character class.
    if not (folder / expanded).is_file():
        names = sorted(glob.glob(expanded, root_dir=folder, recursive=True))  # noqa: PTH207
    # "~$" starts the lock file that Excel leaves beside an open workbook.
    names = [name for name in names if (folder / name).is_file() and not Path(name).name.startswith("~$")]
    return [InputFile((folder / name).resolve(), Path(name).as_posix()) for name in names]


def _no_match(study_path: Path, pattern: str) -> InputError:
    folder = study_path.parent
    wanted = folder / os.path.expanduser(pattern)  # noqa: PTH111
    hint = did_you_mean(wanted.name, (sibling.name for sibling in wanted.parent.glob("*")))
    if wanted.name.startswith(("feds200628", "hqmeom", "glc")):
        hint = f"`pensionlens fetch --workspace {folder}` downloads the free curves into its data/."
    remedy = f"Paths are relative to the study file's folder, {folder}. {hint}"
    return InputError(f"no file matches '{pattern}'.", remedy, file=study_path)
