"""Holds the fetched and typed forecasts against each structure's limits."""

import math
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from windguard.forecast import news
from windguard.forecast.clock import TOLERANCE, Clock
from windguard.forecast.fetcher import Fetcher
from windguard.forecast.kept import Kept
from windguard.forecast.periods import HOUR, HOURS_AHEAD, Exceedance, Period, exceedances, within
from windguard.forecast.typed import Typed
from windguard.forecast.wording import ByState, Wording, with_estimates
from windguard.language import Phrase, phrase, verbatim
from windguard.monitor.events import Event
from windguard.monitor.expected import Spell
from windguard.monitor.grounds import Bounds
from windguard.monitor.levels import Level
from windguard.monitor.monitor import Monitor
from windguard.monitor.specs import StructureSpec
from windguard.monitor.views import Fault, StructureView
from windguard.service.advisor import Advisor
from windguard.service.forecast_limits import station_limits
from windguard.site import Site

OLD_AFTER = 6 * HOUR


@dataclass(frozen=True)
class Prospect:
    """What the forecast means for one structure."""

    limit: Bounds
    first: dict[str, Any] | None
    """The next exceedance, as the status gives it."""


def iso(unix_time: float) -> str:
    return f"{datetime.fromtimestamp(unix_time, UTC):%Y-%m-%dT%H:%M:%SZ}"


def described(period: Period) -> dict[str, Any]:
    return period._asdict() | {"start": iso(period.start), "end": iso(period.end)}


