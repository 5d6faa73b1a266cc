"""Reading the log."""

from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import select

from windguard.monitor.events import Event
from windguard.monitor.levels import Level
from windguard.store import tables
from windguard.store.database import Database

_LARGEST_ID = 2**63 - 1


class StoredEvent(NamedTuple):
    id: int
    time: datetime
    event: Event


class StoredWind(NamedTuple):
    """One second of one sensor, in m/s. `speed` and `gust` are that second's highest."""

    time: datetime
    speed: float | None
    gust: float | None
    mean: float | None
    direction: int | None


def events(database: Database, before: int | None, limit: int) -> list[StoredEvent]:
    """Newest first, in the order of logging, which no step of the clock disturbs."""
    query = select(tables.events).order_by(tables.events.c.id.desc()).limit(limit)
    if before is not None:
        query = query.where(tables.events.c.id < max(0, min(before, _LARGEST_ID)))
    with database.reading() as connection:
        found = connection.execute(query).all()
    return [
        StoredEvent(
            row.id,
            datetime.fromtimestamp(row.time, UTC),
            Event(
                type=row.type,
                structure=row.structure,
                level=Level(row.level) if row.level else None,
                sensor=row.sensor,
                actor=row.actor,
                details=row.details,
            ),
        )
        for row in found
    ]


def wind(database: Database, sensor: str, start: datetime, end: datetime) -> list[StoredWind]:
    """The seconds from `start` up to but not including `end`, oldest first."""
    time = tables.wind.c.time
    query = (
        select(tables.wind)
        .join(tables.sensors)
        .where(tables.sensors.c.name == sensor, time >= start.timestamp(), time < end.timestamp())
        .order_by(time, tables.wind.c.id)
    )
    with database.reading() as connection:
        return [
            StoredWind(
                datetime.fromtimestamp(row.time, UTC),
                _in_ms(row.speed_cms),
                _in_ms(row.gust_cms),
                _in_ms(row.mean_cms),
                row.direction_deg,
            )
            for row in connection.execute(query)
        ]


def _in_ms(cms: int | None) -> float | None:
    return None if cms is None else cms / 100
