"""A test through every channel, with no service running."""

import threading
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

from windguard.alerts.config import AlertConfig, by_id
from windguard.alerts.host import ChannelHost, Hooks
from windguard.alerts.line import Line
from windguard.alerts.tickets import Tickets
from windguard.alerts.wording import Wording, one_line
from windguard.language import Voice, phrase

_NO_SERVICE = Hooks(
    report=lambda _: None, changed=lambda: None, status=lambda: None, acknowledge=lambda *_: None
)


class Outcome(NamedTuple):
    channel: str
    delivered: bool
    reason: str | None


def send_test(
    configs: Iterable[AlertConfig], site_name: str, voice: Voice, timeout: float
) -> list[Outcome]:
    """Tries each channel once, all at the same time."""
    wording = Wording(site_name, voice)
    alert = wording.test(datetime.now(UTC))
    late = wording.say(phrase("alert.no_answer", seconds=timeout))
    channels = by_id(configs)
    outcomes = {name: Outcome(name, False, late) for name in channels}

    def attempt(name: str, config: AlertConfig) -> None:
        host = ChannelHost(name, one_line(site_name), voice, Tickets(None), _NO_SERVICE)
        line = Line(config, host)
        error = line.send(alert)
        outcomes[name] = Outcome(name, error is None, wording.say(error.reason) if error else None)
        line.close()

    threads = [threading.Thread(target=attempt, args=one, daemon=True) for one in channels.items()]
    deadline = time.monotonic() + timeout
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
    return list(outcomes.values())
