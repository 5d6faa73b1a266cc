"""Working a level out anew after an officer has changed what it rests on."""

from windguard.monitor.gauge import Gauge
from windguard.monitor.grounds import Bounds
from windguard.monitor.levels import Level, worst
from windguard.monitor.structure import Structure


def follow_new_limits(structure: Structure, now: float) -> None:
    """Recent wind decides `watch` and `prepare` afresh. Only present wind starts an evacuation."""
    structure.set_gates()
    for grounds in (structure.watch, structure.prepare):
        start = now - structure.rules.quiet
        if grounds is structure.prepare:
            start = max(start, structure.cleared_at)
        for gauge, gate in structure.gates:
            for span in grounds.withdraw(gauge.id).values():
                grounds.recheck(gate, span, gauge.history)
            if gauge.in_service:
                grounds.search(gate, gauge.history, start, now)
        if grounds.spans:
            structure.held = worst((structure.held, grounds.level))
    structure.weigh_present_wind()


def after_strike(structure: Structure, gauge: Gauge, start: float, end: float) -> None:
    before = _grounded_level(structure)
    for grounds in structure.grounds:
        for gate, span in grounds.withdraw(gauge.id).items():
            unknown_until = min(span.last, gauge.history.start)
            if start <= span.first and unknown_until <= end:
                grounds.search(gate, gauge.history, span.first, span.last)
            else:
                grounds.recheck(gate, span, gauge.history)
    if end - start > gauge.stale_after and not _others_work(structure, gauge):
        # What was struck is unknown, and unknown is not quiet.
        structure.sighted_since = max(structure.sighted_since, end)
    _drop_to_grounds(structure, before)


def without_sensor(structure: Structure, gauge: Gauge) -> None:
    before = _grounded_level(structure)
    for grounds in structure.grounds:
        grounds.withdraw(gauge.id)
    _drop_to_grounds(structure, before)


def without_lowered_limit(structure: Structure) -> None:
    before = _grounded_level(structure)
    structure.lowered = Bounds()
    structure.set_gates()
    for grounds in structure.grounds:
        for gauge in structure.gauges:
            for gate, span in grounds.withdraw(gauge.id).items():
                grounds.recheck(gate._replace(in_force=gate.unlowered), span, gauge.history)
    _drop_to_grounds(structure, before)


def after_all_clear(structure: Structure, now: float) -> None:
    """People may go back in, so `prepare` ends too; `watch` runs its own course."""
    structure.evacuate.clear()
    structure.prepare.clear()
    structure.causes.clear()
    structure.expected.answer()
    structure.held, structure.suspect_since, structure.cleared_at = Level.WATCH, None, now
    structure.let_fall()


def _others_work(structure: Structure, gauge: Gauge) -> bool:
    return any(other.ok for other in structure.eyes if other is not gauge)


def _grounded_level(structure: Structure) -> Level:
    if structure.causes:
        return Level.EVACUATE
    return worst([Level.NORMAL, *(grounds.level for grounds in structure.grounds if grounds.spans)])


def _drop_to_grounds(structure: Structure, before: Level) -> None:
    """A level falls at once only where the officer took away what it rested on."""
    after = _grounded_level(structure)
    if after is not before:
        structure.held, structure.suspect_since = after, None
        structure.weigh_present_wind()
