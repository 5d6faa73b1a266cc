import math
import random
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.rig import site_spec
from windguard.monitor.grounds import Bounds
from windguard.monitor.outlook import LastHour, chance
from windguard.monitor.outlook_record import outlooks
from windguard.monitor.readings import Reading

START = datetime(2024, 6, 1, tzinfo=UTC)


def rows(readings):
    return [(time, found["main"]) for time, found in outlooks(site_spec(), readings)]


def at(seconds, speed, gust=None, direction=None):
    return Reading(speed, gust, direction, time=START + timedelta(seconds=seconds))


def rising(seconds):
    return 7 + seconds / 900 + 3 * math.sin(seconds / 9)


def logged(step):
    """The same wind as a logger with this step would keep it."""
    if step <= 1:
        return [at(i * step, rising(i * step)) for i in range(int(4800 / step) + 1)]
    spans = {end: [rising(end - i) for i in range(step)] for end in range(0, 4801, step)}
    return [at(end, sum(wind) / step, max(wind)) for end, wind in spans.items()]


def test_every_step_gives_much_the_same_chance():
    found = {step: rows(logged(step)) for step in (0.25, 1, 60, 300, 600)}
    assert [len(each) for each in found.values()] == [81, 81, 81, 17, 9]
    last = [each[-1][1] for each in found.values()]
    assert 0.005 < min(last) <= max(last) < 1.2 * min(last)


@pytest.mark.parametrize("step", [1, 60, 600])
def test_later_wind_changes_no_earlier_row(step):
    readings = [*logged(step), at(4800 + step, 30, 40)]
    whole = rows(readings)
    for cut in (1, 2, 3, len(readings) // 2, len(readings) - 1):
        assert rows(readings[:cut]) == [r for r in whole if r[0] <= readings[cut - 1].time]


def test_five_minutes_are_needed_at_the_start_and_after_a_gap():
    seconds = [*range(600), *range(2400, 3000)]
    known = [p is not None for _, p in rows(at(s, rising(s)) for s in seconds)]
    assert known == 2 * ([False] * 5 + [True] * 5)


@pytest.mark.parametrize("step", [1, 600])
def test_a_sensor_of_gusts_alone_has_an_outlook(step):
    found = rows(at(s, None, 25 + math.sin(s)) for s in range(0, 3000, step))
    assert (found[0][1], found[-1][1] > 0.3) == (None, True)


def test_a_gust_is_forgotten_after_an_hour():
    found = rows(at(60 * m, 4 + m % 2, 25 if m == 10 else 7) for m in range(80))
    assert found[10][1] > 0.3 > found[69][1] > 10 * found[70][1]
    assert found[70][1] == pytest.approx(found[9][1], abs=1e-4)


def test_only_shares_count_and_a_higher_limit_is_never_likelier():
    draw = random.Random(1)
    for _ in range(300):
        peaks = sorted(draw.uniform(0, 30) for _ in range(3))
        mean = draw.uniform(0, peaks[2])
        wind = LastHour(*peaks, draw.uniform(0, mean), mean)
        found = [chance(wind, Bounds(limit)) for limit in range(1, 60)]
        assert found == sorted(found, reverse=True)
        assert 0 < found[-1] <= found[0] < 1
        doubled = LastHour(*(2 * speed for speed in wind))
        assert chance(doubled, Bounds(28)) == pytest.approx(chance(wind, Bounds(14)))


def test_a_mean_limit_counts_as_the_gust_that_comes_with_it():
    wind = LastHour(12, 12, 12, 7, 8)
    assert chance(wind, Bounds(30, 10)) == pytest.approx(chance(wind, Bounds(15)))
    assert chance(wind, Bounds(mean=10)) == pytest.approx(chance(wind, Bounds(15)))
    assert chance(wind, Bounds()) is None
    for top_mean in (0, 1):
        assert 0 < chance(LastHour(0, 0, 0, 0, top_mean), Bounds(mean=10)) < 0.001
