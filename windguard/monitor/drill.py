"""A rehearsed evacuation. It lies over the real level, which is worked out as ever beneath it."""

from collections.abc import Collection

from windguard.language import phrase
from windguard.monitor.commands import RefusedError
from windguard.monitor.events import Event
from windguard.monitor.levels import Level
from windguard.monitor.structure import Structure


def start(structures: Collection[Structure]) -> list[Event]:
    if any(structure.drill for structure in structures):
        raise RefusedError(phrase("refusal.drill_running"))
    structures = [structure for structure in structures if not structure.down]
    if any(structure.level.rank >= Level.WATCH.rank for structure in structures):
        raise RefusedError(phrase("refusal.drill_in_wind"))
    events = []
    for structure in structures:
        structure.drill = True
        structure.done.clear()
        structure.raise_alarm()
        events.append(_change(structure, structure.level))
    return events


def end(structure: Structure) -> Event:
    structure.drill, structure.acknowledged = False, True
    structure.done.clear()
    if structure.level is Level.NORMAL:
        structure.alarm, structure.acknowledged = None, False
    return _change(structure, Level.EVACUATE)


def yield_to(real: list[Event], structures: Collection[Structure]) -> list[Event]:
    """Any real change ends the drill for the whole site, so that nobody takes it for a part."""
    drilling = [structure for structure in structures if structure.drill]
    if not drilling:
        return []
    changed = {event.structure for event in real if event.type in ("level", "blind")}
    if not changed and not any(event.type == "lightning" for event in real):
        return []
    events = [Event("drill_ended", details={"drill": True, "overridden": True})]
    for structure in drilling:
        if structure.id in changed:
            structure.drill = False
        else:
            events.append(end(structure))
    return events


def _change(structure: Structure, previous: Level) -> Event:
    alarm = structure.alarm if structure.drill else None
    return structure.level_event(previous, alarm, rise=structure.drill, drill=True)
