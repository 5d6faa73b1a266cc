"""Books as text in a terminal."""

import shutil
import sys
import textwrap
from datetime import date

from windguard.cli.terminal import printable
from windguard.language import Voice
from windguard.limits import Book, State, Statement
from windguard.limits.audit import named

say = Voice().say


def write(text: str, indent: int = 0, hang: int = 0) -> None:
    """Prints a paragraph, without control codes, wrapped if a person is reading."""
    if text.startswith("\n"):
        print()
    clean = printable(text.lstrip("\n"))
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else sys.maxsize
    lead = " " * indent
    print(textwrap.fill(clean, width, initial_indent=lead, subsequent_indent=lead + " " * hang))


def marks(book: Book, today: date) -> list[str]:
    expired = book.valid_until is not None and today > book.valid_until
    flags = {"generic": book.generic, "draft": book.draft, "expired": expired}
    return [name for name, applies in flags.items() if applies]


def show_book(book: Book, today: date) -> None:
    write(f"{book.id}: {book.title}" + "".join(f" [{mark}]" for mark in marks(book, today)))
    calculated = f", calculated at {book.height:g} m" if book.height != book.top else ""
    facts = [
        ("Source", book.document),
        ("Top", f"{book.top:g} m{calculated}"),
        ("Valid until", book.valid_until),
        ("Season", book.season),
        ("Snow", _snow(book.snow_cm)),
        ("Forecast", book.forecast_evacuates and "one above the limit also demands evacuation"),
        *(("Layout", f"{name}: {title}") for name, title in book.layouts.items()),
        *((f"At {when}", " ".join(map(say, steps))) for when, steps in book.actions.items()),
        ("Anchors", book.anchors and "given; see `windguard anchors`"),
    ]
    for label, fact in facts:
        if fact:
            write(f"{label:13}{fact}", indent=2, hang=13)
    for state in book.states.values():
        _show_state(book, state)


def _snow(depth: float | None) -> str:
    if depth is None:
        return "not stated"
    return f"up to {depth:g} cm" if depth else "none allowed"


def _show_state(book: Book, state: State) -> None:
    label = say(state.label)
    write(f"\nState {state.id}" + (f": {label}" if label != state.id else ""))
    if state.statements:
        terrains = ", ".join(each.category for each in book.rated_terrains(state.id))
        write(f"Rated in EN terrain: {terrains or 'none'}", indent=2)
    else:
        write("Not rated: the book does not cover this state.", indent=2)
    if state.work:
        write(f"To reach it: {say(state.work)}", indent=2)
    for heading, statements in (
        ("Sets the limit; the lowest governs:", state.statements),
        ("Also printed; sets no limit:", state.printed),
    ):
        if statements:
            write(heading, indent=2)
        for statement in statements:
            write(f"- {_cited(book, statement)}", indent=4, hang=2)


def _cited(book: Book, statement: Statement) -> str:
    parts = (
        say(named(statement)),
        statement.document != book.document and statement.document,
        statement.section and f"section {statement.section}",
        statement.note,
    )
    return "; ".join(part for part in parts if part)
