"""A transport's sink that tries every guess on whatever arrives."""

import re
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from windguard.language import Phrase, phrase
from windguard.secret import SecretError
from windguard.sensors.decoding import LONGEST_MESSAGE
from windguard.sensors.link import BaseTransport, LinkDownError
from windguard.sensors.probe import guesses
from windguard.sensors.probe.findings import Finding
from windguard.sensors.probe.trial import ENOUGH_READINGS, Guess, Trial

GILL_CONFIGURATION = b"*"
MOST_STREAMS = 500
_HEAD_BYTES = 4096
_NO_TEXT = re.compile(rb"[^ -~\t\r\n\x02\x03]")


@dataclass(frozen=True)
class Search:
    """What all attempts of one probe share."""

    deadline: float
    show: Callable[[Finding], None]
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def over(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self.deadline


class Listener:
    """`done` ends the listening. `source_of` names the source of a sender's findings."""

    def __init__(
        self,
        search: Search,
        tried: Sequence[Guess],
        source_of: Callable[[str], str],
        done: "Callable[[Listener], bool]",
        *,
        polls: bool = False,
        any_topic: bool = False,
    ) -> None:
        self._search = search
        self._tried = tried
        self._source_of = source_of
        self._done = done
        self._polls = polls
        self._any_topic = any_topic
        self._midstream = False
        self._opened: float | None = None
        self._streams: dict[tuple[str, str], list[Trial]] = {}
        self._first_found: dict[tuple[str, str], float] = {}
        self.head = b""
        """The first bytes that came."""
        self.overflowed = False

    def run(self, transport: BaseTransport) -> Phrase | None:
        """Returns why the link failed, if it did."""
        try:
            transport.run(self)
        except (LinkDownError, SecretError) as down:
            return down.problem
        return None

    @property
    def seconds(self) -> float:
        return 0.0 if self._opened is None else time.monotonic() - self._opened

    @property
    def seconds_without_newcomer(self) -> float:
        return time.monotonic() - max(self._first_found.values(), default=time.monotonic())

    @property
    def lines(self) -> list[str]:
        return list(filter(None, re.split("[\r\n]+", self.head.decode(errors="replace"))))

    @property
    def is_text(self) -> bool:
        return len(_NO_TEXT.findall(self.head)) < len(self.head) / 10

    def fits(self) -> list[tuple[str, Trial]]:
        """The best trial of each sender and station that has sent wind."""
        best = ((sender, _best(trials)) for (sender, _), trials in self._streams.items())
        return [(sender, trial) for sender, trial in best if trial]

    def findings(self) -> list[Finding]:
        return [trial.finding(self._source_of(sender)) for sender, trial in self.fits()]

    @property
    def sure(self) -> bool:
        counts = [trial.live for _, trial in self.fits()]
        return bool(counts) and min(counts) >= ENOUGH_READINGS

    def why_no_wind(self, source: str) -> Phrase:
        """For when something was heard."""
        if spoken := guesses.recognised(self.lines):
            return phrase("probe.no_wind", source=source, format=spoken)
        # What was heard is not quoted: it may hold a station's key.
        return phrase("probe.unknown_format", source=source)

    def wanted(self) -> bool:
        return not self._search.over and not self._done(self)

    def connected(self, *, midstream: bool = False) -> None:
        self._opened, self._midstream = time.monotonic(), midstream

    def request(self) -> bytes:
        if not self._polls:
            return b""
        request = self._trials("", "", self._tried)[0].decoder.request(time.monotonic())
        return b"" if GILL_CONFIGURATION in request else request

    def chunk(self, data: bytes) -> None:
        self._hear(data, ("", ""), self._tried, whole=False)

    def message(self, data: bytes, *, sender: str = "", retained: bool = False) -> None:
        if len(data) > LONGEST_MESSAGE:
            return
        station = guesses.station(data, self._tried)
        tried = [station] if station else guesses.for_topic(sender, self._tried, self._any_topic)
        stream = (sender, repr(station.keys) if station else "")
        self._hear(data, stream, tried, whole=True, retained=retained)

    def _hear(
        self,
        data: bytes,
        stream: tuple[str, str],
        tried: Sequence[Guess],
        *,
        whole: bool,
        retained: bool = False,
    ) -> None:
        self.head = (self.head + data + (b"\n" if whole else b""))[:_HEAD_BYTES]
        trials = self._trials(*stream, tried)
        before = [trial.count for trial in trials]
        now = time.monotonic()
        for trial in trials:
            trial.hear(data, now, whole=whole, retained=retained)
        best = _best(trials)
        if best and best.count > before[trials.index(best)]:
            self._first_found.setdefault(stream, now)
            self._search.show(best.finding(self._source_of(stream[0])))

    def _trials(self, sender: str, station: str, tried: Sequence[Guess]) -> list[Trial]:
        stream = (sender, station)
        if stream not in self._streams:
            if len(self._streams) >= MOST_STREAMS:
                # A busy broker's other topics make room; only senders of wind are kept.
                self._streams = {key: self._streams[key] for key in self._first_found}
            if len(self._streams) >= MOST_STREAMS:
                self.overflowed = True
                return []
            self._streams[stream] = [Trial(guess, midstream=self._midstream) for guess in tried]
        return self._streams[stream]


def _best(trials: list[Trial]) -> Trial | None:
    """Guesses come with the most telling first."""
    fitting = [trial for trial in trials if trial.fits]
    own = [trial for trial in fitting if trial.guess.format == fitting[0].guess.format]
    # A format may assume a unit that the message does not state, as for a MaxiMet. Ask instead.
    return max(own, key=lambda trial: trial.unscaled, default=None)
