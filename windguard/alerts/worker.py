"""The thread that empties one channel's outbox."""

import threading
import time
from collections.abc import Callable

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError
from windguard.alerts.outbox import Outbox, Waiting
from windguard.language import Phrase, Voice, phrase
from windguard.monitor.events import Event
from windguard.monitor.views import Fault


class Worker:
    """`report` and `changed` take the service's lock, so they are never called under ours."""

    def __init__(
        self,
        name: str,
        settings: ChannelSettings,
        voice: Voice,
        report: Callable[[Event], None],
        changed: Callable[[], None],
    ) -> None:
        self._name = name
        self._settings = settings
        self._voice = voice
        self._report = report
        self._changed = changed
        self._channel: Channel | None = None
        self._wake = threading.Condition()
        self._outbox = Outbox()
        self._overtaken: list[Alert] = []
        self._problem: Phrase | None = None
        self._stopping = False
        self.thread = threading.Thread(target=self._run, name=f"alert-{name}", daemon=True)

    def add(self, alerts: list[Alert]) -> None:
        with self._wake:
            for alert in alerts:
                self._overtaken += self._outbox.add(alert)
            self._wake.notify()

    def unsent(self) -> list[Alert]:
        with self._wake:
            return self._outbox.alerts()

    def ask_to_stop(self) -> None:
        with self._wake:
            self._stopping = True
            self._wake.notify()

    def fault(self) -> Fault | None:
        if (reason := self._problem) is None:
            return None
        text = phrase("alert.channel_failing", channel=self._name, reason=reason)
        return Fault(f"alert:{self._name}", text)

    def _run(self) -> None:
        # Connecting now keeps a slow import out of the first alarm's way.
        self._problem = self._attempt(None)
        while waiting := self._wait_for_turn():
            self._deliver(waiting)
        if self._channel:
            self._channel.close()

    def _wait_for_turn(self) -> Waiting | None:
        with self._wake:
            while not self._stopping:
                now = time.monotonic()
                waiting = self._outbox.next(now)
                if waiting and waiting.due <= now:
                    return waiting
                self._wake.wait(waiting.due - now if waiting else None)
        return None

    def _attempt(self, alert: Alert | None) -> Phrase | None:
        """Connects if need be and sends. Returns what went wrong."""
        try:
            self._channel = self._channel or self._settings.connect()
            if alert:
                self._channel.send(alert)
        except DeliveryError as error:
            return error.reason
        except Exception as error:  # Its message may quote a secret, so only its name is kept.
            return phrase("alert.broken", error=type(error).__name__)
        return None

    def _deliver(self, waiting: Waiting) -> None:
        alert, attempts = waiting.alert, waiting.failures + 1
        problem = self._attempt(alert)
        with self._wake:
            overtaken, self._overtaken = self._overtaken, []
            self._problem = problem
            if problem:
                self._outbox.failed(waiting, time.monotonic())
            else:
                self._outbox.taken(waiting)

        if not problem:
            self._log("alert_sent", alert, attempts=attempts, text=alert.text)
        elif attempts == 1:
            self._log("alert_failed", alert, reason=self._voice.say(problem), retrying=True)
        for old in overtaken:
            if problem or old.id != alert.id:
                reason = self._voice.say(phrase("alert.overtaken"))
                self._log("alert_failed", old, reason=reason, retrying=False)
        if not problem:
            self._changed()

    def _log(self, outcome: str, alert: Alert, **details: object) -> None:
        structures = alert.structures
        about = {"channel": self._name, "alert": alert.id, "structures": structures}
        only = structures[0] if len(structures) == 1 else None
        self._report(Event(outcome, only, alert.level, details=about | details))
