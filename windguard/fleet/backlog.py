"""The part of a site's own log that the collector does not have yet."""

import json
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from windguard.fleet.messages import LONGEST_TEXT, MOST_ROWS, Batch
from windguard.store import tables
from windguard.store.database import Database
from windguard.store.queries import in_ms
from windguard.store.series import LAST_HEARD

BATCH_BYTES = 64 * 1024
_MOST_SECONDS = 10_000
_TEXTS = ("uid", "type", "structure", "level", "sensor", "actor")
_EVENT, _WIND = tables.events.c, tables.wind.c


class _Bookmark(NamedTuple):
    """The last rows sent. Ids begin again in a new or restored log, so each has a witness."""

    event: int = 0
    event_uid: str = ""
    wind: int = 0
    wind_time: int = 0


class Backlog(NamedTuple):
    batch: Batch
    more_wind: bool


def backlog(database: Database, bookmark: str, with_wind: bool) -> Backlog | None:
    """The next rows after `bookmark`; None when there are none."""
    with database.reading() as connection:
        start = _verified(connection, bookmark)
        events, end = _events(connection, start)
        wind, end, more = _wind(connection, end) if with_wind else ([], end, False)
    if end == start:
        return None
    return Backlog(Batch(after=bookmark, upto=json.dumps(end), events=events, wind=wind), more)


def _verified(connection: Connection, bookmark: str) -> _Bookmark:
    """Starts from the beginning where the bookmark is not of this log."""
    try:
        event, uid, wind, time = json.loads(bookmark)
        mark = _Bookmark(int(event), str(uid), int(wind), int(time))
        found_uid = connection.scalar(select(_EVENT.uid).where(_EVENT.id == mark.event))
        found_time = connection.scalar(select(LAST_HEARD).where(_WIND.id == mark.wind))
    except (ValueError, TypeError, OverflowError):
        return _Bookmark()
    if (found_uid or "") != mark.event_uid:
        return _Bookmark()
    if found_time == mark.wind_time:
        return mark
    # Also when the row was thinned away, which may have moved later peaks to before it.
    return mark._replace(wind=0, wind_time=0)


def _events(connection: Connection, mark: _Bookmark) -> tuple[list[dict[str, Any]], _Bookmark]:
    query = select(tables.events).where(_EVENT.id > mark.event).order_by(_EVENT.id)
    events, size = [], 0
    for row in connection.execute(query.limit(MOST_ROWS)).all():
        event = {name: text[:LONGEST_TEXT] for name in _TEXTS if (text := getattr(row, name))}
        event |= {"time": row.time, "details": row.details}
        if (length := len(json.dumps(row.details))) > BATCH_BYTES:
            event["details"] = {"omitted_bytes": length}
        events.append(event)
        mark = mark._replace(event=row.id, event_uid=row.uid)
        size += len(json.dumps(event))
        if size > BATCH_BYTES:
            break
    return events, mark


def _wind(connection: Connection, mark: _Bookmark) -> tuple[list[dict[str, Any]], _Bookmark, bool]:
    query = (
        select(tables.wind, tables.sensors.c.name)
        .join(tables.sensors)
        .where(_WIND.id > mark.wind)
        .order_by(_WIND.id)
    )
    rows = connection.execute(query.limit(_MOST_SECONDS)).all()
    minutes: dict[tuple[str, int], dict[str, Any]] = {}
    for row in rows:
        sensor, minute = row.name[:LONGEST_TEXT], row.time // 60 * 60
        peaks = minutes.setdefault((sensor, minute), {"sensor": sensor, "time": minute})
        gust, mean = in_ms(row.gust_cms), in_ms(row.mean_cms)
        if gust is not None and gust > peaks.get("gust", -1):
            peaks |= {"gust": gust, "direction": row.direction_deg}
        if mean is not None and mean > peaks.get("mean", -1):
            peaks["mean"] = mean
        peaks.setdefault("direction", row.direction_deg)
        mark = mark._replace(wind=row.id, wind_time=row.until or row.time)
        if len(minutes) == MOST_ROWS:
            break
    return list(minutes.values()), mark, len(rows) == _MOST_SECONDS or len(minutes) == MOST_ROWS
