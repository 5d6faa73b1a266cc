"""The terrain around a site, the same all round or by wind sector."""

from bisect import bisect_right
from dataclasses import dataclass

from windguard.limits.profile import Terrain, parse_terrain
from windguard.schema import suggest

_SECTOR_KEYS = ("from", "to", "terrain")
_EXAMPLE = '{from = 225, to = 315, terrain = "coast"}'


@dataclass(frozen=True)
class Exposure:
    """Sector i runs clockwise from `starts[i]`, in rising order, to the start of the next."""

    terrains: tuple[Terrain, ...]
    starts: tuple[float, ...] = (0.0,)

    def sector_of(self, direction: float) -> int:
        return (bisect_right(self.starts, direction % 360) - 1) % len(self.starts)

    def sectors(self) -> list[tuple[float, float, Terrain]]:
        """From, to and terrain. A sector that ends due north ends at 360."""
        ends = [start or 360.0 for start in (*self.starts[1:], self.starts[0])]
        return list(zip(self.starts, ends, self.terrains, strict=True))


@dataclass(frozen=True)
class _Sector:
    start: float
    end: float
    terrain: Terrain


def parse_exposure(value: object) -> Exposure:
    """Reads a site file's `terrain`: one terrain, or sectors that cover the compass once."""
    lone_sector = isinstance(value, dict) and any(key in value for key in _SECTOR_KEYS)
    if not isinstance(value, list) and not lone_sector:
        return Exposure((parse_terrain(value),))
    if not value or not isinstance(value, list):
        raise ValueError(f"name one terrain, or give a list of sectors such as [{_EXAMPLE}, ...]")
    sectors = sorted(map(_parse_sector, value), key=lambda sector: sector.start)
    for sector, following in zip(sectors, [*sectors[1:], sectors[0]], strict=True):
        if sector is not following and sector.start == following.start:
            raise ValueError(f"two sectors start at {sector.start:g}°; remove or change one")
        if sector.end != following.start:
            raise ValueError(
                f"a sector ends at {sector.end:g}° but the next starts at {following.start:g}°; "
                "cover the whole compass, and start each sector where the one before ends"
            )
    return Exposure(tuple(s.terrain for s in sectors), tuple(s.start for s in sectors))


def _parse_sector(table: object) -> _Sector:
    if not isinstance(table, dict):
        raise ValueError(f"{table!r} is not a sector; write it as {_EXAMPLE}")
    for key in table:
        if key not in _SECTOR_KEYS:
            raise ValueError(f"unknown key {key!r} in a sector; {suggest(key, _SECTOR_KEYS)}")
    for key in _SECTOR_KEYS:
        if key not in table:
            raise ValueError(f"a sector has no {key!r}; write it as {_EXAMPLE}")
    return _Sector(_bearing(table["from"]), _bearing(table["to"]), parse_terrain(table["terrain"]))


def _bearing(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 360:
        raise ValueError(f"{value!r} is not a direction; give degrees from 0 to 360, unquoted")
    return value % 360
