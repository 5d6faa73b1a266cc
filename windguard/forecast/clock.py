"""The time by which a forecast is read. A Pi without a battery may start on any day."""

import time

TOLERANCE = 600.0


class Clock:
    def __init__(self) -> None:
        # Each is a Unix time less the monotonic time at which it held.
        self._told: float | None = None
        self._earliest: float | None = None

    def set(self, now: float) -> None:
        """Takes the provider's time."""
        self._told = now - time.monotonic()

    def not_before(self, known: float) -> None:
        self._earliest = known - time.monotonic()

    @property
    def error(self) -> float:
        """How far the computer's clock is known to be behind; zero within the tolerance."""
        own = time.time() - time.monotonic()
        if self._told is not None:
            error = self._told - own
        else:
            error = 0.0 if self._earliest is None else max(0.0, self._earliest - own)
        return error if abs(error) > TOLERANCE else 0.0

    def now(self) -> float:
        return time.time() + self.error
