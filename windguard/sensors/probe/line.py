"""A serial port or a TCP server: listen first, and ask only one that stays silent."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import quote

from windguard.language import Phrase, phrase
from windguard.sensors.probe import guesses
from windguard.sensors.probe.findings import Result
from windguard.sensors.probe.listener import Listener, Search
from windguard.sensors.probe.target import Target
from windguard.sensors.probe.trial import Guess

BAUDS = (4800, 9600, 19200, 38400, 115200, 57600, 2400, 1200)
SILENT_SECONDS = 6.0
"""Longer than the 5 s between the messages of a Vaisala, the slowest usual talker."""
_LONGEST_LISTEN = 3 * SILENT_SECONDS
_NOISE_BYTES = 12
_OWN_REMEDIES = {"link.serial_busy": "probe.busy", "link.serial_forbidden": "probe.forbidden"}


class _LinkFailedError(Exception):
    def __init__(self, problem: Phrase) -> None:
        self.problem = replace(problem, key=_OWN_REMEDIES.get(problem.key, problem.key))


class Line:
    def __init__(self, target: Target, search: Search) -> None:
        self._target, self._search = target, search
        address = target.address
        self._serial = address.scheme == "serial"
        self._name = address.path if self._serial else address.shown
        self._passive = guesses.passive(address.scheme)
        self._bauds: Sequence[int | None] = [None]
        if self._serial:
            self._bauds = [dict(target.settings)["baud"]] if "baud" in address.keys else BAUDS

    def probe(self) -> Result:
        try:
            # A talker shows at any baud rate, if only as noise; four make sure of it.
            first = self._bauds[:4]
            enough = partial(_heard_enough, silence=SILENT_SECONDS / len(first))
            for baud in first:
                heard = self._attempt(baud, self._passive, enough)
                if heard.head:
                    return self._listen(heard, [other for other in self._bauds if other != baud])
            return self._ask()
        except _LinkFailedError as failed:
            return Result(problems=(failed.problem,))

    def _listen(self, heard: Listener, others: list[int | None]) -> Result:
        # Twice round, for a port that was opened in the middle of a binary packet.
        rounds = [*others, *self._bauds] if self._serial else []
        enough = partial(_heard_enough, silence=SILENT_SECONDS)
        for baud in rounds:
            if heard.fits() or _is_prose(heard) or self._search.over:
                break
            heard = self._attempt(baud, self._passive, enough)
        if heard.fits():
            return Result(tuple(heard.findings()))
        if _is_prose(heard) or not self._serial:
            return Result(problems=(heard.why_no_wind(self._name),))
        key = "probe.out_of_time" if self._search.over else "probe.noise"
        return Result(problems=(phrase(key, source=self._name),))

    def _ask(self) -> Result:
        fixed = self._bauds if len(self._bauds) == 1 else None
        answered: Listener | None = None
        polls = guesses.polls(self._target.address.scheme)
        for poll in polls:
            for baud in fixed or poll.bauds:
                if self._search.over:
                    return Result(problems=(phrase("probe.out_of_time", source=self._name),))
                done = partial(_asked_enough, patience=poll.patience)
                heard = self._attempt(baud, [poll.guess], done, polls=True)
                if heard.fits():
                    return Result(tuple(heard.findings()))
                answered = heard if heard.head else answered
        key = "probe.unknown_answer" if answered else "probe.silent"
        problems = [phrase(key, source=self._name)]
        if all(poll.guess.format != "modbus" for poll in polls):
            problems.append(phrase("probe.no_modbus"))
        return Result(problems=tuple(problems))

    def _attempt(
        self,
        baud: int | None,
        tried: Sequence[Guess],
        done: Callable[[Listener], bool],
        *,
        polls: bool = False,
    ) -> Listener:
        listener = Listener(self._search, tried, lambda _: self._source(baud), done, polls=polls)
        if self._search.over:
            return listener
        problem = listener.run(self._target.transport(**({"baud": baud} if baud else {})))
        # A server may hang up on a question in another protocol; the next may suit it.
        hung_up = problem and problem.key == "link.closed" and (polls or not listener.wanted())
        if problem and not hung_up and not listener.fits():
            raise _LinkFailedError(problem)
        return listener

    def _source(self, baud: int | None) -> str:
        if not self._serial:
            return self._name
        framing = dict(self._target.settings)["framing"]
        source = f"serial://{quote(self._name, safe='/:+,=')}?baud={baud}"
        return source if framing == "8N1" else f"{source}&framing={framing}"


def _is_prose(heard: Listener) -> bool:
    """Whole lines of text show that the baud rate is right."""
    return heard.is_text and len(heard.head) >= _NOISE_BYTES and len(heard.lines) > 1


def _heard_enough(heard: Listener, silence: float) -> bool:
    if heard.sure or heard.seconds > _LONGEST_LISTEN:
        return True
    if heard.fits() or heard.is_text or guesses.BINARY_START in heard.head:
        return False
    return len(heard.head) >= _NOISE_BYTES or heard.seconds > silence


def _asked_enough(heard: Listener, patience: float) -> bool:
    if heard.fits():
        return heard.sure or heard.seconds > _LONGEST_LISTEN
    # A Davis answers its wake-up at once, but sends the first packet up to 2.5 s later.
    return heard.seconds > (3 * patience if heard.head else patience)
