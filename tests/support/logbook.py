"""Writes wind and events of the past into a real database."""

import uuid
from datetime import UTC, datetime

from windguard.monitor.events import Entry, Event, Measurement
from windguard.store import rows


def at(unix_time):
    return datetime.fromtimestamp(unix_time, UTC)


def log_wind(database, readings, sensor="mast"):
    """`readings` are (Unix time, gust, mean)."""
    seconds = [
        rows.Second(sensor, time, Measurement(gust, gust, mean, 240))
        for time, gust, mean in readings
    ]
    with database.writing() as connection:
        rows.append_wind(connection, seconds)


def log_event(database, unix_time, kind, **fields):
    entry = Entry(uuid.uuid4().hex, at(unix_time), Event(kind, **fields))
    with database.writing() as connection:
        rows.append_events(connection, [rows.event_row(entry)])
