"""Keeps the site in force while its file has a mistake, so that a power cut cannot end the watch.

The copy counts only for the very file that the running service refused. Any other mistake stops
the start, since an old site could be another event's.
"""

import hashlib
import logging
import os
from contextlib import suppress
from pathlib import Path

from windguard.errors import UserError
from windguard.site import Site, load_site
from windguard.site.loading import parse_site
from windguard.store.lock import write_privately
from windguard.textfile import MAX_TOML_BYTES

NAME = "site-in-force.toml"

logger = logging.getLogger(__name__)


def keep(site: Site, data: Path) -> None:
    try:
        write_privately(data / NAME, _heading(site.path) + site.text.encode())
    except OSError as error:
        logger.error("The site in force cannot be kept for a restart: %s", error)


def forget(data: Path) -> None:
    with suppress(OSError):
        (data / NAME).unlink()


def load_or_resume(path: Path, data: Path) -> Site:
    try:
        site = load_site(path)
    except UserError:
        with suppress(OSError, UnicodeError, UserError):
            kept, heading = (data / NAME).read_bytes(), _heading(path)
            if kept.startswith(heading):
                return parse_site(kept.removeprefix(heading).decode(), path)
        raise
    forget(data)
    return site


def _heading(path: Path) -> bytes:
    refused = hashlib.sha256(os.fsencode(path.resolve()))
    with suppress(OSError), path.open("rb") as file:
        refused.update(file.read(MAX_TOML_BYTES + 1))
    return f"# In force in place of the site file {refused.hexdigest()}\n".encode()
