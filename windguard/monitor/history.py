"""A sensor's recent past, kept so that a level can be worked out anew."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from operator import attrgetter

from windguard.monitor.windows import FIRM_MEAN_SECONDS, GUST_SECONDS, MEAN_SECONDS, RunningMean

_JUMP_RATIO = 2.0
_JUMP_SPEED = 8.0
_TREND_SECONDS = 300.0
_TREND_SHARE = 0.15
_TREND_SPEED = 1.0
# Ten minutes are gone through on the way to each alarm, so these loops are left to C.
_LAST, _GUST, _RUN, _EAST, _NORTH, _SECONDS = map(
    attrgetter, ("last", "gust", "run", "east", "north", "seconds")
)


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
        self._moments: list[Moment] = []
        self.start = now
        """Nothing is known of the wind before this time."""

    def add(self, moment: Moment) -> None:
        moments = self._moments
        moments.append(moment)
        while moments[0].last < moment.last - self._span:
            self.start = math.nextafter(moments.pop(0).last, math.inf)

    def since(self, start: float) -> list[Moment]:
        """Newest first."""
        return self._moments[bisect_left(self._moments, start, key=_LAST) :][::-1]

    def strike(self, start: float, end: float) -> tuple[RunningMean, float | None]:
        """Drops a span and its part in later means. Gives the mean's window and value anew."""
        self._moments = [m for m in self._moments if m.last < start or m.first > end]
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
        first = bisect_left(self._moments, latest - 3 * span, key=_LAST)
        split = bisect_right(self._moments, latest - span, key=_LAST)
        parts = self._moments[split:], self._moments[first:split]
        sums = [(sum(map(_RUN, part)), sum(map(_SECONDS, part))) for part in parts]
        if min(seconds for _, seconds in sums) < span / 5:
            return None
        now, before = (run / seconds for run, seconds in sums)
        if abs(now - before) < max(_TREND_SPEED, _TREND_SHARE * before):
            return "steady"
        return "rising" if now > before else "falling"

    def is_jump(self, moment: Moment, step: float) -> bool:
        """Whether a gust stands far above all that came in the ten minutes before it."""
        first = bisect_left(self._moments, moment.last - MEAN_SECONDS - step, key=_LAST)
        end = bisect_left(self._moments, moment.last - GUST_SECONDS, key=_LAST)
        usual = peak_of(self._moments[first:end])
        if usual is None:
            return False
        return moment.gust >= max(_JUMP_RATIO * usual, usual + _JUMP_SPEED)


def peak_of(moments: list[Moment]) -> float | None:
    return max(map(_GUST, moments), default=None)


def mean_direction(moments: list[Moment]) -> float | None:
    """The speed-weighted vector mean; None in a calm or when opposite winds cancel."""
    east, north = sum(map(_EAST, moments)), sum(map(_NORTH, moments))
    if math.hypot(east, north) < 1e-6:
        return None
    return round(math.degrees(math.atan2(east, north)), 1) % 360
