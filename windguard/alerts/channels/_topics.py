"""What the MQTT channel publishes, and where."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from windguard.alerts.channels._text import plain
from windguard.language import Voice, phrase
from windguard.monitor.levels import Level

LIFETIME_SECONDS = 30
"""How long the broker and Home Assistant believe a state that is not renewed."""

WIND = ("gust", "mean", "load", "gust_limit", "mean_limit")
_FACTS = ("level", "state", "blind", "rated", "alarm", "acknowledged", "advice")
_UNKNOWN = {"gust": None, "mean": None, "load": None, "blind": True, "advice": ()}

_SPEED = {
    "device_class": "wind_speed",
    "unit_of_measurement": "m/s",
    "state_class": "measurement",
    "suggested_display_precision": 1,
}
_LEVEL = {"device_class": "enum", "options": list(Level)}
_ON_IF = "'ON' if value_json.{} else 'OFF'".format
# By name: Home Assistant's component, the value as its template, and further settings.
_Entities = dict[str, tuple[str, str, dict[str, Any]]]
_SHARED: _Entities = {
    "level": ("sensor", "value_json.level", _LEVEL),
    "drill": ("binary_sensor", _ON_IF("drill"), {}),
}
_OF_SITE: _Entities = _SHARED | {
    "fault": ("binary_sensor", _ON_IF("faults"), {"device_class": "problem"})
}
_OF_STRUCTURE: _Entities = _SHARED | {
    "gust": ("sensor", "value_json.gust", _SPEED),
    "mean": ("sensor", "value_json.mean", _SPEED),
    "load": (
        "sensor",
        "none if value_json.load is none else (value_json.load * 100) | round",
        {"unit_of_measurement": "%", "state_class": "measurement"},
    ),
    "blind": ("binary_sensor", _ON_IF("blind"), {"device_class": "problem"}),
}


def fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _one_line(name: str) -> str:
    return " ".join(plain(name).split())


def slug(name: str) -> str:
    """A plain name stays. Any other, and one that only looks like a result, gets a fingerprint."""
    if re.fullmatch(r"[A-Za-z0-9_-]+", name) and not re.search(r"-[0-9a-f]{8}$", name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", letters))[:32]
    return f"{stem or 'id'}-{fingerprint(name)}"


def unwatched(state: dict[str, Any]) -> dict[str, Any]:
    """What is left of a state once the monitor is gone: an alarm stands, and nothing is calm."""
    level = max(Level(state["level"]), Level.NO_DATA, key=lambda level: level.rank)
    unknown = {key: value for key, value in _UNKNOWN.items() if key in state}
    return state | unknown | {"level": level, "online": False}


@dataclass(frozen=True)
class Topics:
    base: str

    @property
    def availability(self) -> str:
        return f"{self.base}/availability"

    @property
    def alert(self) -> str:
        return f"{self.base}/alert"

    @property
    def site(self) -> str:
        return f"{self.base}/state"

    def structure(self, structure_id: str) -> str:
        return f"{self.base}/structures/{slug(structure_id)}"

    def states(self, status: dict[str, Any]) -> dict[str, dict[str, Any]]:
        common = {"time": status["time"], "online": True, "simulated": status["simulated"]}
        states = {
            self.structure(each["id"]): common
            | {"id": each["id"], "name": _one_line(each["name"]), "drill": each["drill"]}
            | {key: each[key] for key in (*_FACTS, *WIND)}
            for each in status["structures"]
        }
        drill = any(state["drill"] for state in states.values())
        site = {key: status[key] for key in ("level", "faults", "lightning")}
        return states | {self.site: common | site | {"drill": drill}}

    def discovery(self, status: dict[str, Any], prefix: str, voice: Voice) -> dict[str, str]:
        """Home Assistant's description of one device for the site, and one for each structure."""
        return dict(self._entities(status, prefix, voice))

    def _entities(
        self, status: dict[str, Any], prefix: str, voice: Voice
    ) -> Iterator[tuple[str, str]]:
        node = f"windguard-{fingerprint(self.base)}"
        devices: list[tuple[str, str, str, _Entities]] = [
            ("", status["name"] or "WindGuard", self.site, _OF_SITE)
        ]
        devices += [
            (f"{slug(each['id'])}_", each["name"], self.structure(each["id"]), _OF_STRUCTURE)
            for each in status["structures"]
        ]
        for stem, name, topic, entities in devices:
            device = {
                "identifiers": [f"{node}_{stem}"],
                "name": _one_line(name),
                "manufacturer": "WindGuard",
            }
            for key, (component, value, more) in entities.items():
                config = more | {
                    "name": voice.say(phrase(f"outlet.entity_{key}")),
                    "unique_id": f"{node}_{stem}{key}",
                    "device": device,
                    "state_topic": topic,
                    "value_template": f"{{{{ {value} }}}}",
                    "availability_topic": self.availability,
                    "expire_after": LIFETIME_SECONDS,
                }
                yield f"{prefix}/{component}/{node}/{stem}{key}/config", json.dumps(config)
