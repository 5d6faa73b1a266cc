"""The one device or source that is probed, checked as the site file would check it."""

from dataclasses import dataclass, replace
from typing import Any

from windguard.errors import UserError
from windguard.schema import Table
from windguard.sensors import plugins
from windguard.sensors.address import Address, parse_address
from windguard.sensors.config import parse_sensor
from windguard.sensors.link import BaseTransport

MQTT = ("mqtt", "mqtts")
_SCHEMES = ("serial", "tcp", "udp", *MQTT)
_NEVER_STALE = 3600.0


@dataclass(frozen=True)
class Target:
    address: Address
    settings: Table

    def transport(self, **changes: Any) -> BaseTransport:
        kind = plugins.load("transport", self.address.scheme).Transport
        made: BaseTransport = kind(
            self.address, self.settings.model_copy(update=changes), _NEVER_STALE
        )
        return made

    def at(self, path: str) -> "Target":
        return replace(self, address=replace(self.address, path=path))


def parse_target(source: str) -> Target:
    try:
        address = parse_address(source)
    except ValueError as error:
        raise UserError(f"source: {error}") from None
    if address.scheme not in _SCHEMES:
        usable = ", ".join(f"{scheme}://" for scheme in _SCHEMES)
        raise UserError(f"source: {address.scheme}:// cannot be probed; use one of {usable}")
    table: dict[str, Any] = {"id": "probe", "height": 10, "format": "nmea", "source": source}
    if address.scheme in MQTT:
        address = replace(address, path="/" + _topic_filter(address))
        # The site file takes no wildcards, so the rest is checked with a plain topic.
        table |= {"source": f"{origin(address)}/topic"}
        if unknown := address.keys.keys() & table.keys():
            raise UserError(f"source: {address.scheme}:// takes no {min(unknown)!r}; leave it out")
        table |= address.keys
    return Target(address, parse_sensor(table, "probe").transport_settings)


def origin(address: Address) -> str:
    host = f"[{address.host}]" if ":" in address.host else address.host
    return f"{address.scheme}://{host}{f':{address.port}' if address.port else ''}"


def _topic_filter(address: Address) -> str:
    topic = address.path[1:] or "#"
    levels = topic.split("/")
    mixed = any(len(level) > 1 and set(level) & {"#", "+"} for level in levels)
    if mixed or "#" in levels[:-1]:
        raise UserError(
            'source: + stands for one whole level and # for the rest, as in "rtl_433/+/events" '
            'or "wind/#"'
        )
    return topic
