"""`windguard limits`: what each structure's book means at the site's sensors."""

import json
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table

from windguard.cli.terminal import printable
from windguard.limits import Derivation, Kind, Limit
from windguard.site import Site, SiteStructure, load_site
from windguard.site.explanation import explain
from windguard.units import Unit, format_number, format_speed


def command(
    site_file: Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in m/s.")] = False,
    explained: Annotated[
        bool, typer.Option("--explain", help="Show how each limit is worked out.")
    ] = False,
) -> None:
    """Show each structure's wind limits at the site's sensors."""
    site = load_site(site_file)
    today = datetime.now(site.voice.zone).date()
    if as_json:
        structures = [_summary(site, structure, today) for structure in site.structures]
        if explained:
            for summary, structure in zip(structures, site.structures, strict=True):
                summary["explanation"] = explain(site, structure)
        print(json.dumps({"structures": structures}, indent=2))
        return
    console = Console(markup=False, emoji=False, highlight=False)
    terrains = dict.fromkeys(f"{each.category} ({each.name})" for each in site.exposure.terrains)
    lowest = ", lowest over all sectors" if len(terrains) > 1 else ""
    console.print(printable(f"{site.name}: terrain {' and '.join(terrains)}{lowest}"))
    for structure in site.structures:
        book = f": {structure.book.title}" if structure.book else ""
        console.print("\n" + printable(structure.name + book), style="bold")
        console.print(_table(site, structure))
        for notice in structure.notices(today):
            console.print(printable(f"Notice: {site.voice.say(notice)}"), style="yellow")
        if explained:
            _print_explanation(console, explain(site, structure))
    console.print("\nEvacuate when the 3-second gust or the 10-minute mean reaches its limit.")
    if any(structure.book for structure in site.structures):
        console.print("* marks the state at first start; an officer changes it on the page.")


def _summary(site: Site, structure: SiteStructure, today: date) -> dict[str, object]:
    limit = structure.limit(structure.state, next(iter(structure.placements)))
    return {
        "id": structure.id,
        "state": structure.state,
        "rated": limit is not None,
        "gust_limit": limit.gust if limit else None,
        "mean_limit": limit.mean if limit else None,
        "notices": [site.voice.say(notice) for notice in structure.notices(today)],
    }


def _table(site: Site, structure: SiteStructure) -> Table:
    table = Table(box=box.SQUARE)
    for heading in ("State", "Sensor", f"Limit, {site.voice.unit}", "Set by")[not structure.book :]:
        table.add_column(heading, overflow="fold")
    for state in structure.states:
        name = [] if state is None else [f"{state} *" if state == structure.state else state]
        for sensor, placement in structure.placements.items():
            limit = structure.limit(state, sensor)
            where = "weather station" if placement.station else f"{placement.height:g} m"
            lead = [*name, f"{sensor}, {where}"]
            for cells in _limit_cells(limit, site):
                table.add_row(*map(printable, [*lead, *cells]))
                lead = [""] * len(lead)
            name = [""] * len(name)
        table.add_section()
    return table


def _limit_cells(limit: Limit | None, site: Site) -> list[tuple[str, str]]:
    if limit is None:
        return [("not rated", "the book does not cover this")]
    return [
        (f"{name} {format_number(speed, site.voice.unit):>5}", _source(derivation, site.voice.unit))
        for name, speed, derivation in (
            ("gust", limit.gust, limit.gust_derivation),
            ("mean", limit.mean, limit.mean_derivation),
        )
        if speed is not None
    ]


def _source(derivation: Derivation | None, unit: Unit) -> str:
    if derivation is None:
        return "the site file"
    statement = derivation.statement
    figure = statement.figure_in(derivation.terrain)
    assert figure is not None
    if statement.kind is Kind.PRESSURE:
        text = f"{figure:g} Pa"
    elif statement.kind is Kind.BEAUFORT:
        text = f"{figure:g} Beaufort"
    else:
        text = f"{statement.kind.replace('_', ' ')} {format_speed(figure, unit)}"
    height = f" at {statement.height:g} m" if statement.height else ""
    return text + height + (f", section {statement.section}" if statement.section else "")


def _print_explanation(console: Console, explanation: dict[str, Any]) -> None:
    def line(indent: int, text: str, style: str = "") -> None:
        console.print(Padding.indent(printable(text), indent), style=style)

    for note in explanation["notes"]:
        line(0, note)
    for case in explanation["cases"]:
        console.print()
        if case["state"]:
            line(0, f"State {case['state']}: {case['label']}", "bold")
        line(0, case["place"], "bold")
        for limit in filter(None, (case["gust"], case["mean"])):
            console.print()
            line(2, limit["title"], "bold")
            line(2, limit["reason"])
            for number, step in enumerate(limit["steps"], 1):
                numbered = Table.grid(padding=(0, 1))
                numbered.add_row(f"    {number}.", printable(step["text"]))
                console.print(numbered)
                for each in step["sums"]:
                    line(9, each, "cyan")
            for other in limit["others"]:
                line(4, other)
        if case["notes"]:
            console.print()
        for note in case["notes"]:
            line(2, note)
