"""`windguard books new`: asks what a tent book says and writes the book file."""

import os
import re
import tempfile
from contextlib import suppress
from pathlib import Path

import tomlkit

from windguard.cli import books_answers as answers
from windguard.cli.books_check import load, report
from windguard.cli.books_text import say, write
from windguard.cli.questions import ask, choose, confirm
from windguard.errors import UserError
from windguard.limits import Book
from windguard.limits.audit import slip_notices
from windguard.units import parse_pressure, parse_speed

_Table = dict[str, object]

_STATES: dict[str, list[tuple[str, _Table]]] = {
    "belts": [
        ("without storm belts", {"id": "no-belts", "label": "belts-off"}),
        ("with storm belts", {"id": "belts", "label": "belts-on", "work": "fit-belts"}),
    ],
    "walls": [
        ("with the walls open", {"id": "open", "label": "walls-open"}),
        ("with the walls closed", {"id": "closed", "label": "walls-closed"}),
    ],
}
_COMMENTS = {
    "top": "the highest point, in metres",
    "snow_cm": "more snow than this means evacuation",
    "pressure": "peak wind pressure",
    "gust": "on site; at the top if no height is given",
    "mean": "10-minute mean on site; at the top if no height is given",
    "station_gust": "at a weather station",
    "station_mean": "10-minute mean at a weather station",
    "beaufort": "the highest force allowed",
}
_BEAUFORT = re.compile(r"(\d+) *(?:bft|bf|beaufort)\.?|(?:force|beaufort|bft) *(\d+)", re.I)


def write_book(path: Path | None) -> bool:
    """Returns whether a likely slip leaves a limit too high."""
    write("Have the tent book at hand. Answer ? if you don't know: the safe side is taken.")
    if path:
        path = _writable(str(path))
    title = ask("What is the structure called?", answers.title)
    top = ask("How high is its highest point, in metres?", answers.metres)
    states = _ask_states(top)
    head: _Table = {
        "title": title,
        "top": top,
        "snow_cm": ask("How many cm of snow may lie on it? (0 or Enter: none)", answers.snow),
        "valid_until": ask(
            "Until when is the book valid? (2027-03-26; Enter: no date)", answers.day
        ),
        "document": ask(
            "Who wrote the book, and what is its number? (Enter: skip)", answers.optional
        ),
    }
    text = _render(head, states)
    while True:
        path = path or _ask_path(title)
        try:
            path.write_text(text, encoding="utf-8")
            break
        except OSError as error:
            write(f"{path} cannot be written ({error.strerror}); choose another place.")
            path = None
    write(f"\nWrote {path}. Checking it:")
    unsafe = report(load(str(path)))
    write("Add this to the site file; the book's path counts from the site file's folder:")
    entry = {"id": answers.slug(path.stem), "book": path.as_posix()}
    print("\n[[structures]]\n" + tomlkit.dumps(entry), end="")
    return unsafe


