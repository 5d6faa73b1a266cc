"""The thread that empties one channel's outbox."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from windguard.alerts.alert import Alert
from windguard.alerts.channels import ChannelSettings, DeliveryError
from windguard.alerts.host import ChannelHost, Hooks
from windguard.alerts.line import Line
from windguard.alerts.outbox import Outbox, Waiting
from windguard.alerts.quota import Quota
from windguard.alerts.wording import Wording
from windguard.language import Phrase, phrase
from windguard.monitor.events import Event
from windguard.monitor.views import Fault

TICK_SECONDS = 1.0
RECONNECT_SECONDS = 5.0
# A service that asks for a longer pause is asked again, in case it has relented.
LONGEST_PAUSE_SECONDS = 900.0


class Worker:
    def __init__(
        self,
        settings: ChannelSettings,
        host: ChannelHost,
        hooks: Hooks,
        stamp: Callable[[Alert], Alert],
    ) -> None:
        self.settings = settings
        self._host, self._hooks = host, hooks
        self._say = Wording(host.site_name, host.voice).say
        self._line = Line(settings, host)
        self._wake = threading.Condition()
        self._outbox = Outbox(stamp)
        self._quota = Quota(settings.daily_limit or settings.quota())
        self._test: list[Alert] = []
        self._overtaken: list[Alert] = []
        self._send_error: DeliveryError | None = None
        self._tick_error: DeliveryError | None = None
        self._withheld = self._stopping = False
        self._tick_at = self._spaced_until = self._paused_until = 0.0
        self.thread = threading.Thread(target=self._run, name=f"alert-{host.name}", daemon=True)

    def add(self, alerts: Iterable[Alert]) -> None:
        with self._wake:
            for alert in alerts:
                self._overtaken += self._outbox.add(alert, time.monotonic())
            self._wake.notify()

    def test(self, alert: Alert) -> None:
        with self._wake:
            self._overtaken += self._test
            self._test = [alert]
            self._wake.notify()

    def nudge(self) -> None:
        """The status has changed."""
        with self._wake:
            self._tick_at = 0.0
            self._wake.notify()

    def ask_to_stop(self) -> None:
        with self._wake:
            self._stopping = True
            self._wake.notify()

    def unsent(self) -> list[Alert]:
        with self._wake:
            return self._outbox.alerts()

    def snapshot(self, now: float) -> dict[str, Any]:
        with self._wake:
            return {
                "sent_ago": self._quota.snapshot(now),
                "paused_for": max(0.0, self._paused_until - now),
                "memory": self._host.remembered,
            }

    def restore(self, unsent: Iterable[Alert], saved: Mapping[str, Any], downtime: float) -> None:
        now = time.monotonic()
        for alert in unsent:
            self._outbox.restore(alert, now)
        self._quota.restore(saved.get("sent_ago", []), downtime, now)
        self._paused_until = now + saved.get("paused_for", 0.0) - downtime
        self._host.recall(saved.get("memory", "{}"))

    def faults(self) -> list[Fault]:
        name, now, faults = self._host.name, time.monotonic(), []
        if error := self._send_error or self._tick_error:
            key = "alert.channel_refusing" if error.permanent else "alert.channel_failing"
            # Some reasons are whole sentences, and the frame brings its own full stop.
            reason = self._say(error.reason).removesuffix(".")
            faults.append(Fault(f"alert:{name}", phrase(key, channel=name, reason=reason)))
        with self._wake:
            self._withheld = self._withheld and self._quota.is_low(now)
            if self._withheld:
                used, limit = self._quota.used(now), self._quota.limit
                text = phrase("alert.quota", channel=name, used=used, limit=limit)
                faults.append(Fault(f"alert:{name}:quota", text))
        return faults

    def _run(self) -> None:
        # Connecting now keeps a slow import out of the first alarm's way.
        self._tick()
        while job := self._wait_for_job():
            job()
            with self._wake:
                overtaken, self._overtaken = self._overtaken, []
            for alert in overtaken:
                self._log_failure(alert, phrase("alert.overtaken"), retrying=False)
        self._line.close()

    def _wait_for_job(self) -> Callable[[], None] | None:
        """A send goes before a tick, which may be slow."""
        with self._wake:
            while not self._stopping:
                now = time.monotonic()
                wake_at = self._tick_at
                if waiting := self._outbox.next(now):
                    due = max(waiting.due, self._spaced_until, self._paused_until)
                    if due <= now:
                        return self._delivery(waiting)
                    wake_at = min(wake_at, due)
                if self._test:
                    if self._spaced_until <= now:
                        return self._delivery(Waiting(self._test.pop(), now), once=True)
                    wake_at = min(wake_at, self._spaced_until)
                if self._tick_at <= now:
                    return self._tick
                self._wake.wait(wake_at - now)
        return None

    def _tick(self) -> None:
        with self._wake:
            self._tick_at = time.monotonic() + TICK_SECONDS
        self._tick_error = self._line.tick()
        if not self._line.connected:
            self._tick_at = time.monotonic() + RECONNECT_SECONDS

    def _delivery(self, waiting: Waiting, *, once: bool = False) -> Callable[[], None]:
        alert, waiting.tried = waiting.alert, True
        if self._quota.allows(alert, time.monotonic()):
            return lambda: self._deliver(waiting, alert, once)
        self._outbox.remove(waiting)
        self._withheld = True
        return lambda: self._log_failure(alert, phrase("alert.withheld"), retrying=False)

    def _deliver(self, waiting: Waiting, alert: Alert, once: bool) -> None:
        attempts = waiting.failures + 1
        error = self._line.send(alert)
        with self._wake:
            now = time.monotonic()
            self._send_error = error
            self._spaced_until = now + self.settings.spacing()
            if error:
                self._paused_until = now + min(error.retry_after or 0.0, LONGEST_PAUSE_SECONDS)
                retrying = not once and self._outbox.failed(waiting, now, permanent=error.permanent)
            else:
                self._paused_until = 0.0
                self._quota.spend(now)
                self._outbox.taken(waiting)
                self._overtaken = [old for old in self._overtaken if old.id != alert.id]
        if not error:
            self._log("alert_sent", alert, attempts=attempts, text=alert.text)
        elif attempts == 1 or not retrying:
            self._log_failure(alert, error.reason, retrying=retrying)

    def _log_failure(self, alert: Alert, reason: Phrase, *, retrying: bool) -> None:
        self._log(
            "alert_failed", alert, reason=self._say(reason), retrying=retrying, text=alert.text
        )

    def _log(self, outcome: str, alert: Alert, **details: object) -> None:
        structures = alert.structures
        about = {
            "channel": self._host.name,
            "alert": alert.id,
            "structures": structures,
            "kind": alert.kind.value,
            "repeat": alert.repeat,
            "drill": alert.drill,
            "alarms": alert.alarms,
        }
        only = structures[0] if len(structures) == 1 else None
        self._hooks.report(Event(outcome, only, alert.level, details=about | details))
