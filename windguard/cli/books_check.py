"""Prints a book's audit, and explains a figure that is too far off to load."""

import re
from pathlib import Path

from windguard.cli.books_text import say, write
from windguard.errors import UserError
from windguard.limits import Book, load_book
from windguard.limits.audit import audit, likely_meant

_REFUSED_FIGURE = re.compile(r"'([^']+)' is not between")


def load(name_or_path: str) -> Book:
    try:
        return load_book(name_or_path, Path())
    except UserError as error:
        refused = _REFUSED_FIGURE.search(str(error))
        if refused and (meant := likely_meant(refused[1])):
            raise UserError(f"{error}. The book probably says {' or '.join(meant)}") from None
        raise


def report(book: Book) -> bool:
    """Returns whether a likely slip leaves a limit too high."""
    findings = audit(book)
    count = f"{len(findings) or 'no'} finding{'' if len(findings) == 1 else 's'}"
    write(f"{book.id}: {count}")
    for finding in findings:
        state = f"State {finding.state}: " if len(book.states) > 1 else ""
        warning = "LIMIT MAY BE TOO HIGH. " if finding.unsafe else ""
        write(f"\n- {warning}{state}{say(finding.summary)}", indent=2, hang=2)
        for detail in finding.details:
            write(say(detail), indent=6)
    print()
    return any(each.unsafe for each in findings)
