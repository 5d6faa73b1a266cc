"""What a report asks of the log: a period's events, and when the service ran."""

from datetime import UTC, datetime
from itertools import zip_longest
from typing import NamedTuple

from sqlalchemy import Connection, select

from windguard.store import clock, tables
from windguard.store.database import Database
from windguard.store.queries import StoredEvent, stored_event
from windguard.store.series import LAST_HEARD

_EVENT, _WIND = tables.events.c, tables.wind.c
# These can be written after a run has died, so they do not show that it lived.
_NOT_BY_THE_RUN = _EVENT.actor.is_not_distinct_from("command line") | _EVENT.type.in_(
    ("log_gap", "log_replaced")
)


class Run(NamedTuple):
    """One life of the service. Unless it was `stopped`, `end` is its last sign of life."""

    start: datetime
    end: datetime
    stopped: bool
    simulated: bool


def events_in(database: Database, start: datetime, end: datetime, limit: int) -> list[StoredEvent]:
    """The first `limit`, in the order of logging."""
    within = _EVENT.time >= start.timestamp(), _EVENT.time < end.timestamp()
    query = select(tables.events).where(*within).order_by(_EVENT.id).limit(limit)
    with database.reading() as connection:
        return [stored_event(row) for row in connection.execute(query)]


def watched_pairs(database: Database, end: datetime) -> list[tuple[str, str]]:
    """Each structure and sensor with limits logged before `end`, also if since removed."""
    query = select(_EVENT.structure, _EVENT.details).where(
        _EVENT.type == "limits", _EVENT.time < end.timestamp()
    )
    with database.reading() as connection:
        rows = connection.execute(query.order_by(_EVENT.id))
        pairs = ((row.structure, sensor) for row in rows for sensor in row.details["limits"])
        return list(dict.fromkeys(pairs))


def clock_changes(database: Database) -> list[tuple[datetime, bool]]:
    """From which times on the clock was unset, or no longer so. Earliest first."""
    query = select(tables.events).where(_EVENT.type.in_(("started", "clock_stepped", "clock_set")))
    with database.reading() as connection:
        found = map(stored_event, connection.execute(query.order_by(_EVENT.time, _EVENT.id)))
        return [(time, clock.UNSET in event.details) for _, time, event in found]


def runs(database: Database) -> list[Run]:
    query = select(tables.events).where(_EVENT.type == "started").order_by(_EVENT.id)
    with database.reading() as connection:
        starts = [stored_event(row) for row in connection.execute(query)]
        return [_run(connection, *pair) for pair in zip_longest(starts, starts[1:])]


def _run(connection: Connection, started: StoredEvent, following: StoredEvent | None) -> Run:
    own = select(_EVENT.time).where(_EVENT.id >= started.id).order_by(_EVENT.id.desc()).limit(1)
    wind = select(LAST_HEARD).order_by(_WIND.time.desc()).limit(1)
    if following:
        own = own.where(_EVENT.id < following.id)
        wind = wind.where(_WIND.time < int(following.time.timestamp()))
    end = connection.scalar(own.where(_EVENT.type == "stopped"))
    stopped = end is not None
    if end is None:
        signs = [connection.scalar(own.where(~_NOT_BY_THE_RUN))]
        for sensor in connection.scalars(select(tables.sensors.c.id)).all():
            signs.append(connection.scalar(wind.where(_WIND.sensor_id == sensor)))
        end = max(sign for sign in signs if sign is not None)
    simulated = bool(started.event.details.get("simulated"))
    return Run(started.time, datetime.fromtimestamp(end, UTC), stopped, simulated)
