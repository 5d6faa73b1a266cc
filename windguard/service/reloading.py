"""Notices that the site file has been saved, and hands over the new site if it is sound."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path

from windguard.errors import UserError
from windguard.language import Phrase, phrase
from windguard.monitor.commands import RefusedError
from windguard.monitor.views import Fault
from windguard.service import last_site
from windguard.site import Site, load_site
from windguard.textfile import read_toml_text

LOOK_SECONDS = 1.2
SETTLE_SECONDS = 0.6

logger = logging.getLogger(__name__)


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        found = path.stat()
    except OSError:
        return ()
    return found.st_ino, found.st_size, found.st_mtime_ns


def _is_saved(site: Site) -> bool:
    try:
        if site.path.is_fifo():
            return True  # A pipe can be read only once.
        return read_toml_text(site.path) == site.text
    except (UserError, OSError):
        return False


class SiteWatch:
    def __init__(
        self, in_force: Callable[[], Site], data: Path, apply: Callable[[Site], None]
    ) -> None:
        self.busy = threading.RLock()
        """Held while a site is being put in force, by whichever way it came."""
        self._in_force, self._data, self._apply = in_force, data, apply
        self._path = in_force().path
        self._last_look = _stamp(self._path)
        self._handled = self._last_look if _is_saved(in_force()) else None
        self._waiting: Site | None = None
        self._problem: Phrase | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="site-file", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def alive(self) -> bool:
        return self._thread.is_alive()

    def faults(self) -> list[Fault]:
        problem = self._problem
        return [Fault("site-file", problem)] if problem else []

    def written(self) -> None:
        """The file now holds the site that is being put in force."""
        self._handled, self._waiting, self._problem = _stamp(self._path), None, None
        last_site.forget(self._data)

    @property
    def _pause(self) -> float:
        return LOOK_SECONDS if self._last_look == self._handled else SETTLE_SECONDS

    def _run(self) -> None:
        while not self._stopping.wait(self._pause):
            with self.busy:
                self._look()

    def _look(self) -> None:
        stamp, before = _stamp(self._path), self._last_look
        self._last_look = stamp
        # A file that is still being written may be a valid site with half its structures.
        if stamp != before:
            return
        if stamp != self._handled:
            self._handled, self._waiting = stamp, None
            try:
                self._waiting = load_site(self._path)
                last_site.forget(self._data)
            except UserError as error:
                # The page is public, and the message may quote the file.
                logger.error("The changed site file is not used: %s", error)
                last_site.keep(self._in_force(), self._data)
                self._problem = phrase("reload.broken")
        if self._waiting:
            try:
                self._apply(self._waiting)
                self._waiting = self._problem = None
            except RefusedError as refusal:
                self._problem = phrase("reload.waiting", why=refusal.why)
