"""Series for charts, read from a real database."""

from contextlib import closing

import pytest

from tests.support.logbook import at, log_event, log_wind
from windguard.store import series
from windguard.store.database import Database


@pytest.fixture
def database(tmp_path):
    with closing(Database(tmp_path)) as opened:
        yield opened


@pytest.mark.parametrize("points", [1, 7, 360, 5000])
@pytest.mark.parametrize("peak", [0, 1234, 3599])
def test_thinning_loses_no_peak(database, points, peak):
    log_wind(database, [(t, 31.07 if t == peak else 5, 9 if t == 77 else 4) for t in range(3600)])
    log_wind(database, [(-1, 50, 50), (3600, 50, 50)])
    log_wind(database, [(100, 60, 60)], "other")
    buckets = series.wind_series(database, "mast", at(0), at(3600), points)
    assert 0 < len(buckets) <= points
    assert max(bucket.mean for bucket in buckets) == 9
    assert [bucket for bucket in buckets if bucket.time <= at(peak)][-1].gust == 31.07
    assert max(bucket.gust for bucket in buckets) == 31.07


def test_missing_is_not_calm(database):
    log_wind(database, [(3, 5, None), (95, 6, 4)])
    assert series.wind_series(database, "mast", at(0), at(100), 10) == [
        (at(3), 5, None),
        (at(95), 6, 4),
    ]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([], [(0, 7200)]),
        (range(7200), []),
        ([*range(100), *range(109, 7200)], []),
        ([*range(100), *range(110, 7200)], [(99, 110)]),
        (range(500, 7000), [(0, 500), (6999, 7200)]),
        ([*range(-900, -800), *range(5, 7200)], [(0, 5)]),
        (range(0, 7200, 600), []),
        (range(-36_000, 7200, 3600), []),
        ([*range(0, 3001, 300), *range(4500, 7200, 300)], [(3000, 4500)]),
        ([t + repeat for t in range(0, 7200, 48) for repeat in (0, 1)], []),
        ([*range(0, 3600, 60), *range(3600, 5000), *range(5030, 7200)], [(4999, 5030)]),
        ([*range(100), 1000, 2000, *range(3000, 7200)], [(99, 1000), (1000, 2000), (2000, 3000)]),
        ([50], [(0, 50), (50, 7200)]),
    ],
)
def test_gaps_are_judged_by_the_sensors_own_pace(database, times, expected):
    log_wind(database, [(time, 5, 4) for time in times])
    found = series.gaps(database, "mast", at(0), at(7200))
    assert found == [(at(since), at(until)) for since, until in expected]


def test_limits_are_those_that_stood_at_the_time(database):
    for time, structure, limits in [
        (10, "main", {"mast": [20, 13]}),
        (50, "main", {"mast": [22.7, 14.9], "roof": [18, 11]}),
        (120, "bar", {"mast": [10, None]}),
        (130, "main", {"mast": [22.7, 14.9], "roof": [17, 11]}),
        (150, "main", {"mast": [31.1, None]}),
        (170, "main", {"roof": [17, 11]}),
        (200, "main", {"mast": [1, 1]}),
    ]:
        log_event(database, time, "limits", structure=structure, details={"limits": limits})
    assert series.limit_series(database, "main", "mast", at(100), at(200)) == [
        (at(100), 22.7, 14.9),
        (at(150), 31.1, None),
        (at(170), None, None),
    ]
    assert series.limit_series(database, "bar", "mast", at(0), at(200)) == [(at(120), 10, None)]


def test_the_logged_span_holds_the_last_reading_and_the_first_event(database):
    assert series.logged_span(database) is None
    log_event(database, 40.5, "started")
    log_wind(database, [(50, 5, 4)])
    log_wind(database, [(90, 5, 4)], "roof")
    assert series.logged_span(database) == (at(40), at(91))
