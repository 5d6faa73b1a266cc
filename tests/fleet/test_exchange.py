"""A publisher and PostgreSQL, with the test as the link between them."""

import json
import random
import shutil
import time
import zlib

import psycopg
import pytest
from sqlalchemy import delete, update

from tests.support.fleet import NOON, log_events, log_wind, status_with
from windguard.fleet.messages import LARGEST_PACKED, Report, pack, unpack
from windguard.fleet.publisher import Publisher
from windguard.fleet.schema import prepare
from windguard.fleet.storing import store
from windguard.store import tables
from windguard.store.database import Database


class Pair:
    def __init__(self, folder, connection):
        self.database, self.connection = Database(folder), connection
        self.status, self.sent = status_with(), []
        self.restart()

    def restart(self):
        self.database.close()
        self.publisher = Publisher(self.database, lambda: self.status, self.sent.append, 0)

    def deliver(self, payload):
        return pack(store(self.connection, "fair", unpack(Report, payload)))

    def run(self, steps=8, copies=lambda: 1):
        for _ in range(steps):
            self.publisher.step(time.monotonic())
            for payload in [each for each in self.sent for _ in range(copies())]:
                receipt = self.deliver(payload)
                for _ in range(copies()):
                    self.publisher.receive(receipt, time.monotonic())
            self.sent.clear()

    def rows(self, query):
        return self.connection.execute(query).fetchall()

    def uids(self):
        return sorted(uid for (uid,) in self.rows("SELECT uid FROM events"))


@pytest.fixture
def pair(postgres, tmp_path):
    with psycopg.connect(postgres.url, autocommit=True) as connection:
        prepare(connection)
        made = Pair(tmp_path / "data", connection)
        yield made
        made.database.close()


def test_each_event_is_stored_once_though_messages_are_lost_and_doubled(pair):
    chance, uids = random.Random(8), []
    for _ in range(12):
        uids += log_events(pair.database, chance.choice([1, 5, 300]))
        pair.run(3, lambda: chance.choice([0, 1, 2]))
        if chance.random() < 0.3:
            pair.restart()
    pair.run()
    assert pair.uids() == sorted(uids)
    pair.publisher.step(time.monotonic())
    assert [unpack(Report, each).batch for each in pair.sent] == [None]


@pytest.mark.parametrize("from_backup", [False, True])
def test_a_log_whose_ids_begin_again_is_sent_whole(pair, tmp_path, from_backup):
    uids = log_events(pair.database, 2)
    pair.database.close()
    shutil.copy(pair.database.path, tmp_path / "backup")
    uids += log_events(pair.database, 3)
    log_wind(pair.database, [5, 5])
    pair.run()
    pair.restart()
    pair.database.path.unlink()
    if from_backup:
        shutil.copy(tmp_path / "backup", pair.database.path)
    uids += log_events(pair.database, 9)
    log_wind(pair.database, [9, 6, 6], NOON + 60)
    pair.run()
    assert pair.uids() == sorted(uids)
    assert pair.rows("SELECT gust FROM wind ORDER BY time") == [(5,), (9,)]


def test_an_emptied_firm_database_fills_again(pair):
    uids = log_events(pair.database, 3)
    pair.run()
    pair.connection.execute("DELETE FROM sites")
    uids += log_events(pair.database, 3)
    pair.run()
    assert pair.uids() == sorted(uids)


def test_a_minute_that_comes_in_parts_keeps_its_peaks(pair):
    for second, gusts, direction in ((0, [4, 8], 10), (2, [21.5, 3], 200), (58, [6, 6, 7], 90)):
        log_wind(pair.database, gusts, NOON + second, direction)
        pair.restart()
        pair.run(3)
    query = "SELECT extract(epoch FROM time), gust, mean, direction FROM wind ORDER BY time"
    assert pair.rows(query) == [(NOON, 21.5, 10.75, 200), (NOON + 60, 7, 3.5, 90)]


