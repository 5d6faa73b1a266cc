"""The JSON that weewx-mqtt publishes to `<topic>/loop`: loop packets or archive records."""

from collections.abc import Iterator

from windguard.monitor.readings import Rejected
from windguard.sensors.decoding import NO_SPEED, Decoded
from windguard.sensors.formats import _stations as stations
from windguard.sensors.formats._preset import PresetDecoder, Settings, read_preset
from windguard.sensors.objects import Object
from windguard.sensors.times import Times
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

__all__ = ["Decoder", "Settings", "read", "score"]

_SUFFIXES = {"mph": Unit.MPH, "kph": Unit.KMH, "mps": Unit.MS, "knot": Unit.KNOTS}
_UNIT_SYSTEMS: dict[float | None, Unit] = {1: Unit.MPH, 16: Unit.KMH, 17: Unit.MS}


class Decoder(PresetDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__(_fields, settings.unit)


def _fields(item: Object, unit: Unit | None, times: Times | None) -> Decoded:
    if "dateTime" not in item:
        return NO_SPEED
    unit = unit or _UNIT_SYSTEMS.get(stations.number(item.get("usUnits")))
    speed, gust = (_speed(item, name, unit) for name in ("windSpeed", "windGust"))
    wind = stations.wind(speed, gust, item.get("windDir"))
    if isinstance(wind, Rejected):
        return wind
    # Only an archive record has an interval.
    minutes = stations.number(item.get("interval_minute", item.get("interval"))) or 0
    return wind._replace(
        averaged=minutes > 0,
        time=stations.stamp(item["dateTime"], times),
        interval=60 * minutes if 0 < minutes <= 60 else None,
    )


def _speed(item: Object, name: str, unit: Unit | None) -> stations.Speed:
    for suffix, stated in _SUFFIXES.items():
        if f"{name}_{suffix}" in item:
            return item[f"{name}_{suffix}"], stated
    return item.get(name), unit


def score(lines: list[str]) -> int:
    own = rf'"(?:usUnits|windSpeed_(?:{"|".join(_SUFFIXES)}))"\s*:'
    return stations.marked(lines, r'"dateTime"\s*:', own)


def read(file: WindFile) -> Iterator[Decoded]:
    return read_preset(file, _fields)
