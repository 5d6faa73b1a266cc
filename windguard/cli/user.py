"""`windguard user`: who may sign in."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from windguard.errors import UserError
from windguard.store import DEFAULT_DATA, StoreError
from windguard.store.accounts import Accounts, Role
from windguard.store.database import Database

ACTOR = "command line"

Name = Annotated[str, typer.Argument(help="The person's name, as the log will show it.")]
Data = Annotated[Path, typer.Option(metavar="DIR", help="The service's data folder.")]

command = typer.Typer(no_args_is_help=True, help="Add, list and remove the people who sign in.")


@contextmanager
def _accounts(data: Path, *, create: bool = False) -> Iterator[Accounts]:
    with closing(Database(data)) as database:
        try:
            if not create and not database.path.exists():
                raise UserError(f"{data}: no WindGuard data here; name its folder with --data")
            yield Accounts(database)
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
    with _accounts(data, create=True) as accounts:
        token = accounts.add(name, role, ACTOR)
    print(f"Added {name.strip()} as {role} in {data.resolve()}.")
    print("To sign a phone in, open http://HOST:PORT/#token=... on it, with this token.")
    print("It is shown only once:")
    print(token)


@command.command("list")
def list_users(data: Data = DEFAULT_DATA) -> None:
    """Show each person's role and name."""
    with _accounts(data) as accounts:
        lines = [f"{user.role:<8} {user.name}" for user in accounts.users()]
    print("\n".join(lines) or "No users yet. Add one with: windguard user add NAME --role officer")


@command.command()
def remove(name: Name, data: Data = DEFAULT_DATA) -> None:
    """Remove a person. Their tokens stop working, also in a running service."""
    with _accounts(data) as accounts:
        accounts.revoke(name, ACTOR)
    print(f"Removed {name.strip()}.")
