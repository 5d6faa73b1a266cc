import sqlite3
from contextlib import closing

import pytest

from tests.support.basics import wait_for
from tests.support.logbook import at, log_event
from windguard.monitor.events import Entry, Event
from windguard.store import chain, queries
from windguard.store.accounts import Accounts, Role, User
from windguard.store.database import Database
from windguard.store.recorder import Recorder

RAIN = b"rain" * 50_000
HARM = {
    "overwritten": lambda path: path.write_bytes(RAIN),
    "all but the first page": lambda path: path.write_bytes(path.read_bytes()[:4096] + RAIN),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:9000]),
    "emptied": lambda path: path.write_bytes(b""),
}


def types(database):
    return [stored.event.type for stored in reversed(queries.events(database, None, 99))]


@pytest.mark.parametrize("harm", HARM)
def test_damage_found_at_the_start_keeps_the_files_and_the_accounts(tmp_path, harm):
    with closing(Database(tmp_path)) as database:
        accounts = Accounts(database)
        ann, bob = accounts.add("Ann", Role.OFFICER), accounts.add("Bob", Role.ADMIN)
        accounts.revoke("Bob")
    HARM[harm](database.path)
    harmed = database.path.read_bytes()
    (tmp_path / "windguard.db-wal").write_bytes(b"hail" * 2000)

    with closing(Database(tmp_path)) as database:
        recorder = Recorder(database)
        recorder.replace_if_damaged()
        assert [fault.id for fault in recorder.faults()] == ["storage:replaced"]
    with closing(Database(tmp_path)) as database:
        assert not database.damaged()
        accounts = Accounts(database)
        accounts.load()
        assert (accounts.identify(ann), accounts.identify(bob)) == (User("Ann", Role.OFFICER), None)
        (first,) = queries.events(database, None, 9)
    kept = tmp_path / first.event.details["kept"]
    assert (kept / "windguard.db").read_bytes() == harmed
    assert (kept / "windguard.db-wal").read_bytes() == b"hail" * 2000


def test_damage_while_running_carries_the_recent_events_over(tmp_path):
    with closing(Database(tmp_path)) as database:
        recorder = Recorder(database)
        recorder.start()
        recorder.log([Entry("a", at(1), Event("acknowledged", actor="Ann"))])
        assert recorder.flush(30)
        with closing(sqlite3.connect(database.path)) as other:
            other.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        database.path.write_bytes(RAIN)
        recorder.log([Entry("b", at(2), Event("all_clear", actor="Ann"))])
        assert recorder.flush(30)
        wait_for(lambda: [fault.id for fault in recorder.faults()] == ["storage:replaced"])
        recorder.stop()
        assert types(database) == ["log_replaced", "acknowledged", "all_clear"]
        assert chain.verify(database).broken is None
    assert len(list(tmp_path.glob("damaged-*"))) == 1


def test_a_new_or_locked_database_is_not_damaged(tmp_path):
    with closing(Database(tmp_path)) as database:
        assert not database.damaged()
        log_event(database, 1, "note")
    with closing(sqlite3.connect(database.path)) as other:
        other.execute("PRAGMA locking_mode = EXCLUSIVE")
        other.execute("BEGIN EXCLUSIVE")
        assert not database.damaged()
