"""The CSV `time,speed_ms,gust_ms,direction_deg`, also as a spreadsheet saves it again."""

import csv
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.decoding import (
    LONGEST_MESSAGE,
    NO_SPEED,
    NOT_A_NUMBER,
    Decoded,
    parse_direction,
    speed_in_ms,
)
from windguard.sensors.names import meaning
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50
_BAD_TIME = Rejected(Flaw.GARBLED, "the time cannot be read")
_BAD_ROW = Rejected(Flaw.GARBLED, "the row does not fit the header")


@dataclass(frozen=True)
class _Header:
    line: str
    separator: str
    names: list[str]
    roles: list[str | None]

    def column(self, role: str) -> int:
        """A column that is absent is the empty cell that `_rows` adds at the end of each row."""
        return self.roles.index(role) if role in self.roles else -1


def _split(line: str, separator: str) -> list[str]:
    if not line.isascii():  # Full-width digits and no-break spaces.
        line = unicodedata.normalize("NFKC", line)
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _find_header(lines: list[str]) -> _Header | None:
    found = []
    for line in lines[:_HEADER_WITHIN]:
        for separator in _SEPARATORS if "{" not in line else "":
            names = _split(line, separator)
            roles = [meaning(name[:64])[0] for name in names]
            if "speed" in roles or "gust" in roles:
                found.append(_Header(line, separator, names, roles))
    # A title such as "Wind" is no match for the real header under it.
    return max(found, key=lambda header: len(set(header.roles) - {None}), default=None)


def score(lines: list[str]) -> int:
    return len(lines) + 1 if _find_header(lines) else 0


def read(file: WindFile) -> Iterator[Decoded]:
    header = _find_header(file.head)
    if header is None:
        raise file.error("no header names a wind column; use time,speed_ms,gust_ms,direction_deg")
    roles = ("time", "speed", "gust", "direction")
    for role in roles:
        if header.roles.count(role) > 1:
            raise file.error(f"several columns could be the {role}; keep one of them")
    at_time, at_speed, at_gust, at_direction = map(header.column, roles)
    speed_unit, gust_unit = (_unit(file, header, at) for at in (at_speed, at_gust))
    if at_time >= 0:
        ahead = _rows(file, header, quietly=True)
        file.times.learn_order(row[at_time] for row in ahead if not isinstance(row, Rejected))
    parse_time = file.times.parse
    for row in _rows(file, header):
        if isinstance(row, Rejected):
            yield row
            continue
        try:
            speed = speed_in_ms(row[at_speed], speed_unit)
            gust = speed_in_ms(row[at_gust], gust_unit)
        except ValueError:
            yield NOT_A_NUMBER
            continue
        if speed is None and gust is None:
            yield NO_SPEED
            continue
        try:
            time = parse_time(row[at_time]) if row[at_time].strip() else None
        except ValueError:
            yield _BAD_TIME
            continue
        yield Reading(speed, gust, parse_direction(row[at_direction]), False, time)


def _unit(file: WindFile, header: _Header, column: int) -> Unit:
    if column < 0:
        return Unit.MS
    name = header.names[column]
    stated = meaning(name[:64])[1]
    if stated and file.unit and stated != file.unit:
        raise file.error(f"the column {name!r} is in {stated}, not {file.unit}; leave out --unit")
    return stated or file.needed_unit()


def _rows(
    file: WindFile, header: _Header, *, quietly: bool = False
) -> Iterator[list[str] | Rejected]:
    lines = file.lines(longest=LONGEST_MESSAGE, quietly=quietly)
    for line in lines:
        if line == header.line:
            break
    width, separator = len(header.names), header.separator
    # Spreadsheets leave out empty cells at the end of a row, or add some.
    padding, blank = [""] * width, f'{separator}" \t'
    for line in lines:
        if isinstance(line, Rejected):
            yield line
        elif line != header.line and line.strip(blank):
            row = _split(line, separator)
            if len(row) > width and "".join(row[width:]).strip():
                yield _BAD_ROW
            else:
                yield row + padding
