"""Invitations: codes that are traded for a token, once."""

import time
from dataclasses import dataclass

from sqlalchemy import Column, Connection, Double, ForeignKey, Table, Text, delete, insert, select

from windguard.language import phrase
from windguard.monitor.commands import NotFoundError, RefusedError
from windguard.monitor.events import Event
from windguard.store import accounts
from windguard.store.accounts import Role, User
from windguard.store.database import Database
from windguard.store.tables import metadata

HOURS = 24
MAX_OPEN = 100

invites = Table(
    "invites",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("name", Text),
    Column("role", Text, nullable=False),
    # Null for the first admin's: a Pi boots with the wrong date, and steps it later.
    Column("expires", Double),
    Column("actor", Text),
    # Removing a person must close every way back in.
    Column("for_user", Text, ForeignKey("users.folded_name", ondelete="CASCADE")),
    Column("from_user", Text, ForeignKey("users.folded_name", ondelete="CASCADE")),
)


@dataclass(frozen=True)
class Invitation:
    id: str
    """The code's digest, which opens nothing."""
    name: str | None
    role: Role
    expires: float | None
    actor: str | None


def link(address: str, code: str) -> str:
    """A browser keeps the part after # to itself, so no link preview or proxy gets the code."""
    return f"{address.rstrip('/')}/#invite={code}"


def create_first(database: Database) -> str | None:
    """A code for the first admin, in place of the last start's. None if there is an admin."""
    with database.writing() as connection:
        connection.execute(delete(invites).filter_by(expires=None))
        if accounts.has_admin(connection):
            return None
        code = accounts.new_secret()
        connection.execute(insert(invites).values(digest=accounts.digest(code), role=Role.ADMIN))
    return code


def create(
    database: Database, name: str | None, role: Role | None, actor: str
) -> tuple[str, Invitation]:
    """Replaces an open invitation for this name. For a person who exists, it adds a phone."""
    name = None if name is None else accounts.tidy_name(name)
    code = accounts.new_secret()
    with database.writing() as connection:
        person = accounts.find(connection, name) if name else None
        role = role or (person.role if person else Role.ADMIN)
        _keep_role(person, role)
        kept = [
            each.id
            for each in _open(connection)
            if not (name and each.name and each.name.casefold() == name.casefold())
        ]
        if len(kept) >= MAX_OPEN:
            raise RefusedError(phrase("access.too_many_open", most=MAX_OPEN))
        connection.execute(delete(invites).where(invites.c.digest.not_in(kept)))
        made = Invitation(accounts.digest(code), name, role, time.time() + HOURS * 3600, actor)
        row = {"digest": made.id, "name": name, "role": role, "expires": made.expires}
        for column, user in ("for_user", person), ("from_user", accounts.find(connection, actor)):
            row[column] = user.name.casefold() if user else None
        connection.execute(insert(invites).values(actor=actor, **row))
        _log(connection, "user_invited", made, actor)
    return code, made


def all_open(database: Database) -> list[Invitation]:
    with database.reading() as connection:
        return _open(connection)


def look(database: Database, code: str) -> Invitation:
    with database.reading() as connection:
        return _find(connection, accounts.digest(code))


def accept(database: Database, code: str, name: str) -> str:
    """Gives a token. `name` counts only if the invitation has none."""
    with database.writing() as connection:
        invitation = _find(connection, accounts.digest(code))
        name = invitation.name or accounts.tidy_name(name)
        person = accounts.find(connection, name)
        if invitation.name:
            _keep_role(person, invitation.role)
        elif person and invitation.role != Role.ADMIN:
            raise RefusedError(phrase("access.name_taken", name=person.name))
        connection.execute(delete(invites).filter_by(digest=invitation.id))
        return accounts.grant(connection, User(name, invitation.role), invitation.actor or name)


def withdraw(database: Database, invitation_id: str, actor: str) -> None:
    with database.writing() as connection:
        invitation = _find(connection, invitation_id)
        connection.execute(delete(invites).filter_by(digest=invitation.id))
        _log(connection, "invitation_withdrawn", invitation, actor)


def _keep_role(person: User | None, role: Role) -> None:
    """Or else a slip of the thumb could demote the last admin."""
    if person and person.role != role:
        raise RefusedError(phrase("access.other_role", name=person.name))


def _open(connection: Connection) -> list[Invitation]:
    first_is_open, now = not accounts.has_admin(connection), time.time()
    return [
        Invitation(row.digest, row.name, Role(row.role), row.expires, row.actor)
        for row in connection.execute(select(invites).order_by(invites.c.expires))
        if (first_is_open if row.expires is None else row.expires > now)
    ]


def _find(connection: Connection, invitation_id: str) -> Invitation:
    for invitation in _open(connection):
        if invitation.id == invitation_id:
            return invitation
    raise NotFoundError(phrase("access.no_invitation"))


def _log(connection: Connection, kind: str, invitation: Invitation, actor: str) -> None:
    details = {"name": invitation.name, "role": invitation.role}
    accounts.log(connection, Event(kind, actor=actor, details=details))
