import pytest

from tests.support.rig import Rig, site_spec, tent
from windguard.monitor.commands import (
    AllClear,
    Note,
    OrderEvacuation,
    RefusedError,
    SetDown,
    SetInService,
    TickAction,
)
from windguard.monitor.monitor import Monitor


def test_an_ordered_evacuation_latches_for_all_that_stand():
    rig = Rig(site_spec(tent(), tent("bar"), quiet=20)).blow(2, 5)
    rig.do(SetDown("bar", True))
    rig.do(OrderEvacuation(None, "Funnel cloud"))
    rig.do(SetInService("mast", False, "Not the cause"))
    rig.do(SetInService("mast", True))
    rig.restart()
    assert (rig.blow(2, 30).level, rig.view("bar").level) == ("evacuate", "normal")
    rig.do(AllClear("main"))
    rig.do(SetDown("bar", False))
    assert (rig.level, rig.view("bar").level) == ("normal", "normal")


def test_a_structure_that_is_down_raises_no_alarm_until_it_is_up_again():
    rig = Rig().blow(2, 5)
    rig.do(SetDown("main", True))
    count = len(rig.events())
    rig.blow(30, 5).wait(20).blow(30, 5)
    assert (rig.view().down, rig.view().alarm, len(rig.events())) == (True, None, count)
    rig.do(SetDown("main", False))
    assert (rig.level, rig.view().acknowledged) == ("evacuate", False)


def test_down_and_up_again_is_no_way_round_the_all_clear():
    rig = Rig().blow(30, 3).blow(2, 10)
    with pytest.raises(RefusedError):
        rig.do(SetDown("main", True))
    rig.do(SetDown("main", True, "The wind took it down"))
    rig.restart()
    assert rig.blow(2, 5).view().alarm is None
    rig.do(SetDown("main", False))
    assert rig.level == "evacuate"


def test_ticked_actions_last_until_the_level_changes():
    rig = Rig().blow(14, 3)
    first = rig.view().actions[0]
    rig.do(TickAction("main", first.id))
    rig.restart()
    assert [action.done for action in rig.blow(14, 3).view().actions] == [True, False]
    assert not any(action.done for action in rig.blow(19, 3).view().actions)
    with pytest.raises(RefusedError):
        rig.do(TickAction("main", first.id))


def test_a_note_goes_on_record():
    rig = Rig()
    rig.do(Note(" Gate 2 closed ", "main"), "night shift")
    (note,) = rig.events("note")
    assert (note.actor, note.structure, note.details) == (
        "night shift",
        "main",
        {"text": "Gate 2 closed"},
    )


@pytest.mark.parametrize(("later", "trend"), [(9, "rising"), (6.5, "steady"), (3, "falling")])
def test_the_trend_compares_five_minutes_with_the_ten_before(later, trend):
    rig = Rig().blow(6, 30)
    assert rig.view().trend is None
    assert rig.blow(6, 570).blow(later, 300).view().trend == trend


def test_a_changed_site_takes_over_without_a_gap():
    rig = Rig(site_spec(quiet=100)).blow(23, 3).blow(8, 400)
    before, count = rig.view(), len(rig.events())
    old, rig.monitor = rig.monitor, Monitor(site_spec(tent(), tent("bar"), quiet=100), rig.now)
    rig.monitor.carry_on_from(old, {"mast"}, rig.now)
    assert rig.view() == before
    assert [(e.structure, e.level) for e in rig.events()[count:]] == [("bar", "normal")]
