"""`windguard doctor`: the check before the gates open."""

import os
import shutil
import textwrap
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from windguard.cli.terminal import printable
from windguard.errors import UserError
from windguard.service.checks import Finding, Verdict
from windguard.site import load_site
from windguard.store import DEFAULT_DATA

_COLOURS = {Verdict.PASS: "green", Verdict.WARN: "yellow", Verdict.FAIL: "red"}
_INDENT = " " * 8


def command(
    site: Annotated[Path, typer.Argument(help="The site file.")],
    data: Annotated[Path, typer.Option(help="The service's data folder.")] = DEFAULT_DATA,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The running service's port, if it is not found."),
    ] = None,
    send: Annotated[
        bool, typer.Option("--send", help="Send a marked test through the channels.")
    ] = False,
) -> None:
    """Check sensors, limits, channels, clock, disk and power. Exits with 1 on a failure."""
    from windguard.service.checks.checkup import check_all

    loaded = load_site(site)
    token = os.environ.get("WINDGUARD_TOKEN", "").strip()
    if token and not (token.isascii() and token.isalnum()):
        raise UserError("WINDGUARD_TOKEN: not a token; use the last line of `windguard user add`")
    typer.echo(printable(f"Checking {loaded.name}."))
    counts: Counter[Verdict] = Counter()
    for heading, findings in check_all(loaded, data, port, token, send=send):
        typer.secho(f"\n{heading}", bold=True)
        for finding in findings:
            counts[finding.verdict] += 1
            _show(finding)
    failed, warned = counts[Verdict.FAIL], counts[Verdict.WARN]
    outcome = "Not ready" if failed else "Read the warnings" if warned else "Ready"
    typer.secho(
        f"\n{outcome}: {failed} fail, {warned} warn, {counts[Verdict.PASS]} pass.", bold=True
    )
    if failed:
        raise typer.Exit(1)


def _show(finding: Finding) -> None:
    label = typer.style(finding.verdict.upper(), fg=_COLOURS[finding.verdict], bold=True)
    typer.echo(f"  {label}  {_wrapped(finding.text)}")
    if finding.remedy:
        typer.echo(_INDENT + _wrapped(f"-> {finding.remedy}"))


def _wrapped(text: str) -> str:
    """Into a pipe, a finding stays on one line."""
    width = max(20, shutil.get_terminal_size((10_000, 0)).columns - len(_INDENT))
    lines = textwrap.wrap(printable(text), width, break_long_words=False, break_on_hyphens=False)
    return f"\n{_INDENT}".join(lines)
