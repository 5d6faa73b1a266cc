import sys
from types import SimpleNamespace

import gpiozero
import pytest
from gpiozero.pins.mock import MockFactory

from tests.support.basics import wait_for
from tests.support.service import site_text
from windguard.alerts.channels import DeliveryError, gpio
from windguard.alerts.config import parse_alert
from windguard.errors import UserError
from windguard.language import Voice


def tent(level, **fields):
    alarm = None if level == "normal" else 1
    usual = {"id": "main", "alarm": alarm, "acknowledged": False, "blind": level == "no_data"}
    return usual | {"level": level} | fields


class Bench:
    def __init__(self, factory):
        self.relay, self.heart = factory.pin(17), factory.pin(27)
        self.now, self.status, self.channels = 0.0, None, []

    def connect(self, **keys):
        settings = parse_alert({"type": "gpio", "pin": 17} | keys, "site.toml")
        self.channels.append(settings.connect(SimpleNamespace(status=lambda: self.status)))
        return self.channels[-1]

    def see(self, *structures, after=20):
        """With no structure, the monitor has stalled."""
        self.now += after
        self.status = {"structures": list(structures)} if structures else None
        self.channels[-1].tick()
        return self.relay.state

    def history(self):
        return [bool(change.state) for change in self.relay.states]


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(gpiozero.Device, "pin_factory", MockFactory())
    bench = Bench(gpiozero.Device.pin_factory)
    monkeypatch.setattr(gpio, "monotonic", lambda: bench.now)
    yield bench
    for channel in bench.channels:
        channel.close()


@pytest.fixture
def blinks(monkeypatch):
    started = []
    monkeypatch.setattr(
        gpiozero.DigitalOutputDevice, "blink", lambda _, *times, **__: started.append(times)
    )
    return started


@pytest.mark.parametrize("active_low", [False, True])
def test_off_at_boot_on_for_an_evacuation_off_when_acknowledged(bench, active_low):
    off, on = active_low, not active_low
    channel = bench.connect(active_low=active_low)
    assert (bench.relay.function, bench.relay.state) == ("output", off)
    assert bench.see(after=1) == off
    assert bench.see(tent("no_data", alarm=None)) == off
    assert bench.see(tent("evacuate")) == on
    assert bench.see(tent("evacuate", acknowledged=True)) == off
    assert bench.see(tent("evacuate", alarm=2)) == on
    channel.close()
    assert bench.history()[-1] == off


@pytest.mark.parametrize(
    ("keys", "structures", "expected"),
    [
        ({}, [tent("prepare")], [(1, 1)]),
        ({}, [tent("no_data")], [(0.3, 4.7)]),
        ({}, [tent("watch"), tent("unrated", id="b")], []),
        ({}, [tent("watch", blind=True)], [(0.3, 4.7)]),
        ({}, [tent("evacuate", acknowledged=True), tent("prepare", id="b")], [(1, 1)]),
        ({}, [tent("no_data"), tent("prepare", id="b", blind=True)], [(1, 1)]),
        ({"from_level": "watch"}, [tent("watch")], [(1, 29)]),
        ({"from_level": "watch"}, [tent("watch"), tent("no_data", id="b")], [(0.3, 4.7)]),
        ({"from_level": "unrated"}, [tent("unrated")], [(0.3, 59.7)]),
        ({"levels": ["evacuate"]}, [tent("prepare", blind=True)], []),
        ({"levels": ["no_data"]}, [tent("evacuate", blind=True)], [(0.3, 4.7)]),
        ({"structures": ["b"]}, [tent("evacuate")], []),
    ],
)
def test_the_pattern_starts_once(bench, blinks, keys, structures, expected):
    bench.connect(**keys)
    bench.see(*structures)
    assert not bench.see(*structures)
    assert blinks == expected


def test_a_pattern_really_switches_and_an_evacuation_takes_over(bench):
    bench.connect()
    bench.see(tent("no_data"))
    wait_for(lambda: bench.history()[:3] == [False, True, False])
    assert bench.see(tent("evacuate"))


