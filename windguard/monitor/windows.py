"""Running means over time, and the share of time that each sample stands for."""

from collections import deque
from statistics import median_low

GUST_SECONDS = 3.0
MEAN_SECONDS = 600.0
FIRM_MEAN_SECONDS = 300.0

_SLOW_STEP = 1.5
_GAP_STEPS = 1.5
_BURST_GAP = 0.005
_LONGEST_BURST = 0.5
_STEPS_KEPT = 9
_LONGEST_LEARNT_STEP = 600.0


class RunningMean:
    """The time-weighted mean of the last `span` seconds, missing time left out."""

    __slots__ = ("_cover", "_parts", "_span", "_sum", "covered")

    def __init__(self, span: float) -> None:
        self._span = span
        self._parts: deque[tuple[float, float, float]] = deque()
        self._sum = self._cover = self.covered = 0.0

    def add(self, now: float, seconds: float, speed: float) -> float:
        parts, span = self._parts, self._span
        parts.append((now, seconds, speed))
        total, cover = self._sum + seconds * speed, self._cover + seconds
        while True:
            end, length, oldest = parts[0]
            reach = now - end + length
            # A burst covers more time than passed while it arrived, a gap less.
            excess = (cover if cover > reach else reach) - span
            if excess < length - 1e-9 or len(parts) == 1:
                break
            parts.popleft()
            total -= length * oldest
            cover -= length
        if len(parts) == 1:
            total, cover = seconds * speed, seconds
        self._sum, self._cover = total, cover
        if excess < 0:
            excess = 0.0
        self.covered = (cover if cover < reach else reach) - excess
        mean = (total - excess * oldest) / (cover - excess)
        return mean if mean > 1e-9 else 0.0

    def reweigh(self, seconds: float) -> None:
        """Corrects the samples that were taken before the sensor's pace was known."""
        parts = self._parts
        self._parts, self._sum, self._cover = deque(), 0.0, 0.0
        for end, _, speed in parts:
            self.add(end, seconds, speed)


class GustMeter:
    """Learns a sensor's pace and turns its samples into 3-second gusts."""

    def __init__(self) -> None:
        self.step = 1.0
        """The usual seconds between samples; 1 Hz until the sensor shows otherwise."""
        self.trusted_step = 0.0
        """The step that silence is judged by. One long wait alone proves no slow pace."""
        self._steps: deque[float] = deque(maxlen=_STEPS_KEPT)
        self._window = RunningMean(GUST_SECONDS)
        self._last = self._burst_start = 0.0
        self._burst_size = 0

    @property
    def slow(self) -> bool:
        return self.step > _SLOW_STEP

    def cover(self, now: float, stated_step: float | None) -> float:
        """The seconds that a sample arriving now stands for."""
        waited = now - self._last
        self._last = now
        size = self._burst_size
        if size and waited < _BURST_GAP and now - self._burst_start < _LONGEST_BURST:
            self._burst_size = size + 1
            return self.step
        if size:
            seen = (now - self._burst_start) / size
            self._steps.append(seen)
            if len(self._steps) < _STEPS_KEPT or not 0.95 < seen / self.step < 1.05:
                self._learn(stated_step)
        elif stated_step:
            self.step = self.trusted_step = stated_step
        self._burst_start, self._burst_size = now, 1
        step = self.step
        return waited if size and _BURST_GAP <= waited <= _GAP_STEPS * step else step

    def gust(self, now: float, seconds: float, speed: float) -> float:
        return speed if self.step > _SLOW_STEP else self._window.add(now, seconds, speed)

    def forget_samples(self) -> None:
        self._window = RunningMean(GUST_SECONDS)

    def _learn(self, stated_step: float | None) -> None:
        count = len(self._steps)
        if stated_step and count < 3:
            return
        self.step = median_low(self._steps)
        if count == 1:
            self._window.reweigh(self.step)
        else:
            self.trusted_step = min(self.step, max(_LONGEST_LEARNT_STEP, stated_step or 0.0))
