"""`windguard log`: is the record as it was written?"""

import re
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from windguard.errors import UserError
from windguard.store import DEFAULT_DATA, StoreError, chain
from windguard.store.database import Database

_BREAKS = {
    "altered": "Event {} was altered",
    "removed": "Event {} was removed",
    "inserted": "Event {} was inserted",
    "foreign": "Event {}, the last, was altered or inserted",
}
_BLIND_SPOT = (
    "The chain alone cannot show that the newest events were cut off, or that someone rewrote the\n"
    "log and all its hashes. Keep the head away from this computer, and check it with --head."
)

command = typer.Typer(no_args_is_help=True)


@command.callback()
def group() -> None:
    """Check the log of events."""


@command.command()
def verify(
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="The service's data folder.")
    ] = DEFAULT_DATA,
    head: Annotated[
        str | None,
        typer.Option(metavar="HASH", help="A head kept from an earlier check or report."),
    ] = None,
) -> None:
    """Find the first event that was altered, removed or inserted. Exits with 1 if there is one."""
    kept = None if head is None else "".join(head.split()).lower()
    if kept is not None and not re.fullmatch("[0-9a-f]{64}", kept):
        raise UserError("--head: give all 64 characters (0-9, a-f) of a head, as a report has it")
    with closing(Database.existing(data)) as database:
        try:
            verdict = chain.verify(database, kept)
        except StoreError as error:
            raise UserError(str(error)) from None

    if verdict.broken:
        print(f"BROKEN. {_BREAKS[verdict.broken.kind].format(verdict.broken.event)}.")
        print(f"Events that verify before it: {verdict.events}. Later ones were not checked.")
        raise typer.Exit(1)
    if kept and verdict.kept_at is None:
        print("BROKEN. No event has that head: events were removed from the end, the log was")
        print("rewritten, or the head is mistyped or belongs to another log.")
        raise typer.Exit(1)
    print(f"The chain is intact. Events: {verdict.events}.\nHead: {verdict.head}")
    if kept:
        print(f"Your head is that of event {verdict.kept_at}: nothing up to there has changed.")
    if verdict.kept_at != verdict.events:
        print(_BLIND_SPOT)
