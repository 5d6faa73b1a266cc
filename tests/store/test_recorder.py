import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone

import pytest

from tests.support.basics import wait_for
from windguard.language import Voice
from windguard.monitor.events import Entry, Event, Measurement
from windguard.monitor.levels import Level
from windguard.store import queries
from windguard.store.database import Database
from windguard.store.recorder import MAX_WAITING_EVENTS, Recorder

NOON = datetime(2026, 7, 4, 12, tzinfo=UTC)
T = NOON.timestamp()
HOUR = timedelta(hours=1)


@pytest.fixture
def database(tmp_path, monkeypatch):
    monkeypatch.setattr("windguard.store.database.LOCK_WAIT_SECONDS", 0.05)
    monkeypatch.setattr("windguard.store.recorder.RETRY_SECONDS", 0.02)
    monkeypatch.setattr("windguard.store.clock.synchronised", lambda: True)
    with closing(Database(tmp_path)) as database:
        yield database


@pytest.fixture
def recorder(database):
    recorder = Recorder(database)
    yield recorder
    recorder.stop()


def note(uid, **fields):
    return Entry(str(uid), NOON, Event("note", **fields))


def stored_wind(database, sensor="mast"):
    rows = queries.wind(database, sensor, NOON - HOUR, NOON + HOUR)
    return [(row.time.timestamp() - T, *row[1:]) for row in rows]


def fault_text(recorder):
    return Voice().say(wait_for(recorder.faults)[0].text)


def test_a_second_keeps_its_peaks(database, recorder):
    recorder.wind("mast", T + 0.1, Measurement(30.12, 14.0, 9.0, 200))
    recorder.wind("roof", T + 0.2, Measurement(None, 3.0, None, None))
    recorder.wind("mast", T + 0.5, Measurement(8.0, 21.5, 9.1, 210))
    recorder.wind("mast", T + 0.9, Measurement(7.0, 12.0, 9.2, 359.8))
    recorder.wind("mast", T + 1.0, Measurement(0.0, 0.0, 0.0, 10))
    recorder.start()
    recorder.stop()
    assert stored_wind(database) == [(0, 30.12, 21.5, 9.2, 0), (1, 0, 0, 0, 10)]
    assert stored_wind(database, "roof") == [(0, None, 3.0, None, None)]


def test_a_clock_stepped_back_loses_no_row(database, recorder):
    for second, gust in [(0, 25), (1, 26), (0, 3), (1, 4)]:
        recorder.wind("mast", T + second, Measurement(gust, gust, None, None))
    recorder.start()
    recorder.stop()
    assert [row[:2] for row in stored_wind(database)] == [(0, 25), (0, 3), (1, 26), (1, 4)]


def test_the_last_second_of_a_silent_sensor_is_written(database, recorder, monkeypatch):
    monkeypatch.setattr("windguard.store.recorder.BATCH_SECONDS", 0.1)
    recorder.start()
    recorder.wind("mast", T, Measurement(5, 6, 4, 90))
    assert wait_for(lambda: stored_wind(database)) == [(0, 5, 6, 4, 90)]


def test_a_day_of_wind_stays_under_10_mb(database, recorder):
    for second in range(86_400 // 10):
        recorder.wind("a sensor with a long name", T + second, Measurement(20.1, 22.2, 15.3, 240))
    recorder.start()
    recorder.stop()
    database.close()
    assert 86_400 < database.path.stat().st_size < 10e6 / 10


def test_events_come_back_once_each_newest_first_in_pages(database, recorder):
    event = Event("all_clear", "main", Level.NORMAL, "mast", "Zoë", {"reason": "'; DROP --"})
    local = NOON.astimezone(timezone(2 * HOUR))
    recorder.start()
    for entry in [Entry("a", local, event), note("b"), Entry("a", local, event), note("c")]:
        recorder.log([entry])
        assert recorder.flush(30)
    first = queries.events(database, 10**30, 2)
    (last,) = queries.events(database, first[-1].id, 2)
    assert [stored.event.type for stored in first] == ["note", "note"]
    assert (last.time, last.event) == (NOON, event)
    assert recorder.pending() == []


def test_odd_values_do_not_block_the_log(database, recorder):
    recorder.start()
    recorder.log([note(1, actor="\ud800", details={"gust": float("nan"), "why": "a\udfff"})])
    assert recorder.flush(30)
    assert queries.events(database, None, 1)[0].event.details == {"gust": None, "why": "a?"}


def test_a_locked_database_is_a_fault_and_loses_nothing(database, recorder):
    queries.events(database, None, 1)
    with closing(sqlite3.connect(database.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        recorder.wind("mast", T, Measurement(5, 6, 4, 90))
        recorder.wind("mast", T + 1, Measurement(5, 6, 4, 90))
        recorder.log([note(1)])
        recorder.start()
        assert "close that program" in fault_text(recorder)
        assert not recorder.flush(0.3)
    assert recorder.flush(30)
    assert recorder.faults() == []
    assert stored_wind(database)[0] == (0, 5, 6, 4, 90)


def test_events_that_met_a_full_disk_are_written_after_a_restart(tmp_path, database, recorder):
    class Full(Database):
        def _connect(self):
            connection = super()._connect()
            connection.execute("PRAGMA max_page_count = 1")  # The file can no longer grow.
            return connection

    queries.events(database, None, 1)
    before = Recorder(Full(tmp_path))
    before.start()
    before.log([note(1, actor="Ann", details={"text": "x" * 20_000})])
    assert "The disk is full" in fault_text(before)
    before.stop()

    recorder.restore(json.loads(json.dumps(before.pending())))
    recorder.start()
    assert recorder.flush(30)
    assert [stored.event.actor for stored in queries.events(database, None, 9)] == ["Ann"]


def test_a_long_outage_spares_actions_and_admits_its_gap(database, recorder):
    database.path.mkdir()
    recorder.start()
    assert "SD card" in fault_text(recorder)
    recorder.log([note("action", actor="Ann"), *map(note, range(MAX_WAITING_EVENTS + 4))])
    assert len(recorder.pending()) == MAX_WAITING_EVENTS
    database.path.rmdir()
    assert recorder.flush(30)
    *_, action, gap = (stored.event for stored in queries.events(database, None, 9999))
    assert (action.actor, gap.type, gap.details) == ("Ann", "log_gap", {"events": 5})
