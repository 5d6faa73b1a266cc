"""Debounces the cups' switch and remembers when each pulse came."""

from array import array
from time import ticks_diff, ticks_ms, ticks_us

_QUIET_US = 1500
_RING = 2048  # more than the pulses of any wind in one watchdog period
_CHATTER_EDGES = 60


class Pulses:
    def __init__(self, level: int) -> None:
        self._level = level
        self._edge_at = ticks_us()
        self._uncounted_edges = 0
        self._stamps = array("i", [0] * _RING)
        # Only the interrupt moves the head and only `take` the tail, so no lock is needed.
        self._head = 0
        self._tail = 0

    def edge(self, pin: object) -> None:
        """The interrupt, for both edges. It must not allocate.

        A pulse is the first edge after the switch has rested open. A dead time after each pulse
        would instead count the bounce on opening, or be so long that it halves a storm.
        """
        now = ticks_us()
        # A negative time is a calm so long that the ticks wrapped.
        if self._level and not 0 <= ticks_diff(now, self._edge_at) < _QUIET_US:
            self._uncounted_edges = 0
            following = (self._head + 1) % _RING
            if following != self._tail:
                self._stamps[self._head] = ticks_ms()
                self._head = following
        elif self._uncounted_edges < _CHATTER_EDGES:
            self._uncounted_edges += 1
        self._edge_at = now
        self._level = pin.value()

    def take(self, until_ms: int) -> int | None:
        """The new pulses before that tick; None if the line chatters, which is not a calm."""
        count = 0
        while self._tail != self._head and ticks_diff(self._stamps[self._tail], until_ms) < 0:
            self._tail = (self._tail + 1) % _RING
            count += 1
        return None if self._uncounted_edges >= _CHATTER_EDGES and not count else count
