"""Old wind is thinned to minutes, except around events.

Age is counted in hours of running, so that a wrong clock cannot make wind old.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, Row, bindparam, delete, func, insert, select, update

from windguard.store.series import SHORTEST_GAP
from windguard.store.tables import events, wind, wind_hours

FULL_DETAIL_HOURS = 30 * 24
AROUND_EVENT_SECONDS = 600
STEP_ROWS = 1000

# These come all day in any weather, or follow an event that counts.
_ROUTINE = ("alert_sent", "alert_failed", "forecast", "outlook", "limits")
_PEAKS = ("speed_cms", "gust_cms", "mean_cms")
_WIND, _HOUR = wind.c, wind_hours.c
_MINUTE = select(wind).where(
    _WIND.sensor_id == bindparam("sensor"),
    _WIND.time.between(bindparam("start"), bindparam("start") + 59),
    # `+ 0` keeps SQLite to the index of times.
    _WIND.id + 0 <= bindparam("last_id"),
)


def close_hour(connection: Connection) -> None:
    """Notes that the service has run for another hour, and which rows that hour wrote."""
    earlier = connection.scalar(select(func.max(_HOUR.last_id))) or 0
    newest = connection.scalar(select(func.max(_WIND.id))) or 0
    connection.execute(insert(wind_hours).values(next_id=earlier + 1, last_id=newest))


def step(connection: Connection) -> bool:
    """Thins a little. False if nothing was due."""
    old = select(func.max(_HOUR.id) - FULL_DETAIL_HOURS).scalar_subquery()
    hour = connection.execute(select(wind_hours).where(_HOUR.id <= old).order_by(_HOUR.id)).first()
    if hour is None:
        return False
    # The newest row stays, or SQLite would give its id, which counts as old, to fresh wind.
    last_id = min(hour.last_id, (connection.scalar(select(func.max(_WIND.id))) or 0) - 1)
    end = hour.next_id + STEP_ROWS
    minutes = select(_WIND.sensor_id, _WIND.time // 60 * 60).distinct()
    due = minutes.where(_WIND.id.between(hour.next_id, min(end - 1, last_id)))
    kept = _unlogged_moments(connection)
    for sensor, start in connection.execute(due).all():
        if not _near_an_event(connection, start, kept):
            which = {"sensor": sensor, "start": start, "last_id": last_id}
            rows = connection.execute(_MINUTE.order_by(_WIND.time), which).all()
            for stretch in _stretches(rows):
                _merge(connection, stretch)
    if end > hour.last_id:
        connection.execute(delete(wind_hours).filter_by(id=hour.id))
    else:
        connection.execute(update(wind_hours).filter_by(id=hour.id).values(next_id=end))
    return True


def _unlogged_moments(connection: Connection) -> list[float]:
    """What the clock read just before each step: that wind is next to the events after it."""
    steps = select(events.c.time, events.c.details).filter_by(type="clock_stepped")
    return [time - details["seconds"] for time, details in connection.execute(steps)]


def _near_an_event(connection: Connection, minute: int, others: Sequence[float]) -> bool:
    since, until = minute - AROUND_EVENT_SECONDS, minute + 59 + AROUND_EVENT_SECONDS
    near = select(events.c.id).where(
        events.c.time.between(since, until), events.c.type.not_in(_ROUTINE)
    )
    return any(since <= moment <= until for moment in others) or bool(
        connection.scalar(near.limit(1))
    )


def _stretches(rows: Sequence[Row[Any]]) -> Iterator[list[Row[Any]]]:
    """A minute is split at each silence, so that its gaps stay as they were."""
    stretch: list[Row[Any]] = []
    heard = 0
    for row in rows:
        if stretch and row.time - heard > SHORTEST_GAP:
            yield stretch
            stretch = []
        stretch.append(row)
        heard = max(heard, row.until or row.time)
    if stretch:
        yield stretch


def _merge(connection: Connection, rows: Sequence[Row[Any]]) -> None:
    if len(rows) == 1:
        return
    peaks = {
        name: max((peak for row in rows if (peak := getattr(row, name)) is not None), default=None)
        for name in _PEAKS
    }
    merged = update(wind).values(
        until=max(row.until or row.time for row in rows),
        direction_deg=max(rows, key=lambda row: row.gust_cms or 0).direction_deg,
        **peaks,
    )
    connection.execute(merged.filter_by(id=rows[0].id))
    connection.execute(delete(wind).where(_WIND.id.in_([row.id for row in rows[1:]])))
