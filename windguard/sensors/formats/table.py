"""Any table with a wind column: a logger's or a weather service's export, or a spreadsheet."""

from collections.abc import Iterator
from itertools import islice

from windguard.sensors.decoding import LONGEST_MESSAGE, Decoded
from windguard.sensors.tables import plain
from windguard.sensors.tables.cells import BLANKS
from windguard.sensors.tables.clock import lacks_a_clock, zone_of
from windguard.sensors.tables.columns import ABSENT, EXAMPLE, choose, fit, parse_option
from windguard.sensors.tables.header import HEADER_WITHIN, Header, find_header
from windguard.sensors.tables.order import in_time_order
from windguard.sensors.tables.rows import Table
from windguard.sensors.windfile import WindFile


def score(lines: list[str]) -> int:
    header = find_header(lines)
    if header is None:
        return 0
    # A remark about wind above a sensor's own lines is no header.
    telling = any(found.measure or found.role in ("time", "year") for found in header.meanings)
    sure = telling or header.separator != BLANKS
    return len(lines) + 1 if sure and 2 * len(header.sample) >= len(lines) - header.start - 4 else 1


def header_of(file: WindFile) -> Header | None:
    asked = parse_option(file.options.columns)
    with file.open() as stream:
        # Unlike the file's head, these keep the spaces that line columns up.
        pieces = iter(lambda: stream.readline(LONGEST_MESSAGE), "")
        lines = [line.strip("\n\x00\x1a\ufeff") for line in islice(pieces, HEADER_WITHIN)]
    return find_header(lines, lambda header: fit(header, asked))


def read(file: WindFile) -> Iterator[Decoded]:
    header = header_of(file)
    if header is None:
        raise file.error(f"no header names a wind column; add {EXAMPLE}")
    table = Table(file, header, choose(file, header, parse_option(file.options.columns)))
    is_plain = plain.is_plain(table)
    if is_plain and ABSENT not in (table.columns.gust, table.columns.direction):
        return plain.read(table)
    file.note(_what_is_read(table))
    if lacks_a_clock(header, table.columns.time):
        file.note('Rows share a date and no clock was found. Name it, as in --columns "time=1+2"')
    if file.options.talker and not header.having("station"):
        file.note("No column names a station or a sensor, so --device was not used")
    if zone := zone_of(header, table.columns.time):
        file.times.zone = zone
        unused = "; --timezone was not used" if file.options.timezone else ""
        file.note(f"The times are in {zone}, by the header{unused}")
    return plain.read(table) if is_plain else in_time_order(table)


def _what_is_read(table: Table) -> str:
    header, columns = table.header, table.columns

    def name(at: int) -> str:
        return repr(header.names[at]) if header.names[at] else f"column {at + 1}"

    parts = [f"time from {' + '.join(map(name, columns.time))}" if columns.time else "no time"]
    for role, at, measure in (
        ("mean speed" if columns.mean else "speed", columns.speed, columns.speed_measure),
        ("gust", columns.gust, columns.gust_measure),
        ("direction", columns.direction, None),
    ):
        unit = f" in {measure}" if measure else ""
        parts.append(f"no {role}" if at == ABSENT else f"{role} from {name(at)}{unit}")
    kind = f"a table of {header.service.name}" if header.service else "a table"
    return f"Read as {kind}: {', '.join(parts)}. If that is wrong, add --columns"
