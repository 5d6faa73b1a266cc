"""What a tent book says: states, and statements about the wind that each state stands."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING

from windguard.language import Phrase
from windguard.limits.profile import TERRAINS, Terrain, neighbours

if TYPE_CHECKING:
    from windguard.limits.anchors.bookfile import AnchorsTable


class Kind(StrEnum):
    PRESSURE = "pressure"
    GUST = "gust"
    MEAN = "mean"
    STATION_GUST = "station_gust"
    STATION_MEAN = "station_mean"
    BEAUFORT = "beaufort"


@dataclass(frozen=True)
class Statement:
    """A figure in Pa, m/s or Beaufort, for each terrain in which the book gives one."""

    kind: Kind
    figure: float | Mapping[Terrain, float]
    height: float | None = None
    section: str | None = None
    note: str | None = None
    document: str | None = None

    def figure_in(self, terrain: Terrain) -> float | None:
        """A terrain between two of EN's takes the lower of their figures, and needs them both."""
        if not isinstance(self.figure, Mapping):
            return self.figure
        if terrain in self.figure:
            return self.figure[terrain]
        around = neighbours(terrain.z0)
        if all(each in self.figure for each in around):
            return min(self.figure[each] for each in around)
        return None


@dataclass(frozen=True)
class State:
    """`work` brings the structure into this state. `printed` figures set no limit."""

    id: str
    label: Phrase
    work: Phrase | None
    statements: tuple[Statement, ...]
    printed: tuple[Statement, ...] = ()


@dataclass(frozen=True)
class Season:
    """From one (month, day) to another, both included. It may run over the new year."""

    start: tuple[int, int]
    end: tuple[int, int]

    def __contains__(self, day: date) -> bool:
        begun, not_over = self.start <= (day.month, day.day), (day.month, day.day) <= self.end
        return (begun and not_over) if self.start <= self.end else (begun or not_over)

    def __str__(self) -> str:
        return " to ".join(f"{d} {date(2000, m, d):%B}" for m, d in (self.start, self.end))


@dataclass(frozen=True)
class Book:
    """`height` is the one that the book calculates with; `layouts` maps an id to its title.

    `snow_cm` is 0 where no snow is allowed, and None where the book does not say. `actions` has
    the book's own advice, possibly none, under each of watch, prepare, evacuate and snow.
    """

    id: str
    title: str
    document: str | None
    top: float
    height: float
    valid_until: date | None
    snow_cm: float | None
    layouts: Mapping[str, str]
    states: Mapping[str, State]
    generic: bool = False
    draft: bool = False
    season: Season | None = None
    forecast_evacuates: bool = False
    actions: Mapping[str, tuple[Phrase, ...]] = field(default_factory=dict)
    anchors: "AnchorsTable | None" = None

    def rated_terrains(self, state_id: str) -> tuple[Terrain, ...]:
        """Those of the five EN terrains in which the state has a limit."""
        statements = self.states[state_id].statements
        return tuple(
            terrain
            for terrain in TERRAINS
            if statements and all(each.figure_in(terrain) is not None for each in statements)
        )
