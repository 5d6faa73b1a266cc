"""Keeps the peaks of wind that did not get through, and reports them afterwards."""

from wind import GUST_SAMPLES, RATE, Sample, peak_sentence

_OLDEST = 590 * RATE  # WindGuard takes peaks under 10 minutes old
_STRETCH = 30 * RATE
# After a broker's restart, WindGuard may be back later than the bridge: so say it more than once.
_REPEAT_EVERY = 5 * RATE
_REPEAT_FOR = 30 * RATE


class Gaps:
    def __init__(self) -> None:
        self._peaks: dict[int, Sample] = {}  # the highest of each stretch
        self._due: list[Sample] = []
        self._last_missed = -_OLDEST
        self._next_round = 0

    def missed(self, sample: Sample) -> None:
        self._last_missed = max(self._last_missed, sample.number)
        self._next_round = 0
        self._keep(sample)

    def sent(self, sample: Sample) -> bytes:
        """Notes a live sample. Returns a peak's sentence to go with it, or nothing."""
        now = sample.number
        since = now - self._last_missed
        if since < GUST_SAMPLES:  # this gust began in the gap
            self._keep(sample)
        if since > _REPEAT_FOR:
            self._peaks.clear()
        if now >= self._next_round or since == GUST_SAMPLES:
            self._next_round = now + _REPEAT_EVERY
            self._due = self._unbeaten()
        while self._due:
            peak = self._due.pop()
            if now - peak.number <= _OLDEST:
                return peak_sentence(peak, now)
        return b""

    def _keep(self, sample: Sample) -> None:
        stretch = sample.number // _STRETCH
        if stretch not in self._peaks:
            for old in [key for key in self._peaks if key < stretch - _OLDEST // _STRETCH - 1]:
                del self._peaks[old]
        elif sample.gust < self._peaks[stretch].gust:
            return
        self._peaks[stretch] = sample

    def _unbeaten(self) -> list[Sample]:
        """Every peak that no later one reaches, highest last: an old one hides no recent one."""
        peaks: list[Sample] = []
        for stretch in sorted(self._peaks, reverse=True):
            if self._peaks[stretch].gust > (peaks[-1].gust if peaks else 0):
                peaks.append(self._peaks[stretch])
        return peaks
