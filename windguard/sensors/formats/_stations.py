"""What the formats of weather stations share: their values, and files that hold several."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Annotated, Protocol

from pydantic import BeforeValidator, Field

from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.decoding import NO_SPEED, NOT_A_NUMBER, Decoded, parse_direction, speed_in_ms
from windguard.sensors.objects import Object, file_objects
from windguard.sensors.times import Times, UnsettledError
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

MOST_STATIONS = 64
_MOST_NAMED = 8

NO_UNIT = Rejected(Flaw.INVALID, "the speed has no unit")
UNIT_NOTE = "Speeds without a unit were left out. To read them, add --unit"

Name = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
    Field(min_length=1, max_length=64),
]
Speed = tuple[object, Unit | None]
"""A value as it was sent, and its unit if that is known."""


def number(value: object) -> float | None:
    try:
        found = float(str(value))
    except ValueError:
        return None
    return found if math.isfinite(found) else None


def label(value: object) -> str:
    """A name from the wire, fit to be shown."""
    return "".join(filter(str.isprintable, str(value)[:64])).strip()


def listed(names: Iterable[str]) -> str:
    ordered = sorted(names)
    return ", ".join(ordered[:_MOST_NAMED]) + (", …" if len(ordered) > _MOST_NAMED else "")


def wind(speed: Speed, gust: Speed = (None, None), direction: object = None) -> Decoded:
    speeds: list[float | None] = []
    for value, unit in (speed, gust):
        try:
            speeds.append(None if value is None else speed_in_ms(str(value), unit or Unit.MS))
        except ValueError:
            return NOT_A_NUMBER
        if speeds[-1] is not None and unit is None:
            return NO_UNIT
    if speeds == [None, None]:
        return NO_SPEED
    return Reading(speeds[0], speeds[1], parse_direction(str(direction)))


def stamp(value: object, times: Times | None) -> datetime | None:
    """`times` is a file's. A live time without a zone is dropped: it may be hours off."""
    reader = times or Times()
    try:
        time = reader.parse(str(value))
    except (ValueError, UnsettledError):
        return None
    return None if reader.assumed_utc and not times else time


def marked(lines: list[str], *marks: str) -> int:
    """A score above any general format's, if the lines hold each of the patterns."""
    text = "\n".join(lines)
    return 2 * len(lines) if all(re.search(mark, text) for mark in marks) else 0


class Station(Protocol):
    def decode(self, item: Object, now: float | None) -> list[Decoded]:
        """In a file, `now` is the logger's time, if there is one."""


def read_stations(
    file: WindFile,
    split: Callable[[Object], Iterable[tuple[str, Object]]],
    new_station: Callable[[], Station],
) -> Iterator[Decoded]:
    """`split` names the station of each part of an object: "name", or "model/id"."""
    wanted = (file.options.talker or "").casefold()
    stations: dict[str, Station] = {}
    heard: set[str] = set()
    windy: set[str] = set()
    unitless = False
    for item, logged in file_objects(file):
        if isinstance(item, Rejected):
            yield item
            continue
        for name, part in split(item):
            if len(heard) < MOST_STATIONS:
                heard.add(name)
            if wanted and wanted not in (name.casefold(), *name.casefold().rsplit("/", 1)):
                continue
            stations[name] = station = stations.pop(name, None) or new_station()
            if len(stations) > MOST_STATIONS:
                del stations[next(iter(stations))]
            for found in station.decode(part, logged.timestamp() if logged else None):
                unitless |= found == NO_UNIT
                if isinstance(found, Rejected):
                    yield found
                    continue
                if len(windy) < MOST_STATIONS:
                    windy.add(name)
                yield found._replace(time=found.time or logged)
    if wanted and not stations and any(heard):
        raise file.error(f"--device: {file.options.talker!r} is not in it; use {listed(heard)}")
    _note_doubts(file, windy, unitless=unitless)


def _note_doubts(file: WindFile, windy: set[str], *, unitless: bool) -> None:
    if len(windy) > 1:
        file.note(
            f"The readings of several stations are mixed: {listed(windy)}. "
            f'To read one, add --device "{min(windy)}"'
        )
    if unitless:
        file.note(UNIT_NOTE)
