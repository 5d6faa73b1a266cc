"""A channel on its own, with a host that only keeps notes."""

import json

import pytest

from windguard.alerts.alert import Alert, Kind, Part
from windguard.alerts.channels import DeliveryError
from windguard.alerts.config import parse_alert
from windguard.language import Voice, verbatim
from windguard.monitor.levels import Level


def alarm(name="main", number=1, **changes):
    fields = {
        "id": "a1",
        "time": "2026-07-04T18:20:31Z",
        "site": "Riverside",
        "kind": Kind.RISE,
        "level": Level.EVACUATE,
        "headline": "EVACUATE NOW.",
        "parts": (Part(name, f"{name}: gust 25.0 m/s.", "", number),),
        "footer": "Riverside, 20:20:31",
        "ticket": "ticket-1",
        "ack_url": "http://127.0.0.1:8000/a/ticket-1",
        "page_url": "http://127.0.0.1:8000/",
    }
    return Alert(**fields | changes)


def refusal(action, *arguments):
    """The error, and its words as an officer reads them."""
    with pytest.raises(DeliveryError) as caught:
        action(*arguments)
    words = Voice().say(caught.value.reason)
    assert "s3cret" not in f"{words} {caught.value!r} {caught.value.__cause__!r}"
    return caught.value, words


class NotingHost:
    name, site_name, voice = "duty", "Riverside", Voice()

    def __init__(self, kept="{}"):
        self.kept = kept
        self.memory = json.loads(kept)
        self.closed = set()
        self.acknowledged = []

    def remember(self):
        self.kept = json.dumps(self.memory)

    def is_open(self, ticket):
        return ticket not in self.closed

    def acknowledge(self, ticket, who):
        if ticket in self.closed:
            return verbatim("Too late.")
        self.closed.add(ticket)
        self.acknowledged.append((ticket, who))
        return None


class Channels:
    def __init__(self):
        self.host = NotingHost()
        self.open = []

    def __call__(self, table, **more):
        keys = {key: value for key, value in (table | more).items() if value is not None}
        self.open.append(parse_alert(keys, "site.toml").connect(self.host))
        return self.open[-1]

    def stop(self):
        """Only what was remembered is left for the next channel."""
        while self.open:
            self.open.pop().close()
        self.host = NotingHost(self.host.kept)


@pytest.fixture
def push():
    channels = Channels()
    yield channels
    channels.stop()
