"""`windguard anchors`: the rods that each point needs, and a check of those in the ground."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from windguard.cli.terminal import printable
from windguard.errors import UserError
from windguard.language import Voice
from windguard.limits import Book, catalog_names, load_book
from windguard.limits.anchors.installed import Check, InstalledTable, check_anchors, ground_notices
from windguard.limits.anchors.plan import GroundTable, Need, Plan, Point, plan_anchors
from windguard.limits.anchors.rod import PULL_TEST_FACTOR, SPACING_IN_DIAMETERS, Rod, Soil
from windguard.schema import validate
from windguard.site import load_site
from windguard.textfile import read_toml


@dataclass(frozen=True)
class _Result:
    structure: str | None
    book: Book
    ground: GroundTable
    plan: Plan
    check: Check | None

    @property
    def notices(self) -> list[str]:
        found = self.check.notices if self.check else ground_notices(self.plan, self.ground)
        return [Voice().say(notice) for notice in found]

    @property
    def passed(self) -> bool | None:
        return not self.check.notices if self.check else None


def command(
    source: Annotated[
        str, typer.Argument(metavar="BOOK|SITE", help="A catalog name, a book file or a site file.")
    ],
    layout: Annotated[str | None, typer.Option(help="The layout, if the book has several.")] = None,
    state: Annotated[str | None, typer.Option(help="The state as built. Default: any.")] = None,
    soil: Annotated[str | None, typer.Option(help=f"One of {', '.join(Soil)}.")] = None,
    rod: Annotated[str | None, typer.Option(help="Diameter x driven length: 3.5x120cm.")] = None,
    angle: Annotated[float | None, typer.Option(help="Degrees between pull and rod.")] = None,
    pull_test: Annotated[
        list[str] | None, typer.Option(help="One test's result, as in 16kN. Give three.")
    ] = None,
    installed: Annotated[
        list[str] | None, typer.Option(metavar="POINT=N", help="Rods in place; once a point.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, forces in N.")] = False,
) -> None:
    """Work out the anchor rods for a book, or check those installed. Exits with 1 if they fail."""
    options = {"layout": layout, "soil": soil, "rod": rod, "angle": angle, "pull_tests": pull_test}
    given = {key: value for key, value in options.items() if value is not None}
    unchecked: list[str] = []
    if _is_site(source):
        if given or state or installed:
            raise UserError(f"{source} is a site file; record this in its [structures.anchors]")
        results, unchecked = _for_site(Path(source))
    else:
        results = [_for_book(load_book(source, Path()), state, given, installed)]
    if as_json:
        summaries = [_summary(result) for result in results]
        print(json.dumps({"anchors": summaries, "unchecked": unchecked}, indent=2))
    else:
        _show(results, unchecked)
    if any(result.passed is False for result in results):
        raise typer.Exit(1)


def _is_site(source: str) -> bool:
    with suppress(OSError):
        if source.strip().lower() not in catalog_names() and Path(source).is_file():
            return not {"structures", "sensors", "terrain"}.isdisjoint(read_toml(Path(source)))
    return False


def _for_site(path: Path) -> tuple[list[_Result], list[str]]:
    results, unchecked = [], []
    for each in load_site(path).structures:
        if each.book and each.anchors:
            check = check_anchors(each.book, each.state, each.anchors)
            results.append(_Result(each.id, each.book, each.anchors, check.plan, check))
        else:
            unchecked.append(each.id)
    if not results:
        raise UserError(
            f"{path}: no structure records its anchors; add [structures.anchors], "
            "or name a book to see what it needs"
        )
    return results, unchecked


def _for_book(
    book: Book, state: str | None, given: Mapping[str, object], installed: list[str] | None
) -> _Result:
    if not installed:
        ground = validate(GroundTable, given, "anchors")
        return _Result(None, book, ground, plan_anchors(book, state, ground), None)
    table = validate(InstalledTable, {**given, "installed": _counts(installed)}, "anchors")
    check = check_anchors(book, state, table)
    return _Result(None, book, table, check.plan, check)


def _counts(installed: list[str]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for text in installed:
        if not (match := re.fullmatch(r"(.+?)\s*=\s*(\d{1,4})", text.strip())):
            raise UserError(f"--installed {text!r}: give a point and its rods, as in corner=4")
        if match[1] in counts:
            raise UserError(f"--installed: the point {match[1]!r} is given twice; keep one")
        counts[match[1]] = int(match[2])
    return counts


def _summary(result: _Result) -> dict[str, object]:
    points = [
        {
            "id": point.id,
            "title": point.title,
            "ropes": point.ropes,
            "needed": point.rods,
            "installed": result.check.installed.get(point.id) if result.check else None,
            "states": {
                need.state: {
                    "force": round(need.force),
                    "rod_holds": need.holds and round(need.holds),
                    "formula": need.by_formula,
                    "book": need.by_book,
                    "needed": need.rods,
                }
                for need in point.needs
            },
        }
        for point in result.plan.points
    ]
    return {
        "structure": result.structure,
        "book": result.book.id,
        "layout": result.plan.layout,
        "passed": result.passed,
        "notices": result.notices,
        "points": points,
    }


def _show(results: list[_Result], unchecked: list[str]) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    for index, result in enumerate(results):
        if index:
            console.print()
        name = f"{result.structure}: " if result.structure else ""
        layout = f", {result.plan.layout}" if result.plan.layout else ""
        console.print(printable(name + result.book.title + layout), style="bold")
        console.print(_basis(result))
        console.print(_table(result))
        for remark in _remarks(result):
            console.print(printable(remark))
        for notice in result.notices:
            console.print(printable(f"Notice: {notice}"), style="yellow")
        if result.check:
            verdict, colour = ("PASS", "green") if result.passed else ("FAIL", "red")
            console.print(verdict, style=f"bold {colour}")
    if unchecked:
        console.print(printable(f"\nNot checked, no anchors recorded: {', '.join(unchecked)}"))


def _basis(result: _Result) -> str:
    ground, rules = result.ground, result.plan.rules
    if ground.pull_tests:
        lowest = min(ground.pull_tests) / 1000
        return f"By pull test: the lowest, {lowest:.2f} kN, divided by {PULL_TEST_FACTOR}."
    assumed = " (as the book assumes)"
    book_rods = " or ".join(dict.fromkeys(map(str, _book_rods(result.plan))))
    soil = ground.soil or (rules.soil and rules.soil + assumed) or "not given"
    rod = ground.rod or (book_rods and book_rods + assumed) or "not given"
    angle = "" if ground.angle is None else f"\nAngle: {ground.angle:g} degrees at most"
    return f"Soil: {soil}\nRod: {rod}{angle}"


def _book_rods(plan: Plan) -> list[Rod]:
    return [need.book_rod for point in plan.points for need in point.needs if need.book_rod]


def _table(result: _Result) -> Table:
    table = Table(box=box.SQUARE, padding=(0, 1), collapse_padding=True)
    table.add_column("Point", overflow="fold")
    table.add_column("State", overflow="fold")
    headings = ["Force\nkN", "Rod\nkN", "Rods by\nformula", "Rods by\nbook", "Rods\nneeded"]
    for heading in headings + (["In\nplace"] if result.check else []):
        table.add_column(heading, justify="right", no_wrap=True)
    for point in result.plan.points:
        name = printable(point.id) + (
            "" if point.title == point.id else f"\n{printable(point.title)}"
        )
        columns = ["\n".join(cells) for cells in zip(*map(_cells, point.needs), strict=True)]
        in_place = [_in_place(result.check, point)] if result.check else []
        table.add_row(name, *columns, str(point.rods), *in_place, end_section=True)
    return table


def _cells(need: Need) -> list[str]:
    holds = f"{need.holds / 1000:.2f}" if need.holds else "-"
    counts = [str(count or "-") for count in (need.by_formula, need.by_book)]
    return [printable(need.state), f"{need.force / 1000:.2f}", holds, *counts]


def _in_place(check: Check, point: Point) -> str:
    return f"{check.installed.get(point.id, '?')} {'ok' if check.has_enough(point) else 'FAIL'}"


def _remarks(result: _Result) -> Iterator[str]:
    plan = result.plan
    section = f" (section {plan.rules.section})" if plan.rules.section else ""
    states = ", in the worst state" if len(plan.states) > 1 else ""
    yield f"Needed is the higher of formula and book{section}{states}."
    for point in plan.points:
        if point.ropes > 1:
            each = point.rods // point.ropes
            yield f"{point.id}: {point.rods} rods in all, {each} at each of {point.ropes} ropes."
        for need in point.needs:
            if need.holds and (ratio := need.force / need.holds / point.rods) > 1.0001:
                yield f"{point.id}, {need.state}: the book accepts a load ratio of {ratio:.2f}."
            if need.note:
                yield f"{point.id}, {need.state}: the worst case is {need.note}."
    if plan.rules.needs_pull_tests and not result.ground.pull_tests:
        most = max(need.force / point.rods for point in plan.points for need in point.needs)
        yield f"Each pull test must reach {math.ceil(most * PULL_TEST_FACTOR / 10) / 100:.2f} kN."
    if rods := [result.ground.rod] if result.ground.rod else _book_rods(plan):
        apart = max(rod.diameter for rod in rods) * 100 * SPACING_IN_DIAMETERS
        yield f"Set rods at least {apart:g} cm apart."
