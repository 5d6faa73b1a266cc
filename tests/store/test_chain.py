import hashlib
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from typer.testing import CliRunner

from windguard.cli.log import command
from windguard.errors import UserError
from windguard.store import chain
from windguard.store.database import Database
from windguard.store.rows import append_events

COLUMNS = "id, uid, time, type, details, hash"
WRITER = """
import sys
from windguard.store.database import Database
from windguard.store.rows import append_events
database = Database(sys.argv[1])
for n in range(25):
    rows = [{"uid": f"{by}{n}", "time": n, "type": "x", "details": {}} for by in (sys.argv[2], "")]
    with database.writing() as connection:
        append_events(connection, rows)
"""


def note(number):
    return {"uid": f"u{number}", "time": number, "type": "note", "details": {"text": "é"}}


def append(database, *numbers):
    with database.writing() as connection:
        append_events(connection, [note(number) for number in numbers])


def tamper(database, script):
    with closing(sqlite3.connect(database.path)) as connection:
        for deed in ("update", "delete", "insert"):
            connection.execute(f"DROP TRIGGER events_no_{deed}")
        connection.executescript(script)


def verify(database, *options):
    return CliRunner().invoke(command, ["verify", "--data", str(database.path.parent), *options])


@pytest.fixture
def log(tmp_path):
    with closing(Database(tmp_path)) as database:
        append(database, 1, 2, 3, 4, 5)
        yield database


def test_the_hash_is_the_documented_one(log):
    text = rf'["{"0" * 64}", 1, "u1", 1.0, "note", null, null, null, null, '
    text += r'"{\"text\": \"\\u00e9\"}"]'
    assert chain.verify(log, hashlib.sha256(text.encode()).hexdigest()).kept_at == 1


def test_an_event_stored_twice_counts_once(log):
    append(log, 5, 6, 6, 1)
    verdict = chain.verify(log)
    assert (verdict.events, verdict.broken) == (6, None)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET actor = 'x'",
        "DELETE FROM events",
        f"REPLACE INTO events ({COLUMNS}) VALUES (2, 'new', 0, 'x', '{{}}', '')",
        f"REPLACE INTO events ({COLUMNS}) VALUES (6, 'u2', 0, 'x', '{{}}', '')",
    ],
)
def test_events_are_append_only(log, statement):
    with closing(sqlite3.connect(log.path)) as connection:
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            connection.execute(statement)
        assert connection.execute("SELECT count(*) FROM events").fetchone() == (5,)


@pytest.mark.parametrize(
    "field", ["uid", "time", "type", "structure", "level", "sensor", "actor", "details", "hash"]
)
def test_every_field_is_covered(log, field):
    tamper(log, f"UPDATE events SET {field} = 'x' WHERE id = 3")
    assert chain.verify(log).broken == ("altered", 3)


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("DELETE FROM events WHERE id = 1", "Event 1 was removed"),
        ("DELETE FROM events WHERE id IN (3, 4)", "Event 3 was removed"),
        ("UPDATE events SET id = 9 WHERE id = 5", "Event 5 was altered"),
        (f"INSERT INTO events ({COLUMNS}) VALUES (0, 'n', 0, 'x', '', '')", "Event 0 was inserted"),
        (f"INSERT INTO events ({COLUMNS}) VALUES (6, 'n', 0, 'x', '', '')", "altered or inserted"),
        (
            "UPDATE events SET id = id + 10 WHERE id > 2;"
            f"INSERT INTO events ({COLUMNS}) VALUES (3, 'n', 0, 'x', '', '')",
            "Event 3 was inserted",
        ),
    ],
)
def test_the_first_break_is_named(log, script, said):
    tamper(log, script)
    result = verify(log)
    assert result.exit_code == 1
    assert said in result.output


def test_only_a_kept_head_shows_a_cut_off_end(log):
    head = chain.verify(log).head
    append(log, 6)
    assert "that of event 5" in verify(log, "--head", head.upper()).output
    tamper(log, "DELETE FROM events WHERE id > 4")
    unaided = verify(log)
    assert unaided.exit_code == 0
    assert "cannot show" in unaided.output
    assert verify(log, "--head", head).exit_code == 1
    assert isinstance(verify(log, "--head", head[:20]).exception, UserError)


def test_two_processes_make_one_chain(log):
    folder = log.path.parent
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, folder, name]) for name in "ab"]
    assert [writer.wait() for writer in writers] == [0, 0]
    verdict = chain.verify(log)
    assert (verdict.events, verdict.broken) == (5 + 3 * 25, None)
