"""Finds the JSON objects in messages, streams and files."""

import json
import re
from abc import abstractmethod
from collections.abc import Iterator
from datetime import datetime
from typing import Any, TextIO

from windguard.monitor.readings import Flaw, Rejected
from windguard.sensors.decoding import LONGEST_MESSAGE, MESSAGE_TOO_LONG, BaseDecoder, Decoded
from windguard.sensors.times import UnsettledError, split_prefix
from windguard.sensors.windfile import WindFile

Object = dict[str, Any]

NOT_JSON = Rejected(Flaw.GARBLED, "not a JSON object")

_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]]*")
_BEFORE_AN_OBJECT = re.compile(r'[\s,\[\]\ufeff]*(?:[^"{}\n]{1,200}(?=\{))?')
_NEXT_OBJECT = re.compile(r'\n(?=(?:[^\s"{}][^"{}\n]{0,200})?\{)')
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
    start = next((line for line in file.head if "{" in line), "")
    opens = split_prefix(start)[1][:1] == "{" and start[-1] in "{["
    if opens or _is_array(file):
        return ((item, None) for item in untimed_objects(file))
    return _lines(file)


def _is_array(file: WindFile) -> bool:
    return file.head[0][:2] in ("[", "[{", "[ ")


def _lines(file: WindFile) -> Iterator[tuple[Object | Rejected, datetime | None]]:
    for line in file.stamped_lines(longest=LONGEST_MESSAGE):
        if isinstance(line, Rejected):
            yield line, None
        else:
            for item in load(_unlabelled(line[1])) or [None]:
                yield item if isinstance(item, dict) else NOT_JSON, line[0]


def untimed_objects(file: WindFile) -> Iterator[Object | Rejected]:
    """The objects in any layout, without loading them all. A broken one costs only itself."""
    decoder, in_array = json.JSONDecoder(), _is_array(file)
    before = _BETWEEN_OBJECTS if in_array else _BEFORE_AN_OBJECT
    text, at, found = "", 0, False
    with file.open() as stream:
        while True:
            if len(text) - at < LONGEST_MESSAGE:
                text, at = _topped_up(file, stream, text, at)
            if (gap := before.match(text, at)) and gap.end() > at:
                at = gap.end()
                continue
            if at == len(text):
                return
            try:
                item, at = decoder.raw_decode(text, at)
            except (ValueError, RecursionError):
                following = _NEXT_OBJECT.search(text, at)
                if in_array or not (found or following):
                    raise UnsettledError(
                        "the JSON is broken, or an object is over 64 KiB, at "
                        f"{text[at : at + 40]!r}; mend it, or save one object to a line"
                    ) from None
                item, at = None, following.end() if following else len(text)
            found |= isinstance(item, dict)
            yield item if isinstance(item, dict) else NOT_JSON


def _topped_up(file: WindFile, stream: TextIO, text: str, at: int) -> tuple[str, int]:
    more = stream.read(LONGEST_MESSAGE)
    file.report_progress(stream)
    return (text[at:] + more, 0) if more else (text, at)
