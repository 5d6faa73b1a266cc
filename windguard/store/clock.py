"""Whether the wall clock can be trusted. A Pi has no clock of its own while it is off."""

import ctypes
import time
from functools import cache
from typing import Any

from windguard.monitor.events import Event

UNSET = "clock_unset"
"""The detail that marks an event."""

SMALLEST_STEP_SECONDS = 2.0
_TIME_ERROR = 5
_TIMEX_BYTES = 512


def synchronised() -> bool:
    """The kernel's word, which chrony, ntpd and systemd-timesyncd all give it."""
    adjtimex = _adjtimex()
    # A zeroed `struct timex` asks without changing anything.
    return bool(adjtimex and 0 <= adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES)) < _TIME_ERROR)


@cache
def _adjtimex() -> Any:
    # The call never waits, so it need not give up the interpreter in the middle of an alarm.
    return getattr(ctypes.PyDLL(None), "adjtimex", None)


class ClockWatch:
    def __init__(self) -> None:
        self._lead = time.time() - time.monotonic()
        self.is_set = synchronised()

    def look(self) -> list[Event]:
        """What has happened to the clock since the last look."""
        before, wall, after = time.monotonic(), time.time(), time.monotonic()
        if after - before > SMALLEST_STEP_SECONDS / 4:
            return []  # A thread that was held up between the readings would see a step.
        step, self._lead = wall - after - self._lead, wall - after
        stepped, was_set = abs(step) >= SMALLEST_STEP_SECONDS, self.is_set
        # Some hours after the uplink is lost the kernel takes its word back, but the time is good.
        self.is_set = (was_set and not stepped) or synchronised()
        events = [Event("clock_stepped", details={"seconds": round(step, 1)})] if stepped else []
        if self.is_set and not was_set:
            events.append(Event("clock_set"))
        return events
