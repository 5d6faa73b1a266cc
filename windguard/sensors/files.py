"""Reads a capture or a record of wind, in any format, without holding it in memory."""

from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise
from pathlib import Path
from types import ModuleType

from windguard.errors import UserError
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors import plugins
from windguard.sensors.formats import table
from windguard.sensors.tables import workbook
from windguard.sensors.tables.columns import EXAMPLE
from windguard.sensors.tables.order import MOST_UNORDERED_ROWS
from windguard.sensors.times import UnsettledError
from windguard.sensors.windfile import FileOptions, WindFile

__all__ = ["FileOptions", "oldest_first", "read_file"]

_GENERAL = {"json", "number", "table"}
_BINARY_HEAD = 4096
_ITEMS_FOR_ORDER = 200
_IMPOSSIBLE = Rejected(Flaw.IMPOSSIBLE, "negative, not a number, or above 75 m/s")


def read_file(
    path: Path,
    options: FileOptions,
    progress: Callable[[int], None] | None = None,
    note: Callable[[str], None] | None = None,
) -> Iterator[Reading | Rejected]:
    """`progress` gets the bytes read so far; `note` gets what was assumed or left out."""
    file = WindFile(Path(path), options, progress, note)
    if file.path.exists() and not file.path.is_file() and not file.path.is_dir():
        raise file.error("this is a pipe or a device; save its data to a file first")
    if not file.head:
        raise file.error("the file is empty; check that the recording or export worked")
    if workbook.is_workbook(file):
        return _from_workbook(file)
    return _checked(file, _format(file))


def oldest_first(
    path: Path, items: Iterator[Reading | Rejected], note: Callable[[str], None]
) -> Iterator[Reading | Rejected]:
    """Turns round what was saved newest first, as web services give their JSON and METARs."""
    first = list(islice(items, _ITEMS_FOR_ORDER))
    times = [item.time for item in first if isinstance(item, Reading) and item.time]
    if sum(b < a for a, b in pairwise(times)) <= sum(b > a for a, b in pairwise(times)):
        return chain(first, items)
    held = first + list(islice(items, MOST_UNORDERED_ROWS))
    if len(held) > MOST_UNORDERED_ROWS:
        raise UserError(f"{path}: over a million readings are newest first; save them oldest first")
    note("The readings were newest first, and were turned round")
    return reversed(held)


def _from_workbook(file: WindFile) -> Iterator[Reading | Rejected]:
    with workbook.as_text(file) as file.text_path:
        yield from _checked(file, table)


def _checked(file: WindFile, format_module: ModuleType) -> Iterator[Reading | Rejected]:
    try:
        for item in format_module.read(file):
            yield item if isinstance(item, Rejected) or item.possible else _IMPOSSIBLE
    except UnsettledError as error:
        place = f"line {file.line_number}: " if file.line_number else ""
        raise file.error(f"{place}{error}") from None
    if file.times.assumed_order:
        file.note(f"The dates were read with the {file.times.assumed_order} first")
    if file.times.assumed_utc:
        file.note("The times have no zone and were taken as UTC. If they are local, add --timezone")


def _format(file: WindFile) -> ModuleType:
    if file.options.format:
        try:
            module = plugins.load("format", file.options.format.casefold())
        except ValueError as error:
            raise UserError(f"--format: {error}") from None
        if not hasattr(module, "read"):
            raise UserError(f"--format: {file.options.format} is for live sensors; leave it out")
        return module
    if file.options.columns:
        return table
    modules = {name: plugins.load("format", name) for name in plugins.names("format")}
    formats = {name: module for name, module in modules.items() if hasattr(module, "score")}
    best = _best(formats, file.head) or _best(formats, _undecoded_head(file))
    if not best:
        if table.header_of(file):  # Under more notes than the head holds.
            return table
        raise file.error(
            f"the format is not recognised; add --format with one of {', '.join(formats)}. "
            f"For a table whose wind column is not found, add {EXAMPLE}"
        )
    return formats[best]


def _best(formats: dict[str, ModuleType], lines: list[str]) -> str | None:
    scores = {name: score for name, module in formats.items() if (score := module.score(lines))}
    if scores.keys() - _GENERAL:
        # A maker's JSON is JSON too, but only its own format knows its units and its devices.
        scores.pop("json", None)
    return max(scores, key=lambda name: (scores[name], name not in _GENERAL), default=None)


def _undecoded_head(file: WindFile) -> list[str]:
    """A character for each byte: binary packets full of zeros can pass for UTF-16."""
    with file.path.open("rb") as stream:
        return [line.decode("latin-1") for line in stream.read(_BINARY_HEAD).splitlines() if line]
