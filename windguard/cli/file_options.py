"""What the commands that read a file of wind share: options, a progress bar and notes."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from windguard.monitor.readings import Reading, Rejected
from windguard.sensors import plugins
from windguard.sensors.files import FileOptions, oldest_first, read_file

_LONG_FILE_BYTES = 1_000_000


def _option(name: str, metavar: str, text: str) -> object:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A sensor's capture, or a CSV or xlsx of wind.")
]
FormatOption = Annotated[
    str | None,
    _option("--format", "FORMAT", f"{', '.join(plugins.names('format'))}. Default: detected."),
]
UnitOption = Annotated[
    str | None, _option("--unit", "UNIT", "m/s, km/h, mph or kn, where the file does not say.")
]
TimezoneOption = Annotated[
    str | None,
    _option("--timezone", "ZONE", "For times without a zone, as Europe/Amsterdam. Default: UTC."),
]
DateOrderOption = Annotated[
    str | None, _option("--date-order", "dmy|mdy", "Whether 01/02 has the day or the month first.")
]
TalkerOption = Annotated[
    str | None,
    typer.Option(
        "--device",
        "--talker",
        metavar="ID",
        help="The sensor to read, where several send wind: its talker, node, address or label.",
        show_default=False,
    ),
]
ColumnsOption = Annotated[
    str | None,
    _option(
        "--columns",
        "ROLE=NAME,...",
        'A table\'s columns by name or number, as "time=Date+Time,speed=3,gust=4,direction=Dir".',
    ),
]


@contextmanager
def reading(
    path: Path, options: FileOptions, *, as_saved: bool = False
) -> Iterator[Iterator[Reading | Rejected]]:
    """The file's readings. What was assumed or left out goes to standard error afterwards."""
    notes: list[str] = []
    with _progress_bar(path) as progress:
        items = read_file(path, options, progress, notes.append)
        yield items if as_saved else oldest_first(path, items, notes.append)
    for note in notes:
        print(note, file=sys.stderr)


@contextmanager
def _progress_bar(path: Path) -> Iterator[Callable[[int], None] | None]:
    size = path.stat().st_size if sys.stderr.isatty() and path.is_file() else 0
    if size < _LONG_FILE_BYTES:
        yield None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    # Output for the same terminal is printed above the bar; output for a file is left alone.
    console = Console(stderr=True, soft_wrap=True)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(escape(path.name), total=size)
        yield lambda done: bar.update(task, completed=done)
