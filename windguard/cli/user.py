"""`windguard user`: who may sign in."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from windguard.cli.invitation import recall_address, show_link
from windguard.errors import UserError
from windguard.language import Voice
from windguard.monitor.commands import CommandError
from windguard.store import DEFAULT_DATA, StoreError, invites
from windguard.store.accounts import Accounts, Role
from windguard.store.database import Database

ACTOR = "command line"

Name = Annotated[str, typer.Argument(help="The person's name, as the log will show it.")]
Data = Annotated[Path, typer.Option(metavar="DIR", help="The service's data folder.")]

command = typer.Typer(
    no_args_is_help=True, help="Add, invite, list and remove the people who sign in."
)


@contextmanager
def _database(data: Path, *, create: bool = False) -> Iterator[Database]:
    with closing(Database(data)) as database:
        try:
            if not create and not database.path.exists():
                raise UserError(f"{data}: no WindGuard data here; name its folder with --data")
            yield database
        except CommandError as error:
            raise UserError(Voice().say(error.why)) from None
        except StoreError as error:
            raise UserError(str(error)) from None
        except OSError as error:
            raise UserError(f"{data}: {error.strerror}; run this as the service's user") from None


@command.command()
def add(
    name: Name,
    role: Annotated[
        Role, typer.Option(case_sensitive=False, help="A viewer reads the log; an officer acts.")
    ],
    data: Data = DEFAULT_DATA,
) -> None:
    """Print a new token. For a name that exists, it is a further token and sets the role."""
    with _database(data, create=True) as database:
        token = Accounts(database).add(name, role, ACTOR)
    print(f"Added {name.strip()} as {role} in {data.resolve()}.")
    print("To sign a phone in, open http://HOST:PORT/#token=... on it, with this token.")
    print("It is shown only once:")
    print(token)


@command.command()
def invite(
    name: Annotated[
        str | None, typer.Argument(help="The person's name; if left out, the link asks for it.")
    ] = None,
    role: Annotated[
        Role | None,
        typer.Option(case_sensitive=False, help="Default: the role that they have, or else admin."),
    ] = None,
    data: Data = DEFAULT_DATA,
) -> None:
    """Print a link and a QR code that sign one phone in, once."""
    with _database(data) as database:
        code, made = invites.create(database, name, role, ACTOR)
    print(f"This signs one phone in as {made.role}, within {invites.HOURS} hours:")
    show_link(invites.link(recall_address(data), code))


@command.command("list")
def list_users(data: Data = DEFAULT_DATA) -> None:
    """Show each person's role and name."""
    with _database(data) as database:
        lines = [f"{user.role:<8} {user.name}" for user in Accounts(database).users()]
    print("\n".join(lines) or "No users yet. Add one with: windguard user add NAME --role officer")


@command.command()
def remove(name: Name, data: Data = DEFAULT_DATA) -> None:
    """Remove a person. Their tokens stop working, also in a running service."""
    with _database(data) as database:
        accounts = Accounts(database)
        had_admin = any(user.role == Role.ADMIN for user in accounts.users())
        accounts.revoke(name, ACTOR)
        has_admin = any(user.role == Role.ADMIN for user in accounts.users())
    print(f"Removed {name.strip()}.")
    if had_admin and not has_admin:
        print("That was the last admin. `windguard user invite` makes a link for a new one.")
