"""`windguard init`: makes or changes a site file by asking questions."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from windguard.cli import init_steps
from windguard.cli.books_text import write
from windguard.cli.init_sensor import ask_sensor
from windguard.cli.init_steps import Plan, word
from windguard.cli.questions import choose
from windguard.errors import UserError
from windguard.site import Site
from windguard.site.editing import SiteFile
from windguard.site.steps import resulting_limits
from windguard.units import format_speed

_STEPS: dict[str, Callable[[Plan], None]] = {
    "site": init_steps.ask_site,
    "terrain": init_steps.ask_terrain,
    "sensors": lambda plan: init_steps.ask_tables(plan, "sensors", ask_sensor),
    "structures": lambda plan: init_steps.ask_tables(plan, "structures", init_steps.ask_structure),
    "alerts": lambda plan: init_steps.ask_tables(plan, "alerts", init_steps.ask_alert),
}


def command(
    site_file: Annotated[
        Path, typer.Argument(metavar="SITE", help="The site file to make or change.")
    ] = Path("site.toml"),
) -> None:
    """Set up a site, or change one, by answering questions."""
    file = SiteFile(site_file)
    file.check_writable()
    plan = Plan(file)
    write(f"{'Changing' if file.exists else 'Making'} {site_file}. Nothing is saved until the end.")
    if not file.exists:
        for step in _STEPS.values():
            step(plan)
    while True:
        content = file.edited(plan.changes())
        options = {name: f"Change: {word(name).lower()}" for name in _STEPS}
        try:
            _show_limits(file.check(content))
            options["save"] = "Save"
        except UserError as error:
            write(f"\nThis cannot be saved yet: {error}")
        answer = choose("What now?", options | {"quit": "Quit without saving"}, unsure="")
        if answer == "quit":
            write("Nothing was written.")
            return
        if answer == "save":
            _save(file, content)
            return
        if answer:
            _STEPS[answer](plan)


def _show_limits(site: Site) -> None:
    write(f"\n{word('review')}")
    for structure in resulting_limits(site):
        write(structure["name"], indent=2)
        for row in structure["limits"]:
            speeds = (
                f"{kind} {format_speed(row[kind], site.voice.unit)}"
                for kind in ("gust", "mean")
                if row[kind] is not None
            )
            place = ", ".join(filter(None, (row["state"], f"at {row['sensor']}")))
            write(f"{place}: {', '.join(speeds) or word('unrated')}", indent=4, hang=2)
        for notice in structure["notices"]:
            write(f"Notice: {notice}", indent=4, hang=2)
    if not site.alerts:
        write(word("no_alerts"))


def _save(file: SiteFile, content: bytes) -> None:
    file.save(content)
    if file.exists:
        write(f"\nSaved {file.path}; the old one is {file.backup.name}.")
        write("A running WindGuard takes it over by itself, or shows a fault that says why not.")
    else:
        write(f"\nSaved {file.path}. Start it with: windguard run {file.path}")
