"""A series of any length in a fixed number of columns."""

import math

COLUMNS = 1024
EMPTY = -1.0


class Peaks:
    """Each column keeps its highest value. Columns double in width as time outgrows them."""

    def __init__(self) -> None:
        self.seconds = 0.125
        self.values = [EMPTY] * COLUMNS

    def add(self, now: float, value: float) -> None:
        if now >= self.seconds * COLUMNS:
            self.reach(now)
        column = int(now / self.seconds)
        if value > self.values[column]:
            self.values[column] = value

    def cover(self, start: float, end: float, value: float) -> None:
        self.add(start, value)
        self.reach(end)
        for column in range(int(start / self.seconds), math.ceil(end / self.seconds)):
            self.values[column] = max(value, self.values[column])

    def reach(self, now: float) -> None:
        while now >= self.seconds * COLUMNS:
            merged = list(map(max, self.values[::2], self.values[1::2]))
            self.values = merged + [EMPTY] * (COLUMNS // 2)
            self.seconds *= 2