def test_a_long_backlog_of_wind_does_not_wait_a_minute_between_batches(pair):
    log_wind(pair.database, [5] * 10_200)
    pair.run()
    assert pair.rows("SELECT count(*) FROM wind") == [(170,)]


def test_a_peak_that_thinning_moved_before_the_bookmark_still_arrives(pair):
    log_wind(pair.database, [4, 5])
    pair.run()
    log_wind(pair.database, [19], NOON + 2)
    log_wind(pair.database, [6], NOON + 60)
    with pair.database.writing() as connection:
        connection.execute(
            update(tables.wind).filter_by(id=1).values(gust_cms=1900, until=NOON + 2)
        )
        connection.execute(delete(tables.wind).where(tables.wind.c.id.in_([2, 3])))
    pair.restart()
    pair.run()
    assert pair.rows("SELECT gust FROM wind ORDER BY time") == [(19,), (6,)]


def test_only_a_live_status_counts_as_heard(pair):
    pair.status = None
    log_events(pair.database)
    pair.run()
    for clock in (None, time.time() - 30, time.time() + 3600):
        pair.deliver(pack(Report(serial=1, clock=clock, status=status_with())))
    assert len(pair.uids()) == 1
    assert pair.rows("SELECT level, heard_at FROM sites") == [(None, None)]
    pair.status = status_with("evacuate") | {"time": "1970-01-01T00:00:00Z"}
    pair.run(1)
    fresh = "SELECT level, now() - heard_at < '1 minute' FROM sites"
    assert pair.rows(fresh) == [("evacuate", True)]


def test_a_new_level_goes_at_once_and_an_old_one_every_15_seconds(pair):
    publisher = Publisher(pair.database, lambda: pair.status, pair.sent.append)
    for second in range(20):
        pair.status = status_with("normal" if second < 17 else "prepare")
        publisher.step(second)
    levels = [unpack(Report, each).status["level"] for each in pair.sent]
    assert levels == ["normal", "normal", "prepare"]


def test_what_postgres_would_refuse_holds_nothing_up(pair):
    pair.status = status_with(name="Fa\0ir \ud83d") | {"age": float("nan")}
    log_events(pair.database, actor="An\0n", details={"k\0": "'); --\0"})
    log_events(pair.database, type="large", actor="x" * 9000, details={"text": "x" * 3_000_000})
    log_events(pair.database, type="last")
    pair.run()
    assert pair.rows("SELECT name FROM sites") == [("Fa\ufffdir \ufffd",)]
    assert pair.rows("SELECT type, actor, details FROM events ORDER BY time") == [
        ("note", "An\ufffdn", {"k\ufffd": "'); --\ufffd"}),
        ("large", "x" * 200, {"omitted_bytes": 3_000_012}),
        ("last", None, {}),
    ]


def test_a_bad_row_costs_no_other(pair):
    good = {"uid": "good", "time": NOON, "type": "note"}
    events = [7, good | {"uid": "far", "time": 1e30}, good, good]
    wind = [{"sensor": "mast", "time": NOON, "gust": gust} for gust in (3, "much", 4)]
    batch = {"after": "", "upto": "1", "events": events, "wind": wind}
    pair.deliver(zlib.compress(json.dumps({"serial": 1, "batch": batch}).encode()))
    assert (pair.uids(), pair.rows("SELECT gust FROM wind")) == (["good"], [(4,)])


@pytest.mark.parametrize(
    "payload",
    [
        b"",
        b"hello",
        zlib.compress(b"[]"),
        zlib.compress(b"\xff\xfe\xfd"),
        zlib.compress(b"[" * 100_000),
        zlib.compress(b'{"serial": 1}' + b" " * 3_000_000),
        zlib.compress(b'{"serial": 1}') + bytes(LARGEST_PACKED),
    ],
    ids=range(7),
)
def test_nonsense_is_refused(payload):
    with pytest.raises(ValueError, match=r"too large|not a WindGuard"):
        unpack(Report, payload)
