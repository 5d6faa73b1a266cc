import csv
from datetime import datetime

import pytest

from tests.support.rig import Rig, site_spec
from tests.support.service import site_text
from windguard.language import Voice, verbatim
from windguard.monitor.commands import (
    AllClear,
    ConfirmCalm,
    HandReading,
    InvalidError,
    LowerLimit,
    RefusedError,
    Strike,
)
from windguard.monitor.readings import Flaw, Link, Rejected


def faults(rig):
    return " ".join(Voice().say(fault.text) for fault in rig.monitor.faults(rig.now))


def repeat(rig, speed, minutes, **fields):
    """One unchanging reading a minute."""
    for _ in range(minutes):
        rig.read(speed, after=60, **fields)
        rig.monitor.tick(rig.now)
    return rig


def two_sensors():
    return Rig(site_spec(sensors=("mast", "roof")))


@pytest.fixture
def on_site(tmp_path):
    return Rig.of_site(tmp_path, site_text("udp://127.0.0.1:10110"))


@pytest.mark.parametrize(
    ("report", "remedy"),
    [
        (None, "power"),
        (Link(verbatim("Plug it in")), "Plug it in"),
        (Rejected(Flaw.GARBLED), "baud rate"),
        (Rejected(Flaw.INVALID), "ice"),
    ],
)
def test_each_kind_of_silence_has_its_own_remedy(report, remedy):
    rig = Rig().blow(5, 3).wait(20)
    if report:
        rig.monitor.note("mast", report, rig.now)
    assert remedy in faults(rig)


def test_a_stuck_sensor_stops_counting_until_it_moves_again():
    rig = Rig()
    for _ in range(599):
        rig.read(4.2)
    assert rig.wait(1).level == "normal"
    rig.read(4.2, after=0.1)
    rig.read(4.2)
    assert (rig.wait(1).level, "stuck at 4.2 m/s" in faults(rig)) == ("no_data", True)
    rig.read(4.3)
    assert (rig.level, faults(rig)) == ("normal", "")


def test_an_hour_of_zero_is_a_notice_and_18_hours_a_fault_even_across_a_restart():
    rig = repeat(Rig(), 0, 59)
    assert rig.notices.count("exactly zero") == 0
    assert "exactly zero" in repeat(rig, 0, 2).notices
    assert (repeat(rig, 0, 16 * 60).level, faults(rig)) == ("normal", "")
    rig.restart()
    assert (repeat(rig, 0, 62).level, "seized" in faults(rig)) == ("no_data", True)


def test_an_officer_can_confirm_a_long_calm():
    rig = repeat(Rig(), 0, 10)
    with pytest.raises(RefusedError):
        rig.do(ConfirmCalm("mast"))
    repeat(rig, 0, 18 * 60).do(ConfirmCalm("mast"))
    assert repeat(rig, 0, 17 * 60).level == "normal"
    assert repeat(rig, 0, 61).level == "no_data"


def test_zero_is_a_fault_as_soon_as_another_sensor_shows_wind():
    rig = two_sensors().blow(0, 3700, roof=1.5)
    assert faults(rig) == ""
    rig.blow(0, 5, roof=7)
    assert (rig.level, rig.sensor().ok, "seized" in faults(rig)) == ("normal", False, True)


def test_a_hand_held_reading_exposes_seized_cups(on_site):
    repeat(on_site, 0, 70).do(HandReading(6))
    assert "seized" in faults(on_site.wait(2))


def test_sensors_that_disagree_for_long_are_a_fault_and_the_higher_governs():
    rig = two_sensors().blow(2, 1400, roof=8)
    assert faults(rig) == ""
    assert "mast has read far less wind than roof" in faults(rig.blow(2, 200, roof=8))
    assert rig.view().sensor == "roof"


def test_gusts_below_the_mean_are_a_fault_and_the_mean_counts_as_the_gust():
    rig = Rig()
    for speed in (14.0, 14.1, 14.2):
        rig.read(speed, gust=1.4)
    assert (rig.level, "below its mean" in faults(rig)) == ("watch", True)


def test_a_sensor_of_means_gets_an_estimated_gust(on_site):
    on_site.read(10, averaged=True)
    view = on_site.view()
    # G/M at 10 m in terrain II is sqrt(1 + 7 / ln(10 / 0.05)).
    assert (view.gust, view.estimated) == (pytest.approx(15.235, abs=0.001), True)
    assert "estimated" in on_site.notices


@pytest.mark.parametrize(
    ("step", "gust", "told"), [(3, None, False), (5, None, True), (5, 6, False)]
)
def test_slow_samples_are_said_to_miss_peaks(step, gust, told):
    rig = Rig()
    for _ in range(4):
        rig.read(5, gust=gust, after=step)
    assert ("misses peaks" in rig.notices) == told


