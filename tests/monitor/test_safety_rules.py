"""The monitor's safety rules, numbered as in docs/levels.md. Rules 7, 9 and 10 need real
processes, and are in tests/service."""

import math

import pytest

from tests.support.rig import Rig, site_spec, tent
from windguard.monitor.commands import (
    Acknowledge,
    AllClear,
    LowerLimit,
    RefusedError,
    RestoreLimit,
    SetInService,
    SetState,
    Strike,
)
from windguard.monitor.readings import Flaw, Rejected


def refused(rig, command):
    with pytest.raises(RefusedError) as caught:
        rig.do(command)
    return caught.value.why.key


def test_1_missing_is_not_calm():
    rig = Rig().blow(10, 20)
    for _ in range(11):
        rig.monitor.note("mast", Rejected(Flaw.INVALID), rig.now)
        assert rig.read(None, after=0) is None
        rig.wait(1)
    assert (rig.level, rig.sensor().gust, rig.sensor().mean) == ("no_data", None, None)
    assert rig.blow(10, 1).sensor().mean == pytest.approx(10)


def test_2_never_green_without_grounds():
    rig = Rig()
    assert (rig.level, rig.view().alarm) == ("no_data", None)
    assert rig.wait(11).view().alarm == 1
    assert rig.blow(5, 1).level == "normal"


def test_2_a_level_holds_while_blind_and_going_blind_is_a_new_alarm():
    rig = Rig(site_spec(quiet=60)).blow(19, 3)
    rig.do(Acknowledge("main"))
    seen = rig.view().alarm
    view = rig.blow(3, 50).wait(300).view()
    assert (view.level, view.blind, view.acknowledged) == ("prepare", True, False)
    assert view.alarm > seen
    assert rig.blow(3, 59).level == "prepare"
    assert rig.blow(3, 2).level == "normal"


def test_2_a_gap_is_not_quiet_even_if_no_tick_came_during_it():
    rig = Rig(site_spec(quiet=60)).blow(19, 3).blow(3, 5)
    rig.read(3, after=500)
    assert rig.blow(3, 1).level == "prepare"


def test_2_an_unrated_structure_says_so_at_every_level():
    rig = Rig().blow(2, 3)
    rig.do(SetState("main", "open"))
    assert (rig.level, rig.view().acknowledged) == ("unrated", False)
    assert "does not cover" in rig.advice
    assert (rig.blow(14, 3).level, rig.view().rated) == ("evacuate", False)
    assert "precaution" in rig.notices


def test_3_never_drop_a_rise():
    rig = Rig().blow(5, 60).blow(70, 1)
    assert (rig.level, rig.view().suspect) == ("evacuate", True)
    assert rig.blow(5, 30).view().suspect


def test_3_a_jump_that_lasts_is_no_longer_suspect():
    assert not Rig().blow(5, 60).blow(40, 10).view().suspect


@pytest.mark.parametrize("speed", [-0.1, 75.1, math.nan, math.inf])
def test_3_only_the_impossible_is_rejected_and_it_is_a_fault(speed):
    rig = Rig().blow(5, 3).blow(speed, 1)
    assert (rig.level, rig.sensor().rejected) == ("normal", {"impossible": 1})
    assert len(rig.monitor.faults(rig.now)) == 1


def test_4_evacuation_latches():
    rig = Rig().blow(23, 3)
    rig.do(SetState("main", "belts"))
    assert refused(rig, AllClear("main", "Belts are on")) == "refusal.not_quiet"
    assert rig.blow(1, 4000).level == "evacuate"
    rig.do(AllClear("main"))
    assert rig.level == "normal"


def test_4_the_all_clear_needs_ten_quiet_minutes_and_a_reason_until_the_quiet_time():
    rig = Rig().blow(23, 3).blow(3, 590)
    assert refused(rig, AllClear("main", "Looks fine")) == "refusal.not_quiet"
    rig.blow(19, 3).blow(3, 590)
    assert refused(rig, AllClear("main", "Looks fine")) == "refusal.not_quiet"
    assert refused(rig.blow(3, 15), AllClear("main", "  ")) == "refusal.early"
    rig.do(AllClear("main", "Front has passed"))
    assert rig.level != "evacuate"


def test_4_no_all_clear_while_blind():
    rig = Rig(site_spec(quiet=5)).blow(23, 3).blow(3, 20).wait(11)
    assert refused(rig, AllClear("main", "Looks fine")) == "refusal.blind"


def test_4_a_renamed_structure_stays_evacuated_in_its_weak_state():
    rig = Rig()
    rig.do(SetState("main", "belts"))
    rig.blow(32, 3).restart(site_spec(tent("big-top")))
    view = rig.blow(2, 5).view("big-top")
    assert (view.level, view.state) == ("evacuate", "no-belts")


def test_4_a_structure_dropped_from_the_site_is_watched_until_its_all_clear():
    rig = Rig(site_spec(tent(), tent("bar"), quiet=10))
    rig.do(SetState("bar", "belts"))
    rig.blow(23, 3).restart(site_spec(tent("bar"), quiet=10))
    rig.restart()
    assert (rig.blow(2, 15).level, rig.view().gust_limit) == ("evacuate", 22.7)
    rig.do(AllClear("main"))
    assert list(rig.monitor.snapshot(rig.now)["structures"]) == ["bar"]


