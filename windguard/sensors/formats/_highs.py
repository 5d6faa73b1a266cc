"""A device's high of the last minutes stays up. This tells when it is news, and how old."""

import math
from collections.abc import Iterable, Iterator

from windguard.monitor.readings import Reading
from windguard.sensors.decoding import Decoded

_WATCHED_SECONDS = 15.0
"""A high that rose since a look this recent counts as the gust of now."""


class HeldHigh:
    def __init__(self, window: float) -> None:
        self._window = window
        self._high = 0.0
        self._seen = -math.inf

    def news(self, high: float | None, now: float) -> Reading | None:
        """A peak that has not been told yet. If nobody saw it rise, it has an age."""
        if high is None:
            return None
        before, unwatched = self._high, abs(now - self._seen)
        self._high, self._seen = high, now
        if unwatched <= _WATCHED_SECONDS:
            return Reading(None, high) if high > before else None
        if high == before and unwatched < self._window:
            return None
        span = min(unwatched, self._window) if high > before else self._window
        return Reading(None, high, age=max(span / 2, _WATCHED_SECONDS))


def with_peaks(sample: Reading, news: Iterable[Reading | None]) -> list[Reading]:
    """A fresh peak becomes the sample's gust; an older one goes before it, on its own."""
    peaks = sorted(filter(None, news), key=lambda peak: (peak.gust, -peak.age))
    top = sample.speed or 0.0
    if fresh := [peak.gust or 0.0 for peak in peaks if not peak.age]:
        top = max(top, *fresh)
        sample = sample._replace(gust=top)
    if peaks and (peaks[-1].gust or 0.0) > top:
        return [peaks[-1]._replace(time=sample.time), sample]
    return [sample]


def one_for_each_message(found: Iterable[Decoded]) -> Iterator[Decoded]:
    """A file has no "now" to be late for, so an older peak joins the sample that it came with."""
    peak = None
    for item in found:
        if isinstance(item, Reading) and item.age and item.speed is None:
            peak = item.gust
        elif peak and isinstance(item, Reading):
            yield item._replace(gust=peak)
            peak = None
        else:
            yield item
