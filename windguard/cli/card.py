"""`windguard card`: a one-page PDF for each structure's entrance."""

import re
import socket
import sys
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer

from windguard.cli.invitation import kept_address
from windguard.errors import UserError
from windguard.reports.card import DUTIES, card_of
from windguard.schema import suggest
from windguard.site import Site, SiteStructure, load_site
from windguard.store import DEFAULT_DATA

# A longer address makes the QR code too fine to scan from a wet card.
LONGEST_URL = 200
_LOOPBACK = re.compile(r"(?<=://)(127\.[\d.]+|\[::1\]|localhost)(?=[:/])")


def command(
    site_file: Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")],
    output: Annotated[
        Path, typer.Option(help="A folder for a PDF each, or FILE.pdf for all cards in one.")
    ] = Path(),
    url: Annotated[
        str | None, typer.Option(help="The live page, for the QR code. Default: the site's `url`.")
    ] = None,
    structure: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this structure.")
    ] = None,
) -> None:
    """Make an A4 action card for each structure, to hang at its entrance."""
    # ReportLab is slow to load, and `windguard --help` loads every command.
    from windguard.reports.card_pdf import render
    from windguard.reports.paper import missing_letters

    site = load_site(site_file)
    chosen = _chosen(site, structure)
    address = _address(site.url if url is None else url)
    today = datetime.now(site.voice.zone).date()
    cards = {each.id: card_of(site, each, address, today) for each in chosen}
    if output.suffix.lower() == ".pdf" and not output.is_dir():
        pages = {output: list(cards.values())}
    else:
        names = _file_names([each.id for each in site.structures])
        pages = {output / names[id_]: [card] for id_, card in cards.items()}
    # Every card is set before any is written, so a refusal leaves no half-renewed set.
    documents = {path: render(each, site.voice.language) for path, each in pages.items()}
    for path, document in documents.items():
        _write(path, document)
        print(f"Wrote {path}")

    for each in chosen:
        if vacant := [duty for duty in DUTIES if not getattr(each.people, duty)]:
            _warn(
                f"{each.id!r}: nobody is named for {', '.join(vacant)}; write the names on the "
                "card, or set them under [people] in the site file"
            )
        if letters := missing_letters(cards[each.id].texts()):
            listed = ", ".join(f"{letter} (U+{ord(letter):04X})" for letter in letters[:10])
            _warn(
                f"{each.id!r}: the font lacks {listed}, printed as '?'; "
                "spell the name in Latin, Greek or Cyrillic letters"
            )


def _warn(message: str) -> None:
    print(f"Warning: {message}.", file=sys.stderr)


def _chosen(site: Site, wanted: str | None) -> list[SiteStructure]:
    known = {structure.id: structure for structure in site.structures}
    if wanted is None:
        return list(known.values())
    if wanted not in known:
        raise UserError(f"--structure: the site has no {wanted!r}; {suggest(wanted, known)}")
    return [known[wanted]]


def _likely_address() -> str:
    """Where the service last ran from this folder. No phone can open a loopback address."""
    name = f"{socket.gethostname().partition('.')[0]}.local"
    return _LOOPBACK.sub(name, kept_address(DEFAULT_DATA) or f"http://{name}:8080/")


def _address(url: str | None) -> str:
    if url is None:
        url = _address(_likely_address())
        _warn(
            f"the QR code opens {url}; if phones reach WindGuard at another address, set `url` "
            "in the site file or give --url"
        )
        return url
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or " " in url or not url.isprintable():
        raise UserError("url: give the page's whole address, such as http://192.168.4.1:8080/")
    if "@" in parts.netloc:
        raise UserError("url: anyone can read a card; leave the user name and password out")
    if len(url.encode()) > LONGEST_URL:
        raise UserError(f"url: too long to scan; give one of at most {LONGEST_URL} characters")
    return url


def _file_names(ids: Sequence[str]) -> dict[str, str]:
    """Names that are safe and distinct on any file system, also one that ignores case."""
    names: dict[str, str] = {}
    for id_ in ids:
        letters = unicodedata.normalize("NFKD", id_).encode("ascii", "ignore").decode()
        stem = "-".join(["card", *re.findall("[a-z0-9]+", letters.lower())])[:80]
        name, number = f"{stem}.pdf", 1
        while name in names.values():
            number += 1
            name = f"{stem}-{number}.pdf"
        names[id_] = name
    return names


def _write(path: Path, document: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(document)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}; choose another --output") from None
