"""What the steps of setting up offer and show. Nothing that leaves here holds a secret."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from windguard.limits import load_book
from windguard.limits.library import catalog_names
from windguard.sensors import plugins, probe
from windguard.sensors.address import parse_address
from windguard.sensors.formats import modbus, pulse
from windguard.site.editing import Part, SiteFile
from windguard.site.loading import Site

UNITS = ("m/s", "km/h", "mph", "kn")
FROM_LEVELS = ("watch", "prepare", "evacuate")


@dataclass(frozen=True)
class AlertField:
    key: str
    kind: str = "text"
    """Or `secret`, `number`, `list`."""
    optional: bool = False


ALERT_FIELDS = {
    "gpio": (AlertField("pin", "number"),),
    "sms": (AlertField("device"), AlertField("numbers", "list")),
    "ntfy": (
        AlertField("topic", "secret"),
        AlertField("server", "secret", optional=True),
        AlertField("token", "secret", optional=True),
    ),
    "telegram": (AlertField("token", "secret"), AlertField("chat", "number")),
    "pushover": (AlertField("token", "secret"), AlertField("user", "secret")),
    "webhook": (AlertField("url", "secret"), AlertField("secret", "secret", optional=True)),
}
_SHOWN: dict[Part, tuple[str, ...]] = {
    "sensors": ("id", "height", "format", "unit", "preset"),
    "structures": ("id", "name", "book", "gust_limit", "mean_limit"),
    "alerts": ("id", "type", "from_level", "levels", "pin", "device", "numbers", "chat"),
}


def shown(part: Part, table: Mapping[str, Any]) -> dict[str, Any]:
    keys = {key: table[key] for key in _SHOWN[part] if key in table}
    if "source" in table:
        with suppress(ValueError):
            keys["source"] = parse_address(str(table["source"]).strip()).shown
    return keys


def books() -> dict[str, str]:
    return {name: load_book(name, Path()).title for name in catalog_names()}


def sensor_formats() -> list[str]:
    names = plugins.names("format")
    return [name for name in names if hasattr(plugins.load("format", name), "Decoder")]


def sensor_presets() -> dict[str, list[str]]:
    """By format, for those that need to know the sensor's model."""
    return {"modbus": list(modbus.PRESETS), "pulse": list(pulse.PRESETS)}


def is_taken(file: SiteFile, source: str) -> bool:
    """A probe there would take readings from the running service, or write to its modem."""
    used = [table.get("source") for table in file.tables("sensors")]
    used += [table.get("device") for table in file.tables("alerts")]
    return _line(source) in {_line(str(each).strip()) for each in used if each}


def free_ports(file: SiteFile) -> list[probe.Port]:
    return [port for port in probe.serial_ports() if not is_taken(file, port.path)]


def _line(source: str) -> object:
    try:
        address = parse_address(source)
    except ValueError:
        return os.path.realpath(source.partition("?")[0].replace("\0", ""))
    if address.scheme == "serial":
        return os.path.realpath(address.path.replace("\0", ""))
    return address.port if address.scheme == "udp" else address.shown


def unused_id(wanted: str, taken: Iterable[object]) -> str:
    used, name, number = set(map(str, taken)), wanted, 1
    while name in used:
        number += 1
        name = f"{wanted}-{number}"
    return name


def resulting_limits(site: Site) -> list[dict[str, Any]]:
    """In m/s; the lowest of any wind direction."""
    say, today = site.voice.say, datetime.now(site.voice.zone).date()
    return [
        {
            "id": structure.id,
            "name": structure.name,
            "limits": [
                {
                    "state": say(state.label) or None,
                    "sensor": sensor,
                    "rated": (limit := structure.limit(state.id, sensor)) is not None,
                    "gust": limit.gust if limit else None,
                    "mean": limit.mean if limit else None,
                }
                for state in structure.spec().states
                for sensor in structure.placements
            ],
            "notices": list(map(say, structure.notices(today))),
        }
        for structure in site.structures
    ]
