from datetime import UTC, datetime

import pytest

from windguard.monitor.readings import Flaw, Reading
from windguard.sensors.stamps import Stamps

EPOCH, DAY = 1_720_000_000, 86400


def judge(stamps, stamp, now, wall_error=0, speed=5):
    reading = Reading(speed, time=datetime.fromtimestamp(EPOCH + stamp, UTC))
    return stamps.judge(reading, now, EPOCH + now + wall_error)


def live():
    stamps = Stamps()
    assert [judge(stamps, t, t).age for t in range(10)] == [0] * 10
    return stamps


@pytest.mark.parametrize("step", [DAY, -DAY])
def test_a_step_of_the_wall_clock_changes_nothing(step):
    stamps = live()
    assert judge(stamps, 10, 10, step).age == 0
    assert judge(stamps, 11, 311, step).age == pytest.approx(300, abs=1)


@pytest.mark.parametrize("error", [DAY, -DAY])
def test_with_a_wrong_date_a_sensor_is_live_once_it_keeps_pace(error):
    stamps = Stamps()
    assert [judge(stamps, t, t, error).age == 0 for t in range(6)] == [False] * 3 + [True] * 3
    assert stamps.notices()[0].key == "link.clock_differs"


@pytest.mark.parametrize("error", [0, DAY, -DAY])
def test_a_backlog_at_start_up_is_not_live(error):
    stamps = Stamps()
    assert min(judge(stamps, t - 900, t / 50, error).age for t in range(600)) >= 60


def test_a_queue_that_stays_behind_stays_late():
    stamps = live()
    assert min(judge(stamps, t, t + 120).age for t in range(10, 300)) > 119


@pytest.mark.parametrize("step", [3600, -3600])
def test_the_sensors_clock_may_be_set(step):
    stamps = live()
    assert [judge(stamps, t + step, t).age for t in range(10, 20)][3:] == [0] * 7


def test_one_wild_stamp_does_not_age_the_rest():
    stamps = live()
    judge(stamps, DAY, 10)
    assert judge(stamps, 11, 11).age == 0


def test_a_repeat_counts_once_but_a_rise_under_the_same_stamp_is_kept():
    stamps = live()
    assert judge(stamps, 9, 9.2) is None
    assert judge(stamps, 9, 9.5, speed=20).speed == 20
    assert judge(stamps, 9, 30).flaw == Flaw.OLD
