"""Tells the firm's collector how the site stands. Nothing on site ever waits for it."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any

from windguard.fleet.config import FleetTable
from windguard.language import Phrase, phrase
from windguard.monitor.events import Event
from windguard.monitor.monitor import Monitor
from windguard.monitor.views import Fault
from windguard.secret import SecretError, read_secret
from windguard.service.advisor import Advisor
from windguard.site import Site
from windguard.store.database import Database

STEP_SECONDS = 1.0
RETRY_SECONDS = 10.0
PATIENCE_SECONDS = 300.0

logger = logging.getLogger(__name__)


class Publishing(Advisor):
    def __init__(self, database: Database, status: Callable[[], dict[str, Any] | None]) -> None:
        self._database, self._status = database, status
        self._settings: FleetTable | None = None
        self._trouble: Phrase | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="fleet", daemon=True)

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(2 * STEP_SECONDS)

    def faults(self) -> list[Fault]:
        # A hint wakes nobody: the site is as safe without the office.
        trouble = self._settings and self._trouble
        return [Fault("hint:fleet", trouble)] if trouble else []

    def tick(self, site: Site, monitor: Monitor, now: float) -> Sequence[Event]:
        self._settings = site.fleet
        if site.fleet and self._thread.ident is None:
            self._thread.start()
        return ()

    def _run(self) -> None:
        pause = 0.0
        while not self._stopping.wait(pause):
            pause = STEP_SECONDS
            try:
                if settings := self._settings:
                    self._publish(settings)
                self._trouble = None
            except SecretError as error:
                self._trouble = error.problem
            except Exception:
                # No fault of the fleet's may end the watch on site.
                if self._trouble is None:
                    logger.exception("Publishing to the fleet failed")
                self._trouble, pause = phrase("fleet.failed"), RETRY_SECONDS

    def _publish(self, settings: FleetTable) -> None:
        """Until the service stops or the settings change."""
        from windguard.fleet.link import Link
        from windguard.fleet.messages import down_topic, up_topic
        from windguard.fleet.publisher import Publisher

        def deliver(_topic: str, payload: bytes) -> None:
            publisher.receive(payload, time.monotonic())

        password = read_secret(settings.password, settings.password_env, settings.password_file)
        began = time.monotonic()
        with closing(Link(down_topic(settings.id), deliver)) as link:
            send = partial(link.send, up_topic(settings.id))
            publisher = Publisher(self._database, self._status, send)
            link.open(settings.host, settings.port, settings.user, password)
            while not self._stopping.wait(STEP_SECONDS) and self._settings == settings:
                now = time.monotonic()
                if link.up:
                    publisher.step(now)
                if link.refused:
                    self._trouble = phrase("fleet.refused")
                elif now - max(began, publisher.answered_at) > PATIENCE_SECONDS:
                    self._trouble = phrase("fleet.unheard" if link.up else "fleet.no_broker")
                else:
                    self._trouble = None
