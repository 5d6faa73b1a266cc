"""People, their roles and their tokens."""

import hashlib
import secrets
import threading
import unicodedata
from dataclasses import asdict, dataclass
from enum import StrEnum

from sqlalchemy import Connection, delete, select
from sqlalchemy.dialects.sqlite import insert

from windguard.errors import UserError
from windguard.language import phrase
from windguard.monitor.commands import RefusedError
from windguard.monitor.events import Event
from windguard.store import account_copy, rows
from windguard.store.database import Database
from windguard.store.tables import tokens, users

MAX_NAME_LENGTH = 64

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

    def add(self, name: str, role: Role, actor: str | None = None) -> str:
        """Gives a new token. A person who exists keeps their other tokens and gets this role."""
        user = User(tidy_name(name), role)
        with self._database.writing() as connection:
            return grant(connection, user, actor)

    def revoke(self, name: str, actor: str | None = None, *, keep_an_admin: bool = False) -> None:
        """Removes the person, their tokens, and the open invitations for and from them."""
        name = tidy_name(name)
        with self._database.writing() as connection:
            user = find(connection, name)
            if user is None:
                raise UserError(f"there is no user {name!r}; `windguard user list` shows them")
            connection.execute(delete(tokens).filter_by(folded_name=name.casefold()))
            connection.execute(delete(users).filter_by(folded_name=name.casefold()))
            if keep_an_admin and user.role == Role.ADMIN and not has_admin(connection):
                raise RefusedError(phrase("access.last_admin", name=user.name))
            log(connection, Event("user_removed", actor=actor, details={"name": user.name}))
            account_copy.write(connection, connection.info["folder"])
        with self._loading:
            self._known = {key: each for key, each in self._known.items() if each.name != user.name}

    def users(self) -> list[User]:
        with self._database.reading() as connection:
            found = connection.execute(select(users).order_by(users.c.folded_name))
            return [User(row.name, Role(row.role)) for row in found]

    def load(self) -> None:
        """Reads every token into memory. If the database fails, what is known stays known."""
        with self._loading, self._database.reading() as connection:
            found = connection.execute(_HOLDERS)
            self._known = {row.digest: User(row.name, Role(row.role)) for row in found}

    def identify(self, token: str) -> User | None:
        """As of the last `load`. It never waits for the database."""
        return self._known.get(digest(token))


def find(connection: Connection, name: str) -> User | None:
    row = connection.execute(select(users).filter_by(folded_name=name.casefold())).first()
    return User(row.name, Role(row.role)) if row else None


def has_admin(connection: Connection) -> bool:
    return connection.execute(select(users).filter_by(role=Role.ADMIN)).first() is not None


def grant(connection: Connection, user: User, actor: str | None) -> str:
    token, folded = new_secret(), user.name.casefold()
    person = insert(users).values(folded_name=folded, name=user.name, role=user.role)
    connection.execute(person.on_conflict_do_update(["folded_name"], set_={"role": user.role}))
    connection.execute(insert(tokens).values(digest=digest(token), folded_name=folded))
    log(connection, Event("user_added", actor=actor, details=asdict(user)))
    account_copy.write(connection, connection.info["folder"])
    return token


def new_secret() -> str:
    # Hexadecimal survives a double click, a URL and a command line.
    return secrets.token_hex(20)


def tidy_name(name: str) -> str:
    tidy = " ".join(unicodedata.normalize("NFC", name).split())
    if not 0 < len(tidy) <= MAX_NAME_LENGTH or not tidy.isprintable():
        raise UserError(
            f"{name[:MAX_NAME_LENGTH]!r} cannot be a user's name; "
            f"use 1 to {MAX_NAME_LENGTH} printable characters"
        )
    return tidy


def digest(token: str) -> str:
    # A token is 160 random bits, so a slow, salted hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def log(connection: Connection, event: Event) -> None:
    rows.append_events(connection, [rows.row_for_now(event)])
