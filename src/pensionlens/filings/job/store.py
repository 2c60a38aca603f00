"""Each report's reading, kept under the hash of its content, so that no report is read twice."""

import hashlib
import json
import secrets
import shutil
from functools import cache
from importlib.metadata import version
from pathlib import Path

from pensionlens.filings.records import Country, Reading
from pensionlens.storage.hashing import file_hash, value_hash

FORMAT_VERSION = 1


@cache
def _rules_hash() -> str:
    """A change to the rules, their wording or the libraries makes every stored reading stale."""
    package = Path(__file__).parents[1]
    files = [*package.rglob("*.py"), *package.rglob("*.toml"), *package.parent.rglob("xbrl_terms.py")]
    return value_hash(sorted(map(file_hash, files)), version("pypdfium2"), version("lxml"))[:16]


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
            return Reading.from_json(json.loads(self._file(name, digest).read_bytes()))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def put(self, name: str, digest: str, reading: Reading) -> None:
        partial = self._folder / f"{secrets.token_hex(6)}.partial"
        partial.write_text(json.dumps(reading.to_json()), encoding="ascii")
        partial.replace(self._file(name, digest))

    def _file(self, name: str, digest: str) -> Path:
        return self._folder / f"{value_hash(name, digest, self._country)[:32]}.json"


def content_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
