"""A squall, squeezed into a few minutes: a gust front, a peak, a veer and the calm behind it."""

import math
import random
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import xor

RATE = 4
SEED = 6
TURBULENCE = 0.11
"""The standard deviation of the speed, as a share of the speed."""

# Second, speed in m/s, direction. The long calm keeps the 10-minute mean under the tent's
# prepare share however often the storm repeats, so an all-clear is always within reach.
OUTLINE = (
    (0, 4.5, 205),
    (18, 5.5, 210),
    (26, 14.0, 225),
    (62, 14.0, 240),
    (72, 20.0, 260),
    (80, 32.0, 285),
    (86, 32.0, 295),
    (96, 7.0, 300),
    (110, 3.5, 280),
    (200, 3.0, 215),
    (210, 4.5, 205),
)
PERIOD = OUTLINE[-1][0]

STORY = """\
  0:00  Calm.
  0:25  The wind rises: fit the storm belts on the main tent.
  1:15  The squall arrives: evacuate, belts or no belts.
  2:00  It has been quiet for long enough: give the all-clear."""


def _eddies(chance: random.Random, lifetime: float) -> Iterator[float]:
    """Noise of variance 1 that forgets itself in `lifetime` seconds."""
    memory = math.exp(-1 / (RATE * lifetime))
    value = 0.0
    while True:
        value = memory * value + math.sqrt(1 - memory**2) * chance.gauss()
        yield value


def wind() -> Iterator[tuple[float, float]]:
    """Speed and direction, RATE times a second, for one PERIOD. It is the same every time."""
    chance = random.Random(SEED)
    large, small, across = (_eddies(chance, lifetime) for lifetime in (4, 0.6, 2))
    for (start, speed, direction), (end, next_speed, next_direction) in pairwise(OUTLINE):
        steps = (end - start) * RATE
        for step in range(steps):
            gustiness = 1 + TURBULENCE * (0.7 * next(large) + 0.7 * next(small))
            yield (
                (speed + (next_speed - speed) * step / steps) * gustiness,
                (direction + (next_direction - direction) * step / steps + 7 * next(across)) % 360,
            )


def sentences() -> Iterator[bytes]:
    for speed, direction in wind():
        body = f"WIMWV,{direction:.0f},R,{speed:.1f},M,A"
        yield f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()
