"""Pushover's emergency messages that may be ringing: polled for a receipt, cancelled when over."""

import logging
import secrets
import threading
import time
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from windguard.alerts.alert import Alert
from windguard.alerts.channels import DeliveryError, Host
from windguard.alerts.channels._http import Http
from windguard.alerts.channels._text import fit
from windguard.language import phrase

RETRY_SECONDS = 30
RING_SECONDS = 50 * RETRY_SECONDS  # Pushover stops after 50 rounds, whatever it is told.
POLL_SECONDS = 5.0  # The least that Pushover allows.
LOOK_SECONDS = 0.25
TRUST_SECONDS = 60.0

log = logging.getLogger(__name__)


@dataclass
class Emergency:
    tag: str
    ticket: str
    alarms: list[str]
    receipt: str | None = None
    sending: bool = False
    over: bool = False
    started: float = field(default_factory=time.monotonic)
    trusted_until: float = 0.0
    poll_due: float = 0.0
    cancel_due: float = 0.0

    def taken(self, receipt: object) -> None:
        if isinstance(receipt, str) and receipt.isascii() and receipt.isalnum():
            self.receipt = receipt
            self.trusted_until = time.monotonic() + TRUST_SECONDS


def _alarms(alert: Alert) -> list[str]:
    return [f"{alert.kind} {alert.level} {part.alarm} {part.structure}" for part in alert.parts]


def _structure(alarm: str) -> str:
    return alarm.split(" ", 3)[-1]


class Emergencies:
    """Has a thread of its own, so that no poll delays a send."""

    def __init__(self, host: Host, http: Http, token: str) -> None:
        self._host = host
        self._http = http
        self._token = {"token": token}
        self._all = [Emergency(*saved) for saved in host.memory.get("emergencies", [])]
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, name="pushover receipts", daemon=True).start()

    def ringing(self, alert: Alert) -> bool:
        """Whether Pushover has lately said that it is repeating all of these alarms itself."""
        now = time.monotonic()
        live = [each for each in self._all if not each.over and now < each.trusted_until]
        rung = {alarm for each in live if self._host.is_open(each.ticket) for alarm in each.alarms}
        return rung.issuperset(_alarms(alert))

    @contextmanager
    def starting(self, alert: Alert, ticket: str) -> Iterator[Emergency]:
        """The tag is kept first: it can cancel a message whose receipt is lost in a power cut."""
        emergency = Emergency(secrets.token_hex(8), ticket, _alarms(alert), sending=True)
        self._save(emergency)
        try:
            yield emergency
        finally:
            emergency.sending = False
            self._save()

    def end_for(self, structures: Container[str]) -> None:
        """Their danger has passed unacknowledged. One that has no alarm left is cancelled."""
        for each in self._all:
            each.alarms = [alarm for alarm in each.alarms if _structure(alarm) not in structures]
        self._save()

    def close(self) -> None:
        """Leaves them ringing: the alarm outlasts the service."""
        with self._lock:
            self._closed.set()

    def _save(self, *new: Emergency) -> None:
        with self._lock:
            if not self._closed.is_set():
                self._all = [each for each in (*self._all, *new) if not each.over]
                self._host.memory["emergencies"] = [
                    [each.tag, each.ticket, each.alarms, each.receipt] for each in self._all
                ]
                self._host.remember()

    def _watch(self) -> None:
        while not self._closed.wait(LOOK_SECONDS):
            # The newest first: it is the one that a person is looking at.
            for emergency in reversed(self._all):
                try:
                    self._follow(emergency)
                except Exception as error:
                    if not self._closed.is_set():
                        log.error("Following a Pushover receipt failed: %s", type(error).__name__)

    def _follow(self, emergency: Emergency) -> None:
        if emergency.sending or emergency.over:
            return
        now = time.monotonic()
        # A request that fails is made again when it is next due.
        with suppress(DeliveryError):
            if now > emergency.started + RING_SECONDS + TRUST_SECONDS:
                emergency.over = True
            elif not (emergency.alarms and self._host.is_open(emergency.ticket)):
                self._cancel(emergency)
            elif now >= emergency.poll_due:
                emergency.poll_due = now + POLL_SECONDS
                # Even one that is replaced may have been acknowledged during an outage.
                self._poll(emergency)
                if not emergency.over and self._replaced(emergency):
                    self._cancel(emergency)
        if emergency.over:
            self._save()

    def _replaced(self, old: Emergency) -> bool:
        known = self._all
        newer = [each for each in known[known.index(old) + 1 :] if each.receipt]
        return {alarm for each in newer for alarm in each.alarms}.issuperset(old.alarms)

    def _poll(self, emergency: Emergency) -> None:
        if emergency.receipt is None:
            return
        path = f"/1/receipts/{emergency.receipt}.json"
        answer = self._http.request("GET", path, read=True, params=self._token)
        if answer.json.get("acknowledged") == 1:
            # Not `acknowledged_by`: that is the user's key, a secret.
            name = fit(str(answer.json.get("acknowledged_by_device") or "Pushover"), 40)
            who = phrase("push.who", name=name, channel=self._host.name)
            self._host.acknowledge(emergency.ticket, self._host.voice.say(who))
            emergency.over = True
        elif answer.json.get("expired") == 1:
            emergency.over = True
        elif answer.json.get("status") == 1:
            emergency.trusted_until = time.monotonic() + TRUST_SECONDS
        elif answer.refusal().permanent:
            # Pushover blocks an address that repeats a refused request. The tag still cancels.
            emergency.receipt, emergency.trusted_until = None, 0.0

    def _cancel(self, emergency: Emergency) -> None:
        if time.monotonic() >= emergency.cancel_due:
            emergency.cancel_due = time.monotonic() + POLL_SECONDS
            emergency.trusted_until = 0.0
            path = f"/1/receipts/cancel_by_tag/{emergency.tag}.json"
            answer = self._http.request("POST", path, read=True, data=self._token)
            emergency.over = answer.json.get("status") == 1 or answer.refusal().permanent