def test_after_a_restart_an_evacuation_sounds_before_the_sensors_are_back(bench, blinks):
    bench.connect()
    assert not bench.see(tent("watch", blind=True), after=1)
    assert blinks == []
    assert bench.see(tent("evacuate", blind=True), after=1)


def test_a_lamp_stays_on_until_the_level_ends(bench):
    bench.connect(lamp=True)
    assert bench.see(tent("prepare", acknowledged=True))
    assert not bench.see(tent("normal"))


def test_a_late_siren_counts_from_the_first_unanswered_alarm(bench):
    bench.connect(after_minutes=1)
    assert not bench.see(tent("prepare"))
    assert not bench.see(tent("evacuate", alarm=2), after=59)
    assert bench.see(tent("evacuate", alarm=2), after=1)


def test_a_test_is_one_blip_and_never_interrupts_an_alarm(bench):
    channel = bench.connect()
    channel.send(None)
    wait_for(lambda: bench.history() == [False, True, False])
    bench.see(tent("evacuate"))
    channel.send(None)
    assert bench.see(tent("evacuate"))
    assert bench.history() == [False, True, False, True]


def test_a_stalled_monitor_stops_the_heartbeat_and_sounds(bench, blinks):
    bench.connect(heartbeat_pin=27)
    beats = []
    for structures in [[tent("normal")]] * 3 + [[]] * 3 + [[tent("normal")]]:
        bench.see(*structures, after=1)
        beats.append(bench.heart.state)
    assert beats == [1, 0, 1, 0, 0, 0, 1]
    assert blinks == []
    bench.see(after=10)
    assert blinks == [(0.3, 4.7)]
    bench.see(tent("evacuate"))
    assert bench.see(after=60)
    assert len(blinks) == 1


def reason(bench, **keys):
    with pytest.raises(DeliveryError) as caught:
        bench.connect(**keys)
    return Voice().say(caught.value.reason)


def test_a_pin_in_use_is_named_and_the_other_is_let_go(bench):
    with gpiozero.InputDevice(27):
        assert "GPIO 27 is in use" in reason(bench, heartbeat_pin=27)
    bench.connect(heartbeat_pin=27)
    assert bench.see(tent("evacuate"))


def test_without_the_library(bench, monkeypatch):
    monkeypatch.setitem(sys.modules, "gpiozero", None)
    assert "install windguard[gpio]" in reason(bench)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({}, "pin is missing"), ({"pin": 40}, "too high"), ({"pin": 4, "heartbeat_pin": 4}, "same")],
)
def test_bad_settings(keys, message):
    with pytest.raises(UserError, match=message):
        parse_alert({"type": "gpio"} | keys, "site.toml")


# Runs inside the service, and shows each mock pin's level as a file.
PROBE = """
import os, pathlib
from gpiozero.pins.mock import MockPin
change = MockPin._change_state
def shown(pin, value):
    pathlib.Path(os.environ["PYTHONPATH"], pin.info.name).write_text(str(int(value)))
    return change(pin, value)
MockPin._change_state = shown
"""


def test_through_the_real_service_and_a_kill(serve, anemometer, tmp_path):
    def reaches(pin, level):
        file = tmp_path / f"GPIO{pin}"
        wait_for(lambda: file.exists() and file.read_text() == level)

    (tmp_path / "sitecustomize.py").write_text(PROBE)
    anemometer.blow(3)
    table = '[[alerts]]\ntype = "gpio"\npin = 17\nheartbeat_pin = 27\nlevels = ["evacuate"]'
    service = serve(
        site_text(anemometer.source, structure='gust_limit = "20 m/s"', more=table),
        {"GPIOZERO_PIN_FACTORY": "mock", "PYTHONPATH": str(tmp_path)},
    )
    reaches(27, "1")
    reaches(27, "0")
    reaches(17, "0")
    anemometer.blow(40)
    reaches(17, "1")
    wait_for(lambda: any(event["level"] == "evacuate" for event in service.events()))
    service.kill()
    (tmp_path / "GPIO17").unlink()
    service.start()
    reaches(17, "1")
    assert service.act("acknowledge").is_success
    reaches(17, "0")
