"""Turns pulse counts into samples, and samples into NMEA sentences."""

from collections import namedtuple

RATE = 4
GUST_SAMPLES = 3 * RATE

# `number` counts samples since power-on and serves as a clock that never wraps.
Sample = namedtuple("Sample", ("number", "speed", "gust", "direction"))


class Sampler:
    def __init__(self, slope: float, offset: float) -> None:
        self._slope = slope
        self._offset = offset
        self._counts = [0] * GUST_SAMPLES
        self._number = 0

    def sample(self, count: int | None, direction: float | None) -> Sample:
        self._number += 1
        self._counts[self._number % GUST_SAMPLES] = count or 0
        speed = None if count is None else self._speed(count * RATE)
        return Sample(self._number, speed, self._speed(sum(self._counts) / 3), direction)

    def _speed(self, hertz: float) -> float:
        return self._slope * hertz + self._offset if hertz else 0.0


def wind_sentence(sample: Sample) -> bytes:
    if sample.speed is None:
        return _sentence("WIMWV,,R,,M,V")
    return _sentence(f"WIMWV,{_angle(sample.direction)},R,{sample.speed:.2f},M,A")


def peak_sentence(peak: Sample, now: int) -> bytes:
    age = (now - peak.number) / RATE
    return _sentence(f"PWGDP,{peak.gust:.2f},{_angle(peak.direction)},{age:.2f}")


def _angle(direction: float | None) -> str:
    return "" if direction is None else f"{round(direction, 1) % 360:.1f}"


def _sentence(body: str) -> bytes:
    checksum = 0
    for byte in body.encode():
        checksum ^= byte
    return f"${body}*{checksum:02X}\r\n".encode()
