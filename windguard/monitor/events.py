"""What comes out of the monitor, and what the log keeps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from windguard.monitor.levels import Level


@dataclass(frozen=True)
class Event:
    """Something that happened. docs/api.md lists the types and their details."""

    type: str
    structure: str | None = None
    level: Level | None = None
    """The structure's level once this has happened."""
    sensor: str | None = None
    actor: str | None = None
    """The person who did it; None when WindGuard did."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Plain JSON values, with speeds in m/s."""


@dataclass(frozen=True)
class Entry:
    """An event with its place in history."""

    uid: str
    """Unique across restarts and sites, so that storing or sending it twice does no harm."""
    time: datetime
    event: Event


class Measurement(NamedTuple):
    """A sensor's wind after one reading."""

    speed: float | None
    gust: float
    mean: float | None
    direction: float | None
