"""Finds a table's header and separator among title rows, notes and rows of units."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from windguard.sensors.tables.cells import BLANKS, WORD, direction, split
from windguard.sensors.tables.services import Service, service_of
from windguard.sensors.tables.vocabulary import Meaning, completed, meaning

HEADER_WITHIN = 400
MOST_COLUMNS = 1000

_HEADER_ROWS = 5
_MOST_BLOCKS = 12
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,:]*(e[-+]?\d+)?", re.IGNORECASE).fullmatch
_DATE = re.compile(r"\d{1,4}[-/. ]+(\d\d?|[^\W\d]{3,9}\.?)[-/. ]+\d\d|\w{3,9} \d\d?, \d{4}").match
_JSON = re.compile(r'\{\s*"|\w"\s*:').search
_IS_STAMP = re.compile(r"[12]\d{9,13}").fullmatch
_WORDY = re.compile(r"[^\W\d]{2}").search
_FILLED = re.compile(r"[^\W_]").search


@dataclass(frozen=True)
class Header:
    separator: str
    names: list[str]
    below: list[str]
    """For each column, its text in the rows of units and processing."""
    titles: list[str]
    lines: list[str]
    """The header's own lines, which joined files repeat."""
    start: int
    """How many lines come before the first row."""
    sample: list[list[str]]

    @cached_property
    def service(self) -> Service | None:
        return service_of(self.names)

    @cached_property
    def meanings(self) -> list[Meaning]:
        found = [
            (self.service and self.service.meaning(name)) or meaning(name, below)
            for name, below in zip(completed(self.names), self.below, strict=True)
        ]
        # After a year, MM DD hh mm are parts of the time, whatever they mean elsewhere.
        for at in range(1, len(found)):
            before, name = found[at - 1].role, self.names[at].casefold()
            if (before, name) in (("month", "dd"), ("hour", "mm")):
                found[at] = Meaning("day" if name == "dd" else "minute")
        for at in (at for at, column in enumerate(found) if column.role == "speed"):
            # Some sites call the column of compass points just "Wind".
            if any(text.isalpha() and direction(text, "E") is not None for text in self.values(at)):
                numbers = any(_NUMBER(text.split()[0]) for text in self.values(at))
                found[at] = found[at] if numbers else Meaning("direction", 3)
        return found

    def having(self, role: str) -> list[int]:
        return [at for at, found in enumerate(self.meanings) if found.role == role]

    def values(self, column: int) -> list[str]:
        return [text for row in self.sample if column < len(row) and (text := row[column].strip())]


def wind_score(header: Header) -> float:
    """0 without wind. A title such as "Wind" is no match for the real header under it."""
    speeds, gusts = header.having("speed"), header.having("gust")
    if not speeds and not gusts:
        return 0
    timed = any(header.having(role) for role in ("time", "year"))
    twins = len({header.names[at] for at in speeds}) < len(speeds)
    return 1 + 2 * timed + bool(speeds) + bool(gusts) + bool(header.having("direction")) - twins / 2


def find_header(lines: list[str], score: Callable[[Header], float] = wind_score) -> Header | None:
    lines = lines[:HEADER_WITHIN]
    for separators in ([s for s in "\t;|," if any(s in line for line in lines)], [BLANKS]):
        found = [header for separator in separators for header in _candidates(lines, separator)]
        best = max(
            found,
            key=lambda header: (score(header), *_likeness(header)),
            default=None,
        )
        if best and score(best):
            return best
    return None


def _likeness(header: Header) -> tuple[bool, bool, bool]:
    """A title can borrow the meaning of the names under it, but does not name wind itself."""
    winds = header.having("speed") + header.having("gust")
    named = header.service or all(meaning(completed(header.names)[at]).role for at in winds)
    fits = not header.sample or len(header.sample[0]) == len(header.names)
    return bool(header.sample), bool(named), fits


def _is_data(cells: list[str]) -> bool:
    cells = [cell.strip() for cell in cells]
    if any(_DATE(cell) or _IS_STAMP(cell) for cell in cells):
        return True
    numbers = sum(1 for cell in cells if _NUMBER(cell))
    return numbers >= max(1, sum(1 for cell in cells if _WORDY(cell)))


def _candidates(lines: list[str], separator: str) -> Iterator[Header]:
    """Every way to read the text just above a run of data as its header."""
    rows = {
        at: split(line, separator)[:MOST_COLUMNS]
        for at, line in enumerate(lines)
        if _FILLED(line) and not _JSON(line) and not line.startswith("```")
    }
    data = [at for at, cells in rows.items() if _is_data(cells)]
    last_line = lines[max(rows)] if rows else ""
    blocks, last = [], -1
    for start in [*data, len(lines)]:
        above = [at for at in range(last + 1, start) if at in rows][-_HEADER_ROWS:]
        if above or last < 0:
            blocks.append((above, start))
        last = start
    # Notes can look like data; the table itself is at one end of them.
    for above, start in blocks if len(blocks) <= _MOST_BLOCKS else blocks[:6] + blocks[-6:]:
        sample = [rows[at] for at in data if at >= start]
        if separator == BLANKS and sample:
            texts = [_lined_up(lines[at], lines[start]) for at in above]
        elif separator == BLANKS or len((sample or [["", ""]])[0]) > 1:
            texts = [rows[at] for at in above]
        else:
            continue
        own = [lines[at].strip() for at in above]
        if not above and sample:
            nameless = [""] * len(sample[0])
            yield Header(separator, nameless, nameless, [], [], start, sample)
        for place, at in enumerate(above):
            if _is_parted(lines[at], last_line) if separator == BLANKS else len(texts[place]) < 2:
                continue
            for top in range(place, max(place - 2, -1), -1):
                names = _joined(texts[top : place + 1])
                below = _joined([[""] * len(names), *texts[place + 1 :]])[: len(names)]
                first = start if sample else at + 1
                yield Header(separator, names, below, lines[:at], own, first, sample)


def _is_parted(names: str, row: str) -> bool:
    """By commas or semicolons. Cutting such a table at its spaces would mix up its columns."""
    return any(
        re.search(rf"\w{mark}\w", names) and names.count(mark) == row.count(mark) for mark in ",;"
    )


def _joined(rows: list[list[str]]) -> list[str]:
    columns = zip_longest(*rows, fillvalue="")
    return [" ".join(" ".join(cell.strip(" #") for cell in cells).split()) for cells in columns]


def _lined_up(line: str, first_row: str) -> list[str]:
    """The words of a header line, shared out over the columns of the first row."""
    line = " ".join(split(line, BLANKS)) if "\x1b" in line else line
    columns = list(WORD.finditer(first_row))
    line = re.sub(r"^(\s*)#(?=\s)", r"\1 ", line)
    dated = next((at for at, column in enumerate(columns) if _DATE(column[0])), None)
    for names in (re.split(r"\s{2,}", line.strip()), re.split(r"\s+(?![(\[])", line.strip())):
        if len(names) == len(columns):
            return names
        if dated is not None and dated < len(names) == len(columns) - 1:
            clock_follows = ":" in columns[dated + 1][0]
            if clock_follows and meaning(names[dated]).role == "time":
                return [*names[: dated + 1], "", *names[dated + 1 :]]
    names = [""] * len(columns)
    for word in WORD.finditer(line) if len(columns) <= MOST_COLUMNS else ():
        overlaps = [min(word.end(), c.end()) - max(word.start(), c.start()) for c in columns]
        names[overlaps.index(max(overlaps))] += f" {word[0]}"
    return names
