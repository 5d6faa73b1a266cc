"""Runs recorded wind through the same monitor as the live service."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import chain, islice, pairwise
from statistics import median_low
from typing import Protocol

from windguard.monitor.commands import AllClear
from windguard.monitor.events import Event
from windguard.monitor.levels import Level
from windguard.monitor.monitor import Monitor
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.monitor.specs import SiteSpec

# Readings that carry no time are counted from here.
NO_DATE = datetime(1970, 1, 1, tzinfo=UTC)

_READINGS_FOR_PACE = 50
_LOOK_SECONDS = 1.0
_LONGEST_TICK_SECONDS = 10.0
_JUST_UNDER = 1 - 1e-9
_JUST_AFTER = 1e-3


class NoTimesError(Exception):
    """The readings carry no time, and no rate was given."""


@dataclass(frozen=True)
class Change:
    time: datetime
    structure: str
    level: Level
    gust: float | None
    mean: float | None


@dataclass
class Summary:
    readings: int = 0
    rejected: int = 0
    max_gust: float | None = None
    max_mean: float | None = None
    """Among the means that covered enough time to raise a level."""


class Witness(Protocol):
    """Follows a replay in full. `now` counts seconds from the replay's `start`."""

    def event(self, now: float, event: Event) -> None: ...

    def wind(self, now: float, gust: float, mean: float | None) -> None:
        """Comes after the events that this reading caused."""


class _Ticks:
    """Says when a tick is worth its cost. The monitor weighs a rise at once without one.

    A level falls, or an all-clear comes, a quiet time after the wind dropped under some share of
    a limit. So both those moments need a tick, and the time between them needs few.
    """

    def __init__(self, site: SiteSpec, sensor: str) -> None:
        rules = site.rules
        shares = [share * _JUST_UNDER for share in (rules.watch, rules.prepare, 1.0)]
        states = (each.state(each.first_state) or each.states[0] for each in site.structures)
        limits = [limit for state in states for limit in state.limits[sensor]]
        self._gusts = sorted({x.gust * share for x in limits if x.gust for share in shares})
        self._means = sorted({x.mean * share for x in limits if x.mean for share in shares})
        self._quiet = rules.quiet
        self._gust_step = self._mean_step = 0
        self._quiet_since: dict[tuple[str, int], float] = {}
        self._oldest = math.inf
        self._last = -math.inf

    def sighted(self, now: float) -> None:
        self._start_quiet("sight", range(1), now)

    def due(self, now: float, peak: float, gust: float, mean: float) -> bool:
        """`peak` is the highest gust since the last call."""
        highest = max(self._gust_step, bisect_right(self._gusts, peak))
        self._gust_step = bisect_right(self._gusts, gust)
        mean_step, self._mean_step = self._mean_step, bisect_right(self._means, mean)
        due = now - self._last >= _LONGEST_TICK_SECONDS
        if self._gust_step < highest:
            self._start_quiet("gust", range(self._gust_step, highest), now)
            due = True
        if self._mean_step < mean_step:
            self._start_quiet("mean", range(self._mean_step, mean_step), now)
            due = True
        if now - self._oldest >= self._quiet:
            running = {k: at for k, at in self._quiet_since.items() if now - at < self._quiet}
            due |= len(running) < len(self._quiet_since)
            self._quiet_since, self._oldest = running, min(running.values(), default=math.inf)
        if due:
            self._last = now
        return due

    def _start_quiet(self, kind: str, steps: range, now: float) -> None:
        for step in steps:
            self._quiet_since[kind, step] = now
        self._oldest = min(self._oldest, now)


def _tick(monitor: Monitor, now: float) -> None:
    monitor.tick(now)
    for structure in monitor.ready_for_all_clear():
        monitor.command(AllClear(structure), None, now)


