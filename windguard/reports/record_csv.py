"""A period as one table: events, gaps, each minute's wind, and last the chain's head."""

import csv
import heapq
import io
import json
import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from windguard.reports.event_words import Words
from windguard.reports.record import Record
from windguard.store import clock, series
from windguard.store.database import Database

MOST_EVENTS = 200_000

_SPEEDS = ("gust", "mean", "gust_limit", "mean_limit")
_COLUMNS = (
    *("id", "time", "local_time", "type", "structure", "level", "sensor", "actor"),
    *(f"{name}_ms" for name in _SPEEDS),
    *("drill", "simulated", clock.UNSET, "text", "details"),
)
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
# Where the list separator is a semicolon, a spreadsheet starts a cell after each one.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')
_MINUTE = timedelta(minutes=1)

_Row = dict[str, Any]


def render(record: Record, database: Database) -> bytes:
    words = Words(record.setting)
    parts = [_events(record, words), _gaps(record, words)]
    parts += [_wind(record, database, sensor) for sensor in record.watched]
    sheet = io.StringIO()
    writer = csv.DictWriter(sheet, _COLUMNS)
    writer.writeheader()
    for row in (*heapq.merge(*parts, key=lambda row: row["time"]), _chain(record, words)):
        moment = row["time"]
        row["time"] = moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
        row["local_time"] = words.local(moment, "%F %T")
        writer.writerow({name: _cell(value) for name, value in row.items()})
    # Without the byte order mark, Excel reads accents in a legacy code page.
    return sheet.getvalue().encode("utf-8-sig")


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float):
        return f"{value:.2f}"
    if isinstance(value, dict):
        exact = json.dumps(value, ensure_ascii=False).replace(";", r"\u003b")
        return exact if value else ""
    return _FORMULA_START.sub(r"\1'", _CONTROLS.sub(" ", str(value)))


def _events(record: Record, words: Words) -> Iterator[_Row]:
    for number, time, event in record.events:
        yield {
            "id": number,
            "time": time,
            **{
                key: getattr(event, key)
                for key in ("type", "structure", "level", "sensor", "actor")
            },
            **{f"{name}_ms": event.details.get(name) for name in _SPEEDS},
            "drill": bool(event.details.get("drill")),
            "simulated": record.simulated(time),
            clock.UNSET: clock.UNSET in event.details,
            "text": words.event(event, number in record.came_down),
            "details": dict(event.details),
        }


def _gaps(record: Record, words: Words) -> Iterator[_Row]:
    for gap in record.gaps:
        yield {
            "time": gap.start,
            "type": "gap",
            "sensor": gap.sensor,
            clock.UNSET: record.clock_unset(gap.start),
            "text": words.gap(gap),
            "details": {"cause": gap.cause, "seconds": round(gap.seconds)},
        }


def _wind(record: Record, database: Database, sensor: str) -> Iterator[_Row]:
    since, until = record.measured
    if since >= until:
        return
    # The first minute may be a part of one; the others are the clock's.
    whole = min(until, datetime.fromtimestamp(math.ceil(since.timestamp() / 60) * 60, UTC))
    buckets = series.wind_series(database, sensor, since, whole, 1)
    if minutes := (until - whole) // _MINUTE:
        buckets += series.wind_series(database, sensor, whole, whole + minutes * _MINUTE, minutes)
    buckets += series.wind_series(database, sensor, whole + minutes * _MINUTE, until, 1)
    for time, gust, mean in buckets:
        simulated = record.simulated(time, time + timedelta(seconds=1))
        yield {
            "time": time,
            "type": "wind",
            "sensor": sensor,
            "gust_ms": gust,
            "mean_ms": mean,
            "simulated": simulated,
            clock.UNSET: record.clock_unset(time + timedelta(seconds=1)),
        }


def _chain(record: Record, words: Words) -> _Row:
    chain = record.chain
    details = {"intact": chain.broken is None, "events": chain.events, "head": chain.head}
    return {"time": record.made, "type": "chain", "text": words.chain(chain), "details": details}
