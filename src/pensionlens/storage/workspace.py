"""Where inputs, fitted models, runs and cached curves live by default."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_cache_path


def default_cache() -> Path:
    return Path(
        os.environ.get("PENSIONLENS_CACHE") or user_cache_path("pensionlens", appauthor=False)
    ).resolve()


@dataclass(frozen=True)
class Workspace:
    root: Path
    cache: Path = field(default_factory=default_cache)

    @classmethod
    def locate(cls, root: str | Path | None = None) -> "Workspace":
        """`root`, else $PENSIONLENS_WORKSPACE, else the current folder."""
        return cls(Path(root or os.environ.get("PENSIONLENS_WORKSPACE") or ".").resolve())

    @property
    def data(self) -> Path:
        return self.root / "data"

    @property
    def models(self) -> Path:
        return self.root / "models"

    @property
    def reports(self) -> Path:
        return self.root / "reports"