class Replay:
    """The file stands for the site's first sensor; an all-clear comes once it needs no reason."""

    def __init__(self, site: SiteSpec, rate: float | None = None) -> None:
        self.summary = Summary()
        sensor = site.sensors[0]
        served = tuple(s for s in site.structures if sensor.id in s.states[0].limits)
        self._sensor, self._rate = sensor.id, rate
        self._site = replace(site, structures=served)
        self._start = NO_DATE
        self._ticks = _Ticks(self._site, sensor.id)

    @property
    def start(self) -> datetime:
        """The time of the first reading, once it has been read."""
        return self._start

    def run(
        self, reports: Iterable[Reading | Rejected], witness: Witness | None = None
    ) -> Iterator[Change]:
        timed = self._timed(reports)
        first = list(islice(timed, _READINGS_FOR_PACE))
        steps = [b - a for (a, _), (b, _) in pairwise(first) if b > a]
        pace = median_low(steps) if steps else None
        monitor = Monitor(self._paced(pace), 0.0)
        sensor, summary, ticks = self._sensor, self.summary, self._ticks
        # Stamps in whole seconds put several quick samples at one time, so their step is no pace.
        stated = pace if pace and pace > _LOOK_SECONDS else None
        next_look = peak = 0.0
        for now, reading in chain(first, timed):
            look = now >= next_look
            if look and summary.readings and now > (silent_at := monitor.silent_at(sensor)):
                monitor.tick(silent_at + _JUST_AFTER)
                yield from self._changes(monitor, silent_at, witness)
            if stated and not reading.interval:
                reading = reading._replace(interval=stated)
            measurement = monitor.observe(sensor, reading, now)
            if measurement is None:
                summary.rejected += 1
                continue
            _, gust, mean, _ = measurement
            summary.readings += 1
            if gust > peak:
                peak = gust
            if summary.max_gust is None or gust > summary.max_gust:
                summary.max_gust = gust
            higher = mean is not None and (summary.max_mean is None or mean > summary.max_mean)
            if higher and monitor.firm_mean(sensor) is not None:
                summary.max_mean = mean
            if look:
                if stated or ticks.due(now, peak, gust, monitor.firm_mean(sensor) or 0.0):
                    _tick(monitor, now)
                next_look, peak = now + _LOOK_SECONDS, 0.0
            if monitor.has_events:
                yield from self._changes(monitor, now, witness)
            if witness:
                witness.wind(now, gust, monitor.firm_mean(sensor))

    def _paced(self, pace: float | None) -> SiteSpec:
        """A `stale_seconds` meant for the live sensor must not blind a slower file."""
        sensor, *others = self._site.sensors
        if pace and sensor.stale_seconds and sensor.stale_seconds <= pace:
            sensor = replace(sensor, stale_seconds=None)
        return replace(self._site, sensors=(sensor, *others))

    def _timed(self, reports: Iterable[Reading | Rejected]) -> Iterator[tuple[float, Reading]]:
        """Gives each reading its seconds since the first."""
        latest: float | None = None
        dated = False
        spacing = 1 / self._rate if self._rate else None
        missed = 0
        for report in reports:
            if isinstance(report, Rejected):
                self.summary.rejected += 1
                # A sensor that says "no wind data" has used its turn; noise has not.
                missed += report.flaw in (Flaw.INVALID, Flaw.IMPOSSIBLE)
                continue
            if report.time is not None:
                if not dated:
                    dated, self._start = True, report.time - timedelta(seconds=latest or 0.0)
                now = (report.time - self._start).total_seconds()
            elif spacing:
                now = 0.0 if latest is None else latest + (1 + missed) * spacing
            elif dated and latest is not None:
                now = latest
            else:
                raise NoTimesError
            # A logger's clock may step back. The reading still counts, so that no peak is lost.
            latest, missed = now if latest is None or now > latest else latest, 0
            yield latest, report

    def _changes(self, monitor: Monitor, now: float, witness: Witness | None) -> Iterator[Change]:
        time = self._start + timedelta(seconds=now)
        for event in monitor.drain():
            if witness:
                witness.event(now, event)
            if event.type == "sighted":
                self._ticks.sighted(now)
            if event.type == "level" and event.structure and event.level:
                gust, mean = event.details["gust"], event.details["mean"]
                yield Change(time, event.structure, event.level, gust, mean)
