"""Carries out officers' commands, or refuses them by the safety rules."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from windguard.language import Wind, phrase
from windguard.monitor import commands, drill, rework
from windguard.monitor.commands import InvalidError, NotFoundError, RefusedError
from windguard.monitor.events import Event
from windguard.monitor.gauge import Gauge
from windguard.monitor.grounds import Bounds
from windguard.monitor.levels import Level
from windguard.monitor.readings import HIGHEST_POSSIBLE_SPEED, Reading
from windguard.monitor.specs import HAND_HELD
from windguard.monitor.structure import Structure
from windguard.monitor.views import AllClearView

_DEEPEST_SNOW_CM = 500


class Deed(NamedTuple):
    """What a command did, for the record."""

    type: str
    details: dict[str, Any]
    structure: Structure | None = None
    sensor: str | None = None
    effects: Sequence[Event] = ()


def all_clear_wait(structure: Structure) -> AllClearView | None:
    if structure.drill:
        return AllClearView(0.0, 0.0, needs_reason=False, quiet=True)
    if structure.held is not Level.EVACUATE:
        return None
    quiet = structure.quiet_for(structure.prepare, structure.evacuate)
    rules = structure.rules
    return AllClearView(
        wait=max(0.0, rules.least_quiet - quiet),
        wait_without_reason=max(0.0, rules.quiet - quiet),
        needs_reason=quiet < rules.quiet or structure.seen_only_by_hand,
        quiet=quiet > 0,
    )


class Desk:
    def __init__(self, structures: Mapping[str, Structure], gauges: Mapping[str, Gauge]) -> None:
        self._structures, self._gauges = structures, gauges

    def carry_out(self, command: commands.Command, now: float) -> Deed:
        match command:
            case commands.Strike():
                return self._strike(self._gauge(command.sensor), command, now)
            case commands.SetInService():
                return self._set_in_service(self._gauge(command.sensor), command)
            case commands.ConfirmCalm():
                return _confirm_calm(self._gauge(command.sensor))
            case commands.HandReading():
                return _hand_reading(self._gauge(HAND_HELD.id), command.gust, now)
            case commands.SetDrill():
                return self._set_drill(command.running)
            case _:
                return self._on_structure(command, now)

    def _on_structure(self, command: commands.StructureCommand, now: float) -> Deed:
        structure = self._structures.get(command.structure)
        if structure is None:
            raise NotFoundError(phrase("refusal.no_structure", id=command.structure))
        match command:
            case commands.SetState():
                return _set_state(structure, command.state, now)
            case commands.Acknowledge():
                return _acknowledge(structure, command.alarm)
            case commands.AllClear():
                return _all_clear(structure, command.reason.strip(), now)
            case commands.LowerLimit():
                return _lower_limit(structure, command, now)
            case commands.RestoreLimit():
                return _restore_limit(structure, command.reason)
            case commands.SetSnow():
                return _set_snow(structure, command.depth_cm)

    def _set_drill(self, running: bool) -> Deed:
        structures = self._structures.values()
        if running:
            return Deed("drill_started", {"drill": True}, effects=drill.start(structures))
        ended = [drill.end(structure) for structure in structures if structure.drill]
        if not ended:
            raise RefusedError(phrase("refusal.no_drill"))
        return Deed("drill_ended", {"drill": True, "overridden": False}, effects=ended)

    def _gauge(self, sensor: str) -> Gauge:
        if sensor not in self._gauges:
            raise NotFoundError(phrase("refusal.no_sensor", id=sensor))
        return self._gauges[sensor]

    def _served_by(self, gauge: Gauge) -> list[Structure]:
        return [each for each in self._structures.values() if gauge in each.gauges]

    def _strike(self, gauge: Gauge, command: commands.Strike, now: float) -> Deed:
        reason = _required(command.reason)
        if not 0 <= command.to_ago <= command.from_ago < math.inf:
            raise InvalidError(phrase("refusal.span"))
        start, end = now - command.from_ago, now - command.to_ago
        gauge.strike(start, end)
        gauge.review(now)
        for structure in self._served_by(gauge):
            rework.after_strike(structure, gauge, start, end)
        details = {"from_ago": command.from_ago, "to_ago": command.to_ago, "reason": reason}
        return Deed("struck", details, sensor=gauge.id)

    def _set_in_service(self, gauge: Gauge, command: commands.SetInService) -> Deed:
        if command.in_service:
            gauge.in_service = True
            return Deed("in_service", {"reason": command.reason.strip()}, sensor=gauge.id)
        reason = _required(command.reason)
        gauge.in_service = gauge.ok = False
        for structure in self._served_by(gauge):
            rework.without_sensor(structure, gauge)
        return Deed("out_of_service", {"reason": reason}, sensor=gauge.id)


def _required(reason: str) -> str:
    if not reason.strip():
        raise RefusedError(phrase("refusal.reason"))
    return reason.strip()


def _confirm_calm(gauge: Gauge) -> Deed:
    if not gauge.health.long_calm:
        raise RefusedError(phrase("refusal.no_calm"))
    gauge.health.confirm_calm()
    return Deed("calm_confirmed", {}, sensor=gauge.id)


def _hand_reading(gauge: Gauge, gust: float, now: float) -> Deed:
    reading = Reading(None, gust)
    if not reading.possible:
        raise InvalidError(phrase("refusal.impossible", highest=Wind(HIGHEST_POSSIBLE_SPEED)))
    gauge.in_service = True
    gauge.take(reading, now)
    return Deed("hand_reading", {"gust": gust}, sensor=gauge.id)


def _set_state(structure: Structure, state_id: str, now: float) -> Deed:
    state = structure.spec.state(state_id)
    if state is None:
        known = ", ".join(each.id for each in structure.spec.states if each.id)
        key = "refusal.no_state" if known else "refusal.no_states"
        raise InvalidError(phrase(key, state=state_id, known=known))
    previous, structure.state = structure.state, state
    rework.follow_new_limits(structure, now)
    return Deed("state", {"state": state_id, "previous": previous.id}, structure)


def _acknowledge(structure: Structure, alarm: int | None) -> Deed:
    if structure.alarm is None:
        raise RefusedError(phrase("refusal.no_alarm"))
    if alarm not in (None, structure.alarm):
        raise RefusedError(phrase("refusal.overtaken"))
    structure.acknowledged = True
    marks = {"drill": True} if structure.drill else {}
    return Deed("acknowledged", {"alarm": structure.alarm, **marks}, structure)


def _all_clear(structure: Structure, reason: str, now: float) -> Deed:
    if structure.drill:
        details = {"reason": reason, "alarm": structure.alarm, "drill": True}
        return Deed("all_clear", details, structure, effects=[drill.end(structure)])
    waiting = all_clear_wait(structure)
    if waiting is None:
        raise RefusedError(phrase("refusal.no_evacuation"))
    if structure.snowed_under:
        raise RefusedError(phrase("refusal.snow"))
    if structure.blind:
        raise RefusedError(phrase("refusal.blind"))
    if waiting.wait > 0:
        raise RefusedError(phrase("refusal.not_quiet", minutes=math.ceil(waiting.wait / 60)))
    if waiting.wait_without_reason > 0 and not reason:
        minutes = math.ceil(waiting.wait_without_reason / 60)
        raise RefusedError(phrase("refusal.early", minutes=minutes))
    if waiting.needs_reason:
        _required(reason)
    rework.after_all_clear(structure, now)
    structure.acknowledged = True
    return Deed("all_clear", {"reason": reason, "alarm": structure.alarm}, structure)


def _lower_limit(structure: Structure, command: commands.LowerLimit, now: float) -> Deed:
    asked = [speed for speed in (command.gust, command.mean) if speed is not None]
    if not asked or not all(0 < speed < math.inf for speed in asked):
        raise InvalidError(phrase("refusal.limit"))
    lowered = Bounds(command.gust or math.inf, command.mean or math.inf)
    for kind, speed in lowered._asdict().items():
        present = max(getattr(gate.in_force, kind) for _, gate in structure.gates)
        if present < speed < math.inf:
            raise RefusedError(phrase("refusal.raise", limit=Wind(present)))
    structure.lowered = structure.lowered.lowest(lowered)
    rework.follow_new_limits(structure, now)
    details = {"gust": command.gust, "mean": command.mean, "reason": command.reason.strip()}
    return Deed("limit_lowered", details, structure)


def _restore_limit(structure: Structure, reason: str) -> Deed:
    if structure.lowered == Bounds():
        raise RefusedError(phrase("refusal.not_lowered"))
    reason = _required(reason)
    rework.without_lowered_limit(structure)
    return Deed("limit_restored", {"reason": reason}, structure)


def _set_snow(structure: Structure, depth_cm: float) -> Deed:
    if not 0 <= depth_cm <= _DEEPEST_SNOW_CM:
        raise InvalidError(phrase("refusal.depth", deepest=_DEEPEST_SNOW_CM))
    structure.snow_cm = depth_cm
    if structure.snowed_under:
        structure.evacuate_for("snow")
    return Deed("snow", {"depth_cm": depth_cm}, structure)
