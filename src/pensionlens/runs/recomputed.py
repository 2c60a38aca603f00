"""Comparing a stored run with the same run computed again."""

from pathlib import Path

import numpy as np
import pandas as pd

from pensionlens.runs.folder import CHANGES, Run
from pensionlens.runs.manifest import KEPT_INPUTS
from pensionlens.runs.verification import Verdict

# Another processor or BLAS moves the last digits, but no more, unless they break a tie in a growing tree.
_RELATIVE, _ABSOLUTE = 1e-7, 1e-9


def compare_recomputed(stored: Run, fresh: Run) -> Verdict:
    """Every figure must agree. Layout must too, unless the software or the last digits have changed."""
    was, now = _computed_files(stored), _computed_files(fresh)
    differing = [name for name in was if now.get(name) != was[name]]
    old, new = stored.manifest.versions, fresh.manifest.versions
    upgrades = [
        f"{name} {version} to {new.get(name)}" for name, version in old.items() if new.get(name) != version
    ]
    data = [
        name for name in differing if name.endswith(".parquet") or (name.endswith(".csv") and "/" not in name)
    ]
    faults = {name: fault for name in data if (fault := _difference(stored.path / name, fresh.path / name))}

    remarks = [f"The software has changed since the run: {', '.join(upgrades)}."] if upgrades else []
    if faults and "q_value" not in stored.scheme_years and "q_value" in fresh.scheme_years:
        remarks.append(
            "The screen has been corrected since, so peer gaps, intervals and flags are expected to differ. To "
            "recompute them as they were, install the release that made the run."
        )
    if not upgrades:
        faults |= {name: "recomputing produces it, and the run lacks it" for name in now if name not in was}
    if not upgrades and not any(name.endswith(".parquet") for name in data):
        faults |= {name: "recomputing gives a different file" for name in differing if name not in faults}
    elif others := [name for name in differing if name not in data]:
        remarks.append(f"These differ too, and were not compared figure by figure: {', '.join(others)}.")
    return Verdict(
        [f"{name}: {fault}" for name, fault in faults.items()],
        [*remarks, f"Recomputed {len(was)} files; {len(was) - len(differing)} are identical."],
    )


def _computed_files(run: Run) -> dict[str, str]:
    outputs = run.manifest.outputs
    return {name: outputs[name] for name in outputs if Path(name).parts[0] not in (KEPT_INPUTS, CHANGES)}


def _read_table(file: Path) -> pd.DataFrame:
    return pd.read_parquet(file) if file.suffix == ".parquet" else pd.read_csv(file, low_memory=False)


def _difference(stored_file: Path, fresh_file: Path) -> str | None:
    """The first difference in the stored table's columns. A later release may add columns."""
    if not fresh_file.exists():
        return "recomputing does not produce it"
    try:
        stored = _read_table(stored_file)
    except (OSError, ValueError):
        return "cannot be read as a table"
    fresh = _read_table(fresh_file)
    if len(stored) != len(fresh):
        return f"has {len(stored):,} rows, and recomputing gives {len(fresh):,}"
    for column in stored.columns:
        if column not in fresh:
            return f"recomputing gives no column '{column}'"
        old, new = stored[column].reset_index(drop=True), fresh[column].reset_index(drop=True)
        if old.dtype.kind == "f" and new.dtype.kind in "fi":
            differs = ~np.isclose(old, new, _RELATIVE, _ABSOLUTE, equal_nan=True)
        else:
            differs = (old.astype("str").fillna("") != new.astype("str").fillna("")).to_numpy()
        if differs.any():
            at = int(differs.argmax())
            return f"row {at + 2}, column '{column}' is {old[at]}, and recomputing gives {new[at]}"
    return None
