"""The limits that a forecast is held against."""

import math
from collections.abc import Mapping

from windguard.monitor.grounds import Bounds
from windguard.monitor.specs import HAND_HELD, StateSpec, StructureSpec
from windguard.site.structure import SiteStructure


def station_limits(
    structure: SiteStructure, spec: StructureSpec, state: str | None, in_force: Mapping[str, Bounds]
) -> dict[str | None, Bounds]:
    """For each state. A limit that an officer has lowered lowers these by the same share."""
    present = spec.state(state) or spec.states[0]

    def limit(other: StateSpec, kind: str) -> float:
        found = station = getattr(structure.station_limit(other.id), kind) or math.inf
        for sensor in in_force.keys() - {HAND_HELD.id}:
            lowered = getattr(in_force[sensor], kind)
            if lowered < _at_sensor(present, sensor, kind):
                scale = station / _at_sensor(other, sensor, kind)
                found = min(found, lowered * (scale if 0 < scale < math.inf else 1.0))
        return found

    return {each.id: Bounds(limit(each, "gust"), limit(each, "mean")) for each in spec.states}


def _at_sensor(state: StateSpec, sensor: str, kind: str) -> float:
    return min(getattr(limit, kind) or math.inf for limit in state.limits[sensor])
