"""The quick way through WindGuard's own CSV, in which a day at 4 Hz has 345,600 rows."""

import re
from collections.abc import Iterator
from datetime import datetime

from windguard.monitor.readings import HIGHEST_POSSIBLE_SPEED, Reading
from windguard.sensors.decoding import Decoded
from windguard.sensors.tables.rows import Table

_HEADER = re.compile(r"time,speed_ms(,gust_ms)?(,direction_deg)?\n").fullmatch
_BLOCK = 64 * 1024


def _blocks(table: Table, *, quietly: bool) -> Iterator[list[str]]:
    with table.file.open() as stream:
        stream.readline()
        while block := stream.read(_BLOCK):
            yield list(filter(None, (block + stream.readline(_BLOCK)).split("\n")))
            if not quietly:
                table.file.report_progress(stream)


def is_plain(table: Table) -> bool:
    """Times in UTC sort as text, so this look at the order parses nothing."""
    with table.file.open() as stream:
        if table.file.options.columns or not _HEADER(stream.readline(100)):
            return False
    last, commas = "", len(table.header.names) - 1
    for lines in _blocks(table, quietly=True):
        text = "".join(lines)
        fits = {line.count(",") for line in lines} == {commas}
        if not fits or text.count("Z,") != len(lines) or "_" in text:
            return False
        stamps = [last, *(line.partition("Z,")[0] for line in lines)]
        if '"' in text or not text.isascii() or stamps[-1][4:5] != "-" or stamps != sorted(stamps):
            return False
        last = stamps[-1]
    return True


def read(table: Table) -> Iterator[Decoded]:
    parse, top = datetime.fromisoformat, HIGHEST_POSSIBLE_SPEED
    gust_at, direction_at = table.columns.gust, table.columns.direction
    for lines in _blocks(table, quietly=False):
        for line in lines:
            row = line.split(",")
            row.append("")  # What an absent column reads.
            try:
                speed, time = float(row[1]), parse(row[0])
                gust = float(row[gust_at]) if row[gust_at] else None
                direction = float(row[direction_at]) if row[direction_at] else None
            except ValueError:
                pass
            else:
                usual = 0 <= speed <= top and (gust is None or 0 <= gust <= top)
                if usual and time.tzinfo and (direction is None or 0 <= direction < 360):
                    yield Reading(speed, gust, direction, False, time)
                    continue
            yield table.decoded(row)
