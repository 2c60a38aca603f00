"""The workspace's trail of decisions: an SQLite file that is only ever added to."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass, fields, replace
from enum import StrEnum
from pathlib import Path

from pensionlens.errors import InputError

TRAIL_FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"PLDT")
_WAIT_SECONDS = 60


class Status(StrEnum):
    ASKED = "asked"
    EXPLAINED = "explained"
    ESCALATED = "escalated"
    OPEN = "open"


@dataclass(frozen=True)
class Decision:
    number: int  # Its place in the trail, from 1.
    decided_at: str  # ISO 8601, in UTC.
    decided_by: str
    study: str
    scheme_id: str
    name: str
    year: int
    status: str
    note: str
    run_id: str
    caveat: str
    figures: dict[str, float | str]  # The sponsor's own, as the run had them.


_NAMES = [field.name for field in fields(Decision)]
_SCHEMA = [
    """CREATE TABLE decisions (
        number INTEGER PRIMARY KEY, decided_at TEXT NOT NULL, decided_by TEXT NOT NULL, study TEXT NOT NULL,
        scheme_id TEXT NOT NULL, name TEXT NOT NULL, year INTEGER NOT NULL, status TEXT NOT NULL,
        note TEXT NOT NULL, run_id TEXT NOT NULL, caveat TEXT NOT NULL, figures TEXT NOT NULL
    )""",
    *(
        f"CREATE TRIGGER no_{change} BEFORE {change} ON decisions "
        "BEGIN SELECT RAISE(ABORT, 'decisions are only ever added to'); END"
        for change in ("update", "delete")
    ),
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {TRAIL_FORMAT_VERSION}",
]


def trail_file(workspace_root: Path) -> Path:
    return workspace_root / "reviews" / "decisions.sqlite"


def append(file: Path, decision: Decision) -> Decision:
    """Return `decision` with its number, once it is safely on disk."""
    file.parent.mkdir(parents=True, exist_ok=True)
    values = [None, *astuple(decision)[1:-1], json.dumps(decision.figures)]
    with _opened(file, "rwc") as database:
        database.execute("PRAGMA synchronous = EXTRA")
        # Taking the write lock first makes writers queue, and lets only one of them lay out a new file.
        database.execute("BEGIN IMMEDIATE")
        if _is_blank(database, file):
            for statement in _SCHEMA:
                database.execute(statement)
        added = database.execute(f"INSERT INTO decisions VALUES ({', '.join('?' * len(values))})", values)
        database.execute("COMMIT")
        return replace(decision, number=added.lastrowid or 0)


def read_trail(file: Path, study: str | None = None) -> list[Decision]:
    """Oldest first. A workspace without a trail has no decisions, and is left without one."""
    if not file.exists():
        return []
    # Not read-only: a reader may have to roll back what a killed writer left.
    with _opened(file, "rw") as database:
        database.execute("BEGIN")
        if _is_blank(database, file):
            return []
        query = f"SELECT {', '.join(_NAMES)} FROM decisions WHERE study = coalesce(?, study) ORDER BY number"
        rows = [dict(zip(_NAMES, row, strict=True)) for row in database.execute(query, [study])]
    return [Decision(**row | {"figures": json.loads(row["figures"])}) for row in rows]


@contextmanager
def _opened(file: Path, mode: str) -> Iterator[sqlite3.Connection]:
    address = f"{file.resolve().as_uri()}?mode={mode}"
    try:
        with closing(sqlite3.connect(address, _WAIT_SECONDS, isolation_level=None, uri=True)) as database:
            yield database
    except sqlite3.OperationalError as error:
        remedy = (
            "Nothing was changed. Check its permissions, the disk, and that no other program holds it open."
        )
        raise InputError(f"the trail of decisions cannot be used: {error}.", remedy, file=file) from error
    except sqlite3.DatabaseError as error:
        raise InputError(
            "the trail of decisions is damaged.", "Restore it from a copy.", file=file
        ) from error


def _is_blank(database: sqlite3.Connection, file: Path) -> bool:
    """Raises `InputError` for a database that this release must not touch."""
    owner, version, tables = (
        database.execute(query).fetchone()[0]
        for query in ("PRAGMA application_id", "PRAGMA user_version", "SELECT count(*) FROM sqlite_master")
    )
    if tables and owner != _APPLICATION_ID:
        raise InputError(
            "this is another program's database.", "Move it, or name another workspace.", file=file
        )
    if version > TRAIL_FORMAT_VERSION:
        problem = f"this trail has format {version}, and this release reads up to {TRAIL_FORMAT_VERSION}."
        raise InputError(problem, "Upgrade pensionlens.", file=file)
    return not tables
