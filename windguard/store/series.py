"""The log as series to draw. A range runs from `start` up to but not including `end`."""

import math
from collections.abc import Collection
from datetime import UTC, datetime
from itertools import pairwise
from statistics import median_high
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Integer, func, select

from windguard.store import tables
from windguard.store.database import Database
from windguard.store.queries import StoredEvent, in_ms, stored_event

# As in the monitor, silence is a gap after 10 seconds or three usual steps, whichever is longer.
SHORTEST_GAP = 10
_USUAL_STEPS = 3
_SLOWEST_STEP = 3600
# The usual step is taken from this many on either side, since it may change along the log.
_NEIGHBOURS = 15
_FEWEST_NEIGHBOURS = 5

_WIND = tables.wind.c
_EVENT = tables.events.c
LAST_HEARD = func.coalesce(_WIND.until, _WIND.time)


class Bucket(NamedTuple):
    """The highest gust and mean of a stretch, in m/s. `time` is that of its first reading."""

    time: datetime
    gust: float | None
    mean: float | None


class LimitStep(NamedTuple):
    """The limits from `time` until the next step, in m/s; None where there was none."""

    time: datetime
    gust: float | None
    mean: float | None


def wind_series(
    database: Database, sensor: str, start: datetime, end: datetime, points: int
) -> list[Bucket]:
    """At most `points` buckets of equal length, oldest first. Empty ones are left out."""
    first, last = math.ceil(start.timestamp()), math.ceil(end.timestamp())
    if first >= last:
        return []
    # A thinned minute that the range begins in counts, so that no peak is missed.
    within = _WIND.time > first - 60, first <= LAST_HEARD, _WIND.time < last
    time = func.max(_WIND.time, first, type_=Integer)
    bucket = (time - first) // max(1, math.ceil((last - first) / points))
    query = (
        select(func.min(time), func.max(_WIND.gust_cms), func.max(_WIND.mean_cms))
        .where(_is_from(sensor), *within)
        .group_by(bucket)
        .order_by(bucket)
    )
    with database.reading() as connection:
        rows = connection.execute(query).all()
    return [Bucket(_at(time), in_ms(gust), in_ms(mean)) for time, gust, mean in rows]


def gaps(
    database: Database, sensor: str, start: datetime, end: datetime
) -> list[tuple[datetime, datetime]]:
    """From the last reading before each silence to the first after it, cut to the range."""
    first, last = start.timestamp(), end.timestamp()
    with database.reading() as connection:
        heard = _heard(connection, sensor, first, last)
    between = [(earlier[1], later[0]) for earlier, later in pairwise(heard)]
    steps = [until - since for since, until in between]
    silences = [(first, last)]
    if heard:
        silences = [(first, heard[0][0]), *between, (heard[-1][1], last)]
    return [
        (_at(max(since, first)), _at(min(until, last)))
        for place, (since, until) in enumerate(silences)
        if until - since > SHORTEST_GAP
        and max(since, first) < min(until, last)
        and until - since > _USUAL_STEPS * _usual_step(steps, place)
    ]


def _heard(
    connection: Connection, sensor: str, first: float, last: float
) -> list[tuple[float, float]]:
    """The first and last reading of each slot too short to hide a gap, and a few slots beyond."""
    times = select(_WIND.time).where(_is_from(sensor)).limit(_NEIGHBOURS * SHORTEST_GAP)
    earlier = connection.scalars(times.where(_WIND.time < first).order_by(_WIND.time.desc()))
    later = connection.scalars(times.where(_WIND.time >= last).order_by(_WIND.time))
    reach = _WIND.time.between(min(earlier, default=first), max(later, default=last))
    slot = _WIND.time // SHORTEST_GAP
    query = select(func.min(_WIND.time), func.max(LAST_HEARD)).where(_is_from(sensor), reach)
    heard: list[tuple[float, float]] = []
    for since, until in connection.execute(query.group_by(slot).order_by(slot)):
        # A thinned minute reaches past its slot, and over any rows of a clock that was set back.
        if heard and since <= heard[-1][1]:
            heard[-1] = heard[-1][0], max(until, heard[-1][1])
        else:
            heard.append((since, until))
    return heard


def _usual_step(steps: list[float], place: int) -> float:
    """The slower of the paces before and after silence `place`, which is step `place - 1`."""
    own = max(0, place - 1)
    before, after = steps[max(0, own - _NEIGHBOURS) : own], steps[place : place + _NEIGHBOURS]
    sides = [side for side in (before, after) if len(side) >= _FEWEST_NEIGHBOURS]
    return min(_SLOWEST_STEP, max(map(median_high, sides or [before + after or [0]])))


def limit_series(
    database: Database, structure: str, sensor: str, start: datetime, end: datetime
) -> list[LimitStep]:
    """The limits in force at `start`, if any were logged by then, and each change after it."""
    logged = select(_EVENT.time, _EVENT.details).where(
        _EVENT.type == "limits", _EVENT.structure == structure
    )
    before = logged.where(_EVENT.time <= start.timestamp())
    within = logged.where(_EVENT.time > start.timestamp(), _EVENT.time < end.timestamp())
    with database.reading() as connection:
        rows = [
            *connection.execute(before.order_by(_EVENT.id.desc()).limit(1)),
            *connection.execute(within.order_by(_EVENT.time, _EVENT.id)),
        ]
    steps: list[LimitStep] = []
    for time, details in rows:
        gust, mean = details["limits"].get(sensor, (None, None))
        if not steps or steps[-1][1:] != (gust, mean):
            steps.append(LimitStep(max(start, _at(time)), gust, mean))
    return steps


def events_between(
    database: Database,
    types: Collection[str],
    structure: str,
    start: datetime,
    end: datetime,
    limit: int,
) -> list[StoredEvent]:
    """The newest `limit` of one structure and of the whole site, oldest first."""
    query = select(tables.events).where(
        _EVENT.type.in_(types),
        (_EVENT.structure == structure) | _EVENT.structure.is_(None),
        _EVENT.time >= start.timestamp(),
        _EVENT.time < end.timestamp(),
    )
    with database.reading() as connection:
        rows = connection.execute(query.order_by(_EVENT.id.desc()).limit(limit)).all()
    return [stored_event(row) for row in reversed(rows)]


def logged_span(database: Database) -> tuple[datetime, datetime] | None:
    """The shortest range of whole seconds that holds all wind and all events."""
    with database.reading() as connection:
        ends = list(connection.execute(select(func.min(_EVENT.time), func.max(_EVENT.time))).one())
        # One sensor and one end at a time, so that each is a single look in the index.
        for sensor_id in connection.scalars(select(tables.sensors.c.id)).all():
            for extreme in (func.min(_WIND.time), func.max(_WIND.time)):
                ends.append(connection.scalar(select(extreme).where(_WIND.sensor_id == sensor_id)))
    seconds = [math.floor(time) for time in ends if time is not None]
    return (_at(min(seconds)), _at(max(seconds) + 1)) if seconds else None


def _is_from(sensor: str) -> ColumnElement[bool]:
    named = select(tables.sensors.c.id).where(tables.sensors.c.name == sensor)
    return _WIND.sensor_id == named.scalar_subquery()


def _at(unix_time: float) -> datetime:
    return datetime.fromtimestamp(unix_time, UTC)
