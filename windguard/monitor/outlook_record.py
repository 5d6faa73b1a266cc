"""The outlook over recorded wind, worked out as the service does it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from windguard.monitor.monitor import Monitor
from windguard.monitor.outlook import chances
from windguard.monitor.readings import Reading
from windguard.monitor.specs import SiteSpec

_ROW_SECONDS = 60
_TICK_SECONDS = 1.0


def outlooks(
    site: SiteSpec, readings: Iterable[Reading]
) -> Iterator[tuple[datetime, dict[str, float | None]]]:
    """The chances at the first reading of each minute, as the site's first sensor.

    Nothing is read ahead, not even to learn the pace. Readings before the first time are skipped.
    """
    sensor = site.sensors[0]
    served = tuple(s for s in site.structures if sensor.id in s.states[0].limits)
    monitor = Monitor(replace(site, structures=served), 0.0)
    start = latest = None
    next_tick = next_row = -math.inf
    for reading in readings:
        # A logger's clock may step back. The reading still counts, so that no peak is lost.
        if reading.time and (latest is None or reading.time > latest):
            latest = reading.time
        if latest is None:
            continue
        start = start or latest
        now = (latest - start).total_seconds()
        if not monitor.observe(sensor.id, reading, now):
            continue
        row_due = latest.timestamp() >= next_row
        if row_due or now >= next_tick:
            next_tick = now + _TICK_SECONDS
            monitor.tick(now)
            monitor.drain()
        if row_due:
            next_row = (latest.timestamp() // _ROW_SECONDS + 1) * _ROW_SECONDS
            yield latest, chances(monitor, monitor.sensors(now).values(), now)
