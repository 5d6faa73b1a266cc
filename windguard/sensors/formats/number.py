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
    return sum(map(_is_one_number, lines))


def _is_one_number(line: str) -> bool:
    text = split_prefix(line)[1]
    # After a time and a comma, "5,9" is two cells of a table.
    two_cells = line.removesuffix(text).rstrip().endswith(",") and "," in text and text[0] != '"'
    return not two_cells and bool(NUMBER_AND_UNIT.fullmatch(text.strip('"')))


def read(file: WindFile) -> Iterator[Decoded]:
    file.refuse_beaufort(file.head[0])
    unit = file.needed_unit()
    for line in file.stamped_lines():
        if isinstance(line, Rejected):
            yield line
        else:
            wind = _decode(line[1], unit)
            yield wind._replace(time=line[0]) if isinstance(wind, Reading) else wind