class Forecasting(Advisor):
    def __init__(self, data: Path) -> None:
        self.clock = Clock()
        self.fetcher, self.typed = Fetcher(data, self.clock), Typed(data)
        self.prospects: dict[str, Prospect] = {}
        self._told = Kept(data / "forecast-told.json", dict[str, list[Exceedance]])
        self._writer = ThreadPoolExecutor(1, "forecast-told")
        self._deeds: deque[Event] = deque()
        self._faults: list[Fault] = []
        self._reviewed: tuple[object, ...] = ()
        self._site: Site | None = None
        self._specs: dict[str, StructureSpec] = {}
        self._epoch = self.clock.now() - time.monotonic()
        self._jumped_at = -math.inf

    def start(self) -> None:
        self.typed.kept.load()
        self._told.load()
        self.fetcher.start()

    def stop(self) -> None:
        self.fetcher.stop()
        self._writer.shutdown()

    def alive(self) -> bool:
        return self.fetcher.alive()

    def faults(self) -> list[Fault]:
        return self._faults

    def enter(self, period: Period, actor: str) -> str:
        """Waits for the disk, as `withdraw` does: not for use under the service's lock."""
        key = self.typed.enter(period, self.clock.now())
        self._deeds.append(Event("forecast_entered", actor=actor, details=described(period)))
        return key

    def withdraw(self, key: str, actor: str) -> None:
        period = self.typed.withdraw(key)
        self._deeds.append(Event("forecast_withdrawn", actor=actor, details=described(period)))

    def periods(self, now: float) -> list[Period]:
        fetched = self.fetcher.latest
        return [*(fetched.periods if fetched else ()), *self.typed.current(now).values()]

    def tick(self, site: Site, monitor: Monitor, now: float) -> Sequence[Event]:
        self.fetcher.follow(site.forecast)
        events = [self._deeds.popleft() for _ in range(len(self._deeds))]
        wall = self.clock.now()
        before, self._epoch = self._epoch, wall - time.monotonic()
        if abs(self._epoch - before) > TOLERANCE and self.typed.current(now + before):
            self._jumped_at = now
        self._faults = self._find_faults(site, wall, now)
        latest, typed = self.fetcher.latest, self.typed.current(wall)
        # A change of state shows in the limits, and the wording changes with the minute.
        grounds = (
            monitor,
            latest,
            typed,
            wall // 60,
            monitor.level,
            monitor.lightning(now) is None,
            monitor.limits() if latest or typed else None,
        )
        if grounds != self._reviewed:
            events += self._review(site, monitor, wall, now)
            self._reviewed = grounds
        return events

    def add_to(self, status: dict[str, Any], site: Site) -> None:
        for card in status["structures"]:
            prospect = self.prospects.get(card["id"])
            first = prospect.first if prospect and not card["down"] else None
            card["forecast"] = first
            if first:
                card["notices"].append(first["text"])

    def _review(self, site: Site, monitor: Monitor, wall: float, now: float) -> list[Event]:
        periods = self.periods(wall)
        if not periods:
            self.prospects = {}
            # With the file unreadable, the monitor's own memory of the spells is all there is.
            if not (self.typed.kept.lost or (site.forecast and self.fetcher.kept.lost)):
                monitor.expect({}, now)
            return []
        if site is not self._site:
            self._site, self._specs = site, {each.id: each.spec() for each in site.structures}
        horizon = wall + HOURS_AHEAD * HOUR

        @cache
        def over(limit: Bounds) -> list[Exceedance]:
            return [each for each in exceedances(periods, limit, wall) if each.start < horizon]

        views, in_force = monitor.structures(monitor.sensors(now)), monitor.limits()
        limits = {
            s.id: station_limits(s, self._specs[s.id], views[s.id].state, in_force[s.id])
            for s in site.structures
        }
        found = {
            each: {state: over(limit) for state, limit in by_state.items()}
            for each, by_state in limits.items()
        }
        monitor.expect({each: _spells(found[each], now - wall) for each in found}, now)
        views = monitor.structures(monitor.sensors(now))
        wording = Wording(wall, site.voice.zone, site.rules.forecast_lead)

        def say(view: StructureView, spell: Exceedance) -> str:
            # Nobody works on a structure during its evacuation, or under lightning.
            if monitor.lightning(now) or (view.level is Level.EVACUATE and not view.drill):
                said = wording.plain(spell)
            else:
                said = wording.advice(spell, self._specs[view.id], found[view.id])
            return site.voice.say(
                with_estimates(said, within(periods, *spell), limits[view.id][view.state])
            )

        prospects, told = {}, {}
        alerts: dict[str, list[StructureView]] = {}
        for each, by_state in found.items():
            view = views[each]
            spells = [] if view.down else by_state[view.state]
            first = None
            if spells:
                start, end = spells[0]
                first = {"start": iso(start), "end": iso(end), "text": say(view, spells[0])}
            prospects[each] = Prospect(limits[each][view.state], first)
            fresh, told[each] = news.sift((self._told.value or {}).get(each, ()), spells, wall)
            if fresh:
                text = " ".join(say(view, spell) for spell in fresh)
                alerts.setdefault(text, []).append(view)
        self.prospects = prospects
        if told != self._told.value or self._told.unsaved:
            self._told.value = told
            self._writer.submit(self._told.write, told)
        return [_alert(alerts)] if alerts else []

    def _find_faults(self, site: Site, wall: float, now: float) -> list[Fault]:
        found: dict[str, Phrase] = {}
        latest, problem = self.fetcher.latest, self.fetcher.problem
        if latest and (
            wall - latest.time > OLD_AFTER or not within(latest.periods, wall, math.inf)
        ):
            found["old"] = phrase("forecast.old", hours=int((wall - latest.time) // HOUR))
        elif problem and not latest:
            found["none"] = phrase("forecast.none", problem=problem)
        if site.forecast and (error := self.clock.error):
            found["clock"] = phrase("forecast.clock", minutes=round(abs(error) / 60))
        if now - self._jumped_at < HOUR:
            found["jump"] = phrase("forecast.clock_jumped")
        if self.typed.kept.lost:
            found["lost"] = phrase("forecast.lost")
        if (latest and self.fetcher.kept.unsaved) or (self.prospects and self._told.unsaved):
            found["unsaved"] = phrase("forecast.unsaved")
        return [Fault(f"forecast:{key}", text) for key, text in found.items()]


def _spells(by_state: ByState, shift: float) -> dict[str | None, list[Spell]]:
    return {
        state: [Spell(start + shift, end + shift) for start, end in found]
        for state, found in by_state.items()
        if found
    }


def _alert(by_text: dict[str, list[StructureView]]) -> Event:
    lines = (f"{', '.join(v.name for v in views)}: {text}" for text, views in by_text.items())
    structures = [view.id for views in by_text.values() for view in views]
    return Event("forecast", details={"text": verbatim("\n".join(lines)), "structures": structures})
