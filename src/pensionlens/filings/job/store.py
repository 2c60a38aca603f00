"""Each report's reading, kept under the hash of its content, so that no report is read twice."""

import hashlib
import json
import secrets
import shutil
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pensionlens.filings.records import Country, Reading
from pensionlens.storage.hashing import code_hash, value_hash

FORMAT_VERSION = 1

_LIBRARIES = ("pypdfium2", "lxml", "markdown-it-py")


@cache
def _rules_hash() -> str:
    """A change to any of the package's files, or to the libraries, makes every stored reading stale."""
    return value_hash(code_hash(), *map(version, _LIBRARIES))[:16]


class ReadingStore:
    """Only one process may use a folder at a time."""

    def __init__(self, folder: Path, country: Country) -> None:
        self._folder, self._country = folder / f"readings-{FORMAT_VERSION}-{_rules_hash()}", country
        for stale in set(folder.glob("readings-*")) - {self._folder}:
            shutil.rmtree(stale, ignore_errors=True)
        self._folder.mkdir(parents=True, exist_ok=True)

    def get(self, name: str, digest: str) -> Reading | None:
        """None also for an entry that a power cut damaged."""
        try:
            return Reading.from_json(parse_json(self._file(name, digest).read_bytes()))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def put(self, name: str, digest: str, reading: Reading) -> None:
        partial = self._folder / f"{secrets.token_hex(6)}.partial"
        partial.write_text(json.dumps(reading.to_json()), encoding="ascii")
        partial.replace(self._file(name, digest))

    def _file(self, name: str, digest: str) -> Path:
        return self._folder / f"{value_hash(name, digest, self._country)[:32]}.json"


def parse_json(content: bytes) -> dict[str, Any]:
    """With one copy of each text: every report's reading is held to the end, and most of its words recur."""

    def shared(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(shared, value))
        return sys.intern(value) if isinstance(value, str) else value

    return json.loads(content, object_pairs_hook=lambda pairs: {key: shared(value) for key, value in pairs})


def content_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
