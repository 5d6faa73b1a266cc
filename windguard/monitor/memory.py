"""What the monitor keeps across a restart or a changed site file, as plain JSON values."""

from collections.abc import Mapping
from typing import Any

from windguard.language import verbatim
from windguard.limits import Limit
from windguard.monitor.grounds import Bounds
from windguard.monitor.levels import Level
from windguard.monitor.specs import SiteSpec, StateSpec, StructureSpec
from windguard.monitor.structure import Structure, finite

Saved = Mapping[str, Any]


def snapshot(structure: Structure, now: float) -> dict[str, Any]:
    limits = Bounds()
    for gauge, gate in structure.gates:
        if not gauge.spec.manual:
            limits = limits.lowest(gate.unlowered)
    return {
        "name": structure.spec.name,
        "book": structure.spec.book,
        "state": structure.state.id,
        "limits": limits.stored(),
        "lowered": structure.lowered.stored(),
        "snow_cm": structure.snow_cm,
        "causes": list(structure.causes),
        "drill": structure.drill,
        "down": structure.down,
        "done": sorted(structure.done),
        "expected": structure.expected.snapshot(now),
        "level": structure.level.value,
        "held": structure.held.value,
        "grounds": {grounds.level.value: grounds.snapshot(now) for grounds in structure.grounds},
        "alarm": structure.alarm,
        "acknowledged": structure.acknowledged,
        "blindness_told": structure.blindness_told,
        "suspect": structure.suspect_since is not None,
    }


def restore(structure: Structure, saved: Saved, saved_at: float) -> None:
    # Under another book the same word may stand for a state that nobody has confirmed.
    if saved["book"] == structure.spec.book:
        structure.state = structure.spec.state(saved["state"]) or structure.state
    structure.lowered = Bounds.restored(saved["lowered"])
    structure.blindness_told = saved["blindness_told"]
    structure.drill, structure.down = saved["drill"], saved["down"]
    structure.expected.restore(saved["expected"], saved_at)
    structure.done = set(saved["done"])
    structure.set_gates()
    hold(structure, saved, saved_at)


def hold(structure: Structure, saved: Saved, saved_at: float) -> None:
    """Takes over a saved level with its grounds. No quiet time comes with it."""
    structure.held = Level(saved["held"])
    structure.snow_cm, structure.causes = saved["snow_cm"], list(saved["causes"])
    if structure.snowed_under:
        structure.evacuate_for("snow")
    if structure.down:
        structure.level = Level.NORMAL
    elif Level(saved["level"]).rank >= Level.WATCH.rank:
        structure.level = Level(saved["level"])
    for grounds in structure.grounds:
        grounds.restore(saved["grounds"][grounds.level], saved_at)
    structure.alarm, structure.acknowledged = saved["alarm"], saved["acknowledged"]
    structure.suspect_since = saved_at if saved["suspect"] else None


def stand_in(structure_id: str, saved: Saved, site: SiteSpec) -> StructureSpec:
    """Keeps watch over a structure that was dropped from the site file during its evacuation."""
    gust, mean = Bounds.restored(saved["limits"])
    sectors = len(site.exposure.terrains)
    limits = {sensor.id: (Limit(finite(gust), finite(mean)),) * sectors for sensor in site.sensors}
    state = StateSpec(None, verbatim(""), limits, (True,) * sectors)
    return StructureSpec(structure_id, saved["name"], (state,))
