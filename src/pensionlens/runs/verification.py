"""Checking a run folder against its manifest."""

import re
from dataclasses import dataclass
from pathlib import Path

from pensionlens.errors import InputError
from pensionlens.runs.folder import DETAILS, SCHEME_YEARS, Run
from pensionlens.runs.manifest import (
    MANIFEST,
    MANIFEST_HASH,
    manifest_hash_line,
    not_a_run,
    output_names,
    read_manifest,
)
from pensionlens.storage.hashing import file_hash

# What a file manager or a spreadsheet leaves in a folder that was only looked at.
_LITTER = re.compile(r"\.DS_Store|\._.+|Thumbs\.db|desktop\.ini|~\$.+|\.~lock\..+#")


@dataclass(frozen=True)
class Verdict:
    failures: list[str]  # Each names a file.
    remarks: list[str]

    @property
    def passed(self) -> bool:
        return not self.failures


def verify_hashes(folder: Path, within: tuple[str, ...] = ("",)) -> Verdict:
    """Check the files whose names start as one of `within` does. Raises `InputError` if this is no run."""
    absent = [name for name in (MANIFEST, MANIFEST_HASH) if not (folder / name).is_file()]
    if len(absent) == 1:
        return Verdict([f"{absent[0]}: missing"], [])
    if absent:
        raise not_a_run(folder)
    if (folder / MANIFEST_HASH).read_bytes() != manifest_hash_line(folder):
        return Verdict([f"{MANIFEST} or {MANIFEST_HASH}: changed, for they no longer agree"], [])

    manifest, found = read_manifest(folder), set(output_names(folder))
    expected = {name: sha256 for name, sha256 in manifest.outputs.items() if name.startswith(within)}
    failures = [
        f"{name}: {'changed' if name in found else 'missing'}"
        for name, sha256 in expected.items()
        if name not in found or file_hash(folder / name) != sha256
    ]
    # A stray file's name need not be valid text.
    strays = [name.encode(errors="replace").decode() for name in sorted(found - manifest.outputs.keys())]
    added = [name for name in strays if name.startswith(within) and not _LITTER.fullmatch(Path(name).name)]
    if not manifest.outputs:  # A draft, which a scheduled run compares with the last, lists none yet.
        added = []
    failures += [f"{name}: added, and not part of the run" for name in added]
    checked = (
        f"Checked {len(expected)} files of run {manifest.run_id} against the manifest with SHA-256 "
        f"{file_hash(folder / MANIFEST)}. {manifest.caveat}"
    )
    return Verdict(
        failures, [*(f"{name}: not part of the run" for name in strays if name not in added), checked.strip()]
    )


def require_intact(run: Run) -> Run:
    """Raises `InputError` if the manifest, or a file that `run` takes figures from, has changed."""
    if failures := verify_hashes(run.path, (SCHEME_YEARS, f"{DETAILS}/")).failures:
        remedy = "Restore it from a copy; `pensionlens verify` checks the whole folder."
        raise InputError(f"this run is not as it was written ({failures[0]}).", remedy, file=run.path)
    return run
