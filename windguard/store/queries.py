"""Reading the log."""

from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, select

from windguard.monitor.events import Event
from windguard.monitor.levels import Level
from windguard.store import tables
from windguard.store.database import Database

_LARGEST_ID = 2**63 - 1
_EVENT = tables.events.c
_ALERT = _EVENT.details["alert"].as_string()
_IS_OUTCOME = _EVENT.type.in_(("alert_sent", "alert_failed"))
# What belongs to an alert is sought this many events either side, however long the log is.
_REACH = 10_000


class StoredEvent(NamedTuple):
    id: int
    time: datetime
    event: Event


class StoredWind(NamedTuple):
    """One second of one sensor, or one thinned minute, in m/s, with its highest speed and gust."""

    time: datetime
    speed: float | None
    gust: float | None
    mean: float | None
    direction: int | None


class StoredAlarm(NamedTuple):
    structure: str
    number: int
    raised: StoredEvent | None
    acknowledged: StoredEvent | None


class StoredAlert(NamedTuple):
    """`outcomes` are its `alert_sent` and `alert_failed` events, oldest first."""

    id: str
    outcomes: list[StoredEvent]
    alarms: list[StoredAlarm]

    @property
    def position(self) -> int:
        return self.outcomes[0].id


def events(database: Database, before: int | None, limit: int) -> list[StoredEvent]:
    """Newest first, in the order of logging, which no step of the clock disturbs."""
    query = select(tables.events).order_by(_EVENT.id.desc()).limit(limit)
    if before is not None:
        query = query.where(_EVENT.id < max(0, min(before, _LARGEST_ID)))
    with database.reading() as connection:
        return [stored_event(row) for row in connection.execute(query)]


def alerts(database: Database, before: int | None, limit: int) -> list[StoredAlert]:
    """Newest first, by the first outcome of each. `before` is an alert's `position`."""
    found: list[StoredAlert] = []
    end = _LARGEST_ID if before is None else before
    with database.reading() as connection:
        while len(found) < limit:
            query = select(_EVENT.id, _ALERT).where(_IS_OUTCOME, _EVENT.id < end)
            batch = connection.execute(query.order_by(_EVENT.id.desc()).limit(8 * limit)).all()
            if not batch:
                break
            start = batch[-1].id
            near = _EVENT.id.between(start - _REACH, batch[0].id + _REACH)
            named = _alerts_named(connection, {row[1] for row in batch}, near)
            found += [alert for alert in reversed(named) if start <= alert.position < end]
            end = start
    return found[:limit]


def _alerts_named(
    connection: Connection, ids: set[str], near: ColumnElement[bool]
) -> list[StoredAlert]:
    def read(*conditions: ColumnElement[bool]) -> list[StoredEvent]:
        query = select(tables.events).where(near, *conditions).order_by(_EVENT.id)
        return [stored_event(row) for row in connection.execute(query)]

    outcomes: dict[str, list[StoredEvent]] = {}
    alarms: dict[str, dict[str, int]] = {name: {} for name in ids}
    for each in read(_IS_OUTCOME, _ALERT.in_(ids)):
        details = each.event.details
        outcomes.setdefault(details["alert"], []).append(each)
        alarms[details["alert"]] |= details.get("alarms", {})

    numbers = {number for named in alarms.values() for number in named.values()}
    lives: dict[tuple[str | None, int], list[StoredEvent]] = {}
    of_alarms = _EVENT.type.in_(("level", "blind", "acknowledged"))
    for each in read(of_alarms, _EVENT.details["alarm"].as_integer().in_(numbers)):
        lives.setdefault((each.event.structure, each.event.details["alarm"]), []).append(each)
    return [
        StoredAlert(
            name,
            told,
            [_alarm(*key, lives.get(key, []), told[0].id) for key in alarms[name].items()],
        )
        for name, told in outcomes.items()
    ]


def _alarm(structure: str, number: int, life: list[StoredEvent], told_at: int) -> StoredAlarm:
    """Numbers begin again when the saved state is lost, so only the raising in force counts."""
    raised = acknowledged = None
    for each in life:
        if each.event.type == "acknowledged":
            acknowledged = acknowledged or each
        elif each.id < told_at:
            raised, acknowledged = each, None
        else:
            break
    return StoredAlarm(structure, number, raised, acknowledged)


def stored_event(row: Row[Any]) -> StoredEvent:
    level = Level(row.level) if row.level else None
    event = Event(row.type, row.structure, level, row.sensor, row.actor, row.details)
    return StoredEvent(row.id, datetime.fromtimestamp(row.time, UTC), event)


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
                in_ms(row.speed_cms),
                in_ms(row.gust_cms),
                in_ms(row.mean_cms),
                row.direction_deg,
            )
            for row in connection.execute(query)
        ]


def in_ms(cms: int | None) -> float | None:
    return None if cms is None else cms / 100
