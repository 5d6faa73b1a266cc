"""The wind profile of EN 1991-1-4: how speed grows with height over flat ground."""

import math
from dataclasses import dataclass

from windguard.schema import suggest

AIR_DENSITY = 1.25
STATION_HEIGHT = 10.0
STATION_GUST_FACTOR = 1.534


@dataclass(frozen=True)
class Terrain:
    category: str
    name: str
    z0: float
    zmin: float


TERRAINS = (
    Terrain("0", "coast", 0.003, 1),
    Terrain("I", "flat", 0.01, 1),
    Terrain("II", "rural", 0.05, 2),
    Terrain("III", "village", 0.3, 5),
    Terrain("IV", "city", 1.0, 10),
)
_BY_NAME = {name.lower(): each for each in TERRAINS for name in (each.category, each.name)}


def parse_terrain(value: object) -> Terrain:
    word = str(value).strip().lower()
    if word in _BY_NAME:
        return _BY_NAME[word]
    # Other codes number their terrains differently, so 2 is not taken for II.
    hint = suggest(word, (each.name for each in TERRAINS))
    raise ValueError(f"{value!r} is not a terrain (0, I, II, III, IV, or its name); {hint}")


def mean_profile(terrain: Terrain, height: float, *, clamp: bool = True) -> float:
    """M: the 10-minute mean at a height, as a multiple of the basic wind speed."""
    return _terrain_factor(terrain) * _log_height(terrain, height, clamp)


def gust_profile(terrain: Terrain, height: float, *, clamp: bool = True) -> float:
    """G: the gust at a height, as a multiple of the basic wind speed."""
    log_height = _log_height(terrain, height, clamp)
    return _terrain_factor(terrain) * math.sqrt(log_height**2 + 7 * log_height)


def gust_factor(terrain: Terrain, height: float) -> float:
    return gust_profile(terrain, height) / mean_profile(terrain, height)


def gust_at_pressure(pressure: float) -> float:
    return math.sqrt(2 * pressure / AIR_DENSITY)


def _terrain_factor(terrain: Terrain) -> float:
    return 0.19 * math.pow(terrain.z0 / 0.05, 0.07)


def _log_height(terrain: Terrain, height: float, clamp: bool) -> float:
    return math.log(max(height, terrain.zmin if clamp else terrain.z0) / terrain.z0)
