"""What a structure's card says: its wind, what to do now, and what to bear in mind."""

import math
from collections.abc import Iterator, Mapping

from windguard.language import Phrase, Wind, phrase
from windguard.monitor.gauge import Gauge
from windguard.monitor.grounds import Bounds
from windguard.monitor.levels import Level
from windguard.monitor.specs import StateSpec
from windguard.monitor.structure import Structure, bounds_of, finite
from windguard.monitor.views import ActionView, AllClearView, SensorView, StateView, StructureView

_NOTHING_TO_DO = ("advice.drill", "advice.may_reopen", "advice.blind", "advice.by_hand")


def view_of(
    structure: Structure, sensors: Mapping[str, SensorView], lightning: bool
) -> StructureView:
    shelter = [phrase("weather.shelter")] if lightning and not structure.down else []
    gauge, gate = structure.governing()
    sensor = sensors[gauge.id]
    return StructureView(
        id=structure.id,
        name=structure.spec.name,
        state=structure.state.id,
        states=tuple(_state_views(structure, gauge)),
        level=structure.shown,
        drill=structure.drill,
        down=structure.down,
        blind=structure.blind,
        rated=structure.rated,
        alarm=structure.alarm,
        acknowledged=structure.acknowledged,
        suspect=structure.suspect_since is not None,
        sensor=gauge.id,
        age=sensor.age,
        gust=sensor.gust,
        peak=sensor.peak,
        mean=sensor.mean,
        provisional=sensor.provisional,
        trend=sensor.trend,
        manual=sensor.manual,
        estimated=sensor.estimated,
        gust_limit=finite(gate.in_force.gust),
        mean_limit=finite(gate.in_force.mean),
        lowered=structure.lowered != Bounds(),
        load=None if structure.blind else structure.load,
        snow_cm=structure.snow_cm,
        snow_limit_cm=structure.spec.snow_limit_cm,
        advice=(*shelter, *_advice(structure, gauge, lightning)),
        actions=actions_of(structure, lightning),
        notices=tuple(_notices(structure)),
        all_clear=all_clear_wait(structure),
    )


def all_clear_wait(structure: Structure) -> AllClearView | None:
    if structure.drill:
        return AllClearView(0.0, 0.0, needs_reason=False, quiet=True)
    if structure.held is not Level.EVACUATE or structure.down:
        return None
    quiet = structure.quiet_for(structure.prepare, structure.evacuate)
    rules = structure.rules
    return AllClearView(
        wait=max(0.0, rules.least_quiet - quiet),
        wait_without_reason=max(0.0, rules.quiet - quiet),
        needs_reason=quiet < rules.quiet
        or structure.seen_only_by_hand
        or structure.forecast_demands_evacuation,
        quiet=quiet > 0,
    )


def actions_of(structure: Structure, lightning: bool = False) -> tuple[ActionView, ...]:
    if structure.shown.rank < Level.WATCH.rank:
        return ()
    actions = []
    for advice in _advice(structure, structure.governing()[0], lightning):
        if advice.key not in _NOTHING_TO_DO:
            name = str(advice.values.get("text", advice.key))
            actions.append(ActionView(name, advice, name in structure.done))
    return tuple(actions)


def _bounds_in(state: StateSpec, structure: Structure, gauge: Gauge) -> Bounds:
    return bounds_of(state.limits[gauge.id], gauge.sectors).lowest(structure.lowered)


def _state_views(structure: Structure, gauge: Gauge) -> Iterator[StateView]:
    for state in structure.spec.states:
        if state.id is not None:
            gust, mean = _bounds_in(state, structure, gauge)
            rated = structure.is_rated(state)
            yield StateView(state.id, state.label, rated, finite(gust), finite(mean))


def _advice(structure: Structure, gauge: Gauge, lightning: bool) -> Iterator[Phrase]:
    level = structure.level
    if structure.down:
        return
    if structure.drill:
        yield from (phrase("advice.drill"), phrase("advice.evacuate"))
        return
    if level is Level.EVACUATE:
        yield from _evacuation_advice(structure, lightning)
    else:
        if level in (Level.PREPARE, Level.NO_DATA):
            yield phrase(f"advice.{level}")
        # Nobody is sent to work on poles and ropes under a thunderstorm.
        work = None if lightning else _work(structure, gauge)
        if work:
            yield work
        yield from () if lightning else structure.spec.actions.get(level, ())
        if level is Level.WATCH or (level is Level.UNRATED and not work):
            yield phrase(f"advice.{level}")
    if structure.blind and level is not Level.NO_DATA:
        yield phrase("advice.blind")
    if structure.seen_only_by_hand:
        yield phrase("advice.by_hand")


def _evacuation_advice(structure: Structure, lightning: bool) -> Iterator[Phrase]:
    actions = structure.spec.actions
    waiting = all_clear_wait(structure)
    if structure.snowed_under:
        limit = structure.spec.snow_limit_cm
        key = "advice.snow" if limit else "advice.any_snow"
        yield phrase(key, depth=structure.snow_cm, limit=limit)
        # Clearing snow is work on the structure, so it waits for the wind.
        windy = structure.evacuate.spans and waiting and waiting.wait > 0
        yield from (phrase("advice.evacuate"),) if windy or lightning else actions.get("snow", ())
        return
    yield phrase("advice.evacuate")
    yield from actions.get(Level.EVACUATE, ())
    if waiting and not (waiting.needs_reason or lightning):
        yield phrase("advice.may_reopen")


def _work(structure: Structure, gauge: Gauge) -> Phrase | None:
    """The work that would bring the structure into its strongest state."""
    if structure.rated and structure.level not in (Level.WATCH, Level.PREPARE):
        return None
    present = _bounds_in(structure.state, structure, gauge)
    reachable = [
        (_bounds_in(state, structure, gauge), state.work)
        for state in structure.spec.states
        if state.work and structure.is_rated(state)
    ]
    best, work = max(reachable, key=lambda option: option[0], default=(present, None))
    if work and not structure.rated:
        return phrase("advice.work_to_rate", work=work)
    if not present.gust < best.gust < math.inf:
        return None
    key = "advice.work_if_safe" if structure.level is Level.PREPARE else "advice.work"
    return phrase(key, work=work, present=Wind(present.gust), raised=Wind(best.gust))


def _notices(structure: Structure) -> Iterator[Phrase]:
    if not structure.rated:
        yield phrase("advice.precaution")
    if structure.expected.near and not structure.down:
        demanded = structure.forecast_demands_evacuation
        yield phrase("weather.demands" if demanded else "weather.expected")
    if structure.suspect_since is not None:
        yield phrase("advice.suspect")
    if structure.lowered != Bounds():
        yield phrase("advice.lowered")
    if structure.snow_cm and not structure.snowed_under:
        limit = structure.spec.snow_limit_cm
        key = "advice.snow_unrated" if limit is None else "advice.some_snow"
        yield phrase(key, depth=structure.snow_cm, limit=limit)
    if not any(gauge.spec.mounted for gauge in structure.gauges):
        yield phrase("advice.station_only")
    for gauge in structure.gauges:
        yield from gauge.notices()
