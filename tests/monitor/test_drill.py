import pytest

from tests.support.rig import Rig, site_spec, tent
from windguard.monitor.commands import Acknowledge, AllClear, RefusedError, SetDrill, SetState


@pytest.fixture
def rig():
    rig = Rig(site_spec(tent(), tent("bar"))).blow(3, 5)
    rig.do(SetState("bar", "belts"))
    rig.do(SetDrill(True))
    return rig


def test_a_drill_is_a_whole_evacuation_and_is_marked_throughout(rig):
    view = rig.blow(3, 5).view()
    assert (view.level, view.drill, "drill" in rig.advice) == ("evacuate", True, True)
    rig.do(Acknowledge("main", view.alarm))
    rig.do(AllClear("main"))
    assert (rig.level, rig.view("bar").level) == ("normal", "evacuate")
    rig.do(SetDrill(False))
    assert (rig.view("bar").level, rig.view("bar").alarm) == ("normal", None)
    types = [event.type for event in rig.events()]
    assert all(event.details["drill"] for event in rig.events()[types.index("drill_started") :])


def test_real_wind_overrides_a_drill_at_once_with_an_alarm_of_its_own(rig):
    rehearsed = rig.view().alarm
    rig.do(Acknowledge("main"))
    rig.read(3, gust=23)
    view = rig.view()
    assert (view.level, view.drill, view.acknowledged) == ("evacuate", False, False)
    assert view.alarm > rehearsed
    assert (rig.view("bar").level, rig.view("bar").drill) == ("watch", False)
    with pytest.raises(RefusedError):
        rig.do(AllClear("main", "It was only a drill"))


def test_a_warning_for_one_structure_ends_the_drill_for_all(rig):
    rig.read(3, gust=14)
    assert (rig.level, rig.view("bar").level) == ("watch", "normal")
    with pytest.raises(RefusedError):
        rig.do(SetDrill(True))


def test_going_blind_ends_a_drill(rig):
    view = rig.wait(11).view()
    assert (view.level, view.drill, view.acknowledged) == ("no_data", False, False)
