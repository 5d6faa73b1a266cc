"""The questions of `windguard init`. They are worded as on the page."""

import getpass
import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from windguard.alerts.config import parse_alert
from windguard.cli.books_text import write
from windguard.cli.questions import ask, choose
from windguard.errors import UserError
from windguard.language import LANGUAGES, catalog
from windguard.limits.profile import TERRAINS
from windguard.schema import validate
from windguard.site import steps
from windguard.site.editing import Changes, Edit, Keys, Part, SiteFile, TopKey
from windguard.site.tables import SiteTable, StructureTable

_LEAST_SITE = {"terrain": "II", "sensors": [{}], "structures": [{"id": "x", "book": "x"}]}


@dataclass
class Plan:
    file: SiteFile
    site: dict[TopKey, str] = field(default_factory=dict)
    edits: list[Edit] = field(default_factory=list)

    def changes(self) -> Changes:
        return Changes(site=self.site, edits=self.edits)

    def now(self, key: TopKey) -> object:
        return self.site.get(key, self.file.data.get(key))

    def tables(self, part: Part) -> list[tuple[int | Edit, dict[str, Any]]]:
        """Each with its index in the file, or with the edit that adds it."""
        tables: list[tuple[int | Edit, dict[str, Any]]] = []
        edits = [edit for edit in self.edits if edit.part == part]
        for index, table in enumerate(self.file.tables(part)):
            own = [edit.keys for edit in edits if edit.index == index]
            if None not in own:
                tables.append((index, table | {k: v for e in own for k, v in (e or {}).items()}))
        return tables + [(edit, edit.keys or {}) for edit in edits if edit.index is None]

    def change(self, part: Part, which: int | Edit, keys: Keys | None) -> None:
        if isinstance(which, int):
            self.edits.append(Edit(part=part, index=which, keys=keys))
        else:
            place = self.edits.index(which)
            merged = [Edit(part=part, keys=(which.keys or {}) | keys)] if keys else []
            self.edits[place : place + 1] = merged

    def unused_id(self, part: Part, wanted: str) -> str:
        """A new sensor may take a removed one's place; a new tent must not inherit its belts."""
        tables = [table for _, table in self.tables(part)]
        tables += self.file.tables(part) if part == "structures" else []
        return steps.unused_id(wanted, (table.get("id") for table in tables))


def word(key: str) -> str:
    return catalog("en", "page_setup")[f"setup_{key}"]


def ask_text(question: str, usual: str | None = None, check: Callable[[str], object] = str) -> str:
    """Enter gives `usual`; an empty one makes the answer optional."""

    def read(answer: str) -> str:
        text = answer or usual
        if text is None or text == "?":
            raise ValueError("this needs an answer")
        try:
            if text:
                check(text)
        except UserError as error:
            raise ValueError(str(error).removeprefix(": ")) from None
        return text

    hint = "" if usual is None else f" [Enter: {usual or 'none'}]"
    return ask(question + hint, read)


def ask_secret(question: str, optional: bool = False) -> str:
    """What is typed is not shown."""
    write(f"\n{question}{' [Enter: none]' if optional else ''}")
    while True:
        try:
            answer = getpass.getpass("(hidden) > ") if sys.stdin.isatty() else input()
        except EOFError:
            raise UserError("the answers ended; nothing was written, so run it again") from None
        if answer.strip() or optional:
            return answer.strip()
        write("That will not do: this needs an answer.")


def pick(question: str, options: Mapping[str, str]) -> str:
    """For a choice that must not be guessed."""
    while not (answer := choose(question, options, unsure="")):
        write("WindGuard cannot guess this one.")
    return answer


def ask_site(plan: Plan) -> None:
    zone = os.path.realpath("/etc/localtime").partition("zoneinfo/")[2]
    here = zone if zone and not plan.file.exists else "UTC"
    questions: dict[TopKey, tuple[str, str]] = {
        "name": ("The site's name", "WindGuard"),
        "timezone": ("Time zone, as Europe/Amsterdam", here),
        "units": (f"{word('units')}: {', '.join(steps.UNITS)}", "m/s"),
        "language": (f"Language of the page and alerts: {', '.join(LANGUAGES)}", "en"),
    }
    for key, (question, usual) in questions.items():
        answer = ask_text(question, str(plan.now(key) or usual), _checker(SiteTable, key))
        if answer != usual or plan.now(key) or not plan.file.exists:
            plan.site[key] = answer


