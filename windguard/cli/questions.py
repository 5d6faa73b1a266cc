"""Asks a person questions in a terminal, and asks again until the answer will do."""

import re
import sys
from collections.abc import Callable, Mapping
from typing import TypeVar

from windguard.cli.books_text import write
from windguard.errors import UserError

T = TypeVar("T")

_UNSURE = re.compile(
    r"\?+|(i )?(don['’]?t|do not) know\.?|idk|dunno|unknown|not sure|no idea", re.I
)


def ask(question: str, read: Callable[[str], T], options: tuple[str, ...] = ()) -> T:
    """`read` gets "?" for any way of saying "I don't know", and raises ValueError to ask again."""
    write(f"\n{question}")
    for number, option in enumerate(options, 1):
        write(f"{number}  {option}", indent=2, hang=3)
    while True:
        try:
            answer = input("> ")
        except EOFError:
            raise UserError(
                f"the answers ended at {question!r}; nothing was written, so run it again"
            ) from None
        answer = "".join(each for each in answer if each.isprintable() or each.isspace()).strip()
        if not sys.stdin.isatty():
            write(answer)
        try:
            return read("?" if _UNSURE.fullmatch(answer) else answer)
        except ValueError as error:
            write(f"That will not do: {error}.")


def choose(question: str, options: Mapping[str, str], unsure: str) -> str:
    """Returns the key of an option, which is chosen by its number or by that key."""

    def read(answer: str) -> str:
        if answer == "?":
            return unsure
        word = re.sub(r"^(an?|at|on) ", "", answer.lower())
        for number, key in enumerate(options, 1):
            if word in (str(number), key) or (key in ("yes", "no") and word == key[0]):
                return key
        raise ValueError(f"type a number from 1 to {len(options)}, or ? if you don't know")

    return ask(question, read, tuple(options.values()))


def confirm(question: str) -> bool:
    return choose(question, {"yes": "yes", "no": "no"}, unsure="no") == "yes"
