"""What the tests of MQTT, Apprise and the dead-man ping share."""

from dataclasses import replace

import pytest

from windguard.alerts.alert import Alert, Kind, Part
from windguard.alerts.channels import DeliveryError
from windguard.alerts.config import parse_alert
from windguard.language import Voice
from windguard.monitor.levels import Level

ODD_NAME = 'Zelt "Süd" <b>&_*\n\x1a'
ODD_STRUCTURE = 'name = "Zelt \\"Süd\\" <b>&_*\\n\\u001A"\ngust_limit = "20 m/s"'


def status(level="normal", ids=("main",), **facts):
    structure = {
        "level": level,
        "state": "belts",
        "blind": False,
        "rated": True,
        "alarm": None,
        "acknowledged": False,
        "drill": False,
        "advice": [],
        "gust": 5.0,
        "mean": 3.0,
        "load": 0.25,
        "gust_limit": 20.0,
        "mean_limit": None,
    }
    return {
        "time": "2026-07-04T18:20:31Z",
        "name": "Riverside",
        "level": level,
        "simulated": False,
        "faults": [],
        "lightning": None,
        "structures": [structure | {"id": id, "name": id} | facts for id in ids],
    }


class Host:
    name = "outlet"
    site_name = "Riverside"
    voice = Voice()

    def __init__(self):
        self.present = status()
        self.memory = {}
        self.saved = {}

    def status(self):
        return self.present

    def remember(self):
        self.saved = dict(self.memory)


def connect(host, **table):
    return parse_alert(table, "site.toml").connect(host)


def alert(name="Main tent", **changes):
    parts = (Part("main", f"{name}: gust 25 m/s (limit 20 m/s)."),)
    time = "2026-07-04T18:20:31Z"
    rise = Alert("a1", time, "Riverside", Kind.RISE, Level.EVACUATE, "EVACUATE", parts, "20:20")
    return replace(rise, **changes)


def failure(action, *arguments, **options):
    """The words of the DeliveryError that the action must raise."""
    with pytest.raises(DeliveryError) as caught:
        action(*arguments, **options)
    return Voice().say(caught.value.reason)
