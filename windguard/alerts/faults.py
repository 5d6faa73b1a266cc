"""Which faults are worth a message. No I/O, threads or clock."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

LASTING_SECONDS = 10.0
ENDED_SECONDS = 60.0


class Change(NamedTuple):
    fault: str
    text: str
    ended: bool


@dataclass
class _Episode:
    text: str
    seen_at: float
    lasted: float = 0.0
    told: bool = False


class FaultWatch:
    """A fault that comes and goes is one episode, told once when it adds up to enough."""

    def __init__(self) -> None:
        self._episodes: dict[str, _Episode] = {}
        self._present: set[str] = set()

    def review(
        self, faults: Mapping[str, str], covered: Container[str], now: float
    ) -> Iterator[Change]:
        """`covered` are the faults of which an alarm tells already."""
        for fault, text in faults.items():
            episode = self._episodes.setdefault(fault, _Episode(text, now))
            if fault in self._present and fault not in covered:
                episode.lasted += now - episode.seen_at
            episode.seen_at = now
            if not episode.told and episode.lasted >= LASTING_SECONDS:
                episode.text, episode.told = text, True
                yield Change(fault, text, ended=False)
        self._present = set(faults)
        for fault, episode in list(self._episodes.items()):
            if fault not in faults and now - episode.seen_at >= ENDED_SECONDS:
                del self._episodes[fault]
                if episode.told:
                    yield Change(fault, episode.text, ended=True)

    def snapshot(self) -> dict[str, str]:
        return {fault: episode.text for fault, episode in self._episodes.items() if episode.told}

    def restore(self, told: Mapping[str, str], now: float) -> None:
        self._episodes = {fault: _Episode(text, now, told=True) for fault, text in told.items()}
