"""One live sensor: its transport, its decoder, and the thread that keeps them going."""

import logging
import threading
import time
from collections.abc import Callable, Sequence

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Link, Reading, Rejected, Report
from windguard.secret import SecretError
from windguard.sensors import plugins
from windguard.sensors.choice import Choice
from windguard.sensors.config import SourceConfig
from windguard.sensors.decoding import LONGEST_MESSAGE, MESSAGE_TOO_LONG, BaseDecoder, Decoded
from windguard.sensors.link import BaseTransport, LinkDownError
from windguard.sensors.stamps import Stamps

Deliver = Callable[[Sequence[Report], float], None]

RETRY_SECONDS = 0.5
MOST_REJECTED = 100
"""In one delivery. A flood of garbage must not become a flood of reports."""
_CPU_SHARE = 0.2
_CPU_BURST_SECONDS = 1.0
_LONGEST_BACKLOG_SECONDS = 2.0
_CAUGHT_UP_SECONDS = 0.2

log = logging.getLogger(__name__)


class Feed:
    """Calls `deliver(reports, monotonic time of arrival)` from its own thread until stopped."""

    def __init__(self, config: SourceConfig, deliver: Deliver) -> None:
        self._source = config.source
        self._stopping = threading.Event()
        decoder = plugins.load("format", config.format).Decoder(config.format_settings)
        self._receiver = _Receiver(decoder, deliver, self._stopping)
        self._transport: BaseTransport = plugins.load("transport", config.address.scheme).Transport(
            config.address, config.transport_settings, config.stale_seconds
        )
        self._thread = threading.Thread(target=self._run, name=f"sensor-{config.id}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Nothing is delivered afterwards, even if a connection attempt is still under way."""
        self._stopping.set()
        if self.alive() and threading.current_thread() is not self._thread:
            self._thread.join(0.5)

    def alive(self) -> bool:
        return self._thread.is_alive()

    def notices(self) -> list[Phrase]:
        """What the user should know although wind arrives. Safe to call from any thread."""
        return self._receiver.notices()

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._receiver.behind_for = 0.0
            try:
                self._transport.run(self._receiver)
            except (LinkDownError, SecretError) as down:
                self._receiver.link(Link(down.problem))
            except Exception as error:
                # Only the type: a library's message might quote a password.
                problem = phrase("link.failed", source=self._source, error=type(error).__name__)
                self._receiver.link(Link(problem))
            self._stopping.wait(RETRY_SECONDS)


class _Receiver:
    """The transport's sink."""

    def __init__(self, decoder: BaseDecoder, deliver: Deliver, stopping: threading.Event) -> None:
        self._decoder = decoder
        self._deliver = deliver
        self._stopping = stopping
        self._stamps = Stamps()
        self._senders = Choice()
        self._link: Link | None = None
        self._logged: set[type] = set()
        self._rested_until = 0.0
        self._cpu_used = 0.0
        self.behind_for = 0.0
        """Seconds of resting without a break, during which the link has been queueing."""

    def notices(self) -> list[Phrase]:
        notices = self._decoder.notices() + self._stamps.notices()
        if others := ", ".join(self._senders.ignored):
            notices.append(phrase("link.other_senders", chosen=self._senders.device, others=others))
        return notices

    def wanted(self) -> bool:
        # What waits behind a flood is old. A new connection begins with the present.
        return not self._stopping.is_set() and self.behind_for < _LONGEST_BACKLOG_SECONDS

    def link(self, link: Link) -> None:
        if link != self._link:
            self._link = link
            self._send([link], time.monotonic())

    def connected(self, *, midstream: bool = False) -> None:
        self._decoder.restart(midstream=midstream)
        self.link(Link())

    def request(self) -> bytes:
        return self._decoder.request(time.monotonic())

    def chunk(self, data: bytes) -> None:
        now = time.monotonic()
        self._pass_on(self._decode(self._decoder.chunk, data, now), now)

    def message(self, data: bytes, *, sender: str = "", retained: bool = False) -> None:
        now = time.monotonic()
        found: list[Decoded]
        if retained:
            found = [Rejected(Flaw.OLD, "a retained message")]
        elif len(data) > LONGEST_MESSAGE:
            found = [MESSAGE_TOO_LONG]
        else:
            found = self._decode(self._decoder.message, data, now)
        valid = any(isinstance(item, Reading) for item in found)
        counts = self._decoder.sender_matters and (valid or sender == self._senders.device)
        if counts and not self._senders.accepts(sender, 0, now, valid=valid):
            found = []
        self._pass_on(found, now)

    def _decode(
        self, decode: Callable[[bytes, float], list[Decoded]], data: bytes, now: float
    ) -> list[Decoded]:
        try:
            return decode(data, now)
        except Exception as error:
            self._log_once(error)
            self._decoder.restart(midstream=True)
            return [Rejected(Flaw.GARBLED, "could not be decoded")]

    def _pass_on(self, found: list[Decoded], now: float) -> None:
        reports: list[Report] = [*self._decoder.strikes()]
        rejected = 0
        for item in found:
            report = (
                self._stamps.judge(item, now, time.time()) if isinstance(item, Reading) else item
            )
            rejected += isinstance(report, Rejected)
            if isinstance(report, Reading) or (report is not None and rejected <= MOST_REJECTED):
                reports.append(report)
        if reports:
            self._send(reports, now)
        self._keep_to_cpu_share(now)

    def _send(self, reports: list[Report], now: float) -> None:
        try:
            if self.wanted():
                self._deliver(reports, now)
        except Exception as error:
            self._log_once(error)

    def _keep_to_cpu_share(self, now: float) -> None:
        """Rests during a flood, so that the other sensors and the alarm keep the processor."""
        used = time.thread_time()
        earliest = now - _CPU_BURST_SECONDS / _CPU_SHARE
        self._rested_until = (
            max(self._rested_until, earliest) + (used - self._cpu_used) / _CPU_SHARE
        )
        self._cpu_used = used
        if self._rested_until < now - _CAUGHT_UP_SECONDS:
            self.behind_for = 0.0
        elif self._rested_until > now:
            self.behind_for += self._rested_until - now
            self._stopping.wait(self._rested_until - now)

    def _log_once(self, error: Exception) -> None:
        if type(error) not in self._logged:
            self._logged.add(type(error))
            log.error("A sensor's data could not be handled", exc_info=error)
