"""Takes wind and events without waiting, and writes them from a thread of its own."""

import logging
import threading
import time
from collections import deque
from collections.abc import Iterable, Sequence

from windguard.language import phrase
from windguard.monitor.events import Entry, Event, Measurement
from windguard.monitor.views import Fault
from windguard.store import Cause, StoreError, cause_of, renewal, rows, thinning
from windguard.store.clock import ClockWatch
from windguard.store.database import LOCK_WAIT_SECONDS, Database
from windguard.store.rows import EventRow, Second

BATCH_SECONDS = 3.0
RETRY_SECONDS = 1.0
MAX_WAITING_EVENTS = 2_000
MAX_WAITING_SECONDS = 20_000
HOUR_SECONDS = 3600.0
REMEMBERED_EVENTS = 500
REPLACED_FAULT_SECONDS = 3600.0

logger = logging.getLogger(__name__)


class Recorder:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._changed = threading.Condition()
        self._events: dict[str, EventRow] = {}
        self._lost_events = 0
        # For each sensor, the second that is still filling and when it began (monotonic).
        self._filling: dict[str, tuple[Second, float]] = {}
        self._seconds: deque[Second] = deque(maxlen=MAX_WAITING_SECONDS)
        self._failure: Cause | None = None
        self._replaced_at: float | None = None
        # For a new database: the last events written, and the start and limits in force.
        self._recent: deque[EventRow] = deque(maxlen=REMEMBERED_EVENTS)
        self._in_force: dict[tuple[str, str | None], EventRow] = {}
        self._clock = ClockWatch()
        self._hour_began = time.monotonic()
        self._thinning_due = True
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        with self._changed:
            self._stopping = True
            self._changed.notify_all()
        if self.alive():
            self._thread.join(3 * LOCK_WAIT_SECONDS)

    def alive(self) -> bool:
        return self._thread.is_alive()

    def wind(self, sensor: str, unix_time: float, measurement: Measurement) -> None:
        second = Second(sensor, int(unix_time), measurement)
        began = time.monotonic()
        with self._changed:
            if sensor in self._filling:
                earlier, earlier_began = self._filling[sensor]
                if earlier.time == second.time:
                    second = second._replace(wind=_keep_peaks(earlier.wind, measurement))
                    began = earlier_began
                else:
                    self._seconds.append(earlier)
            self._filling[sensor] = second, began

    def log(self, entries: Sequence[Entry]) -> None:
        """They are written at `wake`, `flush` or the next batch: telling people comes first."""
        with self._changed:
            news = map(rows.entry_for_now, self._clock.look())
            plain = map(rows.event_row, (*news, *entries))
            self.restore(rows.marked(row, clock_is_set=self._clock.is_set) for row in plain)

    def restore(self, pending: Iterable[EventRow]) -> None:
        """Takes back what `pending` gave before a restart."""
        with self._changed:
            for row in pending:
                self._events.setdefault(row["uid"], row)
                if len(self._events) > MAX_WAITING_EVENTS:
                    self._drop_an_event()

    def wake(self) -> None:
        with self._changed:
            if self._events:
                self._changed.notify_all()

    def pending(self) -> list[EventRow]:
        with self._changed:
            return list(self._events.values())

    def flush(self, timeout: float) -> bool:
        """Waits until every event logged so far is committed."""
        with self._changed:
            self.wake()
            awaited, lost = set(self._events), self._lost_events
            gone = self._changed.wait_for(lambda: awaited.isdisjoint(self._events), timeout)
            return gone and self._lost_events <= lost

    def faults(self) -> list[Fault]:
        faults = []
        if cause := self._failure:
            faults.append(Fault("storage", phrase("store.log", problem=phrase(f"store.{cause}"))))
        if self._replaced_at and time.monotonic() - self._replaced_at < REPLACED_FAULT_SECONDS:
            faults.append(Fault("storage:replaced", phrase("upkeep.replaced")))
        return faults

    def replace_if_damaged(self) -> None:
        """Before `start`, for the service; after it, for the recorder's thread alone."""
        if self._database.damaged():
            older = [row for row in self._in_force.values() if row not in self._recent]
            renewal.renew(self._database, [*older, *self._recent])
            self._replaced_at = time.monotonic()

    def _drop_an_event(self) -> None:
        """Drops the oldest, sparing levels and people's actions for as long as it can."""
        lesser = (uid for uid, row in self._events.items() if not (row["actor"] or row["level"]))
        del self._events[next(lesser, next(iter(self._events)))]
        self._lost_events += 1

    def _run(self) -> None:
        # Opening the database now shows a broken one before there is anything to write.
        self._write([], [])
        batch_due = time.monotonic() + BATCH_SECONDS
        stopping = False
        while not stopping:
            with self._changed:
                if self._failure:
                    self._changed.wait_for(lambda: self._stopping, RETRY_SECONDS)
                else:
                    self._changed.wait_for(
                        lambda: self._stopping or self._events, batch_due - time.monotonic()
                    )
                stopping = self._stopping
                self.log([])  # The clock is watched in quiet times too.
                events, seconds = self.pending(), self._take_seconds()
            batch_due = time.monotonic() + BATCH_SECONDS
            if events or seconds or self._failure or self._database.damaged():
                self._write(events, seconds)
            if not (stopping or events or self._events or self._failure):
                self._thin()

    def _thin(self) -> None:
        hour_over = time.monotonic() - self._hour_began >= HOUR_SECONDS
        if not (hour_over or self._thinning_due):
            return
        if hour_over:
            self._hour_began = time.monotonic()
        try:
            with self._database.writing() as connection:
                if hour_over:
                    thinning.close_hour(connection)
                self._thinning_due = thinning.step(connection)
        except Exception as error:  # It can wait for the next hour; the log cannot.
            self._thinning_due = False
            unexpected = not isinstance(error, StoreError)
            logger.warning("Old wind was not thinned: %s", error, exc_info=unexpected)

    def _take_seconds(self) -> list[Second]:
        for sensor, (second, began) in list(self._filling.items()):
            if self._stopping or time.monotonic() - began > 1.5:
                self._seconds.append(second)
                del self._filling[sensor]
        seconds = list(self._seconds)
        self._seconds.clear()
        return seconds

    def _write(self, events: list[EventRow], seconds: list[Second]) -> None:
        lost = self._lost_events
        gap = [rows.row_for_now(Event("log_gap", details={"events": lost}))] if lost else []
        try:
            self.replace_if_damaged()
            with self._database.writing() as connection:
                rows.append_events(connection, gap + events)
                rows.append_wind(connection, seconds)
        except Exception as error:  # Whatever is wrong with the log, the alarms go on.
            if self._failure is None:
                unexpected = not isinstance(error, StoreError)
                logger.error("The log cannot be written: %s", error, exc_info=unexpected)
            with self._changed:
                self._failure = cause_of(error)
                self._seconds = deque([*seconds, *self._seconds], MAX_WAITING_SECONDS)
            return
        self._recent.extend(events)
        for row in events:
            if row["type"] in ("started", "limits"):
                self._in_force[row["type"], row["structure"]] = row
        with self._changed:
            self._failure = None
            self._lost_events -= lost
            for row in events:
                self._events.pop(row["uid"], None)
            self._changed.notify_all()


def _keep_peaks(earlier: Measurement, later: Measurement) -> Measurement:
    speeds = [speed for speed in (earlier.speed, later.speed) if speed is not None]
    return Measurement(
        speed=max(speeds, default=None),
        gust=max(earlier.gust, later.gust),
        mean=earlier.mean if later.mean is None else later.mean,
        direction=earlier.direction if later.direction is None else later.direction,
    )
