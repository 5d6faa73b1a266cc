"""`windguard backup`: a copy of the data folder, also while the service runs."""

from pathlib import Path
from typing import Annotated

import typer

from windguard.store import DEFAULT_DATA, backup


def command(
    output: Annotated[Path, typer.Argument(metavar="OUTPUT", help="A new folder for the copy.")],
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="The service's data folder.")
    ] = DEFAULT_DATA,
) -> None:
    """Copy the log, accounts, latches and forecasts, also while the service runs."""
    verdict = backup.make(data, output)
    print(f"The backup is in {output}, and was checked.")
    if verdict.broken:
        print(
            f"Its hash chain is BROKEN at event {verdict.broken.event}: see `windguard log verify`."
        )
    else:
        print(f"Events: {verdict.events}.\nHead: {verdict.head}")
    if output.stat().st_mode & 0o077:
        print("This disk has no file permissions, so anyone who has it can read the backup.")
    print("To restore it, stop WindGuard and put a copy in the data folder's place.")
