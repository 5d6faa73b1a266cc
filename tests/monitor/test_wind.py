import pytest

from tests.support.rig import Rig, site_spec
from windguard.language import verbatim
from windguard.limits import Limit
from windguard.monitor.specs import StateSpec, StructureSpec


def gusts(rig, speeds, step):
    return [rig.read(speed, after=step).gust for speed in speeds]


def test_the_gust_is_the_three_second_running_mean():
    assert gusts(Rig(), [5, 22, 23, 24], 1) == pytest.approx([5, 13.5, 50 / 3, 23])


def test_at_4_hz_a_gust_is_twelve_samples():
    assert gusts(Rig(), [6] * 20 + [30], 0.25)[-1] == pytest.approx((11 * 6 + 30) / 12)


def test_the_first_samples_of_a_quick_sensor_weigh_alike():
    assert gusts(Rig(), [2, 20, 20], 0.1) == pytest.approx([2, 11, 14])


def test_each_slow_sample_is_a_gust():
    assert gusts(Rig(), [5, 5, 23, 5], 2) == [5, 5, 23, 5]


def test_a_sample_never_covers_a_gap():
    rig = Rig().blow(6, 20)
    assert rig.read(30, after=2).gust == pytest.approx((6 + 30) / 2)


def test_samples_in_one_burst_share_its_time():
    rig = Rig()
    for _ in range(10):
        for place in range(4):
            rig.read(6, after=0 if place else 1)
    seen = [rig.read(speed, after=0 if i else 1).gust for i, speed in enumerate([30, 6, 6, 6])]
    assert seen[-1] == pytest.approx((11 * 6 + 30) / 12)
    assert max(seen) < 9


def test_a_peak_inside_a_backlog_is_found():
    rig = Rig().blow(5, 20)
    for place, speed in enumerate([25, 25, 25, 5, 5, 5, 5, 5]):
        rig.read(speed, after=0 if place else 8)
    assert rig.level == "evacuate"


def test_a_sensors_own_gust_is_not_smoothed_again():
    rig = Rig().blow(5, 10)
    assert rig.read(6, gust=23).gust == 23
    assert rig.level == "evacuate"


def test_wind_exactly_at_the_limit_has_reached_it():
    rig = Rig()
    gusts(rig, [22.6] * 50 + [22.7] * 30, 0.1)
    assert rig.level == "evacuate"


def test_the_mean_is_weighted_by_time_and_leaves_out_what_is_missing():
    rig = Rig().blow(4, 100).wait(200).blow(10, 50)
    assert rig.sensor().mean == pytest.approx(6)


def test_the_mean_forgets_after_ten_minutes():
    assert Rig().blow(12, 300).blow(3, 600).sensor().mean == pytest.approx(3)


def test_the_mean_raises_a_level_only_once_it_covers_five_minutes():
    rig = Rig().blow(15, 299)
    assert (rig.level, rig.view().provisional) == ("watch", True)
    rig.read(15)
    assert (rig.level, rig.view().provisional) == ("evacuate", False)


def test_a_flood_of_samples_does_not_make_the_mean_firm():
    rig = Rig()
    gusts(rig, [15] * 2000, 0.001)
    assert rig.view().provisional


def test_directions_350_and_10_give_north():
    rig = Rig()
    for direction in [350, 10] * 5:
        rig.read(5, direction=direction)
    assert rig.sensor().direction == 0


def test_a_slow_sensor_is_silent_after_three_of_its_intervals():
    rig = Rig()
    gusts(rig, [5] * 4, 60)
    assert rig.wait(180).level == "normal"
    assert rig.wait(1).level == "no_data"


@pytest.mark.parametrize(("step", "level"), [(10, "watch"), (300, "evacuate")])
def test_a_factory_interval_does_not_make_a_firm_mean_of_one_reading(step, level):
    rig = Rig()
    rig.read(16, gust=17, interval=300, interval_assumed=True)
    assert (rig.level, rig.view().provisional) == ("watch", True)
    rig.read(16.1, after=step, gust=17, interval=300, interval_assumed=True)
    assert rig.level == level


def test_one_long_wait_does_not_excuse_later_silence():
    rig = Rig()
    gusts(rig, [5, 5], 3600)
    assert rig.wait(11).level == "no_data"


def seaside():
    terrain = [{"from": 0, "to": 180, "terrain": "III"}, {"from": 180, "to": 360, "terrain": "0"}]
    state = StateSpec(None, verbatim(""), {"mast": (Limit(20, 14), Limit(25, 12))}, (True, True))
    return Rig(site_spec(StructureSpec("main", "main", (state,)), terrain=terrain))


def test_the_lowest_limits_of_the_sectors_seen_in_ten_minutes_hold():
    rig = seaside()
    rig.read(5, direction=270)
    assert (rig.view().gust_limit, rig.view().mean_limit) == (25, 12)
    rig.read(5, gust=21, direction=90)
    assert (rig.view().gust_limit, rig.view().mean_limit, rig.level) == (20, 12, "evacuate")
    for second in range(601):
        rig.read(5 + second % 2, direction=90)
    assert (rig.view().gust_limit, rig.view().mean_limit) == (20, 14)


def test_wind_without_a_direction_may_come_from_any_sector():
    rig = seaside()
    rig.read(5, direction=270)
    rig.read(5)
    assert (rig.view().gust_limit, rig.view().mean_limit) == (20, 12)
