"""The wind, limits and levels as SVG. Labels are HTML, so they keep their size on a phone."""

import math
from collections.abc import Iterator
from datetime import MAXYEAR, datetime, timedelta
from itertools import groupby

from windguard.monitor.levels import Level
from windguard.monitor.structure import bounds_of
from windguard.reports.planning.peaks import EMPTY, Peaks
from windguard.reports.planning.study import Case, Study
from windguard.reports.planning.words import Words, badge, label

_MOST_LABELS = 6
_DAY = 86400
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_DAY_STEPS = (_DAY, 2 * _DAY, 4 * _DAY, 7 * _DAY, 14 * _DAY)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240)


class Chart:
    """Across, a unit is one column of the study's series; down, it is minus one m/s."""

    def __init__(self, study: Study, words: Words) -> None:
        self._study, self._words = study, words
        self._width = int(study.end / study.gusts.seconds) + 1

    def shapes(self) -> str:
        """What every structure's figure shares."""
        study = self._study
        return (
            '<svg class="shapes" aria-hidden="true"><defs>'
            f'<path id="gusts" d="{self._line(study.gusts)}"/>'
            f'<path id="means" d="{self._line(study.means)}"/>'
            f'<path id="gaps" d="{self._blocks(study.gaps, 1.0)}"/></defs></svg>'
        )

    def legend(self) -> str:
        keys = ("gust", "mean", "gust_limit", "mean_limit", *(level.value for level in Level))
        items = "".join(f'<li><i class="{key}"></i>{self._words(key)}</li>' for key in keys)
        return f'<ul class="legend">{items}</ul>'

    def figure(self, cases: list[Case]) -> str:
        strips = "".join(self._strip(number, case) for number, case in enumerate(cases, 1))
        return f"<figure>{self._plot(cases)}{self._time_axis()}{strips}{self.legend()}</figure>"

    def _plot(self, cases: list[Case]) -> str:
        study, unit, width = self._study, self._words.voice.unit, self._width
        limits = [
            (number, kind, speed)
            for number, case in enumerate(cases, 1)
            for sectors in [case.state.limits[study.sensor]]
            for kind, speed in bounds_of(sectors, tuple(range(len(sectors))))._asdict().items()
            if speed < math.inf
        ]
        top = 1.08 * max(1.0, *study.gusts.values, *(speed for _, _, speed in limits))
        highest = unit.from_ms(top)
        step = next(s for k in range(6) for n in (1, 2, 5) if highest / (s := n * 10**k) <= 7)
        lines, labels = [], []
        for value in range(0, math.ceil(highest), step):
            speed = unit.to_ms(value)
            lines.append(f'<path class="grid" d="M0 {-speed:.2f}H{width}"/>')
            labels.append(f'<span class="y" style="bottom:{speed / top:.2%}">{value}</span>')
        lines.append('<use href="#gusts" class="gust"/><use href="#means" class="mean"/>')
        for number, kind, speed in limits:
            lines.append(f'<path class="{kind}_limit" d="M0 {-speed:.2f}H{width}"/>')
            place = f"bottom:{speed / top:.2%};margin-left:{(number - 1) % 2 * 1.2}rem"
            labels.append(f'<span class="mark" style="{place}">{badge(number)}</span>')
        return (
            f'<div class="unit">{unit}</div><div class="plot">'
            f'<svg viewBox="0 {-top:.2f} {width} {top:.2f}" preserveAspectRatio="none" '
            f'role="img" aria-label="{self._words("wind")}">'
            f'<use href="#gaps" class="gap" transform="scale(1 {-top:.2f})"/>'
            f"{''.join(lines)}</svg>{''.join(labels)}</div>"
        )

    def _strip(self, number: int, case: Case) -> str:
        # A worse level is drawn later, so that nothing hides it on a small screen.
        layers = [
            '<use href="#gaps" class="no_data"/>'
            if level is Level.NO_DATA
            else f'<path class="{level}" d="{self._blocks(case.ranks, level.rank)}"/>'
            for level in Level
        ]
        return (
            f'<p class="state">{badge(number)} {self._words.say(label(case))}</p>'
            f'<svg class="strip" viewBox="0 0 {self._width} 1" preserveAspectRatio="none" '
            f'aria-hidden="true">{"".join(layers)}</svg>'
        )

    def _line(self, series: Peaks) -> str:
        parts, joined = [], False
        gusts, gaps = self._study.gusts.values, self._study.gaps.values
        for column, value in enumerate(series.values):
            if value != EMPTY:
                point = f"{column}.5 {-value:.2f}"
                parts.append(f"L{point}" if joined else f"M{point}h0")
                joined = True
            elif gaps[column] != EMPTY or gusts[column] != EMPTY:
                joined = False
        return "".join(parts)

    @staticmethod
    def _blocks(series: Peaks, wanted: float) -> str:
        parts, start = [], 0
        for value, run in groupby(series.values):
            length = len(list(run))
            if value == wanted:
                parts.append(f"M{start} 0h{length}v1h-{length}z")
            start += length
        return "".join(parts)

    def _time_axis(self) -> str:
        study = self._study
        span = self._width * study.gusts.seconds
        labels = (
            f'<span style="left:{share:.2%}">{text}</span>'
            for time, text in _marks(study.time_at(0), study.end)
            if 0 <= (share := (time - study.replay.start).total_seconds() / span) <= 0.95
        )
        return f'<div class="x">{"".join(labels)}</div>'


def _marks(start: datetime, seconds: float) -> Iterator[tuple[datetime, str]]:
    """Round local times, from before the start to past the end."""
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    step = next((s for s in _CLOCK_STEPS + _DAY_STEPS if seconds / s <= _MOST_LABELS), None)
    if step:
        first = int((start - midnight).total_seconds() / step)
        for count in range(first, first + _MOST_LABELS + 2):
            time = midnight + timedelta(seconds=count * step)
            style = "%m-%d" if time.time() == midnight.time() and step > 3600 else "%H:%M"
            yield time, time.strftime("%H:%M:%S" if step < 60 else style)
        return
    months = next(s for s in _MONTH_STEPS if seconds / (s * 31 * _DAY) <= _MOST_LABELS - 1)
    first = (start.year * 12 + start.month - 1) // months
    for count in range(first, first + _MOST_LABELS + 2):
        year, month = divmod(count * months, 12)
        if 0 < year <= MAXYEAR:
            yield midnight.replace(year, month + 1, 1), f"{year}-{month + 1:02}"
