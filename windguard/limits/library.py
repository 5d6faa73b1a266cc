"""Finds a book: in the catalog by name, or as a user's own file."""

from pathlib import Path

from windguard.errors import UserError
from windguard.limits.book import Book
from windguard.limits.bookfile import read_book
from windguard.schema import suggest

_CATALOG = Path(__file__).parent / "catalog"


def catalog_names() -> list[str]:
    return sorted(path.stem for path in _CATALOG.glob("*.toml"))


def load_book(name_or_path: str, folder: Path) -> Book:
    """A catalog name, or else the path of a book file, relative to `folder`."""
    written = name_or_path.strip()
    if written.lower() in catalog_names():
        return read_book(_CATALOG / f"{written.lower()}.toml")
    path = folder / written.replace("\\", "/")
    try:
        found = path.is_file()
    except OSError:
        found = False
    if not found:
        hint = suggest(path.stem, catalog_names())
        raise UserError(
            f"book {written!r} is not in the catalog, and there is no file {path}; {hint}"
        )
    return read_book(path)
