import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from pensionlens import InputError
from pensionlens.reviews.trail import Decision, append, read_trail

DECISION = Decision(0, "2020-01-01T00:00:00+00:00", "me", "study", "A", "", 2018, "asked", "", "run", "", {})
WRITER = f"""
import dataclasses, pathlib, sys
from pensionlens.reviews.trail import Decision, append
sys.stdin.readline()
for turn in range(int(sys.argv[3])):
    made = append(pathlib.Path(sys.argv[1]), dataclasses.replace({DECISION!r}, note=f"{{sys.argv[2]}}.{{turn}}"))
    sys.stdout.write(f"{{made.number}} {{made.note}}\\n")
    sys.stdout.flush()
"""


def test_twenty_writers_some_killed_lose_no_acknowledged_decision(tmp_path):
    file, pipes = tmp_path / "new/trail.sqlite", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    turns = [10**6] * 7 + [5] * 13
    writers = [
        subprocess.Popen([sys.executable, "-c", WRITER, file, str(at), str(count)], text=True, **pipes)
        for at, count in enumerate(turns)
    ]
    for writer in writers:
        writer.stdin.close()
    lines = []
    try:
        for writer in writers[:7]:
            lines += [writer.stdout.readline(), writer.stdout.readline()]
            writer.kill()
        assert [writer.wait(300) for writer in writers[7:]] == [0] * 13
    finally:
        for writer in writers:
            writer.kill()
            with writer:
                lines += writer.stdout.readlines()
    stored = [f"{decision.number} {decision.note}\n" for decision in read_trail(file)]
    assert len(lines) >= 7 * 2 + 13 * 5
    assert set(lines) <= set(stored)
    assert append(file, DECISION).number == len(stored) + 1
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize("change", ["UPDATE decisions SET note = 'x'", "DELETE FROM decisions"])
def test_the_file_itself_refuses_a_change(tmp_path, change):
    append(file := tmp_path / "a #?%20.sqlite", DECISION)
    with (
        closing(sqlite3.connect(file)) as database,
        pytest.raises(sqlite3.IntegrityError, match="only ever added"),
    ):
        database.execute(change)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "format 2"),
        ("PRAGMA application_id = 1", "another program"),
        (None, "damaged"),
    ],
)
def test_a_file_that_is_not_understood_is_refused_and_left_alone(tmp_path, statement, message):
    append(file := tmp_path / "trail.sqlite", DECISION)
    if statement:
        with closing(sqlite3.connect(file)) as database:
            database.execute(statement)
    else:
        file.write_bytes(b"not a database" * 100)
    before = file.read_bytes()
    for use in (lambda: read_trail(file), lambda: append(file, DECISION)):
        with pytest.raises(InputError, match=message):
            use()
    assert file.read_bytes() == before
