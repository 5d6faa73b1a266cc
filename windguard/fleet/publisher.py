"""What a site sends, and when. It keeps nothing: each receipt says where to go on in the log."""

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from windguard.fleet.backlog import backlog
from windguard.fleet.messages import LARGEST_PACKED, Batch, Receipt, Report, pack, unpack
from windguard.store import StoreError
from windguard.store.database import Database

STATUS_SECONDS = 15.0
WIND_SECONDS = 60.0


class Publisher:
    """`receive` is for any thread, and `step` for one, about once a second. Times are monotonic."""

    def __init__(
        self,
        database: Database,
        status: Callable[[], dict[str, Any] | None],
        send: Callable[[bytes], object],
        status_seconds: float = STATUS_SECONDS,
    ) -> None:
        self._database, self._status, self._send = database, status, send
        self._status_seconds = status_seconds
        self.answered_at = -math.inf
        self._inbox: deque[tuple[Receipt, float]] = deque(maxlen=16)
        self._serial = self._batch_serial = 0
        # None while a batch is on its way, so a dead link costs no reading and no traffic.
        self._bookmark: str | None = None
        self._clock_offset: float | None = None
        self._status_due = self._wind_due = -math.inf
        self._told: object = None
        self._wind_sent_after: str | None = None

    def receive(self, payload: bytes, now: float) -> None:
        with suppress(ValueError):
            self._inbox.append((unpack(Receipt, payload), now))

    def step(self, now: float) -> None:
        while self._inbox:
            self._take(*self._inbox.popleft())
        status = self._status()
        gist = status and _gist(status)
        if now >= self._status_due or gist != self._told:
            self._status_due, self._told = now + self._status_seconds, gist
            # Sent without a status too: a stalled monitor goes silent, but its log still flows.
            self._report(now, status=status)
        # A broken log is a fault of its own, and the status must still get out.
        with suppress(StoreError):
            self._send_backlog(now)

    def _take(self, receipt: Receipt, arrived: float) -> None:
        # Messages keep their order, so by any later receipt the batch is either stored or lost.
        if not self._batch_serial <= receipt.serial <= self._serial:
            return
        self.answered_at, self._clock_offset = arrived, receipt.clock - arrived
        self._bookmark = receipt.bookmark
        if receipt.late:
            self._status_due = -math.inf
        if receipt.bookmark == self._wind_sent_after:
            self._wind_due, self._wind_sent_after = -math.inf, None

    def _send_backlog(self, now: float) -> None:
        if self._bookmark is None:
            return
        with_wind = now >= self._wind_due
        if not (found := backlog(self._database, self._bookmark, with_wind)):
            return
        if found.batch.wind:
            self._wind_sent_after = self._bookmark
            self._wind_due = now if found.more_wind else now + WIND_SECONDS
        self._report(now, batch=found.batch)
        self._bookmark, self._batch_serial = None, self._serial

    def _report(
        self, now: float, status: dict[str, Any] | None = None, batch: Batch | None = None
    ) -> None:
        self._serial += 1
        clock = None if self._clock_offset is None else now + self._clock_offset
        payload = pack(Report(serial=self._serial, clock=clock, status=status, batch=batch))
        if len(payload) > LARGEST_PACKED:  # The firm's broker would hang up, and stop the log too.
            payload = pack(Report(serial=self._serial))
        self._send(payload)


def _gist(status: dict[str, Any]) -> object:
    """What the office should hear of at once."""
    structures = [(each["level"], each.get("alarm")) for each in status["structures"]]
    return status["level"], structures, [fault["id"] for fault in status["faults"]]
