"""What a sensor tells the monitor."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from windguard.language import Phrase

HIGHEST_POSSIBLE_SPEED = 75.0


class Reading(NamedTuple):
    """One measurement in m/s. What is missing is None, never 0."""

    speed: float | None
    gust: float | None = None
    """The sensor's own peak since its last reading."""
    direction: float | None = None
    averaged: bool = False
    """The speed is the mean of an interval, not a sample."""
    time: datetime | None = None
    """When it was measured, by the message's or the file's own word, in UTC."""
    age: float = 0.0
    """How many seconds late it arrives, by its own word."""
    interval: float | None = None
    """The seconds between readings, where the format knows them."""
    interval_assumed: bool = False
    """The interval is only the factory's setting, so a first reading does not stand for it."""

    @property
    def possible(self) -> bool:
        speed, gust = self.speed, self.gust
        if speed is None:
            return gust is not None and 0 <= gust <= HIGHEST_POSSIBLE_SPEED
        return 0 <= speed <= HIGHEST_POSSIBLE_SPEED and (
            gust is None or 0 <= gust <= HIGHEST_POSSIBLE_SPEED
        )


class Flaw(StrEnum):
    INVALID = "invalid"  # flagged by the sensor, or its speed is empty
    GARBLED = "garbled"  # noise, a bad checksum, an unknown unit
    OVERSIZE = "oversize"
    IMPOSSIBLE = "impossible"  # negative, not a number, above 75 m/s
    OLD = "old"  # retained, replayed, or too late to count


class Rejected(NamedTuple):
    """Something arrived that is not wind."""

    flaw: Flaw
    detail: str = ""


class Link(NamedTuple):
    """The connection to a sensor is up (`problem` is None), or down with a cause and a remedy."""

    problem: Phrase | None = None


class Lightning(NamedTuple):
    """A strike, `age` seconds ago."""

    distance_km: float | None
    age: float = 0.0


Report = Reading | Rejected | Link | Lightning
