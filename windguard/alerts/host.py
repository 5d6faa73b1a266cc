"""A channel's way back to the service."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from windguard.alerts.tickets import Tickets
from windguard.language import Phrase, Voice, phrase
from windguard.monitor.commands import CommandError
from windguard.monitor.events import Event


@dataclass(frozen=True)
class Hooks:
    """Each takes the service's lock, so none is called under a lock of ours."""

    report: Callable[[Event], None]
    changed: Callable[[], None]
    status: Callable[[], dict[str, Any] | None]
    acknowledge: Callable[[str, str], None]


class ChannelHost:
    def __init__(
        self, name: str, site_name: str, voice: Voice, tickets: Tickets, hooks: Hooks
    ) -> None:
        self.name, self.site_name, self.voice = name, site_name, voice
        self.memory: dict[str, Any] = {}
        self.remembered = "{}"
        self._tickets, self._hooks = tickets, hooks

    def status(self) -> dict[str, Any] | None:
        return self._hooks.status()

    def acknowledge(self, ticket: str, who: str) -> Phrase | None:
        found = self._tickets.find(ticket)
        if found is None or found.channel != self.name:
            return phrase("alert.ticket_unknown")
        try:
            self._hooks.acknowledge(ticket, who)
        except CommandError as error:
            return error.why
        return None

    def is_open(self, ticket: str) -> bool:
        view = self._tickets.view(ticket)
        return view is not None and view.open

    def remember(self) -> None:
        self.remembered = json.dumps(self.memory)
        self._hooks.changed()

    def recall(self, remembered: str) -> None:
        self.remembered, self.memory = remembered, json.loads(remembered)
