"""Speeds and pressures to and from text. Inside WindGuard they are in m/s and Pa."""

import math
import re
import unicodedata
from enum import StrEnum


class Unit(StrEnum):
    MS = "m/s"
    KMH = "km/h"
    MPH = "mph"
    KNOTS = "kn"
    FPM = "ft/min"

    def to_ms(self, value: float) -> float:
        return value * _IN_MS[self]

    def from_ms(self, speed: float) -> float:
        return speed / _IN_MS[self]


_IN_MS = {
    Unit.MS: 1.0,
    Unit.KMH: 1 / 3.6,
    Unit.MPH: 0.44704,
    Unit.KNOTS: 1852 / 3600,
    Unit.FPM: 0.00508,
}

_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        Unit.MS: "ms mps msec ms1 meterssecond metressecond meterspersecond metrespersecond",
        Unit.KMH: "kmh kph kmph kmhr kmh1 kmu kmt kilometersperhour kilometresperhour",
        Unit.MPH: "mph mih milesperhour mileshour",
        Unit.KNOTS: "kn kt kts knot knots knopen knoten noeuds knob",
        Unit.FPM: "ftmin fpm",
    }.items()
    for spelling in spellings.split()
}

_IN_PA = {"pa": 1, "nm2": 1, "danm2": 10, "kpa": 1000, "knm2": 1000, "psf": 47.88}

_QUANTITY = re.compile(r"(\d{1,9}(?:[.,]\d*)?|[.,]\d+)\s*((?:[^\W\d_].*)?)")

# The highest station mean of forces 0 to 11.
BEAUFORT_UPPER_BOUNDS = (0.2, 1.5, 3.3, 5.4, 7.9, 10.7, 13.8, 17.1, 20.7, 24.4, 28.4, 32.6)


def _bare(unit: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", unit).casefold())


def parse_unit(text: str) -> Unit:
    unit = _SPELLINGS.get(_bare(text))
    if unit is None:
        raise ValueError(f"{text!r} is not a unit of speed; use m/s, km/h, mph or kn")
    return unit


def parse_speed(text: str) -> float:
    """Reads "24 mph" or "12,5 m/s" as m/s. A bare number is refused: units are never guessed."""
    match = _QUANTITY.fullmatch(text.strip())
    if not match:
        raise ValueError(f'{text!r} is not a speed; write a number and its unit, as in "17 m/s"')
    number, unit = match.groups()
    if not unit:
        raise ValueError(f'{number} has no unit; write "{number} m/s", or km/h, mph or kn')
    return parse_unit(unit).to_ms(float(number.replace(",", ".")))


def parse_pressure(text: str) -> float:
    """Reads "500 Pa" or "0,5 kN/m²" as Pa."""
    match = _QUANTITY.fullmatch(text.strip())
    if not match or _bare(match[2]) not in _IN_PA:
        raise ValueError(
            f'{text!r} is not a pressure; write a number and its unit, as in "500 Pa" or "0.5 kPa"'
        )
    return float(match[1].replace(",", ".")) * _IN_PA[_bare(match[2])]


def format_number(speed: float, unit: Unit) -> str:
    """A speed in the unit, cut rather than rounded so that a limit is never shown too high."""
    # The margin keeps 22.7 from becoming 22.6 through floating-point error.
    return f"{math.floor(unit.from_ms(speed) * 10 + 1e-6) / 10:.1f}"


def format_speed(speed: float, unit: Unit = Unit.MS) -> str:
    return f"{format_number(speed, unit)} {unit}"


def beaufort(mean: float) -> int:
    return sum(round(mean, 1) > bound for bound in BEAUFORT_UPPER_BOUNDS)
