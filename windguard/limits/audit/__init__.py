"""Recomputes a book: where it contradicts itself, and where a figure looks mistyped."""

from windguard.language import Phrase, phrase
from windguard.limits.audit.contradictions import contradictions
from windguard.limits.audit.figures import Finding, named
from windguard.limits.audit.slips import likely_meant, slips
from windguard.limits.book import Book

__all__ = ["Finding", "audit", "likely_meant", "named", "slip_notices"]


def audit(book: Book) -> list[Finding]:
    return [*slips(book), *contradictions(book)]


def slip_notices(book: Book) -> list[Phrase]:
    """The likely slips that would make a limit too high."""
    return [phrase("audit.notice", slip=each.summary) for each in slips(book) if each.unsafe]
