"""From what a tent book says to a limit at the sensor. docs/method.md describes the method."""

from windguard.limits.book import Book, Kind, Season, State, Statement
from windguard.limits.exposure import Exposure, parse_exposure
from windguard.limits.library import catalog_names, load_book
from windguard.limits.notice import notices
from windguard.limits.profile import Terrain, gust_factor
from windguard.limits.rule import Derivation, Limit, Placement, lowest, rate

__all__ = [
    "Book",
    "Derivation",
    "Exposure",
    "Kind",
    "Limit",
    "Placement",
    "Season",
    "State",
    "Statement",
    "Terrain",
    "catalog_names",
    "gust_factor",
    "load_book",
    "lowest",
    "notices",
    "parse_exposure",
    "rate",
]
