"""People, their roles and their tokens."""

import hashlib
import secrets
import threading
import time
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

from sqlalchemy import Connection, delete, select
from sqlalchemy.dialects.sqlite import insert

from windguard.errors import UserError
from windguard.monitor.events import Event
from windguard.store import StoreError, rows
from windguard.store.database import Database
from windguard.store.tables import tokens, users

MAX_NAME_LENGTH = 64
REFRESH_SECONDS = 1.0
REFRESH_WAIT_SECONDS = 0.5

_HOLDERS = select(tokens.c.digest, users.c.name, users.c.role).join(users)


class Role(StrEnum):
    VIEWER = "viewer"
    OFFICER = "officer"
    ADMIN = "admin"

    def allows(self, needed: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(needed)


@dataclass(frozen=True)
class User:
    name: str
    role: Role


class Accounts:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._known: dict[str, User] = {}
        self._loading = threading.Lock()
        self._refresh_lock = threading.Lock()
        self._refresh: threading.Thread | None = None
        self._refreshed = 0.0

    def add(self, name: str, role: Role, actor: str | None = None) -> str:
        """Gives a new token. A person who exists keeps their other tokens and gets this role."""
        name = _tidy(name)
        # Hexadecimal survives a double click, a URL and a command line.
        token = secrets.token_hex(20)
        person = insert(users).values(folded_name=name.casefold(), name=name, role=role)
        with self._database.writing() as connection:
            connection.execute(person.on_conflict_do_update(["folded_name"], set_={"role": role}))
            connection.execute(
                insert(tokens).values(digest=_digest(token), folded_name=name.casefold())
            )
            _log(connection, Event("user_added", actor=actor, details={"name": name, "role": role}))
        self.load()
        return token

    def revoke(self, name: str, actor: str | None = None) -> None:
        """Removes the person and all their tokens."""
        name = _tidy(name)
        with self._database.writing() as connection:
            connection.execute(delete(tokens).where(tokens.c.folded_name == name.casefold()))
            removed = connection.execute(delete(users).filter_by(folded_name=name.casefold()))
            if not removed.rowcount:
                raise UserError(f"there is no user {name!r}; `windguard user list` shows them")
            _log(connection, Event("user_removed", actor=actor, details={"name": name}))
        self.load()

    def users(self) -> list[User]:
        with self._database.reading() as connection:
            found = connection.execute(select(users).order_by(users.c.folded_name))
            return [User(row.name, Role(row.role)) for row in found]

    def has_users(self) -> bool:
        return bool(self.users())

    def load(self) -> None:
        """Reads every token into memory. If the database fails, what is known stays known."""
        with self._loading, suppress(StoreError), self._database.reading() as connection:
            found = connection.execute(_HOLDERS)
            self._known = {row.digest: User(row.name, Role(row.role)) for row in found}

    def identify(self, token: str) -> User | None:
        """Raises StoreError only for an unknown token that the database cannot be asked about."""
        digest = _digest(token)
        if digest in self._known:
            self._keep_fresh()
        else:
            with self._database.reading() as connection:
                stored = connection.execute(_HOLDERS.where(tokens.c.digest == digest)).first()
            if stored:
                self.load()
        return self._known.get(digest)

    def _keep_fresh(self) -> None:
        """Learns of removals, but lets no stuck database keep an officer waiting."""
        with self._refresh_lock:
            now = time.monotonic()
            if self._refresh is None or (
                now - self._refreshed > REFRESH_SECONDS and not self._refresh.is_alive()
            ):
                self._refreshed = now
                self._refresh = threading.Thread(target=self.load, name="accounts", daemon=True)
                self._refresh.start()
            refresh, patience = self._refresh, self._refreshed + REFRESH_WAIT_SECONDS - now
        refresh.join(max(0.0, patience))


def _tidy(name: str) -> str:
    tidy = " ".join(unicodedata.normalize("NFC", name).split())
    if not 0 < len(tidy) <= MAX_NAME_LENGTH or not tidy.isprintable():
        raise UserError(
            f"{name[:MAX_NAME_LENGTH]!r} cannot be a user's name; "
            f"use 1 to {MAX_NAME_LENGTH} printable characters"
        )
    return tidy


def _digest(token: str) -> str:
    # A token is 160 random bits, so a slow, salted hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _log(connection: Connection, event: Event) -> None:
    rows.append_events(connection, [rows.row_for_now(event)])