def _writable(name: str) -> Path | None:
    """The path, or None if the user keeps a file that is there already."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for an unknown user)
    path = path if path.suffix else Path(f"{path}.toml")
    with suppress(OSError):
        if path.exists() and not confirm(f"{path} exists already. Replace it?"):
            return None
    return path


def _ask_path(title: str) -> Path:
    usual = f"{answers.slug(title)}.toml"
    while True:
        if path := _writable(
            ask(f"Name of the new file? (Enter: {usual})", answers.optional) or usual
        ):
            return path


def _ask_states(top: float) -> list[tuple[_Table, list[_Table]]]:
    setup = choose(
        "Does the book give different limits for different set-ups?",
        {
            "no": "no, one set-up",
            "belts": "yes, with and without storm belts",
            "walls": "yes, with the side walls open and closed",
            "other": "yes, others (load classes, ballast, fabrics)",
        },
        unsure="?",
    )
    if setup == "?":
        write("Then give every limit that you find: the lowest will always hold.")
    setups = _STATES.get(setup, [("", {})])
    if setup == "other":
        names = ask("Name the set-ups, with commas between them.", answers.setups)
        setups = [(f"for {name}", {"id": key, "label": name}) for key, name in names.items()]
    write("\nType each figure with its unit: 72 km/h, 20 m/s, 45 mph, 500 Pa, 0.5 kN/m2 or 7 Bft.")
    write("Where figures differ by terrain, give the lowest. Leave out design-map wind speeds.")
    while True:
        states = [(state, _ask_figures(top, wording)) for wording, state in setups]
        if any(statements for _, statements in states):
            return states
        write("No limit can be set without a figure. Ask the supplier, or stop with Ctrl-C and")
        write("see whether a generic entry of `windguard books` fits.")


def _ask_figures(top: float, wording: str) -> list[_Table]:
    statements: list[_Table] = []
    question = "What wind does the book allow?"
    if wording:
        question = f"What wind does the book allow {wording}? (Enter: it does not cover this)"
    while figure := ask(question, _figure):
        added = _ask_meaning(*figure)
        doubts = slip_notices(_trial(top, [*statements, *added]))
        if len(doubts) > (len(slip_notices(_trial(top, statements))) if statements else 0):
            write(f"\n{say(doubts[-1])}")
            if not confirm("Keep the figure as you typed it?"):
                continue
        statements += added
        question = f"Another figure {wording or 'in the book'}? (Enter: no more)"
    return statements


def _ask_meaning(quantity: str, figure: str) -> list[_Table]:
    if quantity == "pressure":
        height = ask(
            "At what height does it hold, in metres? (Enter: not stated)", answers.any_metres
        )
        return [{"pressure": figure, "height": height}]
    if quantity == "beaufort":
        options = {"allowed": "it is still allowed", "evacuate": "evacuate once it is reached"}
        meaning = choose(f"What does the book say of force {figure}?", options, unsure="evacuate")
        return [{"beaufort": max(1, int(figure) - (meaning == "evacuate"))}]
    kinds = {"gust": "a gust, or peak", "mean": "a mean, or average, over 10 minutes"}
    kind = choose("Is that speed a gust or a mean?", kinds, unsure="?")
    if kind == "?":
        kind = "gust"
        write("Taken as a gust, which gives the lower limit.")
    places = {
        "site": "on site, at a height that the book names",
        "station": "at a weather station, or in a forecast",
        "unstated": "the book does not say",
    }
    place = choose("Measured where?", places, unsure="?")
    if place == "station":
        return [{f"station_{kind}": figure}]
    if place == "unstated":
        return [{kind: figure}]
    if place == "site" and (height := ask("At what height, in metres?", answers.any_metres)):
        return [{kind: figure, "height": height}]
    write("Taken at the top, at 10 m and at a weather station: the lowest of these will hold.")
    readings: list[_Table] = [
        {kind: figure},
        {kind: figure, "height": 10},
        {f"station_{kind}": figure},
    ]
    return [{**each, "note": "Place not known, so each reading is listed"} for each in readings]


def _figure(answer: str) -> tuple[str, str] | None:
    if answer.lower() in (*answers.UNSURE, "no", "n", "none"):
        return None
    if force := _BEAUFORT.fullmatch(answer):
        quantity, answer = "beaufort", force[1] or force[2]
    else:
        try:
            parse_pressure(answer)
            quantity = "pressure"
        except ValueError:
            try:
                parse_speed(answer)
            except ValueError:
                raise ValueError("type a number and its unit, as in 72 km/h or 500 Pa") from None
            quantity = "gust"
    try:
        _trial(10, [{quantity: answer}])
    except UserError as error:
        raise ValueError(str(error).partition(f"{quantity}: ")[2]) from None
    return quantity, answer


def _trial(top: float, statements: list[_Table]) -> Book:
    """Loads answers as a file, so that they meet the same checks as the finished book."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "book.toml"
        path.write_text(_render({"top": top}, [({}, statements)]), encoding="utf-8")
        return load(str(path))


def _render(head: _Table, states: list[tuple[_Table, list[_Table]]]) -> str:
    blocks = [
        "# A WindGuard tent book. After a change, run: windguard books check FILE",
        _keys(head),
    ]
    for state, statements in states:
        if state:
            remark = "" if statements else "  # no statements: not rated"
            blocks.append(f"[[states]]{remark}\n{_keys(state)}")
        heading = "[[states.statements]]" if state else "[[statements]]"
        blocks += [f"{heading}\n{_keys(each)}" for each in statements]
    return "\n\n".join(blocks) + "\n"


def _keys(table: _Table) -> str:
    return "\n".join(
        tomlkit.dumps({key: value}).strip() + (f"  # {_COMMENTS[key]}" if key in _COMMENTS else "")
        for key, value in table.items()
        if value is not None
    )
