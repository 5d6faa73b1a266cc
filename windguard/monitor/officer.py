"""Takes officers' commands, and carries out those that concern a sensor or the whole site."""

import math
from collections.abc import Mapping

from windguard.language import Wind, phrase
from windguard.monitor import commands, deeds, drill, rework
from windguard.monitor.commands import InvalidError, NotFoundError, RefusedError
from windguard.monitor.deeds import Deed, required
from windguard.monitor.gauge import Gauge
from windguard.monitor.readings import HIGHEST_POSSIBLE_SPEED, Reading
from windguard.monitor.specs import HAND_HELD
from windguard.monitor.structure import Structure


class Desk:
    def __init__(self, structures: Mapping[str, Structure], gauges: Mapping[str, Gauge]) -> None:
        self._structures, self._gauges = structures, gauges

    def carry_out(
        self, command: commands.StructureCommand | commands.SiteCommand, now: float
    ) -> Deed:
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
            case commands.OrderEvacuation():
                return self._order_evacuation(command)
            case commands.Note():
                return self._note(command)
            case _:
                return deeds.carry_out(self._structure(command.structure), command, now)

    def _structure(self, structure_id: str) -> Structure:
        if structure_id not in self._structures:
            raise NotFoundError(phrase("refusal.no_structure", id=structure_id))
        return self._structures[structure_id]

    def _order_evacuation(self, command: commands.OrderEvacuation) -> Deed:
        one = None if command.structure is None else self._structure(command.structure)
        standing = [each for each in ([one] if one else self._structures.values()) if not each.down]
        if not standing:
            raise RefusedError(phrase("refusal.down"))
        for structure in standing:
            structure.evacuate_for("order")
        return Deed("evacuation_ordered", {"reason": command.reason.strip()}, one)

    def _note(self, command: commands.Note) -> Deed:
        if not command.text.strip():
            raise InvalidError(phrase("refusal.empty_note"))
        about = None if command.structure is None else self._structure(command.structure)
        return Deed("note", {"text": command.text.strip()}, about)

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
        reason = required(command.reason)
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
        reason = required(command.reason)
        gauge.in_service = gauge.ok = False
        for structure in self._served_by(gauge):
            rework.without_sensor(structure, gauge)
        return Deed("out_of_service", {"reason": reason}, sensor=gauge.id)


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
