"""JSON objects, one to a line or message, with fields named in the site file or the usual way."""

import math
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.decoding import (
    NO_SPEED,
    NOT_A_NUMBER,
    UNKNOWN_UNIT,
    Decoded,
    LineDecoder,
    parse_direction,
    parse_number,
    speed_in_ms,
)
from windguard.sensors.formats import number
from windguard.sensors.names import meaning
from windguard.sensors.objects import NOT_JSON, file_objects, load
from windguard.sensors.times import Times, UnsettledError, split_prefix, unix_time
from windguard.sensors.windfile import WindFile
from windguard.units import Unit, parse_unit

_NO_FIELD = Rejected(Flaw.INVALID, "no speed field; check speed_field")
_BAD_TIME = Rejected(Flaw.GARBLED, "the time or age cannot be read")
_FIELD = re.compile(r'\s*(?:\[\s*)?\{\s*"|\s*"[^"]*"\s*:')
_OF_WIND = re.compile("wind.", re.IGNORECASE).match
_BARE_CLOCK = re.compile(r"\d\d?:\d\d").match
_COMPACT_TIME = re.compile(r"(20\d{6})(\d{4}|\d{6})").fullmatch

# For each role, the value as text and the unit that the field's name states.
_Fields = dict[str, tuple[str, Unit | None]]


class Settings(number.Settings):
    speed_field: str | None = None
    gust_field: str | None = None
    direction_field: str | None = None
    time_field: str | None = None
    age_field: str | None = None


class Decoder(LineDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._times = Times()
        self._named = {
            key.removesuffix("_field"): path
            for key, path in settings
            if key.endswith("_field") and path
        }

    def message(self, data: bytes, now: float) -> list[Decoded]:
        objects = load(data)
        return super().message(data, now) if objects is None else list(map(self._decode, objects))

    def line(self, text: str, now: float) -> list[Decoded]:
        return [self._decode(item) for item in load(text) or [None]]

    def _decode(self, item: Any) -> Decoded:
        if not isinstance(item, dict):
            return NOT_JSON
        fields = _usual_fields(item)
        # An unnamed "time" may be anything, such as the time since the device started.
        fields.pop("time", None)
        for role, path in self._named.items():
            fields[role] = (_text(follow(item, path)), meaning(path.rpartition(".")[2])[1])
        try:
            wind = _wind(fields, lambda: self._settings.unit, self._times)
        except UnsettledError:
            return _BAD_TIME
        if isinstance(wind, Rejected):
            return wind
        try:
            age = parse_number(fields.get("age", ("", None))[0]) or 0.0
        except ValueError:
            return _BAD_TIME
        if not math.isfinite(age):
            return _BAD_TIME
        return wind._replace(age=max(age, 0.0), averaged=self._settings.averaged)


def follow(value: Any, path: str) -> Any:
    """Follows "TX23.Speed.Act" or "obs.0.2"; a key may itself hold dots."""
    if path in value:
        return value[path]
    for step in path.split("."):
        if isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        else:
            value = value.get(step) if isinstance(value, dict) else None
    return value


def _text(value: Any) -> str:
    return "" if value is None else "?" if isinstance(value, dict | list) else str(value)


def _usual_fields(item: dict[str, Any], *, nested: bool = False) -> _Fields:
    fields: _Fields = {}
    # The last one wins: beside "wind_speed", a bare "speed" is that of a boat or a fan.
    for name, value in sorted(item.items(), key=lambda field: bool(_OF_WIND(field[0]))):
        role, unit = meaning(name[:64])
        if isinstance(value, dict):
            if role == "speed" and not nested:  # {"wind": {"speed": 5}}
                fields |= _usual_fields(value, nested=True)
        elif role and (role not in fields or name.casefold() != "date"):
            fields[role] = (_text(value), unit)
    if "date" in item and _BARE_CLOCK(clock := fields["time"][0] if "time" in fields else ""):
        fields["time"] = (f"{_text(item['date'])} {clock}", None)
    return fields


def _wind(fields: _Fields, default_unit: Callable[[], Unit], times: Times) -> Decoded:
    if "speed" not in fields and "gust" not in fields:
        return _NO_FIELD
    try:
        stated = parse_unit(fields["unit"][0]) if "unit" in fields else None
    except ValueError:
        return UNKNOWN_UNIT
    try:
        speed, gust = (
            speed_in_ms(text, unit or stated or default_unit()) if text else None
            for text, unit in (fields.get(role, ("", None)) for role in ("speed", "gust"))
        )
    except ValueError:
        return NOT_A_NUMBER
    if speed is None and gust is None:
        return NO_SPEED
    try:
        time = _time(fields.get("time", ("", None))[0], times)
    except ValueError:
        return _BAD_TIME
    return Reading(speed, gust, parse_direction(fields.get("direction", ("", None))[0]), time=time)


def _time(text: str, times: Times) -> datetime | None:
    if compact := _COMPACT_TIME(text):
        return times.parse(f"{compact[1]}T{compact[2]}")
    if text.replace(".", "", 1).isdecimal():
        return unix_time(float(text))
    return times.parse(text) if text else None


def score(lines: list[str]) -> int:
    return sum(bool(_FIELD.match(split_prefix(line)[1])) for line in lines)


def read(file: WindFile) -> Iterator[Decoded]:
    for item, logged in file_objects(file):
        if isinstance(item, Rejected):
            yield item
            continue
        wind = _wind(_usual_fields(item), file.needed_unit, file.times)
        yield wind._replace(time=wind.time or logged) if isinstance(wind, Reading) else wind
