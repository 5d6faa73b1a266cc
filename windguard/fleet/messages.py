"""What a site and the collector say to each other: JSON, compressed with zlib.

Any message may be lost, late or repeated. Unknown keys are ignored, so that either end can be
upgraded first.
"""

import json
import math
import re
import zlib
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, Field

LARGEST_PACKED = 256 * 1024
LARGEST_UNPACKED = 2 * 1024 * 1024
LONGEST_TEXT = 200
MOST_ROWS = 500
_DEEPEST = 32
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")

Text = Annotated[str, Field(max_length=LONGEST_TEXT)]
UnixTime = Annotated[float, Field(ge=-1e10, le=1e11)]
Speed = Annotated[float, Field(ge=0, le=1000)]


class EventRow(BaseModel):
    uid: Text
    time: UnixTime
    type: Text
    structure: Text | None = None
    level: Text | None = None
    sensor: Text | None = None
    actor: Text | None = None
    details: dict[str, Any] = {}


class WindRow(BaseModel):
    """The peaks of a minute, or of a part of it. `direction` is that of the gust."""

    sensor: Text
    time: UnixTime
    gust: Speed | None = None
    mean: Speed | None = None
    direction: Annotated[int, Field(ge=0, le=360)] | None = None


class Batch(BaseModel):
    """The log between two bookmarks. Rows are checked one by one, so a bad one costs no other."""

    after: Text
    upto: Text
    events: list[Any] = Field([], max_length=MOST_ROWS)
    wind: list[Any] = Field([], max_length=MOST_ROWS)


class Report(BaseModel):
    """From a site. `clock` is the collector's time of sending, as the site reckons it."""

    serial: int
    clock: float | None = None
    status: dict[str, Any] | None = None
    batch: Batch | None = None


class Receipt(BaseModel):
    """From the collector, once the report with this `serial` is committed."""

    serial: int
    clock: float
    bookmark: Text
    late: bool = False
    """The status was not shown to be live, and was ignored."""


def up_topic(site: str) -> str:
    return f"windguard-fleet/{site}/up"


def down_topic(site: str) -> str:
    return f"windguard-fleet/{site}/down"


def pack(message: Report | Receipt) -> bytes:
    plain = message.model_dump(exclude_defaults=True)
    return zlib.compress(json.dumps(plain, separators=(",", ":")).encode())


M = TypeVar("M", Report, Receipt)


def unpack(kind: type[M], payload: bytes) -> M:
    """Raises ValueError, whose text holds nothing of the payload."""
    if len(payload) > LARGEST_PACKED:
        raise ValueError("too large")
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(payload, LARGEST_UNPACKED)
        message = kind.model_validate(_storable(json.loads(text))) if inflater.eof else None
    except (zlib.error, ValueError, RecursionError):
        raise ValueError("not a WindGuard message") from None
    if message is None:
        raise ValueError("too large, or cut short")
    return message


def _storable(value: Any, depth: int = 0) -> Any:
    """Without what PostgreSQL refuses: NUL, half characters, NaN and endless nesting."""
    if isinstance(value, str):
        return _UNSTORABLE.sub("\ufffd", value)
    if depth > _DEEPEST or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if isinstance(value, list):
        return [_storable(item, depth + 1) for item in value]
    if isinstance(value, dict):
        return {_storable(key): _storable(item, depth + 1) for key, item in value.items()}
    return value
