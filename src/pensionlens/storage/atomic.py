"""Files and folders that appear whole or not at all."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX = ".pensionlens-partial-"
_PARTIAL_NAME = re.compile(re.escape(_PREFIX) + "[0-9a-f]{12}")


@contextmanager
def partial_folder(parent: Path) -> Iterator[Path]:
    """Yield a hidden folder in `parent`, from which a rename is atomic. It is removed unless renamed.

    Its lock dies with the process, which is how the next writer knows that it was abandoned.
    """
    from filelock import FileLock

    parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(parent)
    partial = parent / f"{_PREFIX}{secrets.token_hex(6)}"
    try:
        with FileLock(_lock_of(partial)):
            partial.mkdir()
            yield partial
    finally:
        _remove(partial)


def _lock_of(partial: Path) -> Path:
    return partial.with_name(f"{partial.name}.lock")


def _remove(partial: Path) -> None:
    shutil.rmtree(partial, ignore_errors=True)
    with suppress(OSError):
        _lock_of(partial).unlink()


def _remove_abandoned(parent: Path) -> None:
    from filelock import FileLock

    for partial in parent.glob(f"{_PREFIX}*"):
        if _PARTIAL_NAME.fullmatch(partial.name):
            # A lock that is still held times out, which is an OSError.
            with suppress(OSError), FileLock(_lock_of(partial), timeout=0):
                _remove(partial)


def flush_to_disk(folder: Path) -> None:
    """Without this, a power cut just after a rename can leave the new name on empty files."""
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("rb+") as stream:
                os.fsync(stream.fileno())


def replace_file(target: Path, content: bytes) -> None:
    with partial_folder(target.parent) as partial:
        (partial / target.name).write_bytes(content)
        flush_to_disk(partial)
        (partial / target.name).replace(target)


@contextmanager
def content_named_folder(target: Path) -> Iterator[Path]:
    """Yield a folder to fill, then move it to `target`.

    The name must follow from the content: if another process got there first, its copy stands.
    """
    with partial_folder(target.parent) as partial:
        yield partial
        flush_to_disk(partial)
        try:
            partial.rename(target)
        except OSError:
            if not target.is_dir():
                raise
