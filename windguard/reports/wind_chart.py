"""One sensor's wind on paper, against the limits as they stood."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, Literal

from reportlab.graphics.shapes import Circle, Drawing, Group, Polygon, PolyLine, String
from reportlab.lib.colors import Color, HexColor, black

from windguard.language import Voice
from windguard.monitor.levels import Level
from windguard.reports.event_words import Words
from windguard.reports.gaps import Gap
from windguard.reports.paper import font, level_sign
from windguard.store.series import Bucket, LimitStep

LEVEL_INKS = {
    Level.WATCH: HexColor("#a37b00"),
    Level.PREPARE: HexColor("#cc5c00"),
    Level.EVACUATE: HexColor("#c4101f"),
}
_INKS = {"gust": HexColor("#14202b"), "mean": HexColor("#1f7ad6")}
_LIMIT_INKS = {"gust": LEVEL_INKS[Level.EVACUATE], "mean": _INKS["mean"]}
_DASHES = {"gust": [6, 2], "mean": [1.5, 2]}
_GRID, _SHADE = HexColor("#d8dee4"), HexColor("#c9cfd6")
_LEFT, _BOTTOM, _TOP, _HEIGHT, _TYPE = 26, 42, 188, 204, 7.5
_TICK_SECONDS = (5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


class WindChart:
    def __init__(
        self, voice: Voice, words: Words, span: tuple[datetime, datetime], width: float
    ) -> None:
        self._voice, self._words = voice, words
        self._start, self._end = span
        self._right = width - 14
        self._drawing = Drawing(width, _HEIGHT, initialFontName=font().fontName)
        self._highest = 1.0

    def draw(
        self,
        wind: Sequence[Bucket],
        limits: Sequence[LimitStep],
        gaps: Sequence[Gap],
        rises: Sequence[tuple[datetime, Level]],
    ) -> Drawing:
        for gap in gaps:
            left, right = self._x(gap.start), self._x(gap.end)
            if gap.end >= self._start and gap.start < self._end:
                self._shade(left, _BOTTOM, max(right - left, 0.7), _TOP - _BOTTOM)
        speeds = [speed for _, *both in (*wind, *limits) for speed in both if speed]
        self._speed_axis(self._voice.unit.from_ms(max(speeds, default=10)) * 1.04)
        self._time_axis()
        for kind in ("mean", "gust"):
            self._limits(limits, kind)
            for stretch in _stretches(wind, gaps, kind):
                points = [(self._x(time), self._y(speed)) for time, speed in stretch]
                self._line(points, _INKS[kind], 0.9)
        for time, level in rises:
            self._sign(level, self._x(time) - 4, _TOP + 3)
        self._legend(sorted({level for _, level in rises}, key=lambda level: level.rank))
        return self._drawing

    def _x(self, time: datetime) -> float:
        share = (time - self._start) / (self._end - self._start)
        return _LEFT + min(max(share, 0), 1) * (self._right - _LEFT)

    def _y(self, speed: float) -> float:
        return _BOTTOM + self._voice.unit.from_ms(speed) / self._highest * (_TOP - _BOTTOM)

    def _speed_axis(self, needed: float) -> None:
        steps = (factor * 10**power for power in range(6) for factor in (1, 2, 5))
        step = next(step for step in steps if needed / step <= 8)
        lines = math.ceil(needed / step)
        self._highest = lines * step
        for line in range(lines + 1):
            y = _BOTTOM + line / lines * (_TOP - _BOTTOM)
            self._line([(_LEFT, y), (self._right, y)], _GRID if line else black, 0.4)
            self._label(_LEFT - 4, y - 2.5, str(line * step), "end")
        self._label(0, _TOP + 8, str(self._voice.unit))

    def _time_axis(self) -> None:
        first, last = self._start.timestamp(), self._end.timestamp()
        least = (last - first) / 8
        days = 86400 * math.ceil(least / 86400)
        step = next((step for step in _TICK_SECONDS if step >= least), days)
        offset = self._start.astimezone(self._voice.zone).utcoffset()
        ahead = offset.total_seconds() if offset else 0
        day = None
        for tick in range(math.ceil((first + ahead) / step), math.floor((last + ahead) / step) + 1):
            time = datetime.fromtimestamp(tick * step - ahead, UTC)
            x = self._x(time)
            self._line([(x, _BOTTOM - 3), (x, _BOTTOM)], black, 0.4)
            clock = self._words.local(time, "%T" if step < 60 else "%R")
            self._label(x, _BOTTOM - 11, clock, "middle")
            if day != (day := self._words.local(time, "%F")):
                self._label(x, _BOTTOM - 20, day, "middle")

    def _limits(self, limits: Sequence[LimitStep], kind: str) -> None:
        ends = [*(step.time for step in limits[1:]), self._end]
        lines: list[list[tuple[float, float]]] = [[]]
        for step, until in zip(limits, ends, strict=False):
            if (speed := getattr(step, kind)) is None:
                lines.append([])
            else:
                lines[-1] += [(self._x(time), self._y(speed)) for time in (step.time, until)]
        for points in filter(None, lines):
            self._line(points, _LIMIT_INKS[kind], 1.1, _DASHES[kind])

    def _legend(self, levels: Sequence[Level]) -> None:
        x = 0.0
        for kind in ("gust", "mean"):
            self._line([(x, 7), (x + 12, 7)], _INKS[kind], 0.9)
            x = self._key(x + 15, self._words(kind))
            self._line([(x, 7), (x + 14, 7)], _LIMIT_INKS[kind], 1.1, _DASHES[kind])
            x = self._key(x + 17, self._words(f"{kind}_limit"))
        self._shade(x, 3, 8, 8)
        x = self._key(x + 11, self._words("gap"))
        for level in levels:
            self._sign(level, x, 3)
            x = self._key(x + 11, self._words.level(level))

    def _key(self, x: float, words: str) -> float:
        self._label(x, 4.5, words)
        return x + font().stringWidth(words, _TYPE) + 9

    def _sign(self, level: Level, x: float, y: float) -> None:
        sign = Group(*level_sign(level, 8, LEVEL_INKS[level]).contents)
        sign.translate(x, y)
        self._drawing.add(sign)

    def _shade(self, x: float, y: float, width: float, height: float) -> None:
        corners = [x, y, x + width, y, x + width, y + height, x, y + height]
        self._drawing.add(Polygon(corners, fillColor=_SHADE, strokeColor=None))

    def _line(
        self, points: Sequence[tuple[float, float]], ink: Color, width: float, dashes: Any = None
    ) -> None:
        if len(points) == 1:
            self._drawing.add(Circle(*points[0], 0.9, fillColor=ink, strokeColor=None))
            return
        flat = [number for point in points for number in point]
        self._drawing.add(
            PolyLine(
                flat, strokeColor=ink, strokeWidth=width, strokeDashArray=dashes, strokeLineJoin=1
            )
        )

    def _label(
        self, x: float, y: float, words: str, anchor: Literal["start", "middle", "end"] = "start"
    ) -> None:
        name = font().fontName
        self._drawing.add(String(x, y, words, fontName=name, fontSize=_TYPE, textAnchor=anchor))


def _stretches(
    wind: Sequence[Bucket], gaps: Sequence[Gap], kind: str
) -> Iterator[list[tuple[datetime, float]]]:
    """No line is drawn across a gap."""
    middles = sorted((gap.start + (gap.end - gap.start) / 2 for gap in gaps), reverse=True)
    stretch: list[tuple[datetime, float]] = []
    for bucket in wind:
        speed, broken = getattr(bucket, kind), False
        while middles and middles[-1] < bucket.time:
            middles.pop()
            broken = True
        if stretch and (broken or speed is None):
            yield stretch
            stretch = []
        if speed is not None:
            stretch.append((bucket.time, speed))
    if stretch:
        yield stretch
