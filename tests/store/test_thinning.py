from contextlib import closing

import pytest

from tests.support.basics import wait_for
from tests.support.logbook import at, log_event, log_wind
from windguard.store import history, queries, series, thinning
from windguard.store.database import Database
from windguard.store.recorder import Recorder

T = 1_750_000_020  # On a whole minute.
HOUR = at(T), at(T + 3600)


@pytest.fixture
def database(tmp_path, monkeypatch):
    monkeypatch.setattr(thinning, "FULL_DETAIL_HOURS", 2)
    with closing(Database(tmp_path)) as database:
        yield database


def steady(database, seconds):
    log_wind(database, [(T + second, 5, 4) for second in seconds])


def run_for(database, hours):
    log_wind(database, [(T, 5, 4)], "roof")  # The newest row is never thinned.
    with database.writing() as connection:
        for _ in range(hours):
            thinning.close_hour(connection)
        while thinning.step(connection):
            pass


def seconds_kept(database):
    return [row.time.timestamp() - T for row in queries.wind(database, "mast", *HOUR)]


def test_a_minute_keeps_its_peaks(database):
    log_wind(database, [(T + s, 30 if s == 47 else 5, 12 if s == 13 else 4) for s in range(3600)])
    run_for(database, 3)
    assert seconds_kept(database) == list(range(0, 3600, 60))
    minutes = series.wind_series(database, "mast", *HOUR, 60)
    assert [each[1:] for each in minutes] == [(30, 12)] + [(5, 4)] * 59
    assert series.wind_series(database, "mast", at(T + 40), at(T + 50), 9) == [(at(T + 40), 30, 12)]


def test_detail_stays_around_an_event_but_not_a_routine_one(database):
    steady(database, range(3600))
    log_event(database, T + 930, "acknowledged", actor="Ann")
    log_event(database, T + 3000, "forecast")
    run_for(database, 3)
    assert seconds_kept(database) == [*range(0, 300, 60), *range(300, 1560), *range(1560, 3600, 60)]


def test_gaps_are_the_same_after_thinning(database):
    steady(database, [*range(1205), *range(1230, 2000), *range(2200, 3600)])
    steady(database, range(615, 620))  # The clock was set back.
    expected = [(at(T + 1204), at(T + 1230)), (at(T + 1999), at(T + 2200))]
    assert series.gaps(database, "mast", *HOUR) == expected
    run_for(database, 3)
    assert series.gaps(database, "mast", *HOUR) == expected
    assert series.gaps(database, "mast", at(T + 625), at(T + 655)) == []


def test_a_killed_run_ends_at_its_last_reading(database):
    log_event(database, T, "started")
    steady(database, range(1850))
    log_event(database, T + 9000, "started")
    run_for(database, 3)
    assert history.runs(database)[0].end == at(T + 1849)


def test_fresh_wind_stays_whatever_its_date(database):
    steady(database, range(60))
    run_for(database, 2)
    assert len(seconds_kept(database)) == 60
    steady(database, range(60))
    run_for(database, 1)
    assert len(seconds_kept(database)) == 1 + 60


def test_freed_space_is_used_again(database):
    def pages():
        with database.reading() as connection:
            return connection.exec_driver_sql("PRAGMA page_count").scalar()

    steady(database, range(7200))
    run_for(database, 3)
    before = pages()
    steady(database, range(7200, 12000))
    assert pages() == before


def test_the_recorder_thins_as_the_hours_go_by(database, monkeypatch):
    monkeypatch.setattr("windguard.store.recorder.HOUR_SECONDS", 0.01)
    monkeypatch.setattr("windguard.store.recorder.BATCH_SECONDS", 0.02)
    steady(database, range(121))
    recorder = Recorder(database)
    recorder.start()
    wait_for(lambda: seconds_kept(database) == [0, 60, 120])
    recorder.stop()
