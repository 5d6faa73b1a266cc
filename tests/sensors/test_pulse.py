import time
from operator import sub

import pytest
from gpiozero import Device, InputDevice
from gpiozero.pins.mock import MockFactory

from tests.support.basics import wait_for
from tests.support.streams import decoder
from windguard.errors import UserError
from windguard.language import Voice
from windguard.monitor.readings import Link, Reading
from windguard.sensors.config import parse_sensor
from windguard.sensors.feed import Feed
from windguard.sensors.transports.gpio import Closures

CUPS = {"id": "cups", "height": 4, "format": "pulse", "source": "gpio://17"}


@pytest.mark.parametrize(
    ("keys", "speed"),
    [
        ({"preset": "SparkFun"}, 13.34),
        ({"preset": "davis-6410"}, 20.12),
        ({"preset": "inspeed-vortex"}, 22.36),
        ({"preset": "nrg-40"}, 15.65),
        ({"factor": 0.5, "offset": 0.2}, 10.2),
    ],
)
def test_speed_at_twenty_hertz_and_at_rest(keys, speed):
    found = decoder("pulse", **keys).message(b"6 pulses in 0.3 s\n0 pulses in 0.25 s", 0)
    assert [item.speed for item in found] == [pytest.approx(speed, abs=0.01), 0]


@pytest.mark.parametrize("hertz", [1, 45, 112, 250])
def test_a_bouncing_switch_counts_once_a_turn_up_to_any_storm(hertz):
    closures = Closures(sub, is_open=True)
    for turn in range(100):
        for start, level in ((turn / hertz, 0), ((turn + 0.5) / hertz, 1)):
            for bounce in range(5):
                closures.edge(start + bounce * 0.0002, level ^ bounce % 2)
    assert closures.count == 100


def test_a_pin_is_read_once_it_is_free(monkeypatch):
    monkeypatch.setattr(Device, "pin_factory", MockFactory())
    reports, other = [], InputDevice(17, pull_up=True)
    feed = Feed(parse_sensor(CUPS | {"factor": 1}, "site"), lambda found, _: reports.extend(found))
    feed.start()
    try:
        assert "in use" in Voice().say(wait_for(lambda: reports)[0].problem)
        other.close()
        wait_for(lambda: Link() in reports)
        pin = Device.pin_factory.pin(17)
        for _ in range(20):
            pin.drive_low()
            pin.drive_high()
            time.sleep(0.003)  # The switch stays open for longer than a bounce.
        seen = len(reports)
        wait_for(lambda: len(reports) > seen + 1)
    finally:
        feed.stop()
        wait_for(lambda: not feed.alive())
    metres = sum(item.speed * item.interval for item in reports if isinstance(item, Reading))
    assert metres == pytest.approx(20)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({}, "preset"),
        ({"preset": "davis"}, "davis-6410"),
        ({"preset": "misol", "factor": 1}, "its own factor"),
        ({"factor": 0.01}, "0.2 or more"),
        ({"factor": 1, "source": "gpio://40"}, "BCM"),
        ({"factor": 1, "source": "udp://127.0.0.1:5000"}, "use gpio://"),
    ],
)
def test_mistakes_in_the_site_file(keys, said):
    with pytest.raises(UserError, match=said):
        parse_sensor(CUPS | keys, "site")
