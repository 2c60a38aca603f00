"""The demo's inputs, written as ordinary files with an ordinary study."""

import glob
from pathlib import Path
from typing import Any

import tomli_w

from pensionlens.atomic import content_named_folder
from pensionlens.errors import InputError
from pensionlens.hashing import value_hash
from pensionlens.pipeline.study_curves import study_curves
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.simulation.demo_panel import PAPER_SPONSORS, PLANTED_B, synthetic_panel
from pensionlens.study.model import Study
from pensionlens.workspace import Workspace


def write_demo(
    workspace: Workspace, curves_study: Study | None = None, seed: int = 0, sponsors: int = PAPER_SPONSORS
) -> Path:
    """Write the panel, and synthetic curves unless a study gives real ones. Returns the study file."""
    files: dict[str, str] = {}
    if curves_study:
        if curves_study.benchmark.method != "parity":
            remedy = "Name a study with the curves aa, government.USD and government.GBP."
            raise InputError("the demo needs market curves, not peers'.", remedy, file=curves_study.path)
        curves = study_curves(curves_study, cache=workspace.cache)
        sections = curves_study.curves.model_dump(exclude_defaults=True)
        _root_patterns(sections, Path(glob.escape(str(curves_study.path.parent))))
    else:
        curves, sections = synthetic_curves(), {}
        for leg, history in curves.histories.items():
            name = f"synthetic_{leg.replace('.', '_').lower()}.csv"
            files[name] = _csv(history.points[["date", "maturity_years", "rate_pct"]])
            kind, _, currency = leg.partition(".")
            section = sections.setdefault(kind, {}) if currency else sections
            section[currency or kind] = {
                "source": "table",
                "files": [name],
                "compounding": "annual",
                "synthetic": True,
            }

    files["synthetic_schemes.csv"] = _csv(synthetic_panel(curves, seed, sponsors=sponsors).inputs)
    study = {
        "name": "demo",
        "synthetic": True,
        "seed": seed,
        "schemes": {"files": ["synthetic_schemes.csv"], "currency": "GBP"},
        "curves": sections,
    }
    files["study.toml"] = (
        f"# A synthetic UK panel, with b = {PLANTED_B} planted in it.\n{tomli_w.dumps(study)}"
    )
    target = workspace.data / f"demo-{value_hash(files)[:8]}"
    with content_named_folder(target) as partial:
        for name, content in files.items():
            (partial / name).write_bytes(content.encode())
    return target / "study.toml"


def _root_patterns(section: dict[str, Any], folder: Path) -> None:
    """The demo's study lies elsewhere than the one whose curves it takes."""
    for key, value in section.items():
        if key == "files":
            section[key] = [str(folder / Path(pattern).expanduser()) for pattern in value]
        elif isinstance(value, dict):
            _root_patterns(value, folder)


def _csv(frame: Any) -> str:
    return frame.assign(caveat="Synthetic data.").to_csv(index=False, lineterminator="\n")
