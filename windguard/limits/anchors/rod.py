"""What one rod in the ground holds, by EN 13782. Forces are in N, lengths in m."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

PULL_TESTS = 3
PULL_TEST_FACTOR = 1.6
SPACING_IN_DIAMETERS = 5
FULL_ANGLE = 45.0


class Soil(StrEnum):
    DENSE_SAND = "dense-sand"
    STIFF_CLAY = "stiff-clay"
    VERY_STIFF_CLAY = "very-stiff-clay"


# N for each cm of diameter and of depth: pulled along the rod, and at 45 degrees or more.
_GRIP = {Soil.DENSE_SAND: (6.5, 17), Soil.STIFF_CLAY: (6.5, 10), Soil.VERY_STIFF_CLAY: (8, 10)}
_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0}
_NEWTONS = {"n": 1.0, "dan": 10.0, "kn": 1000.0, "kg": 9.80665}
# Three decimals after a comma could as well be thousands.
_NUMBER = r"(\d+(?:\.\d+|,\d\d?)?)"
_ROD = re.compile(rf"ø?\s*{_NUMBER}\s*(mm|cm|m)?\s*[x\u00d7*]\s*{_NUMBER}\s*(mm|cm|m)")
_FORCE = re.compile(rf"{_NUMBER}\s*(n|dan|kn|kg)")


@dataclass(frozen=True)
class Rod:
    """`depth` is the length that is in the ground."""

    diameter: float
    depth: float

    def __str__(self) -> str:
        return f"{self.diameter * 100:g} x {self.depth * 100:g} cm"


def capacity(rod: Rod, soil: Soil, angle: float) -> float:
    """`angle` is between the pull and the upright rod, in degrees."""
    along, across = _GRIP[soil]
    grip = along + (across - along) * min(angle, FULL_ANGLE) / FULL_ANGLE
    return grip * (rod.diameter * 100) * (rod.depth * 100)


def tested_capacity(pull_tests: Sequence[float]) -> float:
    return min(pull_tests) / PULL_TEST_FACTOR


def parse_soil(value: object) -> Soil:
    word = re.sub(r"[\s_]+", "-", str(value).strip().lower())
    if word in _GRIP:
        return Soil(word)
    raise ValueError(
        f"{value!r} is not one of {', '.join(Soil)}; any other ground needs three pull tests"
    )


def parse_rod(value: object) -> Rod:
    match = _ROD.fullmatch(str(value).strip().lower())
    if not match:
        raise ValueError(
            f'{value!r} is not a rod; give diameter x driven length with a unit: "3.5 x 120 cm"'
        )
    diameter = round(_number(match[1]) * _METRES[match[2] or match[4]], 6)
    depth = round(_number(match[3]) * _METRES[match[4]], 6)
    if not (0.005 <= diameter <= 0.08 and 0.2 <= depth <= 2.5):
        raise ValueError(
            f"{value!r} is not 0.5 to 8 cm thick and 20 to 250 cm deep; check the unit and order"
        )
    return Rod(diameter, depth)


def parse_force(value: object) -> float:
    match = _FORCE.fullmatch(str(value).strip().lower())
    if not match:
        raise ValueError(f'{value!r} is not a force; give kN, daN, N or kg, as in "16 kN"')
    force = _number(match[1]) * _NEWTONS[match[2]]
    if not 100 <= force <= 200_000:
        raise ValueError(f"{value!r} is not between 0.1 and 200 kN; check the unit")
    return force


def _number(text: str) -> float:
    return float(text.replace(",", "."))
