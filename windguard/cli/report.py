"""`windguard report`: the record of an event, as PDF or CSV."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from windguard.errors import UserError
from windguard.reports.making import MEDIA_TYPES, Order, make
from windguard.reports.record import read_moment
from windguard.reports.setting import setting_of
from windguard.site import load_site
from windguard.store import DEFAULT_DATA, StoreError


def command(
    site_file: Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")],
    output: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .pdf or .csv.")],
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="The service's data folder.")
    ] = DEFAULT_DATA,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="TIME", help="Site time: 2026-07-04 or '2026-07-04 18:00'."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="TIME", help="A date alone includes that day.")
    ] = None,
) -> None:
    """Write the report of wind, alarms, alerts and actions. Works while the service runs."""
    kind = output.suffix.lower().removeprefix(".")
    if kind not in MEDIA_TYPES:
        raise UserError(f"--output: {output} must end in .pdf or .csv")
    site = load_site(site_file)
    zone = site.voice.zone
    period = read_moment(start, zone), read_moment(end, zone, closing=True)
    try:
        document, verdict = make(Order(setting_of(site), data, kind, period))
    except StoreError as error:
        raise UserError(str(error)) from None
    _replace(output, document)
    print(f"Wrote {output}")
    if verdict.broken:
        print(
            f"Warning: the log is broken at event {verdict.broken.event}, and the report says so; "
            "see `windguard log verify`.",
            file=sys.stderr,
        )
    else:
        print(f"Head: {verdict.head}")


def _replace(path: Path, document: bytes) -> None:
    """A full disk must not cost the earlier report of that name."""
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(document)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}; choose another --output") from None
