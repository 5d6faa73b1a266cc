"""Officers' commands to one structure, carried out or refused by the safety rules."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from windguard.language import Wind, phrase
from windguard.monitor import commands, drill, rework
from windguard.monitor.advice import actions_of, all_clear_wait
from windguard.monitor.commands import InvalidError, RefusedError
from windguard.monitor.events import Event
from windguard.monitor.grounds import Bounds
from windguard.monitor.levels import Level
from windguard.monitor.structure import Structure

_DEEPEST_SNOW_CM = 500


class Deed(NamedTuple):
    """What a command did, for the record."""

    type: str
    details: dict[str, Any]
    structure: Structure | None = None
    sensor: str | None = None
    effects: Sequence[Event] = ()


def carry_out(structure: Structure, command: commands.StructureCommand, now: float) -> Deed:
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
        case commands.SetDown():
            return _set_down(structure, command, now)
        case commands.TickAction():
            return _tick_action(structure, command)


def required(reason: str) -> str:
    if not reason.strip():
        raise RefusedError(phrase("refusal.reason"))
    return reason.strip()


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
        required(reason)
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
    reason = required(reason)
    rework.without_lowered_limit(structure)
    return Deed("limit_restored", {"reason": reason}, structure)


def _set_snow(structure: Structure, depth_cm: float) -> Deed:
    if not 0 <= depth_cm <= _DEEPEST_SNOW_CM:
        raise InvalidError(phrase("refusal.depth", deepest=_DEEPEST_SNOW_CM))
    structure.snow_cm = depth_cm
    if structure.snowed_under:
        structure.evacuate_for("snow")
    return Deed("snow", {"depth_cm": depth_cm}, structure)


def _set_down(structure: Structure, command: commands.SetDown, now: float) -> Deed:
    reason = command.reason.strip()
    if command.down and structure.level is Level.EVACUATE:
        required(reason)
    ended = [drill.end(structure)] if command.down and structure.drill else []
    # An evacuation is only put aside: down and up again is no way round the all-clear.
    structure.down, structure.blindness_told = command.down, False
    rework.follow_new_limits(structure, now)
    kind = "taken_down" if command.down else "put_up"
    return Deed(kind, {"reason": reason}, structure, effects=ended)


def _tick_action(structure: Structure, command: commands.TickAction) -> Deed:
    action = next((each for each in actions_of(structure) if each.id == command.action), None)
    if action is None:
        raise RefusedError(phrase("refusal.no_action"))
    (structure.done.add if command.done else structure.done.discard)(action.id)
    marks = {"drill": True} if structure.drill else {}
    return Deed("action", {"text": action.text, "done": command.done, **marks}, structure)
