"""When nobody was watching: the service was down, or a sensor was silent."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple

from windguard.store import series
from windguard.store.database import Database
from windguard.store.history import Run

# What a sensor needs to reconnect after a start is no silence of its own.
_SHORTEST_SILENCE = timedelta(seconds=10)


class Gap(NamedTuple):
    """`unrecorded` ends the log, where a killed service and silent sensors look the same."""

    start: datetime
    end: datetime
    cause: Literal["stopped", "killed", "unrecorded", "silent"]
    sensor: str | None = None

    @property
    def seconds(self) -> float:
        return (self.end - self.start).total_seconds()


def find_gaps(
    database: Database, runs: Sequence[Run], sensors: Sequence[str], start: datetime, end: datetime
) -> list[Gap]:
    silences = [
        Gap(since, until, "silent", sensor)
        for sensor in sensors
        for since, until in series.gaps(database, sensor, start, end)
    ]
    # The series rounds its times to microseconds.
    still_silent = {gap.sensor for gap in silences if (end - gap.end).total_seconds() < 1}
    outages = [
        gap._replace(start=max(gap.start, start), end=min(gap.end, end))
        for gap in _outages(runs, start, end, all_silent=still_silent == set(sensors))
        if gap.start < end and gap.end > start
    ]
    own = [part for silence in silences for part in _outside(silence, outages)]
    return sorted(outages + own, key=lambda gap: gap.start)


def _outages(
    runs: Sequence[Run], start: datetime, end: datetime, *, all_silent: bool
) -> Iterator[Gap]:
    if not runs:
        return
    yield Gap(start, runs[0].start, "stopped")
    for run, following in pairwise(runs):
        # A clock that came back early hides the length of an outage, but must not hide the outage.
        since = min(run.end, following.start)
        yield Gap(since, following.start, "stopped" if run.stopped else "killed")
    if runs[-1].stopped:
        yield Gap(runs[-1].end, end, "stopped")
    elif all_silent and end - runs[-1].end > _SHORTEST_SILENCE:
        yield Gap(runs[-1].end, end, "unrecorded")


def _outside(silence: Gap, outages: Sequence[Gap]) -> Iterator[Gap]:
    since = silence.start
    for outage in sorted(outages):
        if outage.end > since and outage.start < silence.end:
            if outage.start - since > _SHORTEST_SILENCE:
                yield silence._replace(start=since, end=outage.start)
            since = outage.end
    if since == silence.start or silence.end - since > _SHORTEST_SILENCE:
        yield silence._replace(start=since)
