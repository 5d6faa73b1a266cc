"""What a tent book says: states, and statements about the wind that each state stands."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from windguard.language import Phrase
from windguard.limits.profile import Terrain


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

    def figure_in(self, terrain: Terrain) -> float | None:
        return self.figure.get(terrain) if isinstance(self.figure, Mapping) else self.figure


@dataclass(frozen=True)
class State:
    """`work` brings the structure into this state. `printed` figures set no limit."""

    id: str
    label: Phrase
    work: Phrase | None
    statements: tuple[Statement, ...]
    printed: tuple[Statement, ...] = ()


@dataclass(frozen=True)
class Book:
    """`height` is the one that the book calculates with; `layouts` maps an id to its title."""

    id: str
    title: str
    document: str | None
    top: float
    height: float
    valid_until: date | None
    snow_cm: float | None
    layouts: Mapping[str, str]
    states: Mapping[str, State]
