"""Finds the JSON objects in messages, streams and files."""

import json
import re
from abc import abstractmethod
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from windguard.monitor.readings import Flaw, Rejected
from windguard.sensors.decoding import LONGEST_MESSAGE, MESSAGE_TOO_LONG, BaseDecoder, Decoded
from windguard.sensors.times import UnsettledError
from windguard.sensors.windfile import WindFile

Object = dict[str, Any]

NOT_JSON = Rejected(Flaw.GARBLED, "not a JSON object")

_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]]*")
_LABEL = re.compile(r'[^"{\[]{1,200} (?=\{)')


class ObjectDecoder(BaseDecoder):
    """Takes objects of up to 64 KiB: one to a line in a stream, in any layout in a message."""

    def __init__(self) -> None:
        self._start: bytes | None = b""
        """Of the present line; None while the rest of an overlong one is skipped."""

    @abstractmethod
    def item(self, item: Object, now: float) -> list[Decoded]: ...

    def restart(self, *, midstream: bool = False) -> None:
        # The tail of an object is no object, so it needs no skipping.
        self._start = b""

    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        found: list[Decoded] = []
        for piece in data.splitlines(keepends=True):
            if self._start is not None:
                self._start += piece
                if len(self._start) > LONGEST_MESSAGE:
                    self._start = None
                    found.append(MESSAGE_TOO_LONG)
            if piece.endswith((b"\r", b"\n")):
                line, self._start = self._start, b""
                if line and line.strip():
                    found += self.message(line, now)
        return found

    def message(self, data: bytes, now: float) -> list[Decoded]:
        text = data.decode(errors="replace").strip("\x00\ufeff \r\n")
        items = load(text) or [
            item for line in text.splitlines() for item in load(_unlabelled(line)) or [None]
        ]
        found: list[Decoded] = []
        for item in items:
            found += self.item(item, now) if isinstance(item, dict) else [NOT_JSON]
        return found


def load(text: str | bytes) -> list[Any] | None:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, list) else [value]


def _unlabelled(line: str) -> str:
    """Without the topic that `mosquitto_sub -v` puts first, or a syslog header."""
    label = _LABEL.match(line)
    return line[label.end() :] if label else line


def file_objects(file: WindFile) -> Iterator[tuple[Object | Rejected, datetime | None]]:
    """Each object, with the time that a logger put before it."""
    start = file.head[0]
    spread = start[:2] in ("[", "[{", "[ ") or (start[0] == "{" and start[-1] in "{[")
    for item, logged in _document(file) if spread else _lines(file):
        yield item if isinstance(item, dict | Rejected) else NOT_JSON, logged


def _lines(file: WindFile) -> Iterator[tuple[Any, datetime | None]]:
    for line in file.stamped_lines(longest=LONGEST_MESSAGE):
        if isinstance(line, Rejected):
            yield line, None
        else:
            yield from ((item, line[0]) for item in load(_unlabelled(line[1])) or [None])


def _document(file: WindFile) -> Iterator[tuple[Any, None]]:
    """The objects of an array, or objects spread over several lines, without loading them all."""
    decoder, rest = json.JSONDecoder(), ""
    with file.open() as stream:
        while len(rest) <= LONGEST_MESSAGE and (more := stream.read(LONGEST_MESSAGE)):
            file.report_progress(stream)
            rest, at = rest + more, 0
            while gap := _BETWEEN_OBJECTS.match(rest, at):
                try:
                    item, at = decoder.raw_decode(rest, gap.end())
                except (ValueError, RecursionError):
                    rest = rest[gap.end() :]
                    break
                yield item, None
    if rest:
        raise UnsettledError(
            f"the JSON is broken, or an object is over 64 KiB, at {rest[:40]!r}; "
            "mend it, or save one object to a line"
        )
