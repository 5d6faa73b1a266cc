"""Tasmota's `tele/<topic>/SENSOR` message, from a TX20, a TX23 or its WindMeter driver."""

from collections.abc import Iterator

from windguard.monitor.readings import Rejected
from windguard.sensors.decoding import NO_SPEED, UNKNOWN_UNIT, Decoded
from windguard.sensors.formats import _stations as stations
from windguard.sensors.formats._preset import PresetDecoder, Settings, read_preset
from windguard.sensors.objects import Object
from windguard.sensors.times import Times
from windguard.sensors.windfile import WindFile
from windguard.units import Unit, parse_unit

__all__ = ["Decoder", "Settings", "read", "score"]

_DRIVERS = ("TX23", "TX20", "WindMeter")
_DEFAULT_TELEPERIOD = 300.0


class Decoder(PresetDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__(_fields, settings.unit)


def _fields(item: Object, unit: Unit | None, times: Times | None) -> Decoded:
    sensor = next((item[name] for name in _DRIVERS if name in item), None)
    if not isinstance(sensor, dict) or not isinstance(speed := sensor.get("Speed"), dict):
        return NO_SPEED
    try:
        unit = parse_unit(str(item["SpeedUnit"])) if "SpeedUnit" in item else unit
    except ValueError:
        return UNKNOWN_UNIT
    vane = sensor.get("Dir")
    direction = vane.get("Deg") if isinstance(vane, dict) else None
    # Max starts afresh after each message. Avg runs on, so it is not the mean since the last one.
    wind = stations.wind((speed.get("Act"), unit), (speed.get("Max"), unit), direction)
    if isinstance(wind, Rejected):
        return wind
    time = stations.stamp(item.get("Time"), times)
    return wind._replace(time=time, interval=_DEFAULT_TELEPERIOD, interval_assumed=True)


def score(lines: list[str]) -> int:
    return stations.marked(lines, rf'"(?:{"|".join(_DRIVERS)})"\s*:', r'"Act"\s*:')


def read(file: WindFile) -> Iterator[Decoded]:
    return read_preset(file, _fields)
