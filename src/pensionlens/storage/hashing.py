"""SHA-256 of files and of values, for manifests and content-keyed stores."""

import hashlib
import json
from functools import cache
from pathlib import Path


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def value_hash(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


@cache
def code_hash() -> str:
    """Identifies this package's code, which an install from git can change under one version number."""
    package = Path(__file__).parents[1]
    sources = sorted(
        path for path in package.rglob("*.*") if "__pycache__" not in path.parts and path.is_file()
    )
    return value_hash({path.relative_to(package).as_posix(): file_hash(path) for path in sources})
