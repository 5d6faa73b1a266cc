"""How late a stamped message is, without trusting this computer's date."""

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected

_JITTER = 2.0
"""Stamps in whole seconds, and the network, make a live reading look this late."""
_CLOCKS_AGREE = 5.0
_PROOF_SECONDS = 3.0
_DRIFT = 2e-4
_UNPROVEN_AGE = 60.0
"""Late enough not to end blindness, recent enough that a peak still raises the level."""
_REMEMBERED = 4096


class Stamps:
    """Ties a sensor's clock to the monotonic one.

    The lag of a message is its arrival less its stamp. The anchor is the lag of a live message,
    and a message's age is how far its lag exceeds that. The anchor is set when a stamp agrees with
    the wall clock, or when stamps keep pace with the monotonic clock, which a backlog does not.
    """

    def __init__(self) -> None:
        self._anchor: float | None = None
        self._seen: dict[object, None] = {}
        self._last_stamp = self._last_now = 0.0
        self._run_lag = self._run_start = float("inf")
        self._stepped_back = False
        self._notices: list[Phrase] = []

    def notices(self) -> list[Phrase]:
        return self._notices

    def judge(self, reading: Reading, now: float, wall: float) -> Reading | Rejected | None:
        """The reading with its age; or, for a repeat, None while it is recent and then OLD."""
        if reading.time is None:
            return reading
        stamp = reading.time.timestamp()
        # Several readings may share a stamp in whole seconds, and none of them may be lost.
        key = (stamp, reading.speed, reading.gust, reading.direction)
        if key in self._seen:
            recent = self._anchor is not None and now - stamp - self._anchor <= _JITTER
            return None if recent else Rejected(Flaw.OLD, "a repeated time stamp")
        self._seen[key] = None
        if len(self._seen) > _REMEMBERED:
            del self._seen[next(iter(self._seen))]
        age = self._age(stamp, now, wall - stamp)
        return reading._replace(age=max(age, reading.age))

    def _age(self, stamp: float, now: float, by_wall: float) -> float:
        lag = now - stamp
        paced = self._keeps_pace(stamp, lag, now)
        agrees = abs(by_wall) <= _CLOCKS_AGREE
        if self._anchor is None:
            if not agrees and not paced:
                return by_wall if by_wall > 0 else _UNPROVEN_AGE
            self._anchor = lag
        else:
            self._anchor += _DRIFT * (now - self._last_now)
            # One wild stamp must not move the anchor; a clock that was set does. Stamps that fell
            # behind without stepping back are a queue, however steadily it drains.
            clock_was_set = paced and (lag < self._anchor or self._stepped_back or agrees)
            if clock_was_set or self._anchor - _JITTER <= lag < self._anchor:
                self._anchor, self._stepped_back = min(lag, self._run_lag), False
        self._last_now = now
        age = lag - self._anchor
        self._notices = _notices(age, by_wall)
        return age if age > _JITTER else 0.0

    def _keeps_pace(self, stamp: float, lag: float, now: float) -> bool:
        slack = 1.25 + min(max(now - self._run_start, 0) / 20, 4)
        if abs(lag - self._run_lag) > slack:
            self._run_lag, self._run_start = lag, now
            self._stepped_back = stamp < self._last_stamp
        self._last_stamp = stamp
        return now - self._run_start >= _PROOF_SECONDS


def _notices(age: float, by_wall: float) -> list[Phrase]:
    if age > 10:
        return [phrase("link.running_late")]
    if abs(by_wall) > 60:
        return [phrase("link.clock_differs", minutes=round(abs(by_wall) / 60))]
    return []
