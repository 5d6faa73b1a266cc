"""A table's rows as readings."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.decoding import LONGEST_MESSAGE, NO_SPEED, NOT_A_NUMBER, Decoded
from windguard.sensors.tables import cells
from windguard.sensors.tables.clock import stamp_of
from windguard.sensors.tables.columns import ABSENT, Columns
from windguard.sensors.tables.header import MOST_COLUMNS, Header
from windguard.sensors.tables.vocabulary import meaning, measure_in, words
from windguard.sensors.times import UnsettledError
from windguard.sensors.windfile import WindFile

BAD_TIME = Rejected(Flaw.GARBLED, "the time cannot be read")
_BAD_ROW = Rejected(Flaw.GARBLED, "the row does not fit the header")
_LINES_A_ROW = 8
_SUMMARY = re.compile(r"(total|sum|average|mean|max|min)\w*:?", re.IGNORECASE).fullmatch

Row = list[str]


class Table:
    def __init__(self, file: WindFile, header: Header, columns: Columns) -> None:
        self.file, self.header, self.columns = file, header, columns
        self.stamp = stamp_of(header, columns.time)
        self._timed = any(map(header.values, columns.time))
        units = header.having("unit") or [ABSENT]
        self._speed_unit, self._gust_unit = (
            at + 1 if at + 1 in units else units[0] for at in (columns.speed, columns.gust)
        )
        read = (columns.speed, columns.gust, columns.direction, *columns.time)
        self._station = next((at for at in header.having("station") if at not in read), ABSENT)
        at = columns.direction
        self._letter_o = cells.meaning_of_o(header.names[at], header.values(at))
        self._tens = "10s deg" in header.names[at].casefold()
        self._radians = re.search(
            r"\brad(ians?)?\b", words(f"{header.names[at]} {header.below[at]}")
        )

    def rows(self, *, quietly: bool = False) -> Iterator[Row | Rejected]:
        """Of one station only. Each call starts from the top; `quietly` is for looking ahead."""
        chosen, first, found = self.file.options.talker, "", False
        for row in self._all_rows(quietly):
            if isinstance(row, list) and (station := row[self._station].strip()):
                if _SUMMARY(station):
                    continue
                first = first or station
                if chosen and station.casefold() != chosen.casefold():
                    continue
                if not chosen and station != first:
                    raise self.file.error(
                        f"it holds several stations, such as {first!r} and {station!r}; "
                        "choose one with --device"
                    )
                found = True
            yield row
        if first and not found:
            raise self.file.error(f"--device: {chosen!r} is not in it; its first is {first!r}")

    def _all_rows(self, quietly: bool) -> Iterator[Row | Rejected]:
        header = self.header
        width, separator = len(header.names), header.separator
        # Spreadsheets leave out empty cells at the end of a row, or add some.
        padding, blank = [""] * (width + 1), f'{separator}",-`= \t'
        lines = self.file.lines(longest=LONGEST_MESSAGE, quietly=quietly, skip=header.start)
        for line in _whole_rows(lines, separator):
            if isinstance(line, Rejected):
                yield line
            elif line.strip(blank) and line.strip() not in header.lines:
                row = cells.split(line, separator)
                if len(row) != width and (
                    separator == cells.BLANKS or "".join(row[width:]).strip(" ,")
                ):
                    yield _BAD_ROW
                else:
                    yield row + padding

    def check_same_header(self, row: Row) -> None:
        """For a row that is no wind: in joined files it may start other columns or units."""
        columns = self.columns
        roles = {meaning(cell).role for cell in row[:MOST_COLUMNS]}
        is_header = "time" in roles and roles & {"speed", "gust"}
        winds = (columns.speed, columns.speed_measure), (columns.gust, columns.gust_measure)
        for at, measure in winds:
            cell = row[at].strip()
            if at == ABSENT or cell[:1].isdigit():
                continue
            renamed = is_header and words(cell) not in words(self.header.names[at])
            if renamed or (measure and measure_in(cell) not in (None, measure)):
                raise UnsettledError(
                    f"another header starts here, with {cell[:40]!r} in place of "
                    f"{self.header.names[at]!r}; save each table as a file of its own"
                )

    def reading(self, row: Row, time: datetime | None) -> Decoded:
        columns = self.columns
        speed_unit = measure_in(row[self._speed_unit]) if row[self._speed_unit] else None
        gust_unit = measure_in(row[self._gust_unit]) if row[self._gust_unit] else None
        try:
            speed = cells.speed(row[columns.speed], speed_unit or columns.speed_measure)
            gust = cells.speed(row[columns.gust], gust_unit or columns.gust_measure)
        except ValueError:
            self.check_same_header(row)
            return NOT_A_NUMBER
        if speed is None and gust is None:
            return NO_SPEED
        direction = cells.direction(row[columns.direction], self._letter_o)
        if self._tens and direction is not None:
            direction = direction * 10 % 360 if direction <= 36 else None
        if self._radians and direction is not None:
            direction = math.degrees(direction) % 360 if direction < 7 else None
        return Reading(speed, gust, direction, columns.mean and gust is None, time)

    def decoded(self, row: Row) -> Decoded:
        stamp = self.stamp(row)
        try:
            time = self.file.times.parse(stamp) if stamp or self._timed else None
        except ValueError:
            self.check_same_header(row)
            return BAD_TIME
        return self.reading(row, time)


def _whole_rows(lines: Iterator[str | Rejected], separator: str) -> Iterator[str | Rejected]:
    """Joins the lines of a quoted cell. A quote that is never closed costs no other row."""
    for line in lines:
        if isinstance(line, Rejected) or not line.count('"') % 2:
            yield line
            continue
        group: list[str | Rejected] = [line]
        opens = line.rpartition('"')[0].rstrip(" ")[-1:] in ("", separator)
        for later in islice(lines, _LINES_A_ROW if opens else 0):
            group.append(later)
            if isinstance(later, str) and '"' in later:
                if later.count('"') % 2 and later.partition('"')[0][-1:] not in ("", separator):
                    group = [" ".join(part for part in group if isinstance(part, str))]
                break
        yield from group
