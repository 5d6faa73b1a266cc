"""Writing events and wind into their tables."""

import json
import math
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select

from windguard.monitor.events import Entry, Event, Measurement
from windguard.store import chain, clock, tables

_UIDS_PER_QUERY = 500
_ENCODER = json.JSONEncoder(default=str, ensure_ascii=False, skipkeys=True)
_DECODER = json.JSONDecoder(parse_constant=lambda _: None)

EventRow = dict[str, Any]
"""Plain JSON, so that it can wait in the state file while the database is out of order."""


class Second(NamedTuple):
    sensor: str
    time: int
    wind: Measurement


def event_row(entry: Entry) -> EventRow:
    """Mends what the database would refuse, since one such row would hold up all after it."""
    event = entry.event
    texts = {
        "uid": entry.uid,
        "type": event.type,
        "structure": event.structure,
        "level": event.level,
        "sensor": event.sensor,
        "actor": event.actor,
    }
    details = _ENCODER.encode(dict(event.details))
    return {
        **{name: text and _encodable(text) for name, text in texts.items()},
        "time": entry.time.timestamp(),
        "details": _DECODER.decode(_encodable(details)),
    }


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def entry_for_now(event: Event) -> Entry:
    return Entry(uuid.uuid4().hex, datetime.now(UTC), event)


def row_for_now(event: Event) -> EventRow:
    return marked(event_row(entry_for_now(event)), clock_is_set=clock.synchronised())


def marked(row: EventRow, *, clock_is_set: bool) -> EventRow:
    return row if clock_is_set else row | {"details": row["details"] | {clock.UNSET: True}}


def append_events(connection: Connection, rows: Sequence[EventRow]) -> None:
    """The only way into the events table. A row whose uid is there already is skipped."""
    fresh: dict[str, EventRow] = {}
    for row in rows:
        fresh.setdefault(row["uid"], row)
    uids, uid = list(fresh), tables.events.c.uid
    for start in range(0, len(uids), _UIDS_PER_QUERY):
        asked = uids[start : start + _UIDS_PER_QUERY]
        for known in connection.scalars(select(uid).where(uid.in_(asked))):
            del fresh[known]
    if fresh:
        chain.extend(connection, list(fresh.values()))


def append_wind(connection: Connection, seconds: Sequence[Second]) -> None:
    if not seconds:
        return
    known = select(tables.sensors.c.name, tables.sensors.c.id)
    ids = {row.name: row.id for row in connection.execute(known)}
    for name in sorted({second.sensor for second in seconds} - ids.keys()):
        ids[name] = connection.execute(insert(tables.sensors), {"name": name}).lastrowid
    rows = [
        {
            "sensor_id": ids[sensor],
            "time": time,
            "speed_cms": _whole(wind.speed, 100),
            "gust_cms": _whole(wind.gust, 100),
            "mean_cms": _whole(wind.mean, 100),
            "direction_deg": (degrees := _whole(wind.direction, 1)) and degrees % 360,
        }
        for sensor, time, wind in seconds
    ]
    connection.execute(insert(tables.wind), rows)


def _whole(value: float | None, scale: int) -> int | None:
    return round(value * scale) if value is not None and math.isfinite(value) else None
