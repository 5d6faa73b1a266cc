"""One sensor as the monitor knows it: its wind, and whether that can be believed."""

import math
from collections import Counter
from collections.abc import Iterator

from windguard.language import Phrase, phrase
from windguard.limits import Exposure
from windguard.monitor.events import Measurement
from windguard.monitor.health import Health
from windguard.monitor.history import History, Moment
from windguard.monitor.readings import Flaw, Reading
from windguard.monitor.specs import Rules, SensorSpec
from windguard.monitor.views import Fault, SensorView
from windguard.monitor.windows import (
    FIRM_MEAN_SECONDS,
    GUST_SECONDS,
    MEAN_SECONDS,
    GustMeter,
    RunningMean,
)

_LEAST_STALE = 10.0
_STALE_STEPS = 3
_CLOCK_TOLERANCE = 10.0
_OLDEST_PEAK = 600.0
_HISTORY = 7200.0
_VANE_THRESHOLD = 0.5
# Three seconds, and some jitter.
_SLOW_SAMPLES = 3.4
_RADIANS = math.pi / 180


class Gauge:
    def __init__(self, spec: SensorSpec, exposure: Exposure, rules: Rules, now: float) -> None:
        self.spec, self.id = spec, spec.id
        self.history = History(max(_HISTORY, 2 * rules.quiet), now)
        self.meter = GustMeter()
        self.health = Health()
        self.in_service = True
        self.link_problem: Phrase | None = None
        self.measured_at = self._speed_at = -math.inf
        self.gust: float | None = None
        self.mean: float | None = None
        self.firm_mean = 0.0
        self.open: Moment | None = None
        """What has been read since the last review."""

        # Settled at each review.
        self.ok = False
        self.gusts_only = False
        self.moment: Moment | None = None
        self.sectors = self._all_sectors = tuple(range(len(exposure.terrains)))

        self._exposure, self._mounted = exposure, spec.mounted
        self._sector_seen = [-math.inf] * len(exposure.terrains)
        self._started = -math.inf if spec.manual else now
        self._last_reading = Reading(None)
        self._late_meter = GustMeter()
        self._mean_window = RunningMean(MEAN_SECONDS)
        self._rejected: Counter[str] = Counter()
        self._flaw_seen: dict[Flaw, float] = {}

    @property
    def stale_after(self) -> float:
        usual = _STALE_STEPS * self.meter.trusted_step
        return self.spec.stale_seconds or (usual if usual > _LEAST_STALE else _LEAST_STALE)

    @property
    def provisional(self) -> bool:
        return self._mean_window.covered < FIRM_MEAN_SECONDS

    @property
    def estimated(self) -> bool:
        return self._last_reading.averaged and self._last_reading.gust is None

    def notices(self) -> Iterator[Phrase]:
        if self.ok and self._mounted:
            if self.estimated:
                yield phrase("sensor.estimated", sensor=self.id)
            elif self._last_reading.gust is None and self.meter.trusted_step > _SLOW_SAMPLES:
                yield phrase("sensor.slow", sensor=self.id, seconds=round(self.meter.step))
            yield from self.health.notices(self.id)

    def starting(self, now: float) -> bool:
        """Just after a start, silence is no news yet."""
        return (
            self.in_service
            and self.measured_at == -math.inf
            and now - self._started <= self.stale_after
        )

    def take_over(self, old: "Gauge", now: float) -> None:
        own = {"spec", "sectors", "_all_sectors", "_exposure", "_sector_seen", "_mounted"}
        vars(self).update({name: value for name, value in vars(old).items() if name not in own})
        # Under other sectors nobody knows yet where the wind has come from.
        same = old._exposure.starts == self._exposure.starts
        self._sector_seen = old._sector_seen if same else [now] * len(self._all_sectors)
        self.sectors = self.sectors_seen(now)

    def reject(self, flaw: Flaw, now: float) -> None:
        self._rejected[flaw] += 1
        self._flaw_seen[flaw] = now

    def take(self, reading: Reading, now: float) -> Measurement | None:
        """Gives the wind after this reading, or None if the reading is not to be counted."""
        if not reading.possible:
            self.reject(Flaw.IMPOSSIBLE, now)
            return None
        lateness = 0.0
        if reading.age and reading.age > min(_CLOCK_TOLERANCE, self.stale_after):
            lateness = reading.age
            # An hourly station is always late, and its report holds until the next is overdue.
            if lateness > self.stale_after / (1 if self.spec.station else 2):
                return self._take_late(reading, now)

        speed, direction = reading.speed, reading.direction
        if direction is not None and not 0 <= direction <= 360:
            direction = None
        seconds = self.meter.cover(now, reading.interval)
        if reading.interval_assumed and self.mean is None:
            seconds = min(seconds, GUST_SECONDS)
        gust = self.gust = self._gust_of(reading, self.meter, now, seconds)
        self.measured_at, self._last_reading = now - lateness, reading
        if self._mounted:
            self.health.take(speed, reading.gust, seconds, now)
        moment = self._note_gust(gust, direction, now)
        if speed is not None:
            self._speed_at = self.measured_at
            mean = self.mean = self._mean_window.add(now, seconds, speed)
            firm = self.firm_mean = 0.0 if self.provisional else mean
            if firm > moment.mean:
                moment.mean = firm
            moment.run += speed * seconds
            moment.seconds += seconds
        if direction is not None:
            run = (gust if speed is None else speed) * seconds
            moment.east += run * math.sin(direction * _RADIANS)
            moment.north += run * math.cos(direction * _RADIANS)
        return Measurement(speed, gust, self.mean, direction)

    def _take_late(self, reading: Reading, now: float) -> Measurement | None:
        """A late peak may raise a level, but says nothing of the wind now."""
        self.reject(Flaw.OLD, now)
        if reading.age >= _OLDEST_PEAK:
            return None
        then = now - reading.age
        seconds = self._late_meter.cover(then, reading.interval)
        gust = self._gust_of(reading, self._late_meter, then, seconds)
        self._note_gust(gust, reading.direction, now)
        return Measurement(None, gust, None, reading.direction)

    def _gust_of(self, reading: Reading, meter: GustMeter, now: float, seconds: float) -> float:
        speed = reading.speed or 0.0
        if reading.gust is not None:
            # A gust under its own mean is a faulty pair; the higher of the two is the safe one.
            return max(reading.gust, speed)
        if reading.averaged:
            return speed * self.spec.gust_factor
        return meter.gust(now, seconds, speed)

    def _note_gust(self, gust: float, direction: float | None, now: float) -> Moment:
        moment = self.open
        if moment is None:
            moment = self.open = Moment(now, now)
        moment.last = now
        if gust > moment.gust:
            moment.gust = gust
        if len(self._all_sectors) > 1:
            if direction is not None and 0 <= direction <= 360:
                self._sector_seen[self._exposure.sector_of(direction)] = now
            elif gust >= _VANE_THRESHOLD:
                self._sector_seen = [now] * len(self._all_sectors)
        return moment

    def sectors_seen(self, now: float) -> tuple[int, ...]:
        if len(self._all_sectors) == 1:
            return self._all_sectors
        start = self._recent_start(now)
        seen = tuple(sector for sector, at in enumerate(self._sector_seen) if at >= start)
        return seen or self._all_sectors

    def _recent_start(self, now: float) -> float:
        """Ten minutes ago; but a slow sensor's last reading holds until its next."""
        return min(now - MEAN_SECONDS, self.measured_at if self.ok else now)

    def review(self, now: float) -> None:
        self.moment, self.open = self.open, None
        if self.moment:
            self.history.add(self.moment)
        fresh = now - self.measured_at <= self.stale_after
        self.ok = fresh and self.in_service and self.health.believable
        self.gusts_only = self.measured_at > self._speed_at + self.stale_after
        self.sectors = self.sectors_seen(now)

    def strike(self, start: float, end: float) -> None:
        self._mean_window, self.mean = self.history.strike(start, end)
        self.firm_mean = 0.0 if self.provisional else self.mean or 0.0
        if start <= self.measured_at <= end:
            self.meter.forget_samples()
            self.gust = None
            # A quick sensor replaces the struck reading before its silence would count.
            if self.spec.manual or (self.stale_after > _LEAST_STALE and self.meter.slow):
                self.measured_at = self._started = -math.inf

    def problem(self, now: float) -> Phrase | None:
        if not self.in_service:
            return phrase("sensor.out_of_service")
        if now - self.measured_at <= self.stale_after:
            if problem := self.health.problem(now, self.meter.step):
                return problem
            impossible = self._flaw_seen.get(Flaw.IMPOSSIBLE, -math.inf) > now - MEAN_SECONDS
            return phrase("sensor.impossible") if impossible else None
        if self.spec.manual:
            return phrase("sensor.manual_expired")
        if self.link_problem:
            return self.link_problem
        recent = now - self.stale_after
        for flaw in (Flaw.INVALID, Flaw.IMPOSSIBLE, Flaw.OLD, Flaw.OVERSIZE, Flaw.GARBLED):
            if self._flaw_seen.get(flaw, -math.inf) >= recent:
                return phrase(f"sensor.{flaw}")
        return phrase("sensor.waiting" if self.starting(now) else "sensor.silent")

    def fault(self, now: float) -> Fault | None:
        problem = self.problem(now) if self.in_service and not self.spec.manual else None
        if problem is None or (self.starting(now) and not self.link_problem):
            return None
        return Fault(f"sensor:{self.id}", phrase("sensor.fault", sensor=self.id, problem=problem))

    def view(self, now: float) -> SensorView:
        recent = self._recent_start(now)
        return SensorView(
            id=self.id,
            ok=self.ok,
            in_service=self.in_service,
            station=self.spec.station,
            manual=self.spec.manual,
            estimated=self.estimated,
            long_calm=self.health.long_calm,
            age=None if self.measured_at == -math.inf else max(0.0, now - self.measured_at),
            gust=self.gust if self.ok else None,
            peak=self.history.peak(recent, self.open) if self.in_service else None,
            mean=self.mean if self.ok else None,
            provisional=self.provisional,
            trend=self.history.trend(self.measured_at, self.meter.step) if self.ok else None,
            direction=self.history.direction(recent, self.open) if self.ok else None,
            problem=self.problem(now),
            rejected=dict(self._rejected),
        )
