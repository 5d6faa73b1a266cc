"""The hash chain over the events: each hash covers its whole event and the hash before it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, column, insert, select, table

from windguard.store.database import Database

ORIGIN = "0" * 64
FIELDS = ("id", "uid", "time", "type", "structure", "level", "sensor", "actor", "details")

# Without column types, so that `details` is hashed as the very text that is stored.
_STORED = table("events", *map(column, (*FIELDS, "hash")))


class Break(NamedTuple):
    """A last event that does not fit is `foreign`: nothing after it tells which it is."""

    kind: Literal["altered", "removed", "inserted", "foreign"]
    event: int


class Verdict(NamedTuple):
    """`events`, `head` and `kept_at` cover the log up to its first break."""

    events: int
    head: str
    broken: Break | None
    kept_at: int | None
    """The event whose hash is the head that was kept elsewhere."""


def extend(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    """Needs `Database.writing`, whose lock keeps another process from forking the chain."""
    newest = select(_STORED.c.id, _STORED.c.hash).order_by(_STORED.c.id.desc()).limit(1)
    number, head = connection.execute(newest).first() or (0, ORIGIN)
    linked = []
    for row in rows:
        number += 1
        stored = {name: row.get(name) for name in FIELDS}
        stored |= {"id": number, "time": float(row["time"]), "details": json.dumps(row["details"])}
        head = _hash(head, [stored[name] for name in FIELDS])
        linked.append(stored | {"hash": head})
    if linked:
        connection.execute(insert(_STORED), linked)


def verify(database: Database, kept_head: str | None = None) -> Verdict:
    count, head, kept_at = 0, ORIGIN, None
    with (
        database.reading() as connection,
        connection.execute(select(_STORED).order_by(_STORED.c.id)) as rows,
    ):
        for row in rows:
            if row.id != count + 1 or row.hash != _hash(head, row[:-1]):
                return Verdict(count, head, _name(row, rows.fetchone(), count + 1, head), kept_at)
            count, head = row.id, row.hash
            if head == kept_head:
                kept_at = count
    return Verdict(count, head, None, kept_at)


def _name(row: Sequence[Any], following: Sequence[Any] | None, due: int, head: str) -> Break:
    def fits(other: Sequence[Any]) -> bool:
        return bool(other[-1] == _hash(head, [due, *other[1:-1]]))

    if fits(row):
        return Break("altered", due)
    if row[0] < due or (following and fits(following)):
        return Break("inserted", row[0])
    if row[0] > due:
        return Break("removed", due)
    return Break("altered" if following else "foreign", due)


def _hash(previous: str, values: Sequence[Any]) -> str:
    # `default` is for a value of a type that only another program can have put there.
    return hashlib.sha256(json.dumps([previous, *values], default=repr).encode()).hexdigest()
