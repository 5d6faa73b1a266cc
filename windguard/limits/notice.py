"""What an officer should know about a limit, though it changes no level."""

from datetime import date

from windguard.language import Phrase, phrase
from windguard.limits.book import Book
from windguard.limits.exposure import Exposure
from windguard.limits.rule import Placement


def notices(book: Book, exposure: Exposure, placement: Placement, today: date) -> list[Phrase]:
    found = []
    if book.valid_until is not None and today > book.valid_until:
        found.append(phrase("book.expired", date=book.valid_until.isoformat()))
    if book.draft:
        found.append(phrase("book.draft"))
    if book.generic:
        found.append(phrase("book.generic"))
    if book.season is not None and today not in book.season:
        start, end = (date(2000, *day) for day in (book.season.start, book.season.end))
        found.append(phrase("book.out-of-season", start=start, end=end))
    if not placement.station:
        zmin = max(terrain.zmin for terrain in exposure.terrains)
        if placement.height < book.top:
            found.append(phrase("book.below-top", height=placement.height, top=book.top))
        if placement.height < zmin:
            found.append(phrase("book.below-zmin", height=placement.height, zmin=zmin))
    return found
