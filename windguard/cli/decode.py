"""`windguard decode`: any file of wind as one plain CSV."""

import sys
from collections import Counter
from datetime import datetime

from windguard.cli.file_options import (
    ColumnsOption,
    DateOrderOption,
    FileArgument,
    FormatOption,
    TalkerOption,
    TimezoneOption,
    UnitOption,
    reading,
)
from windguard.errors import UserError
from windguard.monitor.readings import Reading, Rejected
from windguard.sensors.files import FileOptions

_ROWS_A_WRITE = 1000


def command(
    file: FileArgument,
    format: FormatOption = None,
    unit: UnitOption = None,
    timezone: TimezoneOption = None,
    date_order: DateOrderOption = None,
    talker: TalkerOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Print a file's wind as CSV, in m/s and UTC."""
    rows = ["time,speed_ms,gust_ms,direction_deg\n"]
    count = 0
    rejected: Counter[Rejected] = Counter()
    options = FileOptions(format, unit, timezone, date_order, talker, columns)
    with reading(file, options, as_saved=True) as items:
        for item in items:
            if isinstance(item, Rejected):
                rejected[item] += 1
                continue
            count += 1
            rows.append(_row(item))
            if len(rows) >= _ROWS_A_WRITE:
                sys.stdout.write("".join(rows))
                rows.clear()
        # A sensor that says it has no wind was understood; a file of nothing else was not.
        understood = any(item.flaw != "garbled" for item in rejected) or not (rejected or format)
        if not count and not understood:
            raise UserError(
                f"{file}: no wind was found ({_counts(count, rejected)}); "
                "check that this is the right file, and --format"
            )
        print("".join(rows), end="", flush=True)
    print(_counts(count, rejected), file=sys.stderr)


def _counts(count: int, rejected: Counter[Rejected]) -> str:
    reasons = "; ".join(f"{n} {flaw}: {detail}" for (flaw, detail), n in rejected.most_common())
    summary = f"{count} reading{'' if count == 1 else 's'}, {rejected.total()} rejected"
    return f"{summary} - {reasons}" if reasons else summary


def _row(wind: Reading) -> str:
    return f"{_time(wind.time)},{_cell(wind.speed)},{_cell(wind.gust)},{_cell(wind.direction)}\n"


def _time(time: datetime | None) -> str:
    if time is None:
        return ""
    return time.isoformat()[:-6].removesuffix("000") + "Z"


def _cell(value: float | None) -> str:
    return "" if value is None else f"{abs(value):.4f}".rstrip("0").rstrip(".")
