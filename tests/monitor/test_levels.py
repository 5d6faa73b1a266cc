import pytest

from tests.support.rig import Rig, site_spec, tent
from windguard.monitor.commands import (
    AllClear,
    InvalidError,
    LowerLimit,
    NotFoundError,
    RefusedError,
    SetState,
)


@pytest.mark.parametrize(
    ("speed", "level"),
    [(13.6, "normal"), (13.62, "watch"), (18.1, "watch"), (18.16, "prepare"), (22.7, "evacuate")],
)
def test_levels_start_at_60_80_and_100_percent(speed, level):
    assert Rig().blow(speed, 3).level == level


def test_a_level_rises_with_the_reading_not_with_the_next_tick():
    rig = Rig()
    for speed in [5, 22, 23, 24]:
        rig.read(speed)
    assert rig.level == "evacuate"
    assert rig.events("level")[-1].details["gust"] == pytest.approx(23)


def test_prepare_and_watch_each_fall_after_their_own_quiet_time():
    rig = Rig(site_spec(quiet=120)).blow(19, 3)
    rig.read(5, gust=14)
    for _ in range(59):
        rig.read(5, gust=14)
    rig.monitor.tick(rig.now)
    assert rig.blow(5, 58).level == "prepare"
    assert rig.blow(5, 2).level == "watch"
    assert rig.blow(5, 58).level == "watch"
    assert rig.blow(5, 4).level == "normal"
    assert rig.view().alarm is None


def test_wind_hovering_at_the_limit_is_one_alarm():
    rig = Rig()
    for _ in range(50):
        rig.blow(23, 4).blow(22, 4)
    assert [event.level for event in rig.events("level")] == ["evacuate"]


def test_belts_are_advised_while_there_is_time_and_never_during_an_evacuation():
    rig = Rig().blow(5, 3)
    assert rig.advice == ""
    assert "belts now: the limit rises from 22.7 to 31.1 m/s" in rig.blow(14, 3).advice
    assert "if it can still be done safely" in rig.blow(19, 3).advice
    assert "belts" not in rig.blow(23, 3).advice


def test_fitting_belts_moves_the_limits_at_once():
    rig = Rig().blow(14, 3)
    rig.do(SetState("main", "belts"))
    assert (rig.view().gust_limit, rig.view().mean_limit) == (31.1, 20.5)
    assert "belts" not in rig.advice
    assert rig.blow(23, 5).level == "watch"


def test_taking_belts_off_in_wind_above_the_bare_limit_evacuates_at_once():
    rig = Rig()
    rig.do(SetState("main", "belts"))
    rig.blow(23, 5).do(SetState("main", "no-belts"))
    assert rig.level == "evacuate"


def test_taking_belts_off_after_such_a_gust_warns_but_does_not_evacuate():
    rig = Rig()
    rig.do(SetState("main", "belts"))
    rig.blow(23, 5).blow(3, 60).do(SetState("main", "no-belts"))
    assert rig.level == "prepare"


def test_the_worse_sensor_governs_and_losing_one_is_only_a_fault():
    rig = Rig(site_spec(sensors=("mast", "roof"))).blow(5, 3, roof=14)
    assert (rig.level, rig.view().sensor) == ("watch", "roof")
    rig.blow(5, 11)
    assert (rig.view().blind, rig.view().sensor) == (False, "mast")
    assert [fault.id for fault in rig.monitor.faults(rig.now)] == ["sensor:roof"]


def test_a_structure_follows_only_its_own_sensors():
    site = site_spec(tent(), tent("far", sensors=("roof",)), sensors=("mast", "roof"))
    rig = Rig(site).blow(5, 3, roof=25)
    assert (rig.level, rig.view("far").level, rig.monitor.level) == ("normal", *["evacuate"] * 2)


def test_an_early_all_clear_leaves_the_structure_on_watch():
    rig = Rig().blow(25, 3).blow(3, 605)
    rig.do(AllClear("main", "Front has passed"))
    rig.do(SetState("main", "no-belts"))
    assert rig.level == "watch"
    assert rig.blow(3, 1200).level == "normal"


@pytest.mark.parametrize(
    ("command", "error"),
    [
        (SetState("other", "belts"), NotFoundError),
        (SetState("main", "braces"), InvalidError),
        (AllClear("main"), RefusedError),
        (LowerLimit("main", gust=23), RefusedError),
        (LowerLimit("main", gust=float("nan")), InvalidError),
        (LowerLimit("main"), InvalidError),
    ],
)
def test_a_command_that_is_not_taken_changes_nothing(command, error):
    rig = Rig().blow(5, 3)
    before = rig.view(), len(rig.events())
    with pytest.raises(error):
        rig.do(command)
    assert (rig.view(), len(rig.events())) == before
