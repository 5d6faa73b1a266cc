"""A bare speed, one to a line or message."""

from collections.abc import Iterator
from typing import Any

from pydantic import model_validator

from windguard.monitor.readings import Reading, Rejected
from windguard.schema import SpeedUnit, Table
from windguard.sensors.decoding import (
    NO_SPEED,
    NOT_A_NUMBER,
    NUMBER_AND_UNIT,
    Decoded,
    LineDecoder,
    speed_in_ms,
)
from windguard.sensors.times import split_prefix
from windguard.sensors.windfile import WindFile
from windguard.units import Unit


class Settings(Table):
    unit: SpeedUnit
    averaged: bool = False

    @model_validator(mode="before")
    @classmethod
    def _needs_unit(cls, data: Any) -> Any:
        if isinstance(data, dict) and "unit" not in data:
            raise ValueError('this format carries no unit; add unit = "m/s", or km/h, mph or kn')
        return data


class Decoder(LineDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings

    def line(self, text: str, now: float) -> list[Decoded]:
        return [_decode(text, self._settings.unit, self._settings.averaged)]


def _decode(text: str, unit: Unit, averaged: bool = False) -> Decoded:
    text = text.strip('"')
    try:
        speed = speed_in_ms(text, unit)
    except ValueError:
        return NOT_A_NUMBER
    return NO_SPEED if speed is None else Reading(speed, averaged=averaged)


def score(lines: list[str]) -> int:
    return sum(bool(NUMBER_AND_UNIT.fullmatch(split_prefix(line)[1].strip('"'))) for line in lines)


def read(file: WindFile) -> Iterator[Decoded]:
    unit = file.needed_unit()
    for line in file.stamped_lines():
        if isinstance(line, Rejected):
            yield line
        else:
            wind = _decode(line[1], unit)
            yield wind._replace(time=line[0]) if isinstance(wind, Reading) else wind
