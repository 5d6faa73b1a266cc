"""`windguard outlook`: the chance of reaching each limit, through recorded wind."""

import csv
import sys
from pathlib import Path
from typing import Annotated

import typer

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
from windguard.cli.terminal import printable
from windguard.errors import UserError
from windguard.monitor.outlook_record import outlooks
from windguard.monitor.readings import Reading
from windguard.sensors.files import FileOptions
from windguard.site import load_site


def command(
    site: Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")],
    file: FileArgument,
    format: FormatOption = None,
    unit: UnitOption = None,
    timezone: TimezoneOption = None,
    date_order: DateOrderOption = None,
    talker: TalkerOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Print the chance of reaching each limit within 30 minutes, through a file of wind."""
    spec = load_site(site).spec()
    table = csv.writer(sys.stdout, lineterminator="\n")
    names = {structure.id: _as_text(structure.id) for structure in spec.structures}
    times = unknown = 0
    with reading(file, FileOptions(format, unit, timezone, date_order, talker, columns)) as items:
        for time, chances in outlooks(spec, (item for item in items if isinstance(item, Reading))):
            if not times:
                table.writerow(("time", "structure", "probability"))
            stamp = time.isoformat(timespec="milliseconds" if time.microsecond else "seconds")
            stamp = stamp.replace("+00:00", "Z")
            rows = [(stamp, names[each], f"{p:.4f}") for each, p in chances.items() if p]
            table.writerows(rows)
            times += 1
            unknown += not rows
    if not times:
        raise UserError(
            f"{file}: no valid wind with times was found; the outlook needs both. "
            "See what `windguard decode` reads from it, and check --format"
        )
    if unknown:
        print(
            f"No outlook at {unknown} of {times} times: it needs five minutes of believable "
            "wind in the last ten.",
            file=sys.stderr,
        )


def _as_text(name: str) -> str:
    """Keeps a spreadsheet from running a name as a formula."""
    return printable(f"'{name}" if name.startswith(("=", "+", "-", "@")) else name)
