"""Writes a site's report into PostgreSQL. Storing it again changes nothing."""

import logging
import time
from collections.abc import Iterable
from typing import Any, TypeVar

from psycopg import Connection
from psycopg.types.json import Jsonb
from pydantic import ValidationError

from windguard.fleet.messages import LONGEST_TEXT, Batch, EventRow, Receipt, Report, WindRow
from windguard.monitor.levels import Level

LATE_SECONDS = 20.0

_EVENTS = """
    INSERT INTO events (site, uid, time, type, structure, level, sensor, actor, details)
    SELECT %s, uid, to_timestamp(time), type, structure, level, sensor, actor, details
    FROM jsonb_to_recordset(%s) AS given (uid text, time float8, type text, structure text,
        level text, sensor text, actor text, details jsonb)
    ON CONFLICT DO NOTHING
"""
# A minute may come in parts, and the same part twice.
_WIND = """
    INSERT INTO wind (site, sensor, time, gust, mean, direction)
    SELECT %s, sensor, to_timestamp(floor(time / 60) * 60), max(gust), max(mean),
        (array_agg(direction ORDER BY gust DESC NULLS LAST))[1]
    FROM jsonb_to_recordset(%s)
        AS given (sensor text, time float8, gust float8, mean float8, direction smallint)
    GROUP BY 2, 3
    ON CONFLICT (site, time, sensor) DO UPDATE SET
        gust = greatest(wind.gust, excluded.gust),
        mean = greatest(wind.mean, excluded.mean),
        direction = CASE WHEN excluded.gust > coalesce(wind.gust, -1)
            THEN excluded.direction ELSE wind.direction END
"""

logger = logging.getLogger(__name__)


def store(connection: Connection[Any], site: str, report: Report) -> Receipt:
    """Returns once the report is committed. `connection` is in autocommit mode."""
    live = report.clock is not None and abs(time.time() - report.clock) < LATE_SECONDS
    with connection.transaction():
        found = connection.execute("SELECT bookmark FROM sites WHERE id = %s", [site]).fetchone()
        if found is None:
            connection.execute(
                "INSERT INTO sites (id, name) VALUES (%s, %s) ON CONFLICT DO NOTHING", [site, site]
            )
        bookmark = found[0] if found else ""
        if report.status is not None and live:
            _store_status(connection, site, report.status)
        if report.batch:
            _store_rows(connection, site, report.batch)
            # Only a batch that joins on moves the bookmark, so no gap is ever passed over.
            if report.batch.after == bookmark:
                bookmark = report.batch.upto
                connection.execute("UPDATE sites SET bookmark = %s WHERE id = %s", [bookmark, site])
    late = report.status is not None and not live
    return Receipt(serial=report.serial, clock=time.time(), bookmark=bookmark, late=late)


def _store_status(connection: Connection[Any], site: str, status: dict[str, Any]) -> None:
    name, level = status.get("name"), status.get("level")
    connection.execute(
        "UPDATE sites SET name = %s, level = %s, status = %s, heard_at = now() WHERE id = %s",
        [
            name[:LONGEST_TEXT] if name and isinstance(name, str) else site,
            level if level in [known.value for known in Level] else None,
            Jsonb(status),
            site,
        ],
    )


def _store_rows(connection: Connection[Any], site: str, batch: Batch) -> None:
    events, wind = _valid(EventRow, batch.events), _valid(WindRow, batch.wind)
    if bad := len(batch.events) + len(batch.wind) - len(events) - len(wind):
        logger.warning("Site %s sent %d unreadable rows, which were left out", site, bad)
    for statement, rows in ((_EVENTS, events), (_WIND, wind)):
        if rows:
            connection.execute(statement, [site, Jsonb(rows)])


R = TypeVar("R", EventRow, WindRow)


def _valid(kind: type[R], rows: Iterable[Any]) -> list[dict[str, Any]]:
    valid = []
    for row in rows:
        try:
            valid.append(kind.model_validate(row).model_dump())
        except ValidationError:
            continue
    return valid
