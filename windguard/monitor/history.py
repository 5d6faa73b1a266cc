"""A sensor's recent past, kept so that a level can be worked out anew."""

import math
from array import array
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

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
        self._moments: list[Moment] = []
        # Ten minutes are gone through on the way to each alarm, which is quick only in columns.
        self._columns = tuple(array("d") for _ in range(6))
        self._last, self._gust, self._run, self._east, self._north, self._seconds = self._columns
        self.start = now
        """Nothing is known of the wind before this time."""

    def add(self, moment: Moment) -> None:
        self._moments.append(moment)
        cells = moment.last, moment.gust, moment.run, moment.east, moment.north, moment.seconds
        for column, cell in zip(self._columns, cells, strict=True):
            column.append(cell)
        if old := bisect_left(self._last, moment.last - self._span):
            self.start = math.nextafter(self._last[old - 1], math.inf)
            self._drop_first(old)

    def _drop_first(self, count: int) -> None:
        del self._moments[:count]
        for column in self._columns:
            del column[:count]

    def since(self, start: float) -> list[Moment]:
        """Newest first."""
        return self._moments[bisect_left(self._last, start) :][::-1]

    def strike(self, start: float, end: float) -> tuple[RunningMean, float | None]:
        """Drops a span and its part in later means. Gives the mean's window and value anew."""
        kept = [m for m in self._moments if m.last < start or m.first > end]
        self._drop_first(len(self._moments))
        for moment in kept:
            self.add(moment)
        window, mean = RunningMean(MEAN_SECONDS), None
        for moment in self._moments:
            if moment.seconds:
                mean = window.add(moment.last, moment.seconds, moment.run / moment.seconds)
                if start <= moment.last <= end + MEAN_SECONDS:
                    moment.mean = mean if window.covered >= FIRM_MEAN_SECONDS else 0.0
        return window, mean

    def peak(self, start: float, newest: Moment | None) -> float | None:
        """The highest gust since `start`, with a moment that has not been added yet."""
        gusts = self._gust[bisect_left(self._last, start) :]
        if newest:
            gusts.append(newest.gust)
        return max(gusts, default=None)

    def direction(self, start: float, newest: Moment | None) -> float | None:
        """The speed-weighted vector mean; None in a calm or when opposite winds cancel."""
        first = bisect_left(self._last, start)
        east = sum(self._east[first:], newest.east if newest else 0.0)
        north = sum(self._north[first:], newest.north if newest else 0.0)
        if math.hypot(east, north) < 1e-6:
            return None
        return round(math.degrees(math.atan2(east, north)), 1) % 360

    def trend(self, latest: float, step: float) -> str | None:
        """The mean of the last five minutes against that of the ten before."""
        span = max(_TREND_SECONDS, step) - 1e-3
        first = bisect_left(self._last, latest - 3 * span)
        split = bisect_right(self._last, latest - span)
        parts = slice(split, None), slice(first, split)
        sums = [(sum(self._run[part]), sum(self._seconds[part])) for part in parts]
        if min(seconds for _, seconds in sums) < span / 5:
            return None
        now, before = (run / seconds for run, seconds in sums)
        if abs(now - before) < max(_TREND_SPEED, _TREND_SHARE * before):
            return "steady"
        return "rising" if now > before else "falling"

    def is_jump(self, moment: Moment, step: float) -> bool:
        """Whether a gust stands far above all that came in the ten minutes before it."""
        first = bisect_left(self._last, moment.last - MEAN_SECONDS - step)
        end = bisect_left(self._last, moment.last - GUST_SECONDS)
        usual = max(self._gust[first:end], default=math.inf)
        return moment.gust >= max(_JUMP_RATIO * usual, usual + _JUMP_SPEED)
