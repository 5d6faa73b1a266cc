"""Chooses the columns to read and their units, or names the option that settles them."""

import re
from dataclasses import dataclass

from windguard.errors import UserError
from windguard.sensors.tables import cells, vocabulary
from windguard.sensors.tables.clock import time_columns
from windguard.sensors.tables.header import Header, wind_score
from windguard.sensors.tables.vocabulary import Measure, measure_in, words
from windguard.sensors.windfile import WindFile

EXAMPLE = '--columns "time=1,speed=2,gust=3,direction=4" (names or numbers)'
ABSENT = -1
"""The empty cell that is added at the end of each row."""

_ROLE = re.compile(r"(?:^|[,;])\s*([a-z]+)\s*=", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    time: list[int]
    speed: int
    gust: int
    direction: int
    speed_measure: Measure | None
    gust_measure: Measure | None
    mean: bool


def parse_option(text: str | None) -> dict[str, str]:
    """A name may hold commas, so only `role=` starts the next one."""
    before, *parts = _ROLE.split(text or "")
    asked = {
        role.lower(): name.strip(" ,\"'") for role, name in zip(*[iter(parts)] * 2, strict=True)
    }
    if before.strip() or asked.keys() - {"time", "speed", "gust", "direction"}:
        raise UserError(f"--columns: {text!r} is not understood; write {EXAMPLE}")
    return asked


def fit(header: Header, asked: dict[str, str]) -> float:
    """How well a header suits the names that the user gave."""
    if not asked:
        return wind_score(header)
    found = sum(_lookup(header, name) is not None for name in asked.values())
    timed = bool(header.sample and time_columns(header))
    return 10 * found + wind_score(header) + timed + any(header.names) / 4


def _lookup(header: Header, name: str) -> list[int] | None:
    if not name:
        return []
    if name.isdecimal() and len(name) < 5:
        return [int(name) - 1] if 1 <= int(name) <= len(header.names) else None
    for spell in (str, str.casefold, words, vocabulary.without_unit):
        found = [at for at, own in enumerate(header.names) if spell(own) == spell(name) != ""]
        if len(found) == 1:
            return found
    parts = [_lookup(header, part.strip()) for part in name.split("+")] if "+" in name else [None]
    return [at for part in parts for at in part or []] if all(parts) else None


def listing(header: Header) -> str:
    return ", ".join(f"{at} {name[:40]!r}" for at, name in enumerate(header.names[:40], 1))


def choose(file: WindFile, header: Header, asked: dict[str, str]) -> Columns:
    given: dict[str, list[int]] = {}
    for role, name in asked.items():
        found = _lookup(header, name)
        if found is None or (role != "time" and len(found) > 1):
            raise file.error(f"--columns: no single column is {name!r}; it has {listing(header)}")
        given[role] = found
    taken = {at for found in given.values() for at in found}

    def column(role: str, *, prefer_mean: bool = False) -> int:
        if role in given:
            return given[role][0] if given[role] else ABSENT
        found = [at for at in header.having(role) if at not in taken]
        return _best(file, header, role, found, prefer_mean)

    gust = column("gust")
    # Without a gust, a sample shows more of the peaks than a mean does.
    speed = column("speed", prefer_mean=gust != ABSENT)
    if speed == gust == ABSENT:
        raise file.error(f"no column is named as wind; add {EXAMPLE}. It has {listing(header)}")
    for name in (header.names[at] for at in (speed, gust) if at != ABSENT):
        file.refuse_beaufort(name)
    measures = {at: _stated(header, at) for at in (speed, gust) if at != ABSENT}
    if file.unit and all(stated and stated.unit != file.unit for stated in measures.values()):
        at, stated = next(iter(measures.items()))
        raise file.error(
            f"the column {header.names[at]!r} is in {stated}, not {file.unit}; leave out --unit"
        )
    for at, stated in measures.items():
        values = header.values(at)
        in_rows = header.having("unit") or not values or any(map(cells.has_own_unit, values))
        if not stated and (file.unit or not in_rows):
            measures[at] = Measure(file.needed_unit())
    mean = speed != ABSENT and (
        header.meanings[speed].mean
        or vocabulary.speaks_of_mean(" ".join([header.names[speed], *_legend(header, speed)]))
    )
    time = given["time"] if "time" in given else time_columns(header)
    direction = column("direction", prefer_mean=True)
    return Columns(time, speed, gust, direction, measures.get(speed), measures.get(gust), mean)


def _best(file: WindFile, header: Header, role: str, found: list[int], prefer_mean: bool) -> int:
    def rank(at: int) -> tuple[bool, int, bool]:
        meaning = header.meanings[at]
        return bool(header.values(at)), meaning.rank, meaning.mean == prefer_mean

    top = max(map(rank, found), default=None)
    best = [at for at in found if rank(at) == top]
    names = {vocabulary.without_unit(header.names[at]) for at in best}
    in_several_units = len(names) == 1 and len({_stated(header, at) for at in best}) == len(best)
    if len(best) > 1 and role != "direction" and not in_several_units:
        choices = ", ".join(f"{at + 1} {header.names[at]!r}" for at in best[:12])
        raise file.error(
            f"several columns could be the {role} ({choices}); "
            f"choose one, as in --columns {role}={best[0] + 1}"
        )
    return best[0] if best else ABSENT


def _legend(header: Header, column: int) -> list[str]:
    """What the notes above the table say of one column."""
    name = header.names[column]
    start = re.compile(rf"[#\s\"]*(?:long_name,)?{re.escape(name)}\"?\s*[=:;,\t](.*)", re.I)
    return [match[1] for line in header.titles if name and (match := start.match(line))]


def _stated(header: Header, column: int) -> Measure | None:
    for text in (header.below[column], header.names[column], *_legend(header, column)):
        if measure := measure_in(text):
            return measure
    if measure := header.meanings[column].measure:
        return measure
    titles = filter(vocabulary.speaks_of_wind_or_units, header.titles)
    parts = [part for line in titles for part in re.split("[;,] ", line)]
    measures = {measure_in(p) for p in parts if not vocabulary.is_of_the_sensor(p)} - {None}
    return measures.pop() if len(measures) == 1 else None
