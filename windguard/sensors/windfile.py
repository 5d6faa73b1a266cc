"""A file of wind as a format sees it: decoded lines, and what the user said about them."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TextIO
from zoneinfo import ZoneInfo, available_timezones

from windguard.errors import UserError
from windguard.monitor.readings import Flaw, Rejected
from windguard.sensors.decoding import LINE_TOO_LONG, LONGEST_LINE, MESSAGE_TOO_LONG
from windguard.sensors.times import Times, split_prefix
from windguard.textfile import open_text
from windguard.units import Unit, parse_unit

_HEAD_LINES = 200
_LOOK_AHEAD_LINES = 5000
_PROGRESS_LINES = 2000


@dataclass(frozen=True)
class FileOptions:
    format: str | None = None
    unit: Unit | str | None = None
    timezone: tzinfo | str | None = None
    date_order: str | None = None
    talker: str | None = None
    columns: str | None = None


class WindFile:
    def __init__(
        self,
        path: Path,
        options: FileOptions,
        progress: Callable[[int], None] | None,
        note: Callable[[str], None] | None,
    ) -> None:
        self.path = path
        self.text_path = path
        """Where its text is: for a workbook, in a temporary file."""
        self.options = options
        self.note = note or (lambda _: None)
        self.line_number = 0
        self._progress = progress
        try:
            self.unit = parse_unit(options.unit) if options.unit else None
        except ValueError as error:
            raise UserError(f"--unit: {error}") from None
        order = options.date_order.casefold() if options.date_order else None
        if order not in (None, "dmy", "mdy"):
            raise UserError("--date-order: use dmy (day first) or mdy (month first)")
        self.times = Times(_zone(options.timezone), order)

    def error(self, message: str) -> UserError:
        return UserError(f"{self.path}: {message}")

    def needed_unit(self) -> Unit:
        if self.unit is None:
            raise self.error("its speeds have no unit; add --unit m/s, or km/h, mph or kn")
        return self.unit

    def refuse_beaufort(self, heading: str) -> None:
        """Forces look like speeds, and would be read far too low."""
        if re.search(r"(?<![a-z])(bft|beaufort)\W*$", heading, re.IGNORECASE):
            raise self.error(f"{heading[:40]!r} is in Beaufort; export speeds, such as m/s")

    @contextmanager
    def open(self) -> Iterator[TextIO]:
        with open_text(self.text_path) as stream:
            yield stream

    def report_progress(self, stream: TextIO) -> None:
        if self._progress and self.text_path == self.path:
            self._progress(stream.buffer.tell())

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are not empty; of a long one, its start."""
        with self.open() as stream:
            pieces = islice(iter(lambda: stream.readline(16 * LONGEST_LINE), ""), _LOOK_AHEAD_LINES)
            return list(islice(filter(None, map(_trim, pieces)), _HEAD_LINES))

    def lines(
        self, *, longest: int = LONGEST_LINE, quietly: bool = False, skip: int = 0
    ) -> Iterator[str | Rejected]:
        """Each call starts from the top; `quietly` is for looking ahead."""
        with self.open() as stream:
            number = 0
            while line := stream.readline(longest + 2):
                number += 1
                if not quietly:
                    self.line_number = number
                    if number % _PROGRESS_LINES == 0:
                        self.report_progress(stream)
                if len(line) > longest and len(line.rstrip("\r\n")) > longest:
                    while line and line[-1] not in "\r\n":
                        line = stream.readline(longest)
                    yield LINE_TOO_LONG if longest == LONGEST_LINE else MESSAGE_TOO_LONG
                elif number > skip and (line := _trim(line)):
                    yield line
            if not quietly:
                self.report_progress(stream)

    def stamped_lines(
        self, *, longest: int = LONGEST_LINE, head: bool = False
    ) -> Iterator[tuple[datetime | None, str] | Rejected]:
        """Lines parted from a logger's time prefix; with `head`, only those to look ahead in."""
        if any(split_prefix(line)[0] for line in self.head):
            ahead = self.lines(quietly=True)
            self.times.learn_order(split_prefix(line)[0] for line in ahead if isinstance(line, str))
        # Looking ahead must not disturb what the real pass remembers of the repeated hour.
        times = copy(self.times) if head else self.times
        lines = self.lines(longest=longest, quietly=head)
        for line in islice(lines, _LOOK_AHEAD_LINES if head else None):
            if isinstance(line, Rejected):
                yield line
                continue
            stamp, text = split_prefix(line)
            try:
                yield times.parse(stamp) if stamp else None, text
            except ValueError:
                yield Rejected(Flaw.GARBLED, "the time cannot be read")


def _trim(line: str) -> str:
    # Tabs stay: they may part empty cells.
    line = line.strip("\r\n \x00\x1a\ufeff")
    return "" if line.isspace() else line


def _zone(zone: tzinfo | str | None) -> tzinfo | None:
    if not isinstance(zone, str):
        return zone
    for name in available_timezones():
        if name.casefold() == zone.casefold():
            return ZoneInfo(name)
    raise UserError(f"--timezone: {zone!r} is not known; use a name such as Europe/Amsterdam")
