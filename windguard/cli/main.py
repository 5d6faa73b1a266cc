"""The `windguard` command."""

import gc
import io
import sys
from importlib import import_module

import typer

from windguard.errors import UserError

# Each is a module of this package with a `command`: a function, or a Typer group.
COMMANDS = (
    "demo",
    "init",
    "run",
    "doctor",
    "limits",
    "books",
    "anchors",
    "card",
    "probe",
    "alerts",
    "decode",
    "replay",
    "outlook",
    "report",
    "log",
    "backup",
    "user",
    "collect",
)


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def windguard() -> None:
        """Wind monitor and evacuation advisor for tents and stages."""

    for name in names:
        command = import_module(f"windguard.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An accented name must not end the program in a terminal that cannot show it.
        sys.stdout.reconfigure(errors="replace")
    # Loading only the command that was asked for keeps start-up quick on a Pi.
    asked = tuple(name for name in COMMANDS if [name] == sys.argv[1:2])
    # What is imported stays for good, so searching it for garbage, now or later, is time lost.
    gc.disable()
    app = build_app(asked or COMMANDS)
    gc.freeze()
    gc.enable()
    try:
        app(prog_name="windguard")
    except UserError as error:
        print(f"windguard: {error}", file=sys.stderr)
        sys.exit(2)
