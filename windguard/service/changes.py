"""Turns what merely is, such as faults and limits, into events when it changes."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from windguard.language import Phrase, Voice
from windguard.monitor.events import Event
from windguard.monitor.grounds import Bounds
from windguard.monitor.specs import SiteSpec
from windguard.monitor.structure import finite
from windguard.monitor.views import Fault, StructureView


class Changes:
    def __init__(self) -> None:
        self._faults: set[str] = set()
        self._limits: Mapping[str, Mapping[str, Bounds]] = {}

    def in_faults(self, present: list[Fault]) -> list[Event]:
        faults = {fault.id: fault.text for fault in present}
        events = [
            Event("fault", details={"fault": fault, "text": text})
            for fault, text in faults.items()
            if fault not in self._faults
        ]
        ended = sorted(self._faults - faults.keys())
        self._faults = set(faults)
        return events + [Event("fault_ended", details={"fault": fault}) for fault in ended]

    def in_limits(self, limits: Mapping[str, Mapping[str, Bounds]]) -> list[Event]:
        before, self._limits = self._limits, limits
        return [
            Event("limits", structure, details={"limits": _plain(by_sensor)})
            for structure, by_sensor in limits.items()
            if by_sensor != before.get(structure)
        ]


def worth_telling(fault: Fault) -> bool:
    """A hint is for whoever sets a sensor up."""
    return not fault.id.startswith("hint:") or fault.id.endswith("low_battery")


def covered_by_alarms(
    faults: list[Fault], site: SiteSpec, look: Callable[[], Mapping[str, StructureView]]
) -> set[str]:
    """The faults of sensors whose loss has blinded a structure, which is an alarm already."""
    if not any(fault.id.startswith("sensor:") for fault in faults):
        return set()
    views = look()
    blind = (structure for structure in site.structures if views[structure.id].blind)
    return {f"sensor:{sensor}" for structure in blind for sensor in structure.states[0].limits}


def worded(event: Event, voice: Voice) -> Event:
    """The log keeps the words that the officer saw."""
    said = {
        name: voice.say(value) for name, value in event.details.items() if isinstance(value, Phrase)
    }
    return replace(event, details={**event.details, **said}) if said else event


def _plain(by_sensor: Mapping[str, Bounds]) -> dict[str, list[float | None]]:
    return {sensor: [finite(speed) for speed in bounds] for sensor, bounds in by_sensor.items()}
