"""Output folders that appear whole or not at all and never replace anything, and the pointer to the latest."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from secrets import token_hex

from pensionlens.errors import InputError
from pensionlens.storage.atomic import flush_to_disk, partial_folder, replace_file

LATEST = "latest.txt"


def new_run_id() -> str:
    """Ids sort by the time at which their runs started."""
    now = datetime.now(UTC)
    return f"{now:%Y%m%dT%H%M%S}{now.microsecond // 1000:03}Z-{token_hex(2)}"


def check_free(target: Path) -> None:
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        remedy = "Give --out a new or empty folder: pensionlens never overwrites."
        raise InputError("this already exists and is not an empty folder.", remedy, file=target)
    if target.exists() and (os.path.ismount(target) or target.samefile(".")):
        raise InputError(
            "results cannot take the place of this folder.", "Name a new one inside it.", file=target
        )


@contextmanager
def published(target: Path) -> Iterator[Path]:
    """Yield a hidden folder to fill. It becomes `target` if the block succeeds, and is removed if not."""
    check_free(target)
    with partial_folder(target.parent) as partial:
        yield partial
        flush_to_disk(partial)
        check_free(target)
        if target.is_dir():
            target.rmdir()
        partial.rename(target)


def latest_run(runs: Path) -> Path | None:
    """The run that the pointer in a study's folder of runs names, if it is still there."""
    pointer = runs / LATEST
    name = pointer.read_text(encoding="utf-8", errors="replace").strip() if pointer.is_file() else ""
    return runs / name if name and (runs / name).is_dir() else None


def point_to(run: Path) -> None:
    """Make `run` the latest, unless one that started later has already finished."""
    from filelock import FileLock

    with FileLock(run.parent / ".latest.lock"):
        current = latest_run(run.parent)
        if current is None or current.name < run.name:
            replace_file(run.parent / LATEST, f"{run.name}\n".encode())