def test_4_striking_a_false_reading_ends_its_alarm():
    rig = Rig().blow(5, 400).blow(74, 1).blow(5, 20)
    assert refused(rig, Strike("mast", 25, 15, "")) == "refusal.reason"
    rig.do(Strike("mast", 25, 15, "Bird on the cups"))
    assert (rig.level, rig.sensor().peak, rig.sensor().mean) == ("normal", *[pytest.approx(5)] * 2)


def test_4_a_strike_also_takes_back_the_mean_that_false_readings_raised():
    rig = Rig().blow(5, 600).blow(70, 120).blow(5, 100)
    rig.do(Strike("mast", 225, 95, "Cups spun by hand"))
    assert rig.blow(5, 5).level == "normal"


def test_4_a_strike_leaves_what_true_wind_has_raised():
    rig = Rig().blow(23, 3)
    rig.do(SetState("main", "belts"))
    rig.blow(5, 60).blow(74, 3).blow(5, 10).do(Strike("mast", 15, 5, "Bird on the cups"))
    assert rig.level == "evacuate"
    rig = Rig().blow(14, 3).blow(5, 60).blow(74, 3).blow(5, 10)
    rig.do(Strike("mast", 15, 5, "Bird on the cups"))
    assert rig.level == "watch"


def test_4_a_false_alarm_from_before_a_restart_can_be_struck():
    rig = Rig().blow(5, 10).blow(74, 3).blow(5, 10)
    rig.restart(downtime=100)
    rig.blow(5, 10).do(Strike("mast", 60, 30, "Wrong span"))
    assert rig.level == "evacuate"
    rig.do(Strike("mast", 130, 110, "Bird on the cups"))
    assert rig.level == "normal"


def test_4_striking_a_slow_sensors_last_reading_leaves_no_data():
    rig = Rig()
    for speed in [5, 5, 5, 40]:
        rig.read(speed, after=300)
    rig.wait(2).do(Strike("mast", 10, 0, "Logger glitch"))
    assert rig.level == "no_data"


def test_4_a_lying_sensor_can_be_taken_out_of_service():
    rig = Rig(site_spec(sensors=("mast", "roof"))).blow(5, 5, roof=60)
    rig.do(SetInService("roof", False, "Water in the plug"))
    assert rig.blow(5, 5, roof=60).level == "normal"
    rig.do(SetInService("mast", False, "Lowered for repair"))
    assert rig.level == "no_data"
    rig.do(SetInService("roof", True))
    assert rig.level == "evacuate"


def test_4_a_lowered_limit_can_be_undone():
    rig = Rig().blow(14, 5)
    rig.do(LowerLimit("main", gust=1.7))
    assert (rig.level, rig.view().gust_limit) == ("evacuate", 1.7)
    rig.do(RestoreLimit("main", "Meant 17"))
    assert (rig.level, rig.view().gust_limit) == ("watch", 22.7)


def test_4_undoing_a_lowered_limit_does_not_end_a_true_evacuation():
    rig = Rig()
    rig.do(LowerLimit("main", gust=20))
    rig.blow(23, 3).blow(3, 30).do(RestoreLimit("main", "Anchors redone"))
    assert rig.level == "evacuate"


def test_5_each_rise_needs_a_new_acknowledgement():
    rig = Rig().blow(19, 3)
    seen = rig.view().alarm
    rig.do(Acknowledge("main", seen))
    assert (rig.level, rig.view().acknowledged) == ("prepare", True)
    assert refused(rig.blow(23, 3), Acknowledge("main", seen)) == "refusal.overtaken"
    assert not rig.view().acknowledged


def test_6_old_is_not_fresh():
    rig = Rig().wait(20)
    rig.read(3, age=60)
    rig.read(5, gust=30, age=600)
    assert rig.wait(1).level == "no_data"
    rig.read(5, gust=30, age=599)
    assert (rig.level, rig.view().blind) == ("evacuate", True)


def test_8_a_restart_loses_nothing_that_matters():
    rig = Rig()
    rig.do(SetState("main", "belts"))
    rig.do(LowerLimit("main", gust=30))
    rig.blow(31, 3).do(Acknowledge("main"))
    before = rig.blow(3, 590).view()
    rig.restart(downtime=86400)
    view = rig.blow(3, 590).view()
    assert (view.level, view.state, view.gust_limit) == ("evacuate", "belts", 30)
    assert (view.alarm, view.acknowledged) == (before.alarm, True)
    assert refused(rig, AllClear("main", "A day has passed")) == "refusal.not_quiet"


def test_8_stored_calm_grounds_no_normal_and_wind_at_start_up_alarms_at_once():
    rig = Rig().blow(3, 60)
    rig.restart(downtime=1)
    assert rig.level == "no_data"
    rig.read(23)
    assert rig.level == "evacuate"


def test_11_the_stronger_state_is_never_assumed():
    rig = Rig().blow(14, 3)
    assert rig.view().state == "no-belts"
    rig.do(SetState("main", "belts"))
    rig.restart(site_spec(tent(book="another tent")))
    assert rig.view().state == "no-belts"


def test_12_everything_is_on_record():
    rig = Rig(site_spec(quiet=10)).blow(23, 3)
    rig.do(Acknowledge("main"), "night shift")
    rig.blow(3, 15).do(AllClear("main", "Inspected"), "day shift")
    assert [(event.type, event.level, event.actor) for event in rig.events()] == [
        ("level", "evacuate", None),
        ("acknowledged", "evacuate", "night shift"),
        ("all_clear", "normal", "day shift"),
        ("level", "normal", None),
    ]
    assert rig.events("all_clear")[0].details["reason"] == "Inspected"
