"""Runs recorded wind through the same monitor as the live service."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import chain, islice, pairwise
from statistics import median_low

from windguard.monitor.commands import AllClear
from windguard.monitor.levels import Level
from windguard.monitor.monitor import Monitor
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.monitor.specs import SiteSpec

# Readings that carry no time are counted from here.
NO_DATE = datetime(1970, 1, 1, tzinfo=UTC)

_READINGS_FOR_PACE = 50
_TICK_SECONDS = 1.0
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


class Replay:
    """The file stands for the site's first sensor; an all-clear comes once it needs no reason."""

    def __init__(self, site: SiteSpec, rate: float | None = None) -> None:
        self.summary = Summary()
        sensor = site.sensors[0]
        served = tuple(s for s in site.structures if sensor.id in s.states[0].limits)
        self._sensor, self._rate = sensor.id, rate
        self._site = replace(site, structures=served)
        self._start = NO_DATE

    def run(self, reports: Iterable[Reading | Rejected]) -> Iterator[Change]:
        timed = self._timed(reports)
        first = list(islice(timed, _READINGS_FOR_PACE))
        steps = [b - a for (a, _), (b, _) in pairwise(first) if b > a]
        pace = median_low(steps) if steps else None
        monitor = Monitor(self._paced(pace), 0.0)
        sensor, summary = self._sensor, self.summary
        # Stamps in whole seconds put several quick samples at one time, so their step is no pace.
        stated = pace if pace and pace > _TICK_SECONDS else None
        next_tick = 0.0
        for now, reading in chain(first, timed):
            if summary.readings and now > (silent_at := monitor.silent_at(sensor)):
                monitor.tick(silent_at + _JUST_AFTER)
                yield from self._changes(monitor, silent_at)
            if stated and not reading.interval:
                reading = reading._replace(interval=stated)
            measurement = monitor.observe(sensor, reading, now)
            if measurement is None:
                summary.rejected += 1
                continue
            self._count(measurement.gust, monitor.firm_mean(sensor))
            if now >= next_tick:
                next_tick = now + _TICK_SECONDS
                monitor.tick(now)
                for structure in monitor.ready_for_all_clear():
                    monitor.command(AllClear(structure), None, now)
            if monitor.has_events:
                yield from self._changes(monitor, now)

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

    def _count(self, gust: float, mean: float | None) -> None:
        summary = self.summary
        summary.readings += 1
        if summary.max_gust is None or gust > summary.max_gust:
            summary.max_gust = gust
        if mean is not None and (summary.max_mean is None or mean > summary.max_mean):
            summary.max_mean = mean

    def _changes(self, monitor: Monitor, now: float) -> Iterator[Change]:
        time = self._start + timedelta(seconds=now)
        for event in monitor.drain():
            if event.type == "level" and event.structure and event.level:
                gust, mean = event.details["gust"], event.details["mean"]
                yield Change(time, event.structure, event.level, gust, mean)
