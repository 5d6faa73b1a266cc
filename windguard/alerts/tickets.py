"""The secrets in acknowledge links and buttons. Each stands for the alarms of one message."""

import secrets
import threading
import time
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from windguard.alerts.alert import Alert
from windguard.monitor.views import StructureView

# As long as a Pushover emergency can ring.
LIFE_SECONDS = 3 * 3600.0
_CLOSED_KEPT = 30


class TicketView(NamedTuple):
    text: str
    open: bool


@dataclass(frozen=True)
class Ticket:
    channel: str
    alarms: dict[str, int]
    text: str
    expires: float


class Tickets:
    def __init__(self, page_url: str | None) -> None:
        self._page_url = page_url
        self._lock = threading.Lock()
        self._issued: dict[str, Ticket] = {}
        self._unanswered: dict[str, int | None] = {}

    def follow(self, views: Mapping[str, StructureView]) -> None:
        for structure, view in views.items():
            self._unanswered[structure] = None if view.acknowledged else view.alarm

    def keep_to(self, structures: Container[str]) -> None:
        """The alarms of any other structure are over: it has left the site file."""
        self._unanswered = {each: n for each, n in self._unanswered.items() if each in structures}

    def stamp(self, channel: str, alert: Alert) -> Alert:
        """A repeat gets the ticket of the first telling, and renews it."""
        if not (alert.alarming and alert.alarms):
            return alert
        now, subject = time.monotonic(), (channel, alert.alarms)
        with self._lock:
            self._forget(now)
            same = (
                key for key, old in self._issued.items() if (old.channel, old.alarms) == subject
            )
            key = next(same, None) or secrets.token_urlsafe(16)
            self._issued[key] = Ticket(*subject, alert.text, now + LIFE_SECONDS)
        url = self._page_url and f"{self._page_url}ack/{key}"
        return replace(alert, ticket=key, ack_url=url)

    def _forget(self, now: float) -> None:
        closed = [key for key, ticket in self._issued.items() if not self.open_alarms(ticket)]
        expired = [key for key, ticket in self._issued.items() if ticket.expires <= now]
        for key in {*closed[:-_CLOSED_KEPT], *expired}:
            del self._issued[key]

    def find(self, key: str) -> Ticket | None:
        ticket = self._issued.get(key)
        return ticket if ticket and time.monotonic() < ticket.expires else None

    def open_alarms(self, ticket: Ticket) -> dict[str, int]:
        alarms = ticket.alarms.items()
        return {each: alarm for each, alarm in alarms if self._unanswered.get(each) == alarm}

    def view(self, key: str) -> TicketView | None:
        ticket = self.find(key)
        return TicketView(ticket.text, bool(self.open_alarms(ticket))) if ticket else None

    def snapshot(self, now: float) -> dict[str, Any]:
        with self._lock:
            issued = self._issued.items()
            return {key: vars(one) | {"expires": one.expires - now} for key, one in issued}

    def restore(self, saved: Mapping[str, Any], downtime: float, now: float) -> None:
        for key, one in saved.items():
            self._issued[key] = Ticket(**one | {"expires": now + one["expires"] - downtime})
            # Open until the monitor says otherwise, which it does before any channel starts.
            for structure, alarm in one["alarms"].items():
                self._unanswered[structure] = max(alarm, self._unanswered.get(structure) or 0)
