"""The demo's storm through the real monitor, without waiting for it."""

from itertools import cycle, islice
from statistics import fmean, stdev

import pytest

from tests.support.basics import mwv
from windguard.demo import write_site
from windguard.demo.storm import PERIOD, RATE, sentences, wind
from windguard.monitor.commands import AllClear, SetState
from windguard.monitor.monitor import Monitor
from windguard.monitor.readings import Reading
from windguard.site import load_site


@pytest.mark.parametrize("fits_belts", [False, True])
def test_every_storm_tells_the_whole_story(tmp_path, fits_belts):
    site = load_site(write_site(tmp_path, "tcp://127.0.0.1:1"))
    monitor = Monitor(site.spec(), 0)
    storm, steps = cycle(wind()), 0
    for number in range(5):  # Long enough to fill the 10-minute mean.
        levels, advised, cleared = [], 0, None
        for second in range(PERIOD):
            for speed, direction in islice(storm, RATE):
                steps += 1
                monitor.observe("mast", Reading(speed, direction=direction), steps / RATE)
            now = steps / RATE
            monitor.tick(now)
            tent = monitor.structures(monitor.sensors(now))["main"]
            levels.append(tent.level)
            advised += any("belts" in site.voice.say(advice) for advice in tent.advice)
            if fits_belts and advised == 10 and tent.state != "belts":
                monitor.command(SetState("main", "belts"), "Visitor", now)
            for structure in monitor.ready_for_all_clear():
                monitor.command(AllClear(structure), "Visitor", now)
                cleared = second

        assert 60 < levels.index("evacuate") < cleared < 150
        assert all(
            view.level != "evacuate" for view in monitor.structures(monitor.sensors(now)).values()
        )
        if number == 0:
            assert set(levels[:20]) == {"normal"}
            assert tent.state == "belts" if fits_belts else advised >= 30


def test_the_wind_is_gusty_veers_and_is_sent_as_nmea():
    speeds, directions = zip(*wind(), strict=True)
    steady = speeds[30 * RATE : 60 * RATE]
    assert 0.05 < stdev(steady) / fmean(steady) < 0.25
    assert fmean(directions[80 * RATE : 90 * RATE]) - fmean(directions[: 10 * RATE]) > 60
    expected = [mwv(f"{s:.1f}", f"{d:.0f}") for s, d in zip(speeds, directions, strict=True)]
    assert list(sentences()) == expected
