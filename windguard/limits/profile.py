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
DUTCH_TERRAINS = (
    Terrain("NL 0", "nl-coast", 0.005, 1),
    Terrain("NL II", "nl-open", 0.2, 4),
    Terrain("NL III", "nl-built", 0.5, 7),
)
_BY_NAME = {each.name: each for each in (*TERRAINS, *DUTCH_TERRAINS)}
_BY_CATEGORY = {each.category.lower(): each for each in TERRAINS}
_CUSTOM_KEYS = ("z0", "zmin")


def parse_terrain(value: object) -> Terrain:
    """A terrain's category or name, or a table with its roughness."""
    if isinstance(value, dict):
        return _parse_custom(value)
    word = str(value).strip().lower()
    if terrain := _BY_CATEGORY.get(word) or _BY_NAME.get(word):
        return terrain
    # Other codes number their terrains differently, so 2 is not taken for II.
    hint = suggest(word, _BY_NAME)
    raise ValueError(f"{value!r} is not a terrain (0, I, II, III, IV, or its name); {hint}")


def neighbours(z0: float) -> tuple[Terrain, Terrain]:
    """The nearest EN terrains that are no rougher and no smoother; the same one on a match."""
    smoother = [each for each in TERRAINS if each.z0 <= z0]
    rougher = [each for each in TERRAINS if each.z0 >= z0]
    if not smoother or not rougher:
        first, last = TERRAINS[0], TERRAINS[-1]
        raise ValueError(
            f"z0 = {z0:g} is outside the wind profile's range; give metres from {first.z0:g} "
            f"(open sea) to {last.z0:g} (city), or name the terrain {first.name!r} or {last.name!r}"
        )
    return smoother[-1], rougher[0]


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


def peak_pressure(station_mean: float, terrain: Terrain, height: float) -> float:
    return AIR_DENSITY / 2 * (station_mean * gust_profile(terrain, height)) ** 2


def _terrain_factor(terrain: Terrain) -> float:
    return 0.19 * math.pow(terrain.z0 / 0.05, 0.07)


def _log_height(terrain: Terrain, height: float, clamp: bool) -> float:
    return math.log(max(height, terrain.zmin if clamp else terrain.z0) / terrain.z0)


def _parse_custom(table: dict[str, object]) -> Terrain:
    for key in table:
        if key not in _CUSTOM_KEYS:
            raise ValueError(f"unknown key {key!r} in a terrain; {suggest(key, _CUSTOM_KEYS)}")
    if "z0" not in table:
        raise ValueError("a terrain of your own needs its roughness in metres, as in { z0 = 0.1 }")
    z0 = _metres("z0", table["z0"])
    usual = _usual_zmin(z0)
    zmin = _metres("zmin", table.get("zmin", usual))
    # A high zmin raises the limits that come from a station's figure, so a slip must not pass.
    low, high = max(1, usual / 2), usual * 2
    if not low <= zmin <= high:
        raise ValueError(
            f"zmin = {zmin:g} does not fit z0 = {z0:g}; "
            f"give {low:g} to {high:g} m, or leave it out for {usual:g} m"
        )
    return Terrain("custom", f"z0 {z0:g} m, zmin {zmin:g} m", z0, zmin)


def _usual_zmin(z0: float) -> float:
    """Between the neighbours' values on logarithmic axes, which the Dutch annex also follows."""
    smoother, rougher = neighbours(z0)
    if smoother == rougher:
        return smoother.zmin
    share = math.log(z0 / smoother.z0) / math.log(rougher.z0 / smoother.z0)
    return round(smoother.zmin * math.pow(rougher.zmin / smoother.zmin, share), 1)


def _metres(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{key} = {value!r} is not a number; write metres without quotes or unit")
    return value
