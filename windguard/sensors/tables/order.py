"""Gives a table's readings in time order. Only a table that is out of order is held in memory."""

from collections.abc import Iterator
from copy import copy
from datetime import datetime
from itertools import pairwise

from windguard.monitor.readings import Reading, Rejected
from windguard.sensors.decoding import Decoded
from windguard.sensors.tables.columns import EXAMPLE
from windguard.sensors.tables.rows import BAD_TIME, Table

MOST_UNORDERED_ROWS = 1_000_000


def in_time_order(table: Table) -> Iterator[Decoded]:
    table.file.times.learn_order(_stamps(table))
    if not _is_ordered(table):
        yield from _sorted(table)
        return
    for row in table.rows():
        yield row if isinstance(row, Rejected) else table.decoded(row)


def _stamps(table: Table) -> Iterator[str]:
    rows = table.rows(quietly=True) if table.columns.time else ()
    return (stamp for row in rows if isinstance(row, list) and (stamp := table.stamp(row)))


def _is_ordered(table: Table) -> bool:
    parse = copy(table.file.times).parse
    last, unread = None, ""
    for stamp in _stamps(table):
        try:
            time = parse(stamp)
        except ValueError:
            unread = unread or stamp
            continue
        if last and time < last:
            return False
        last = time
    if unread and not last:
        raise table.file.error(
            f"{unread[:40]!r} is not a date and a time; name the columns with {EXAMPLE}, "
            'as "time=1+2" for a date and a clock, or as "time=" to read it without times'
        )
    return True


def _sorted(table: Table) -> Iterator[Decoded]:
    file = table.file
    held: list[tuple[datetime, Reading]] = []
    for row in table.rows():
        if isinstance(row, Rejected):
            yield row
            continue
        try:
            written = file.times.as_written(table.stamp(row))
        except ValueError:
            table.check_same_header(row)
            yield BAD_TIME
            continue
        wind = table.reading(row, None)
        if isinstance(wind, Rejected):
            yield wind
            continue
        held.append((written, wind))
        if len(held) > MOST_UNORDERED_ROWS:
            raise file.error("over a million rows are not in time order; sort it, oldest first")
    clocks = [written.replace(tzinfo=None) for written, _ in held]
    if sum(b < a for a, b in pairwise(clocks)) > sum(b > a for a, b in pairwise(clocks)):
        held.reverse()
    times = file.times.all_in_utc([written for written, _ in held])
    hint = ". If the clock went back in autumn, add --timezone" * file.times.assumed_utc
    file.note(f"The rows were not oldest first, and were put in time order{hint}")
    for at in sorted(range(len(held)), key=times.__getitem__):
        yield held[at][1]._replace(time=times[at])
