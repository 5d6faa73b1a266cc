"""The format of a state slot: a checksum, a header, JSON, then padding."""

import json
import os
import struct
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from windguard.store.lock import sync

VERSION = 1
SLOT_BYTES = 2 * 1024 * 1024

_CHECKSUM = struct.Struct(">I")
# Every later version must keep this header, so that an older WindGuard can tell that it is older.
_HEADER = struct.Struct(">4sHQI")
_MAGIC = b"WGST"


class Record(NamedTuple):
    sequence: int
    version: int
    body: bytes


def encode(sequence: int, state: dict[str, Any] | None) -> bytes:
    body = json.dumps(state, separators=(",", ":")).encode()
    return pack(Record(sequence, VERSION, body))


def pack(record: Record) -> bytes:
    checked = _HEADER.pack(_MAGIC, record.version, record.sequence, len(record.body)) + record.body
    return _CHECKSUM.pack(zlib.crc32(checked)) + checked


def read(path: Path) -> Record | None:
    """The slot's record, unless it is missing or not whole."""
    try:
        with path.open("rb") as file:
            (checksum,) = _CHECKSUM.unpack(file.read(_CHECKSUM.size))
            header = file.read(_HEADER.size)
            magic, version, sequence, length = _HEADER.unpack(header)
            body = file.read(min(length, path.stat().st_size))
    except (OSError, struct.error):
        return None
    whole = magic == _MAGIC and zlib.crc32(header + body) == checksum
    return Record(sequence, version, body) if whole else None


def create(path: Path) -> None:
    """Claims the slot's space while there is some. It appears whole or not at all."""
    draft = path.with_suffix(".new")
    try:
        with draft.open("wb") as file:
            file.write(encode(0, None).ljust(SLOT_BYTES, b"\0"))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)


def overwrite(descriptor: int, record: bytes) -> None:
    written = 0
    while written < len(record):
        written += os.pwrite(descriptor, record[written:], written)
