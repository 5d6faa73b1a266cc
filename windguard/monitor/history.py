"""A sensor's recent past, kept so that a level can be worked out anew."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from windguard.monitor.windows import FIRM_MEAN_SECONDS, GUST_SECONDS, MEAN_SECONDS, RunningMean

_JUMP_RATIO = 2.0
_JUMP_SPEED = 8.0
_TREND_SECONDS = 300.0
_TREND_SHARE = 0.15
_TREND_SPEED = 1.0


@dataclass(slots=True)
class Moment:
    """The readings between two reviews, about a second of them."""

    first: float
    last: float
    gust: float = 0.0
    mean: float = 0.0
    """The highest mean that covered enough time to count, else 0."""
    run: float = 0.0
    """Speed times seconds, and below its parts along the compass."""
    east: float = 0.0
    north: float = 0.0
    seconds: float = 0.0


class History:
    def __init__(self, span: float, now: float) -> None:
        self._span = span
        self._moments: deque[Moment] = deque()
        self.start = now
        """Nothing is known of the wind before this time."""

    def add(self, moment: Moment) -> None:
        moments = self._moments
        moments.append(moment)
        while moments[0].last < moment.last - self._span:
            self.start = math.nextafter(moments.popleft().last, math.inf)

    def since(self, start: float) -> Iterator[Moment]:
        """Newest first."""
        return takewhile(lambda moment: moment.last >= start, reversed(self._moments))

    def strike(self, start: float, end: float) -> tuple[RunningMean, float | None]:
        """Drops a span and its part in later means. Gives the mean's window and value anew."""
        self._moments = deque(m for m in self._moments if m.last < start or m.first > end)
        window, mean = RunningMean(MEAN_SECONDS), None
        for moment in self._moments:
            if moment.seconds:
                mean = window.add(moment.last, moment.seconds, moment.run / moment.seconds)
                if start <= moment.last <= end + MEAN_SECONDS:
                    moment.mean = mean if window.covered >= FIRM_MEAN_SECONDS else 0.0
        return window, mean

    def trend(self, latest: float, step: float) -> str | None:
        """The mean of the last five minutes against that of the ten before."""
        span = max(_TREND_SECONDS, step) - 1e-3
        sums = {True: [0.0, 0.0], False: [0.0, 0.0]}
        for moment in self.since(latest - 3 * span):
            part = sums[moment.last > latest - span]
            part[0] += moment.run
            part[1] += moment.seconds
        if min(seconds for _, seconds in sums.values()) < span / 5:
            return None
        now, before = (run / seconds for run, seconds in sums.values())
        if abs(now - before) < max(_TREND_SPEED, _TREND_SHARE * before):
            return "steady"
        return "rising" if now > before else "falling"

    def is_jump(self, moment: Moment, step: float) -> bool:
        """Whether a gust stands far above all that came in the ten minutes before it."""
        before = moment.last - GUST_SECONDS
        earlier = self.since(moment.last - MEAN_SECONDS - step)
        usual = max((m.gust for m in earlier if m.last < before), default=math.inf)
        return moment.gust >= max(_JUMP_RATIO * usual, usual + _JUMP_SPEED)


def mean_direction(moments: list[Moment]) -> float | None:
    """The speed-weighted vector mean; None in a calm or when opposite winds cancel."""
    east, north = sum(m.east for m in moments), sum(m.north for m in moments)
    if math.hypot(east, north) < 1e-6:
        return None
    return round(math.degrees(math.atan2(east, north)), 1) % 360