def _checker(model: type[SiteTable | StructureTable], key: str) -> Callable[[str], object]:
    least: Mapping[str, object] = _LEAST_SITE if model is SiteTable else {"id": "x", "book": "x"}
    return lambda text: validate(model, {**least, key: text}, "")


def ask_terrain(plan: Plan) -> None:
    options = {
        each.name: f"{word(f'terrain_{each.name}')} ({each.category}): "
        + word(f"terrain_{each.name}_help")
        for each in TERRAINS
    }
    if (now := plan.now("terrain")) is not None:
        options["keep"] = f"{word('as_is')}: {now if isinstance(now, str) else 'as in the file'}"
    answer = choose(word("terrain_help"), options, unsure="")
    if not answer:
        answer = pick("Walk round the site, or look at a map. Which is it?", options)
    if answer != "keep":
        plan.site["terrain"] = answer


def ask_tables(plan: Plan, part: Part, ask_new: Callable[[Plan], Keys | None]) -> None:
    write(f"\n{word(part)}. {word(f'{part}_help')}")
    while True:
        tables = plan.tables(part)
        lines = {str(n): _line(part, table) for n, (_, table) in enumerate(tables, 1)}
        for line in lines.values():
            write(f"- {line}", indent=2, hang=2)
        options = {"done": "Done", "add": "Add one"}
        if tables:
            options["remove"] = "Remove one"
        if tables and part == "sensors":
            options["height"] = "Change a height"
        needed = not tables and part != "alerts"
        answer = "add" if needed else choose(f"{word(part)}:", options, unsure="done")
        if answer == "done":
            return
        if answer == "add":
            if keys := ask_new(plan):
                plan.edits.append(Edit(part=part, keys=keys))
        elif number := choose("Which one?", lines, unsure=""):
            change: Keys | None = {"height": ask_height()} if answer == "height" else None
            plan.change(part, tables[int(number) - 1][0], change)


def _line(part: Part, table: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} {value}" for key, value in steps.shown(part, table).items())


def ask_height() -> float:
    def read(answer: str) -> float:
        match = re.fullmatch(r"(\d{1,3}([.,]\d{1,2})?) ?(m|met(re|er)s?)?", answer.lower())
        if not match or not 2 <= (height := float(match[1].replace(",", "."))) <= 300:
            raise ValueError("measure it, and give metres from 2 to 300, as in 10 or 4.5")
        return int(height) if height.is_integer() else height

    return ask(word("height"), read)


def ask_structure(plan: Plan) -> Keys:
    name = ask_text("The structure's name", check=_checker(StructureTable, "name"))
    slug = "-".join(re.findall(r"\w+", name.lower()))[:40] or "tent"
    keys: Keys = {"id": plan.unused_id("structures", slug), "name": name}
    options = {"limit": "None of these: type its limit", **steps.books()}
    book = choose(word("book"), options, unsure="limit")
    if book != "limit":
        return keys | {"book": book}
    while len(keys) == 2:
        for key in ("gust_limit", "mean_limit"):
            if limit := ask_text(f"{word(key)}, as 24 mph", "", _checker(StructureTable, key)):
                keys[key] = limit
        if len(keys) == 2:
            write("It needs one of the two; look in its papers, or ask the supplier.")
    return keys


def ask_alert(plan: Plan) -> Keys | None:
    kinds = {kind: word(f"alert_{kind}") for kind in steps.ALERT_FIELDS}
    if not (kind := choose("Which kind?", kinds, unsure="")):
        return None
    keys: Keys = {"type": kind}
    for each in steps.ALERT_FIELDS[kind]:
        label = word(f"alert_{kind}_{each.key}")
        if each.kind == "secret":
            keys[each.key] = ask_secret(label, each.optional) or None
        elif each.kind == "number":
            keys[each.key] = ask(label, _whole_number)
        else:
            text = ask_text(label)
            listed = [item.strip() for item in re.split("[,;]", text) if item.strip()]
            keys[each.key] = listed if each.kind == "list" else text
    if kind != "gpio":
        levels = {"every": word("every_level")} | {each: each.title() for each in steps.FROM_LEVELS}
        level = choose(word("from_level"), levels, unsure="every")
        keys["from_level"] = None if level == "every" else level
    keys = {key: value for key, value in keys.items() if value is not None}
    try:
        parse_alert(keys, "That alert was not added")
    except UserError as error:
        write(f"{error}.")
        return None
    return keys


def _whole_number(answer: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,18}", answer):
        raise ValueError("type a whole number")
    return int(answer)