def test_a_hand_held_reading_counts_for_15_minutes_against_the_limit_at_2_m(on_site):
    rig = on_site.wait(20)
    rig.do(HandReading(5))
    view = rig.view()
    assert (view.level, view.manual, view.gust) == ("normal", True, 5)
    # 22.7 m/s at 10 m, times G(2) / G(10) in terrain II.
    assert view.gust_limit == pytest.approx(17.66, abs=0.1)
    assert rig.wait(900).level == "normal"
    assert (rig.wait(1).level, "by hand" in rig.advice) == ("no_data", True)
    assert [fault.id for fault in rig.monitor.faults(rig.now)] == ["sensor:mast"]
    rig.do(HandReading(18))
    assert rig.level == "evacuate"
    rig.do(Strike("hand-held", 60, 0, "That was km/h"))
    assert rig.level == "no_data"


def test_two_quiet_hand_held_readings_ten_minutes_apart_permit_an_all_clear(on_site):
    rig = on_site.blow(25, 3).wait(60)
    rig.do(HandReading(4))
    with pytest.raises(RefusedError):
        rig.wait(600).do(AllClear("main", "Looks calm"))
    for _ in range(4):
        rig.do(HandReading(4))
        with pytest.raises(RefusedError):
            rig.do(AllClear("main"))
        rig.wait(600)
    rig.do(AllClear("main", "Mast is down, read by hand"))
    assert rig.level != "evacuate"


def test_a_high_hand_held_reading_does_not_latch_again_after_the_all_clear(on_site):
    on_site.blow(3, 5).do(HandReading(20))
    on_site.blow(3, 610).do(AllClear("main", "The squall has passed"))
    assert on_site.wait(20).blow(3, 5).level == "watch"


def test_an_impossible_hand_held_reading_is_refused(on_site):
    with pytest.raises(InvalidError):
        on_site.do(HandReading(90))


def test_false_faults_take_under_half_a_percent_of_the_real_records(shared):
    seized = (
        datetime.fromisoformat("2019-01-16T09:10Z"),
        datetime.fromisoformat("2019-01-25T15:00Z"),
    )
    total = false = found = 0.0
    for path in sorted((shared / "records").glob("*.csv")):
        with path.open() as file:
            rows = [row for row in csv.DictReader(file) if row["speed_ms"]]
        times = [datetime.fromisoformat(row["time"]) for row in rows]
        step = (times[2] - times[1]).total_seconds() or 1.0
        rig = Rig()
        for row, time in zip(rows, times, strict=True):
            rig.now = 1000 + (time - times[0]).total_seconds()
            gust = float(row["gust_ms"]) if row["gust_ms"] else None
            rig.read(float(row["speed_ms"]), after=0, gust=gust, interval=step)
            if step >= 1:
                rig.monitor.tick(rig.now)
            faulty = step * bool(rig.monitor.faults(rig.now))
            total += step
            if "mythenquai" in path.name and seized[0] <= time <= seized[1]:
                found += faulty
            else:
                false += faulty
    print(
        f"false faults: {false / 3600:.1f} h of {total / 3600:.0f} h; seized: {found / 3600:.0f} h"
    )
    assert false / total < 0.005
    assert found > 8 * 86400


MEAN_ONLY = """
terrain = "II"
sensors = [{ id = "mast", height = 10, format = "nmea", source = "udp://127.0.0.1:10110" }]
structures = [{ id = "main", mean_limit = "10 m/s" }]
"""


@pytest.mark.parametrize(("gust", "level"), [(5.9, "normal"), (6, "watch"), (10, "evacuate")])
def test_a_hand_held_reading_meets_the_mean_limit_where_there_is_no_other(tmp_path, gust, level):
    rig = Rig.of_site(tmp_path, MEAN_ONLY).wait(20)
    rig.do(HandReading(gust))
    assert (rig.level, rig.view().gust_limit) == (level, 10)


@pytest.mark.parametrize("speeds_first", [0, 30])
def test_gusts_alone_meet_a_mean_limit_by_the_terrains_gust_factor(tmp_path, speeds_first):
    # At 10 m in terrain II that factor is sqrt(1 + 7 / ln(10 / 0.05)) = 1.5235.
    rig = Rig.of_site(tmp_path, MEAN_ONLY).blow(3, speeds_first)
    for gust, level in ((9.1, "normal"), (15.2, "prepare"), (15.3, "evacuate")):
        for _ in range(15):
            rig.read(None, gust=gust)
            rig.monitor.tick(rig.now)
        assert rig.level == level


def test_gusts_beside_speeds_leave_a_mean_limit_alone(tmp_path):
    rig = Rig.of_site(tmp_path, MEAN_ONLY)
    for _ in range(30):
        rig.read(5, gust=20)
        rig.read(None, gust=20)
        rig.monitor.tick(rig.now)
    assert (rig.level, rig.view().gust_limit) == ("normal", None)


@pytest.mark.parametrize(("gust", "mean", "limit"), [(50, None, 10), (50, 5, 5), (8, None, 8)])
def test_a_lowered_gust_limit_never_lifts_the_mean_limit_off_gusts(tmp_path, gust, mean, limit):
    rig = Rig.of_site(tmp_path, MEAN_ONLY).wait(20)
    rig.do(LowerLimit("main", gust, mean))
    rig.do(HandReading(limit))
    assert (rig.level, rig.view().gust_limit) == ("evacuate", limit)
