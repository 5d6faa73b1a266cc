from dataclasses import replace

import pytest

from tests.support.rig import Rig, site_spec, tent
from windguard.monitor.commands import (
    Acknowledge,
    AllClear,
    RefusedError,
    SetDrill,
    SetState,
    ThunderHeard,
)
from windguard.monitor.expected import Spell
from windguard.monitor.readings import Lightning


def expect(rig, *spells):
    ahead = [Spell(rig.now + start, rig.now + end) for start, end in spells]
    rig.monitor.expect({"main": {"no-belts": ahead}}, rig.now)
    return rig


def test_a_forecast_raises_prepare_within_the_lead_time_and_for_that_state_only():
    rig = expect(Rig().blow(3, 5), (3610, 7200))
    assert rig.blow(3, 9).level == "normal"
    assert (rig.blow(3, 1).level, "belts" in rig.advice) == ("prepare", True)
    assert rig.events("level")[-1].details["cause"] == "forecast"
    rig.do(Acknowledge("main"))
    rig.restart()
    assert (rig.blow(3, 5).level, rig.view().acknowledged) == ("prepare", True)
    rig.do(SetState("main", "belts"))
    assert rig.level == "normal"


def test_a_forecast_never_lowers_a_level_and_never_ends_blindness():
    assert expect(Rig().wait(20)).level == "no_data"
    assert expect(Rig().wait(20), (0, 3600)).view().blind
    assert expect(Rig().blow(19, 3)).level == "prepare"
    assert expect(Rig().blow(23, 3), (0, 3600)).level == "evacuate"


def test_a_book_may_demand_evacuation_and_an_answered_spell_does_not_latch_again():
    rig = Rig(site_spec(replace(tent(), forecast_evacuates=True), quiet=10)).blow(3, 20)
    assert expect(rig, (600, 4000)).level == "evacuate"
    with pytest.raises(RefusedError):
        rig.do(AllClear("main"))
    rig.do(AllClear("main", "The front passes to the south"))
    rig.restart()
    assert expect(rig.blow(3, 5), (1000, 6000)).blow(3, 5).level == "prepare"
    assert expect(rig, (0, 6000), (14000, 15000)).blow(3, 10000).level == "normal"
    assert rig.blow(3, 500).level == "evacuate"
    assert expect(rig).blow(3, 20).level == "evacuate"


def test_each_near_strike_restarts_thirty_minutes_of_shelter():
    rig = Rig().blow(14, 3)
    rig.monitor.note("mast", Lightning(10.5), rig.now)
    assert rig.monitor.lightning(rig.now) is None
    rig.monitor.note("mast", Lightning(10), rig.now)
    assert ("no shelter" in rig.advice, "belts" in rig.advice) == (True, False)
    rig.blow(3, 1000).do(ThunderHeard())
    assert rig.monitor.lightning(rig.blow(3, 1799).now).remaining == 1
    assert rig.monitor.lightning(rig.blow(3, 1).now) is None
    told = [event.type for event in rig.events() if event.type.startswith("lightning")]
    assert told == ["lightning", "lightning_again", "lightning_over"]


def test_nobody_is_sent_to_inspect_an_evacuated_structure_under_lightning():
    rig = Rig().blow(25, 5).blow(3, 1900)
    assert "Inspect" in rig.advice
    rig.do(ThunderHeard())
    assert ("Inspect" in rig.advice, "keep people away" in rig.advice) == (False, True)
    assert "Inspect" in rig.blow(3, 1801).advice


def test_lightning_ends_a_drill_and_outlasts_a_restart():
    rig = Rig().blow(3, 3)
    rig.do(SetDrill(True))
    rig.do(ThunderHeard())
    assert not rig.view().drill
    rig.blow(3, 1000).restart(downtime=3600)
    assert rig.monitor.lightning(rig.now).remaining == 1800


@pytest.mark.parametrize(("demands", "speed"), [(False, 19), (True, 23)])
def test_wind_that_bears_a_forecast_out_is_one_new_alarm(demands, speed):
    rig = Rig(site_spec(replace(tent(), forecast_evacuates=demands))).blow(3, 5)
    expect(rig, (600, 4000)).do(Acknowledge("main"))
    seen, count = rig.view(), len(rig.events("level"))
    view = rig.blow(speed, 20).view()
    assert (view.level, view.acknowledged) == (seen.level, False)
    assert view.alarm > seen.alarm
    assert rig.events("level")[-1].details["cause"] == "wind"
    assert len(rig.events("level")) == count + 1
