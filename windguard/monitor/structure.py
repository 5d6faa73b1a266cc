"""One structure's level: how it rises, holds, falls and latches."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from windguard.limits import Limit
from windguard.monitor.events import Event
from windguard.monitor.expected import Expected
from windguard.monitor.gauge import Gauge
from windguard.monitor.grounds import Bounds, Gate, Grounds
from windguard.monitor.history import Moment
from windguard.monitor.levels import Level
from windguard.monitor.specs import Rules, StateSpec, StructureSpec

# A jump that is still there after this many seconds is wind, not a glitch.
_JUMP_CONFIRMED = 5.0


def bounds_of(limits: tuple[Limit, ...], sectors: tuple[int, ...]) -> Bounds:
    return Bounds(
        min(limits[sector].gust or math.inf for sector in sectors),
        min(limits[sector].mean or math.inf for sector in sectors),
    )


def finite(speed: float) -> float | None:
    return None if speed == math.inf else speed


def _within_reach(bounds: Bounds, gauge: Gauge) -> Bounds:
    """A sensor that gives no mean could never reach a mean limit, and would be green for ever."""
    if gauge.gusts_only and bounds.gust == math.inf:
        # A peak at head height is about the mean at a mast.
        factor = 1.0 if gauge.spec.manual else gauge.spec.gust_factor
        return Bounds(bounds.mean * factor, bounds.mean)
    return bounds


def _present_load(pair: tuple[Gauge, Gate]) -> float:
    gauge, gate = pair
    return gate.in_force.load(gauge.gust or 0.0, gauge.firm_mean) if gauge.ok else 0.0


class Structure:
    def __init__(
        self,
        spec: StructureSpec,
        gauges: Mapping[str, Gauge],
        rules: Rules,
        next_alarm: Callable[[], int],
    ) -> None:
        self.spec, self.id, self.rules = spec, spec.id, rules
        self.state: StateSpec = spec.state(spec.first_state) or spec.states[0]
        self.gauges = [gauges[sensor] for sensor in self.state.limits]
        mounted = any(gauge.spec.mounted for gauge in self.gauges)
        self.eyes = [gauge for gauge in self.gauges if not (mounted and gauge.spec.station)]
        """The sensors whose silence makes it blind."""
        self.lowered = Bounds()
        self.expected = Expected(rules.forecast_lead)
        self.drill = self.down = False
        self.done: set[str] = set()
        """The actions of the present level that have been ticked off."""
        self.snow_cm: float | None = None
        self.causes: list[str] = []
        """What has started this evacuation besides the wind."""
        self.watch = Grounds(Level.WATCH, rules.watch)
        self.prepare = Grounds(Level.PREPARE, rules.prepare)
        self.evacuate = Grounds(Level.EVACUATE, 1.0)
        self.grounds = (self.watch, self.prepare, self.evacuate)

        self.held = Level.NORMAL
        """The level by the wind alone, before `no_data` and `unrated` replace `normal`."""
        self.level = Level.NO_DATA
        self.blind = True
        self.blindness_told = False
        self.alarm: int | None = None
        self.acknowledged = False
        self.suspect_since: float | None = None
        self.cleared_at = -math.inf
        self.sighted_since = math.inf

        self._next_alarm = next_alarm
        self._seen_until = -math.inf
        self._cause: tuple[Gate, Moment] | None = None
        self.gates: list[tuple[Gauge, Gate]] = []
        self.rated = True
        self.set_gates()

    def take_over(self, old: "Structure") -> None:
        """Keeps what a restart would lose: that the wind has been watched all along."""
        self.level, self.blind = old.level, old.blind
        self.sighted_since, self.cleared_at = old.sighted_since, old.cleared_at

    def set_gates(self) -> None:
        """Follows a change of state, of a lowered limit, or of the wind's sector."""
        self.gates = []
        for gauge in self.gauges:
            unlowered = bounds_of(self.state.limits[gauge.id], gauge.sectors)
            # An officer's gust limit comes last, or it would take the mean limit's place.
            reachable = _within_reach(unlowered.lowest(Bounds(mean=self.lowered.mean)), gauge)
            gate = Gate(gauge.id, reachable.lowest(self.lowered), _within_reach(unlowered, gauge))
            self.gates.append((gauge, gate))
        self.rated = self.is_rated(self.state)

    def is_rated(self, state: StateSpec) -> bool:
        gauges = [gauge for gauge in self.gauges if gauge.ok] or self.gauges
        return all(state.rated[sector] for gauge in gauges for sector in gauge.sectors)

    @property
    def shown(self) -> Level:
        return Level.EVACUATE if self.drill else self.level

    def raise_alarm(self) -> int:
        self.alarm, self.acknowledged = self._next_alarm(), False
        return self.alarm

    @property
    def snowed_under(self) -> bool:
        limit = self.spec.snow_limit_cm
        return limit is not None and (self.snow_cm or 0.0) > limit

    @property
    def forecast_demands_evacuation(self) -> bool:
        return self.spec.forecast_evacuates and self.expected.unanswered

    def evacuate_for(self, cause: str) -> None:
        if cause not in self.causes:
            self.causes.append(cause)
        self.held, self.suspect_since = Level.EVACUATE, None

    def next_share(self) -> float:
        """The load at which the level would rise."""
        if self.down:
            return math.inf
        return next((g.share for g in self.grounds if g.level.rank > self.held.rank), math.inf)

    def quiet_for(self, *grounds: Grounds) -> float:
        """How long the wind has been seen, without a break, under these grounds' shares."""
        start = max(self.sighted_since, *(each.last for each in grounds))
        return max(0.0, self._seen_until - start)

    @property
    def load(self) -> float:
        return max(map(_present_load, self.gates))

    @property
    def seen_only_by_hand(self) -> bool:
        return [gauge.spec.manual for gauge in self.eyes if gauge.ok] == [True]

    def governing(self) -> tuple[Gauge, Gate]:
        def weight(pair: tuple[Gauge, Gate]) -> tuple[bool, float, bool, bool]:
            gauge = pair[0]
            return gauge.ok, _present_load(pair), not gauge.spec.manual, gauge.in_service

        return max(self.gates, key=weight)

    def review(self, now: float, events: list[Event]) -> None:
        seen_until = -math.inf
        for gauge, gate in self.gates:
            if gauge.moment and gauge.in_service:
                self._weigh(gauge, gate, gauge.moment)
        for gauge in self.eyes:
            if gauge.ok and gauge.measured_at > seen_until:
                seen_until = gauge.measured_at
        self._seen_until = seen_until
        was_blind, self.blind = self.blind, seen_until == -math.inf
        if self.blind:
            self.sighted_since = math.inf
        elif was_blind:
            self.sighted_since = seen_until
        if self.held is not Level.NORMAL and self.held is not Level.EVACUATE:
            self.let_fall()
        if self.expected.spells or self.expected.near:
            self.expected.review(self.state.id, now)
            if self.forecast_demands_evacuation and not self.down:
                self.evacuate_for("forecast")
        if self.blind or was_blind or self._cause or self.level is not self._real_level():
            self._announce(now, events)
        self._cause = None

    def weigh_present_wind(self) -> None:
        """Holds the wind that blows now against limits that have just changed."""
        for gauge, gate in self.gates:
            # A slow sensor's last reading may be the very one that the all-clear has answered.
            if gauge.ok and gauge.measured_at > self.cleared_at:
                at = gauge.measured_at
                self._weigh(gauge, gate, Moment(at, at, gauge.gust or 0.0, gauge.firm_mean))

    def _weigh(self, gauge: Gauge, gate: Gate, moment: Moment) -> None:
        load = 0.0 if self.down else gate.in_force.load(moment.gust, moment.mean)
        for grounds in self.grounds:
            if load < grounds.share:
                return
            first_at_limit = grounds is self.evacuate and not grounds.spans
            grounds.add(gate, moment)
            if first_at_limit or grounds.level.rank > self.held.rank:
                self.held, self._cause = grounds.level, (gate, moment)
                jump = gauge.history.is_jump(moment, gauge.meter.step)
                self.suspect_since = moment.last if jump else None
            elif (
                self.suspect_since is not None
                and grounds.level is self.held
                and moment.first > self.suspect_since + _JUMP_CONFIRMED
            ):
                self.suspect_since = None

    def let_fall(self) -> None:
        for grounds, below in ((self.prepare, Level.WATCH), (self.watch, Level.NORMAL)):
            if (
                self.held is grounds.level
                and self.quiet_for(grounds) >= self.rules.quiet
                and self.load < grounds.share
            ):
                grounds.clear()
                self.held, self.suspect_since = below, None

    def _real_level(self) -> Level:
        if self.down:
            return Level.NORMAL
        if self.expected.near and self.held is not Level.EVACUATE:
            return Level.PREPARE
        if self.held is not Level.NORMAL:
            return self.held
        if self.blind:
            return Level.NO_DATA
        return Level.NORMAL if self.rated else Level.UNRATED

    def _announce(self, now: float, events: list[Event]) -> None:
        previous, level = self.level, self._real_level()
        self.level = level
        # Wind that reaches a level which a forecast or an order had set is news all the same.
        rise = level.rank > previous.rank or (self._cause is not None and self.held is level)
        gone_blind = (
            self.blind
            and not (self.blindness_told or self.down)
            and not any(gauge.starting(now) for gauge in self.eyes)
        )
        alarm = None
        # A sensor that has only just been started gets its time to speak.
        if (
            (rise and level is not Level.NO_DATA)
            or gone_blind
            or (level is Level.UNRATED and self.alarm is None)
        ):
            alarm = self.raise_alarm()
        elif level is Level.NORMAL:
            self.alarm, self.acknowledged = None, False

        if level is not previous:
            self.done.clear()
        if level is not previous or rise:
            events.append(self.level_event(previous, alarm, rise=rise))
        if gone_blind:
            self.blindness_told = True
            events.append(Event("blind", self.id, level, details={"alarm": alarm}))
        elif self.blindness_told and not self.blind:
            self.blindness_told = False
            events.append(Event("sighted", self.id, level))

    def level_event(
        self, previous: Level, alarm: int | None, *, rise: bool, drill: bool = False
    ) -> Event:
        sensor, wind = self._wind_details()
        details = {"previous": previous.value, "alarm": alarm, "rise": rise, **wind}
        unfelt = self.expected.near and self.held.rank < Level.PREPARE.rank
        other = self.causes[0] if self.causes else "forecast" if unfelt else "wind"
        details["cause"] = "wind" if self.evacuate.spans else other
        if drill:
            details |= {"cause": "drill", "drill": True}
        return Event("level", self.id, self.shown if drill else self.level, sensor, details=details)

    def _wind_details(self) -> tuple[str, dict[str, Any]]:
        """The wind that caused a rise, else the wind now."""
        if self._cause:
            gate, moment = self._cause
            gauge = next(gauge for gauge in self.gauges if gauge.id == gate.sensor)
            gust: float | None = moment.gust
        else:
            gauge, gate = self.governing()
            gust = gauge.gust if gauge.ok else None
        return gate.sensor, {
            "gust": gust,
            "mean": gauge.mean if gauge.ok else None,
            "gust_limit": finite(gate.in_force.gust),
            "mean_limit": finite(gate.in_force.mean),
            "suspect": self.suspect_since is not None,
        }
