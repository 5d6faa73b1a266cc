"""The monitor. It has no I/O, threads or clock: `now` is any steady count of seconds."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from typing import Any

from windguard.language import phrase
from windguard.monitor import drill, memory, rework
from windguard.monitor.advice import all_clear_wait, view_of
from windguard.monitor.commands import Command, ThunderHeard
from windguard.monitor.comparison import Comparison
from windguard.monitor.events import Event, Measurement
from windguard.monitor.expected import Spells
from windguard.monitor.gauge import Gauge
from windguard.monitor.grounds import Bounds
from windguard.monitor.history import Moment
from windguard.monitor.levels import Level, worst
from windguard.monitor.lightning import SHELTER_SECONDS, Shelter
from windguard.monitor.officer import Desk
from windguard.monitor.readings import Lightning, Link, Reading, Rejected
from windguard.monitor.specs import SiteSpec, StructureSpec
from windguard.monitor.structure import Structure
from windguard.monitor.views import Fault, LightningView, SensorView, StructureView

# Looking a hair early costs one review; looking late would cost an alarm its moment.
_EARLY = 1 - 1e-6


class Monitor:
    """Readings, ticks and commands go in; `drain` gives the events that they caused.

    A reading that could raise a level is weighed at once. The others wait for the next tick,
    which should come about once a second, so a reading costs the same for 1 structure as for 50.
    """

    def __init__(self, site: SiteSpec, now: float) -> None:
        self._site = site
        self._gauges = {s.id: Gauge(s, site.exposure, site.rules, now) for s in site.sensors}
        self._structures: dict[str, Structure] = {}
        self._dropped: set[str] = set()
        self._desk = Desk(self._structures, self._gauges)
        self._events: list[Event] = []
        self._triggers: dict[str, Bounds] = {}
        self._alarms = 0
        self._shelter = Shelter(site.rules.lightning_km)
        for spec in site.structures:
            self._add(spec)
        groups = (structure.gauges for structure in self._structures.values())
        self._comparison = Comparison(self._gauges.values(), groups)
        self._set_triggers()

    @property
    def level(self) -> Level:
        return worst(structure.level for structure in self._structures.values())

    @property
    def structure_ids(self) -> list[str]:
        return list(self._structures)

    @property
    def at_rest(self) -> bool:
        """Whether a snapshot would gain nothing on the one taken at the last event."""
        gauges = self._gauges.values()
        return self.level is Level.NORMAL and not any(g.health.long_calm for g in gauges)

    def observe(self, sensor: str, reading: Reading, now: float) -> Measurement | None:
        """Gives the sensor's wind after this reading, or None if the reading did not count."""
        gauge = self._gauges[sensor]
        if gauge.ok and now - gauge.measured_at > gauge.stale_after:
            self.tick(now)
        measurement = gauge.take(reading, now)
        if measurement and gauge.in_service:
            gust, mean = self._triggers[sensor]
            if (
                measurement.gust >= gust
                or gauge.firm_mean >= mean
                or not gauge.ok
                or gauge.sectors_seen(now) != gauge.sectors
            ):
                self.tick(now)
        return measurement

    def note(self, sensor: str, report: Rejected | Link | Lightning, now: float) -> None:
        if isinstance(report, Lightning):
            if report.age < SHELTER_SECONDS:
                self._strike(report.distance_km, sensor, now - report.age)
        elif isinstance(report, Link):
            self._gauges[sensor].link_problem = report.problem
        else:
            self._gauges[sensor].reject(report.flaw, now)

    def expect(self, spells: Mapping[str, Spells], now: float) -> None:
        """Takes, for each structure, when the forecast has the wind over its limits."""
        for each, structure in self._structures.items():
            structure.expected.spells = spells.get(each, {})
        self.tick(now)

    def _strike(self, distance_km: float | None, sensor: str | None, at: float) -> None:
        events = self._shelter.strike(distance_km, sensor, at)
        self._events += events + drill.yield_to(events, self._structures.values())

    def tick(self, now: float) -> None:
        self._comparison.review(now)
        self._events += self._shelter.review(now)
        sight_changed = False
        for gauge in self._gauges.values():
            before = gauge.ok, gauge.gusts_only, gauge.sectors
            gauge.review(now)
            sight_changed |= before != (gauge.ok, gauge.gusts_only, gauge.sectors)
        count = len(self._events)
        for structure in self._structures.values():
            if sight_changed:
                structure.set_gates()
                structure.weigh_present_wind()
            structure.review(now, self._events)
        if sight_changed or len(self._events) > count:
            self._events += drill.yield_to(self._events[count:], self._structures.values())
            self._set_triggers()

    def command(self, command: Command, actor: str | None, now: float) -> None:
        """Raises a CommandError, and changes nothing, if the command is not taken."""
        self.tick(now)
        if isinstance(command, ThunderHeard):
            self._events.append(Event("thunder_heard", actor=actor))
            self._strike(None, None, now)
            return
        deed = self._desk.carry_out(command, now)
        place = len(self._events)
        self._events += deed.effects
        self.tick(now)
        event = Event(deed.type, sensor=deed.sensor, actor=actor, details=deed.details)
        if deed.structure:
            event = replace(event, structure=deed.structure.id, level=deed.structure.shown)
        self._events.insert(place, event)
        self._set_triggers()

    @property
    def has_events(self) -> bool:
        return bool(self._events)

    def drain(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def firm_mean(self, sensor: str) -> float | None:
        """The sensor's mean, once it covers enough time to raise a level."""
        gauge = self._gauges[sensor]
        return None if gauge.provisional else gauge.mean

    def silent_at(self, sensor: str) -> float:
        """When the sensor will count as silent unless it sends again."""
        gauge = self._gauges[sensor]
        return gauge.measured_at + gauge.stale_after

    def ready_for_all_clear(self) -> list[str]:
        """The evacuated structures whose all-clear needs no reason."""
        return [
            structure.id
            for structure in self._structures.values()
            if (waiting := all_clear_wait(structure)) and not waiting.needs_reason
        ]

    def limits(self) -> dict[str, dict[str, Bounds]]:
        """The limits in force, by structure and sensor."""
        return {
            each: {gauge.id: gate.in_force for gauge, gate in structure.gates}
            for each, structure in self._structures.items()
        }

    def carry_on_from(self, old: "Monitor", same_sensors: Container[str], now: float) -> None:
        """Takes over under a changed site file. Unchanged sensors keep their wind and history."""
        old.tick(now)
        self._events += old.drain()
        self.restore(old.snapshot(now), 0.0, now)
        for sensor, gauge in self._gauges.items():
            if sensor in same_sensors:
                gauge.take_over(old._gauges[sensor], now)
        for each, structure in self._structures.items():
            if before := old._structures.get(each):
                structure.take_over(before)
            rework.follow_new_limits(structure, now)
        self.tick(now)
        self._set_triggers()

    def lightning(self, now: float) -> LightningView | None:
        return self._shelter.view(now)

    def wind_since(self, sensor: str, start: float) -> list[Moment]:
        """What the sensor has read up to the last tick, newest first; two hours at most."""
        return self._gauges[sensor].history.since(start)

    def sensors(self, now: float) -> dict[str, SensorView]:
        return {sensor: gauge.view(now) for sensor, gauge in self._gauges.items()}

    def structures(
        self, sensors: Mapping[str, SensorView], only: Container[str] | None = None
    ) -> dict[str, StructureView]:
        return {
            each: view_of(structure, sensors, self._shelter.active)
            for each, structure in self._structures.items()
            if only is None or each in only
        }

    def faults(self, now: float) -> list[Fault]:
        faults = [fault for gauge in self._gauges.values() if (fault := gauge.fault(now))]
        faults += self._comparison.faults(now)
        return faults + [
            Fault(f"dropped:{each}", phrase("advice.dropped", structure=each))
            for each in sorted(self._dropped)
        ]

    def snapshot(self, now: float) -> dict[str, Any]:
        return {
            "alarms": self._alarms,
            "lightning": self._shelter.active,
            "sensors": {
                sensor: {
                    "in_service": gauge.in_service,
                    "step": gauge.meter.trusted_step,
                    "health": gauge.health.snapshot(),
                }
                for sensor, gauge in self._gauges.items()
            },
            "structures": {
                each: memory.snapshot(structure, now)
                for each, structure in self._structures.items()
                if each not in self._dropped or structure.held is Level.EVACUATE
            },
        }

    def restore(self, saved: memory.Saved, downtime: float, now: float) -> None:
        """Continues from a snapshot taken `downtime` seconds ago, perhaps of another site file."""
        saved_at = math.nextafter(now - max(0.0, downtime), -math.inf)
        self._alarms = saved["alarms"]
        if saved["lightning"]:
            self._shelter.resume(now)
        for sensor, gauge in self._gauges.items():
            if sensor in saved["sensors"]:
                gauge.in_service = saved["sensors"][sensor]["in_service"]
                gauge.meter.trusted_step = saved["sensors"][sensor]["step"]
                gauge.health.restore(saved["sensors"][sensor]["health"])
        new = [s for s in self._structures.values() if s.id not in saved["structures"]]
        for structure_id, kept in saved["structures"].items():
            if structure_id in self._structures:
                memory.restore(self._structures[structure_id], kept, saved_at)
            elif kept["held"] == Level.EVACUATE and not kept["down"]:
                # Any new structure may be this one renamed.
                for heir in new or [self._add(memory.stand_in(structure_id, kept, self._site))]:
                    memory.hold(heir, kept, saved_at)
                if not new:
                    self._dropped.add(structure_id)
        self._set_triggers()

    def relatch(self, evacuated: Iterable[str], last_alarm: int, now: float) -> None:
        """Resumes evacuations whose snapshot is lost. Nothing but an all-clear ends these."""
        self._alarms = last_alarm
        for structure in filter(None, map(self._structures.get, evacuated)):
            structure.evacuate_for("log")
        self.tick(now)

    def _add(self, spec: StructureSpec) -> Structure:
        structure = Structure(spec, self._gauges, self._site.rules, self._next_alarm)
        self._structures[spec.id] = structure
        return structure

    def _next_alarm(self) -> int:
        self._alarms += 1
        return self._alarms

    def _set_triggers(self) -> None:
        """For each sensor, the lowest wind that would raise any structure's level."""
        triggers = dict.fromkeys(self._gauges, Bounds())
        for structure in self._structures.values():
            share = structure.next_share() * _EARLY
            for gauge, gate in structure.gates:
                triggers[gauge.id] = triggers[gauge.id].lowest(gate.in_force.scaled(share))
        self._triggers = triggers
